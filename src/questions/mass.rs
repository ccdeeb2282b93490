//! Volume, mass, centre of gravity and inertia.

use clap::Args;
use rustc_hash::FxHashSet;
use serde::Serialize;

use super::scope::{Scope, Unexamined};
use super::{Ask, Remark, Remarks, amount, remark_on_slips};
use crate::assembly::analysis::{Reader, Words};
use crate::assembly::mass::{self, Masses, Properties};
use crate::assembly::occurrences::{self, Paths};
use crate::assembly::shapes::unplaced;
use crate::geometry::Pose;
use crate::graph::Term;
use crate::mechanics::rounding::{to_figures, to_places};
use crate::{Error, Model};

/// No solid has more grams in a cm³, and only foam has as few kilograms in a m³.
const MAX_SPECIFIC_GRAVITY: f64 = 25.0;

#[derive(Args)]
pub struct Question {
    #[command(flatten)]
    scope: Scope,
    /// The density of parts that have none, such as 7850 (kg/m³), 7.85 (g/cm³) or "0.284 lb/in3"
    #[arg(long, value_name = "DENSITY", value_parser = density)]
    density: Option<f64>,
}

fn density(text: &str) -> Result<f64, String> {
    let is_plain = text.chars().all(|c| !c.is_alphabetic() || c == 'e' || c == 'E');
    let in_kg_per_m3 = |number: f64| if is_plain && number < MAX_SPECIFIC_GRAVITY { number * 1e3 } else { number };
    let density = amount(text, "kg/m3").filter(|&density| density > 0.0).map(in_kg_per_m3);
    density.ok_or_else(|| format!("{text:?} is no density, such as 7850 or \"7.85 g/cm3\""))
}

/// In world coordinates. What is not known is null.
#[derive(Serialize)]
pub struct Values {
    /// In mm³.
    pub volume: Option<f64>,
    pub area: Option<f64>,
    /// Of the volume.
    pub centroid: Option<[f64; 3]>,
    /// In kg.
    pub mass: Option<f64>,
    pub centre_of_gravity: Option<[f64; 3]>,
    /// The tensor in kg·m², about the centre of gravity.
    pub inertia: Option<[[f64; 3]; 3]>,
}

#[derive(Serialize)]
pub struct Occurrence<'a> {
    pub name: &'a str,
    pub path: String,
    #[serde(skip)]
    pub definition: Term,
    #[serde(flatten)]
    pub values: Values,
    /// Where the mass comes from: "stated", "model", "file", "material name" or "--density".
    #[serde(skip_serializing_if = "Option::is_none")]
    pub source: Option<&'a str>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub material: Option<&'a str>,
}

#[derive(Serialize)]
pub struct Report<'a> {
    /// The copies of parts, and the solids that assemblies have of their own.
    pub occurrences: Vec<Occurrence<'a>>,
    pub assemblies: Vec<Occurrence<'a>>,
    pub total: Values,
    /// The sum of the masses that are known. It is the total only if all are.
    pub known_mass: f64,
    pub unchecked: Vec<Unexamined>,
}

impl Values {
    fn of(properties: &Properties, pose: Option<&Pose>) -> Self {
        let [volume, mass] = [properties.volume, properties.mass].map(|known| Some(known?.placed(pose)));
        let [centroid, centre_of_gravity] =
            [volume, mass].map(|known| Some(known?.centre()?.map(|part| to_places(part, 4)).into()));
        let inertia = mass.and_then(|mass| mass.inertia()).map(|tensor| {
            let noise = tensor.amax() * 1e-6;
            tensor.map(|entry| if entry.abs() < noise { 0.0 } else { to_figures(entry, 6) }).into()
        });
        Self {
            volume: volume.map(|volume| to_figures(volume.amount(), 7)),
            area: properties.area.map(|area| to_figures(area, 7)),
            centroid,
            mass: mass.map(|mass| to_figures(mass.amount(), 7)),
            centre_of_gravity,
            inertia,
        }
    }
}

impl Ask for Question {
    type Answer<'a> = Report<'a>;

    fn answer<'a>(&self, model: &'a Model, remarks: Remarks) -> Result<Report<'a>, Error> {
        let (structure, tops) = self.scope.resolve(model, remarks)?;
        if tops.is_empty() {
            return Err(Error::new("the model has no part and no assembly"));
        }
        remark_on_slips(model, "masses", remarks);
        if tops.len() > 1 {
            let message = format!("{} products are added up; choose one with --assembly", tops.len());
            remarks(Remark { level: "note", location: None, message });
        }
        let words = Words::find(&model.facts().terms, mass::READS);
        let mut reader = Reader::new(model.facts(), &words);
        let masses = Masses::read(&mut reader, &structure, self.density);
        let paths = Paths::new(model, &tops);
        let mut total = Properties::NOTHING;
        let mut occurrences = Vec::new();
        let mut assemblies = Vec::new();
        let mut unchecked = Vec::new();
        let mut seen = FxHashSet::default();
        let walked = occurrences::walk(&mut reader, &structure, &tops, |reader, copy| {
            let definition = copy.definition();
            let properties = &masses.of[&definition];
            let is_placed =
                unplaced(reader, copy.chain).is_none() && copy.chain.iter().all(|link| link.component.quantity == 1);
            if copy.chain.len() == 1 {
                total = total.with(properties, 1.0, Some(&copy.pose));
            }
            if seen.insert(definition) {
                unchecked.extend(masses.lacks[&definition].iter().map(|lack| Unexamined::new(model, lack)));
            }
            let density = match reader.peek("aux:densityOf", &[definition]).first() {
                Some(row) => model.facts().terms.text(row[2]),
                None => "--density",
            };
            let material =
                reader.peek("aux:materialOf", &[definition]).first().map(|row| model.facts().terms.text(row[1]));
            let stated = reader.number(definition, "oam:mass").map(|_| "stated");
            let listed = |properties: &Properties, source: Option<&'a str>| Occurrence {
                name: paths.name(definition),
                path: paths.of(copy.chain),
                definition,
                values: Values::of(properties, is_placed.then_some(&copy.pose)),
                source: properties.mass.and(source),
                material,
            };
            if structure.components(definition).is_empty() {
                occurrences.push(listed(properties, stated.or(Some(density))));
            } else {
                assemblies.push(listed(properties, stated));
                occurrences.extend(masses.of_own_solids.get(&definition).map(|own| listed(own, Some(density))));
            }
        });
        walked.map_err(|lack| occurrences::refusal(model, &lack))?;
        for doubt in reader.peek("aux:massInDoubt", &[]) {
            let message = format!("{} {}", model.describe(doubt[0]), model.facts().terms.text(doubt[1]));
            remarks(Remark { level: "warning", location: model.locate_term(doubt[0]), message });
        }
        let known_mass = to_figures(total.known_mass, 7);
        Ok(Report { occurrences, assemblies, total: Values::of(&total, Some(&Pose::default())), known_mass, unchecked })
    }
}
