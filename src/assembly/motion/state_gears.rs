//! States the measures of gear meshes and planetary stages, for the rules to judge.

use std::collections::BTreeMap;
use std::f64::consts::TAU;
use std::sync::Arc;

use rustc_hash::FxHashSet;

use super::connection::Connection;
use super::machine::Machine;
use super::meshes::{Mesh, Settled};
use super::scene::Scene;
use crate::assembly::analysis::{Reader, count, text};
use crate::engine::Bound;
use crate::graph::Term;
use crate::graph::value::Value;
use crate::graph::vocabulary::XSD;
use crate::mechanics::kinematics::{in_figures, planet_spacing};

/// Without a stated backlash, the centre distance may be off by this share of the two radii.
const BACKLASH: f64 = 0.01;

/// A number that reads well in a message.
fn figure(number: f64) -> Bound {
    let (figures, datatype) =
        (in_figures(number), |figures: &str| if figures.contains('.') { "decimal" } else { "integer" });
    Value::parse(&figures, &format!("{XSD}{}", datatype(&figures)), None).map_or(Bound::Nothing, Bound::Value)
}

pub fn mesh(reader: &mut Reader<'_>, connection: &Connection, stated: &Mesh, settled: &Settled) {
    let mut state = |word: &str, args: &[Bound]| {
        reader.state(word, [&[Bound::Term(connection.term)], args].concat(), &connection.premises);
    };
    let (mesh, teeth) = (&settled.mesh, &settled.teeth);
    if settled.runout > 0.0 {
        state("aux:gearRunout", &[figure(settled.runout)]);
    }
    if let Some(distance) = mesh.centre_distance().ok().filter(|_| settled.is_sized) {
        let allowed = stated.backlash.map_or(BACKLASH * (mesh.radii[0] + mesh.radii[1]), f64::abs);
        state("aux:centreDistance", &[distance.actual, distance.nominal, allowed].map(figure));
    }
    // On skew axes, the radii decide neither the ratio nor the module.
    if mesh.is_skew() {
        return;
    }
    let ratio = mesh.radii[0] / mesh.radii[1];
    let of_teeth = |sizes: [Option<f64>; 2]| sizes[0].zip(sizes[1]).map(|(first, second)| first / second);
    let others = [
        (stated.ratio, settled.is_ordered, "its oam:gearRatio is"),
        (of_teeth(teeth.map(|teeth| teeth.count)), true, "the tooth counts give"),
        (of_teeth(teeth.map(|teeth| teeth.radius)), true, "the pitch diameters of the teeth give"),
    ];
    for (other, is_ordered, source) in others {
        let Some(other) = other else { continue };
        let error = |ratio: f64| (other / ratio - 1.0).abs();
        let ratio = if is_ordered || error(ratio) <= error(1.0 / ratio) { ratio } else { 1.0 / ratio };
        state("aux:meshRatio", &[figure(ratio), figure(other), text(source), figure(100.0 * error(ratio))]);
    }
    let mut modules: Vec<f64> =
        stated.teeth.iter().map(|teeth| teeth.module).chain([stated.module]).flatten().collect();
    // The module stated for helical teeth is usually the normal one, which the diameter does not give.
    for (teeth, &radius) in teeth.iter().zip(&mesh.radii).filter(|_| !stated.is_helical) {
        let radius = teeth.radius.or(settled.is_sized.then_some(radius));
        modules.extend(radius.zip(teeth.count).map(|(radius, count)| 2.0 * radius / count));
    }
    modules.sort_by(f64::total_cmp);
    if let [least, .., most] = modules[..] {
        state("aux:meshModules", &[figure(least), figure(most), figure(100.0 * (most / least - 1.0))]);
    }
}

/// A fact about a planetary stage. Only a product states it, since a subassembly may hold just some of the planets.
#[derive(Clone)]
pub struct Finding {
    word: &'static str,
    args: Vec<Bound>,
    meshes: Arc<[Term]>,
}

impl Finding {
    pub fn state(self, reader: &mut Reader<'_>) {
        self.meshes.iter().for_each(|&mesh| reader.cite("aux:analysed", &[mesh]));
        let premises = reader.take_premises();
        reader.state(self.word, self.args, &premises);
    }
}

/// A simple stage is a sun and a ring with equal planets that each mesh with both.
pub fn planets(scene: &Scene<'_>, machine: &Machine<'_>) -> Vec<Finding> {
    let mut seen = FxHashSet::default();
    let inner = scene.summarised.iter().filter(|one| !one.summary.planets.is_empty());
    let inner = inner.filter(|one| seen.insert(scene.nodes[one.node].component.definition));
    let mut found: Vec<Finding> = inner.flat_map(|one| one.summary.planets.iter().cloned()).collect();
    let mut rings = BTreeMap::new();
    for (joint, _, ring) in machine.meshes.iter().filter(|(.., settled)| settled.mesh.internal) {
        let planet = usize::from(ring.mesh.radii[1] < ring.mesh.radii[0]);
        rings.entry(ring.bodies[planet]).or_insert((*joint, ring, planet));
    }
    let mut stages: BTreeMap<_, Vec<_>> = BTreeMap::new();
    for (joint, _, sun) in machine.meshes.iter().filter(|(.., settled)| !settled.mesh.internal) {
        for side in 0..2 {
            let Some(&(ring_joint, ring, planet)) = rings.get(&sun.bodies[side]) else { continue };
            let (centre, ring_axis) = (sun.mesh.axes[1 - side], ring.mesh.axes[1 - planet]);
            let radius = sun.mesh.radii[side];
            let is_one_gear =
                !sun.is_sized || !ring.is_sized || (ring.mesh.radii[planet] - radius).abs() <= 0.01 * radius;
            let teeth = [sun.teeth[1 - side].count, sun.teeth[side].count, ring.teeth[1 - planet].count];
            if is_one_gear
                && teeth[1] == ring.teeth[planet].count
                && centre.is_parallel_to(&ring_axis)
                && centre.offset_to(ring_axis.origin()).norm() <= 0.01 * radius
            {
                let stage =
                    (sun.bodies[1 - side], ring.bodies[1 - planet], teeth.map(|count| count.map(|count| count as u32)));
                stages
                    .entry(stage)
                    .or_default()
                    .push(([*joint, ring_joint], centre.offset_to(sun.mesh.axes[side].origin())));
            }
        }
    }
    for ((.., teeth), planets) in stages.into_iter().filter(|(_, planets)| planets.len() > 1) {
        let connection = |joint: usize| scene.instances[machine.joints[joint].instance].connection.term;
        let meshes: Arc<[Term]> = planets.iter().flat_map(|(joints, _)| joints.map(connection)).collect();
        let mut add = |word, measures: &[Bound]| {
            let args = [&[Bound::Term(meshes[0]), count(planets.len())], measures].concat();
            found.push(Finding { word, args, meshes: meshes.clone() });
        };
        let [Some(sun), Some(planet), Some(ring)] = teeth else {
            add("aux:planetsUncounted", &[]);
            continue;
        };
        let Ok(spacing) = planet_spacing(sun, planet, ring, planets.len().try_into().unwrap_or(u32::MAX)) else {
            continue;
        };
        // Planets also fit at unequal angles, if each is a whole number of these steps from the first.
        let steps = f64::from(sun) + f64::from(ring);
        let turns = || planets.iter().map(|(_, arm)| arm.angle(&planets[0].1) / TAU);
        let is_whole = |number: f64| (number - number.round()).abs() < 0.05;
        let is_staggered = turns().all(|turn| is_whole(turn * steps)) && turns().any(|turn| turn > 1e-3);
        if !spacing.meshes_evenly && !is_staggered {
            add("aux:planetsMisfit", &[count(sun as usize), count(ring as usize)]);
        }
        if let Some(clearance) = spacing.tip_clearance {
            add("aux:planetClearance", &[figure(clearance)]);
        }
    }
    found
}
