//! Adds up volume, mass and inertia from the parts to the assemblies. A sum that lacks one of its terms is unknown.

use nalgebra::Matrix3;
use rustc_hash::FxHashMap;

use super::analysis::{Analysis, Reader, decimal};
use super::geometry::{self, Lack, geometry_reads};
use super::shapes::{no_placement, no_solid, shape_reads};
use super::structure::{Component, Structure, structure_reads};
use crate::engine::Bound;
use crate::geometry::{Moments, Pose, Vector};
use crate::graph::Term;
use crate::mechanics::vector::symmetric_tensor;

pub const READS: &str = concat!(
    geometry_reads!(),
    shape_reads!(),
    structure_reads!(),
    "oam:surfaceArea oam:inertiaPerMass oam:mass oam:computedMass oam:centerOfMass \
     oam:inertia oam:amount oam:cutLength oam:cutLengthAsWritten oam:asRequired oam:geometryComplete aux:densityOf/3 \
     aux:materialOf/2 aux:massInDoubt/2"
);

pub const ANALYSIS: Analysis =
    Analysis { name: "the sum of the parts' masses", reads: READS, writes: "aux:massOfParts/2", run };

const MM2_PER_M2: f64 = 1e6;
const MM3_PER_M3: f64 = 1e9;

/// A volume or a mass, and as much as is known of how it is spread.
#[derive(Clone, Copy)]
pub struct Distribution {
    moments: Moments,
    has_centre: bool,
    has_inertia: bool,
}

impl Distribution {
    const NOTHING: Self = Self { moments: Moments::NONE, has_centre: true, has_inertia: true };

    fn of_amount(amount: f64) -> Self {
        Self { moments: Moments { amount, ..Moments::NONE }, has_centre: false, has_inertia: false }
    }

    pub fn amount(&self) -> f64 {
        self.moments.amount
    }

    pub fn centre(&self) -> Option<Vector> {
        self.has_centre.then_some(self.moments.centre)
    }

    /// For a mass: in kg·m², about the centre.
    pub fn inertia(&self) -> Option<Matrix3<f64>> {
        (self.has_centre && self.has_inertia).then(|| self.moments.inertia() / MM2_PER_M2)
    }

    /// `None` for a place that is not known.
    pub fn placed(self, pose: Option<&Pose>) -> Self {
        pose.map_or(Self::of_amount(self.amount()), |pose| Self { moments: self.moments.placed(pose), ..self })
    }

    fn with_amount(self, amount: f64) -> Self {
        Self { moments: self.moments.scaled(amount / self.amount()), ..self }
    }

    fn plus(self, other: Self) -> Self {
        Self {
            moments: self.moments + other.moments,
            has_centre: self.has_centre && other.has_centre,
            has_inertia: self.has_inertia && other.has_inertia,
        }
    }
}

/// Those of one artifact with all that is in it, in its own coordinates.
#[derive(Clone, Copy)]
pub struct Properties {
    pub volume: Option<Distribution>,
    pub area: Option<f64>,
    pub mass: Option<Distribution>,
    /// The masses of those parts that have one.
    pub known_mass: f64,
}

impl Properties {
    pub const NOTHING: Self = Self {
        volume: Some(Distribution::NOTHING),
        area: Some(0.0),
        mass: Some(Distribution::NOTHING),
        known_mass: 0.0,
    };
    const UNKNOWN: Self = Self { volume: None, area: None, mass: None, known_mass: 0.0 };

    /// With so many copies of another, at one place.
    pub fn with(self, other: &Self, copies: f64, pose: Option<&Pose>) -> Self {
        let add = |own: Option<Distribution>, other: Option<Distribution>| {
            let other = other?.placed(pose);
            Some(own?.plus(Distribution { moments: other.moments.scaled(copies), ..other }))
        };
        Self {
            volume: add(self.volume, other.volume),
            area: self.area.zip(other.area).map(|(own, other)| own + other * copies),
            mass: add(self.mass, other.mass),
            known_mass: self.known_mass + other.known_mass * copies,
        }
    }
}

#[derive(Default)]
pub struct Masses {
    pub of: FxHashMap<Term, Properties>,
    /// For each assembly that has solids of its own, those of them alone.
    pub of_own_solids: FxHashMap<Term, Properties>,
    /// For each artifact, why its own or its direct components' values are not known.
    pub lacks: FxHashMap<Term, Vec<Lack>>,
    /// For each assembly whose mass is stated, that of its parts.
    of_parts: Vec<(Term, f64)>,
}

/// The mass of a length of tube, or of a dab of glue, is not that of the article.
pub fn is_cut(reader: &mut Reader<'_>, usage: Term) -> bool {
    ["oam:amount", "oam:cutLength", "oam:cutLengthAsWritten"].iter().any(|word| !reader.peek(word, &[usage]).is_empty())
        || reader.is_true(usage, "oam:asRequired")
}

impl Masses {
    /// `density`, in kg/m³, is for the parts that have none.
    pub fn read(reader: &mut Reader<'_>, structure: &Structure, density: Option<f64>) -> Self {
        let mut masses = Self::default();
        for &artifact in structure.top_down.iter().rev() {
            let components = structure.components(artifact);
            let mut lacks = Vec::new();
            let mut sum = own(reader, artifact, components.is_empty(), density, &mut lacks);
            if !components.is_empty() && sum.volume.is_none_or(|own| own.amount() > 0.0) {
                masses.of_own_solids.insert(artifact, sum);
            }
            for component in components {
                sum = masses.add(reader, sum, component, &mut lacks);
            }
            if let Some(stated) = reader.number(artifact, "oam:mass") {
                if let Some(mass) = sum.mass
                    && !components.is_empty()
                {
                    masses.of_parts.push((artifact, mass.amount()));
                }
                let spread = if components.is_empty() { sum.volume } else { sum.mass };
                sum.mass = Some(stated_mass(reader, artifact, stated, spread));
                sum.known_mass = stated;
            }
            masses.of.insert(artifact, sum);
            masses.lacks.insert(artifact, lacks);
        }
        masses
    }

    fn add(
        &self,
        reader: &mut Reader<'_>,
        sum: Properties,
        component: &Component,
        lacks: &mut Vec<Lack>,
    ) -> Properties {
        let name = component.name();
        if is_cut(reader, name) {
            lacks.push(Lack::new(name, "is not counted in whole pieces"));
            return sum.with(&Properties::UNKNOWN, 1.0, None);
        }
        let inner = &self.of[&component.definition];
        let pose = match geometry::pose(reader, component) {
            Ok(_) if reader.is_true(name, "oam:unplaced") => Err(no_placement(name)),
            Ok(_) if component.quantity > 1 => Err(Lack::new(name, "has one placement for several copies")),
            pose => pose,
        };
        let has_centre = [inner.volume, inner.mass].into_iter().flatten().any(|known| known.has_centre);
        lacks.extend(pose.as_ref().err().filter(|_| has_centre).cloned());
        sum.with(inner, component.quantity as f64, pose.ok().as_ref())
    }
}

/// Of an artifact's own solids.
fn own(
    reader: &mut Reader<'_>,
    artifact: Term,
    is_part: bool,
    density: Option<f64>,
    lacks: &mut Vec<Lack>,
) -> Properties {
    let Some(volume) = reader.number(artifact, "oam:volume") else {
        if !is_part && reader.peek("oam:shapeFault", &[artifact]).is_empty() {
            return Properties::NOTHING;
        }
        lacks.push(no_solid(reader, artifact));
        return Properties::UNKNOWN;
    };
    let centre = reader.vector(artifact, "oam:centroid").map(Vector::from);
    let inertia = reader.vector(artifact, "oam:inertiaPerMass").map(symmetric_tensor);
    let solid = Distribution {
        moments: Moments::with_inertia(volume, centre.unwrap_or_default(), inertia.unwrap_or_default() * volume),
        has_centre: centre.is_some(),
        has_inertia: inertia.is_some(),
    };
    let mass = reader.number(artifact, "oam:computedMass").or(density.map(|density| density * volume / MM3_PER_M3));
    if mass.is_none() && reader.number(artifact, "oam:mass").is_none() {
        lacks.push(Lack::new(artifact, "has no density and no mass"));
    }
    Properties {
        volume: Some(solid),
        area: reader.number(artifact, "oam:surfaceArea"),
        mass: mass.map(|mass| solid.with_amount(mass)),
        known_mass: mass.unwrap_or_default(),
    }
}

/// It is spread as the model says, or else as `spread` is.
fn stated_mass(reader: &mut Reader<'_>, artifact: Term, mass: f64, spread: Option<Distribution>) -> Distribution {
    let spread = spread.filter(|spread| spread.amount() > 0.0);
    let mut known = spread.map_or(Distribution::of_amount(mass), |spread| spread.with_amount(mass));
    if let Some(centre) = reader.vector(artifact, "oam:centerOfMass") {
        known.moments.centre = centre.into();
        known.has_centre = true;
    }
    if let Some(inertia) = reader.vector(artifact, "oam:inertia") {
        known.moments = Moments::with_inertia(mass, known.moments.centre, symmetric_tensor(inertia) * MM2_PER_M2);
        known.has_inertia = true;
    }
    known
}

fn run(reader: &mut Reader<'_>) {
    if reader.redo::<()>(|_, _, _| false) || reader.has_none("oam:geometryComplete") {
        return;
    }
    let assemblies = reader.peek("oam:geometryComplete", &[]);
    if assemblies.iter().all(|row| reader.peek("oam:mass", &row[..1]).is_empty()) {
        return;
    }
    let Ok(structure) = Structure::read(reader.facts_of(Structure::READS)) else { return };
    let masses = Masses::read(reader, &structure, None);
    reader.take_premises();
    for (assembly, mass) in masses.of_parts {
        for component in structure.components(assembly) {
            reader.rows("cpm:subArtifact", &[assembly, component.definition]);
            reader
                .number(component.definition, "oam:mass")
                .or_else(|| reader.number(component.definition, "oam:computedMass"));
        }
        let premises = reader.take_premises();
        reader.state("aux:massOfParts", vec![Bound::Term(assembly), decimal(mass, 9)], &premises);
    }
}
