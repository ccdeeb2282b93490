//! The speeds and torques that `oam mobility` reports, by name.

use std::collections::BTreeMap;

use rustc_hash::FxHashMap;
use serde::Serialize;

use super::Product;
use super::drive::{delivered, speed, watts_per_effort};
use super::report::{Request, explain, key};
use super::scene::{Place, TOP};
use super::study::Solved;
use crate::assembly::analysis::Reader;
use crate::graph::Term;
use crate::mechanics::kinematics::{DriveError, Port, in_figures};
use crate::mechanics::units::convert_text;
use crate::{Error, Model};

/// How many parts inside rigid subassemblies are listed. The others turn as their subassembly does.
const MOST_INNER: usize = 200_000;

/// A value at a part or joint, as the user wrote it.
pub struct Given {
    /// The usages that it lies in, as far as they are needed, and then the thing itself.
    pub names: Vec<Term>,
    pub value: String,
}

type Table = BTreeMap<String, f64>;

#[derive(Default, Serialize)]
pub struct Running {
    /// Parts in rpm.
    pub speeds: Table,
    /// Joints in rpm, and in mm/s.
    #[serde(skip_serializing_if = "Table::is_empty")]
    pub joint_speeds: Table,
    #[serde(skip_serializing_if = "Table::is_empty")]
    pub sliding_speeds: Table,
    /// What each part gives in N·m, and each sliding joint in N, if it is the only output.
    #[serde(skip_serializing_if = "Table::is_empty")]
    pub torques: Table,
    #[serde(skip_serializing_if = "Table::is_empty")]
    pub forces: Table,
    /// What each drive must apply to hold the loads, in N·m or N.
    #[serde(skip_serializing_if = "Table::is_empty")]
    pub drive_efforts: Table,
    /// How many more drives would settle every speed.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub undriven: Option<usize>,
}

impl Given {
    /// The first product that holds it.
    pub(super) fn root(&self, reader: &mut Reader<'_>, product: &Product) -> Option<Term> {
        let first = reader.subject("cpm:hasFeature", self.names[0]).unwrap_or(self.names[0]);
        let homes = product.definitions.iter().filter(|(_, definition)| {
            definition
                .connections
                .iter()
                .any(|connection| connection.term == first || connection.pairs.iter().any(|pair| pair.term == first))
        });
        // A nested usage lies where its outer usage does.
        let seats = reader.peek("aux:seat", &[first]).into_iter().map(|row| row[1]);
        let above = product.layout.upwards(homes.map(|(&home, _)| home).chain(seats).chain([first]));
        let roots = above.into_iter().filter(|root| product.definitions.get(root).is_some_and(|own| own.is_root));
        let host = product.housing.shelter.as_ref().map(|shelter| shelter.host);
        roots.min_by_key(|&root| (Some(root) != host).then(|| reader.terms().order(root)))
    }

    /// `units` are those of a turn and of a slide.
    fn read(
        &self,
        model: &Model,
        reader: &mut Reader<'_>,
        solved: Solved<'_>,
        units: [&str; 2],
    ) -> Result<(Port, f64), Error> {
        let port = solved.port(reader, &self.names).map_err(|lack| explain(model, &lack))?;
        let value = convert_text(&self.value, units[usize::from(matches!(port, Port::Slide(_)))])
            .map_err(|error| error.to_string());
        let value = value.and_then(|value| value.parse().map_err(|_| format!("{value:?} is no number")));
        Ok((
            port,
            value.map_err(|cause| {
                Error::new(format!("the value for {} cannot be read: {cause}", key(model, &self.names)))
            })?,
        ))
    }
}

/// Drops the noise in the last digits, and the sign of a zero.
fn tidy(value: f64) -> f64 {
    format!("{value:.11e}").parse().unwrap_or(value) + 0.0
}

fn refusal(model: &Model, solved: Solved<'_>, request: &Request, drives: &[(Port, f64)], error: DriveError) -> Error {
    let name = |drive: usize| key(model, &request.drives[drive].names);
    Error::new(match error {
        DriveError::Locked { drive } if !matches!(drives[drive].0, Port::Spin(_)) => {
            format!("{} cannot be driven, since the other joints hold it still in this pose", name(drive))
        }
        DriveError::Locked { drive } => match solved.reference() {
            Some(reference) => format!(
                "{} cannot turn relative to {}, which stands still since nothing is anchored",
                name(drive),
                key(model, &reference)
            ),
            None => format!(
                "{} cannot be driven, since it cannot move that way; to drive a slide, name its connection",
                name(drive)
            ),
        },
        DriveError::Conflict { drive, implied } => format!(
            "the drives contradict each other: the others make the speed of {} {}",
            name(drive),
            in_figures(implied)
        ),
        DriveError::Indeterminate { drive } => {
            format!("{} moves with the other drives, so their shares of the load are unknown", name(drive))
        }
        other => format!("the speeds and torques cannot be solved: {other}"),
    })
}

impl Running {
    pub(super) fn solve(
        model: &Model,
        reader: &mut Reader<'_>,
        solved: Solved<'_>,
        request: &Request,
    ) -> Result<Running, Error> {
        let mut read = |given: &[Given], units| {
            given.iter().map(|given| given.read(model, reader, solved, units)).collect::<Result<Vec<_>, _>>()
        };
        let drives = read(&request.drives, ["rpm", "mm/s"])?;
        let (loads, input) = (read(&request.loads, ["N·m", "N"])?, read(request.torque.as_slice(), ["N·m", "N"])?);
        let refused = |error| refusal(model, solved, request, &drives, error);
        let speeds = solved.result.drive(&drives).map_err(refused)?;
        let mut running = Running { undriven: Some(speeds.undriven), ..Running::default() };
        if !loads.is_empty() {
            let ports: Vec<Port> = drives.iter().map(|&(port, _)| port).collect();
            let efforts = solved.result.balance(&ports, &loads).map_err(refused)?;
            running.drive_efforts = request
                .drives
                .iter()
                .zip(efforts)
                .map(|(drive, effort)| (key(model, &drive.names), tidy(effort)))
                .collect();
        }
        let mut watts = None;
        if let [(port, effort)] = input[..] {
            let is_only_input =
                (0..drives.len()).filter(|&drive| drives[drive].1 != 0.0 && !speeds.surplus.contains(&drive)).count()
                    == 1;
            let speed = speed(&speeds, port).filter(|&speed| speed != 0.0 && is_only_input);
            let cause = "--torque needs one drive that moves, and must name something that moves with it; with several drives, give --load";
            watts = Some(effort * watts_per_effort(port, speed.ok_or_else(|| Error::new(cause))?.abs()));
        }
        let record = |name: String, port: Port, table: &mut Table, efforts: Option<&mut Table>| {
            let Some(speed) = speed(&speeds, port) else { return };
            let effort = watts.and_then(|watts| delivered(&speeds, port, watts));
            efforts
                .zip(effort)
                .into_iter()
                .for_each(|(efforts, effort)| _ = efforts.insert(name.clone(), tidy(effort.abs())));
            table.insert(name, tidy(speed));
        };
        for (name, body) in part_names(model, reader, solved) {
            record(name, Port::Spin(body), &mut running.speeds, Some(&mut running.torques));
        }
        let places =
            solved.machine.joints.iter().map(|joint| solved.scene.place_of(&solved.scene.instances[joint.instance]));
        for (name, joint) in short_names(model, places.zip(0..).collect()) {
            // One number does not describe a joint that turns or slides in several directions.
            if solved.machine.joints[joint]
                .freedoms()
                .is_some_and(|left| left.count() == 1 || left.turning_axis().is_some())
            {
                record(name.clone(), Port::Turn(joint), &mut running.joint_speeds, None);
                record(name, Port::Slide(joint), &mut running.sliding_speeds, Some(&mut running.forces));
            }
        }
        Ok(running)
    }
}

/// A thing goes by its local name if no other has that, else by its place, and else by a number too.
fn short_names(model: &Model, things: Vec<(Place, usize)>) -> Vec<(String, usize)> {
    let mut uses: FxHashMap<String, usize> = FxHashMap::default();
    let own = |place: &Place| key(model, &place[place.len() - 1..]);
    things.iter().for_each(|(place, _)| *uses.entry(own(place)).or_default() += 1);
    let mut taken: FxHashMap<String, usize> = FxHashMap::default();
    let name = |(place, value): (Place, usize)| {
        let name = Some(own(&place)).filter(|name| uses[name] == 1).unwrap_or_else(|| key(model, &place));
        let number = *taken.entry(name.clone()).and_modify(|number| *number += 1).or_insert(1);
        (if number == 1 { name } else { format!("{name}[{number}]") }, value)
    };
    things.into_iter().map(name).collect()
}

/// The bodies of all parts and rigid subassemblies, and of the nested usages that have names.
fn part_names(model: &Model, reader: &mut Reader<'_>, solved: Solved<'_>) -> Vec<(String, usize)> {
    let (scene, layout) = (solved.scene, &solved.scene.product.layout);
    let mut parts = Vec::new();
    let mut inside = Vec::new();
    for node in (TOP + 1..scene.nodes.len()).filter(|&node| scene.nodes[node].inside.is_none()) {
        let Some(body) = solved.machine.body_of[node] else { continue };
        parts.push((scene.place(node), body));
        inside.push(scene.nodes[node].component);
    }
    let (mut next, most) = (0, parts.len() + MOST_INNER);
    while let Some(&holder) = inside.get(next).filter(|_| parts.len() < most) {
        let (mut outer, body) = parts[next].clone();
        outer.truncate((outer.len() - usize::from(holder.usage.is_none())).min(16));
        for component in layout.components(holder.definition) {
            let name = component.usage.filter(|usage| usage.is_iri()).unwrap_or(component.definition);
            parts.push((outer.iter().copied().chain([name]).collect(), body));
            inside.push(*component);
        }
        next += 1;
    }
    for row in reader.peek("oam:innerUsage", &[]).into_iter().filter(|row| row[0].is_iri()) {
        let path = layout.locate(reader, scene.nodes[TOP].component.definition, row[0]);
        let body = path.ok().and_then(|path| solved.machine.body_of[*scene.follow(TOP, &path).first()?]);
        parts.extend(body.map(|body| (Place::from_slice(&row[..1]), body)));
    }
    short_names(model, parts)
}
