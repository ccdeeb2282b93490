//! `oam fmea`.

use clap::Args;

use super::Outcome;
use super::bom::Format;
use super::inputs::Inputs;
use super::output::{Output, diagnose};
use super::render::trace::{label, one_line};
use super::render::{plural, table};
use super::trace::load_links;
use crate::Error;
use crate::trace::Thing;
use crate::trace::failures::{self, Diagnosis, Row, Suspect, Table};

#[derive(Args)]
pub struct Fmea {
    /// List what can cause this effect or mode, or trouble with this function, flow, requirement or artifact
    #[arg(long, value_name = "NAME")]
    symptom: Option<String>,
    /// Only the modes of this artifact and of what is in it
    #[arg(long, value_name = "NAME", conflicts_with = "symptom")]
    artifact: Option<String>,
    /// [default: by the output file's name, else text]
    #[arg(long, value_enum, ignore_case = true)]
    format: Option<Format>,
    #[command(flatten)]
    output: Output,
    #[command(flatten)]
    inputs: Inputs,
}

const LISTS: [&str; 8] =
    ["artifacts", "functions", "kinds", "causes", "effects", "indirect effects", "spreads to", "actions"];
const RATINGS: [&str; 4] = ["severity", "occurrence", "detection", "rpn"];

impl Fmea {
    /// A symptom without a possible cause is a no.
    pub fn run(self) -> Outcome {
        let format = self.output.format(self.format, Format::Text)?;
        let model = load_links(&self.inputs)?;
        let resolve = |name: &String| model.names().resolve(name).map_err(Error::new);
        if let Some(symptom) = &self.symptom {
            let diagnosis = failures::diagnose(&model, resolve(symptom)?);
            match format {
                Format::Json => self.output.json(&diagnosis),
                Format::Csv => self.output.text(&diagnosis_csv(&diagnosis)),
                Format::Text => self.output.text(&diagnosis_text(&diagnosis)),
            }?;
            return Ok(!diagnosis.causes.is_empty());
        }
        let table = failures::table(&model, self.artifact.as_ref().map(resolve).transpose()?)?;
        if table.modes.is_empty() {
            diagnose("note", None, "there is no failure mode to list; state them with cpm:hasFailureMode");
        }
        match format {
            Format::Json => self.output.json(&table),
            Format::Csv => self.output.text(&table_csv(&table)),
            Format::Text => self.output.text(&table_text(&table)),
        }?;
        Ok(true)
    }
}

fn lists(row: &Row) -> [String; 8] {
    let Row { artifacts, functions, kinds, causes, effects, indirect_effects, spreads_to, actions, .. } = row;
    let joined = |things: &Vec<Thing>| things.iter().map(|thing| thing.name.as_str()).collect::<Vec<_>>().join("; ");
    [artifacts, functions, kinds, causes, effects, indirect_effects, spreads_to, actions].map(joined)
}

/// The mode's name and its ratings.
fn rated(row: &Row, missing: &str) -> Vec<String> {
    let ratings = [row.severity, row.occurrence, row.detection, row.rpn];
    let ratings = ratings.map(|rating| rating.map_or(missing.into(), |rating| rating.to_string()));
    [row.mode.name.clone()].into_iter().chain(ratings).collect()
}

fn header(more: &[&str]) -> Vec<String> {
    [&["failure mode"], &RATINGS[..], more].concat().into_iter().map(String::from).collect()
}

fn table_csv(table: &Table) -> String {
    let rows: Vec<_> = table.modes.iter().map(|row| [rated(row, ""), lists(row).into()].concat()).collect();
    table::csv(&header(&LISTS), &rows)
}

fn table_text(table: &Table) -> String {
    let mut out = table::aligned(&header(&[]), &table.modes.iter().map(|row| rated(row, "?")).collect::<Vec<_>>());
    for row in &table.modes {
        out += &format!("\n{}\n", one_line(&row.mode.name));
        for (title, list) in LISTS.iter().zip(lists(row)).filter(|(_, list)| !list.is_empty()) {
            out += &format!("  {title:<16}  {}\n", one_line(&list));
        }
    }
    out
}

fn path(suspect: &Suspect) -> String {
    suspect.path.iter().map(|step| format!("{} {}", step.relation, step.to.name)).collect::<Vec<_>>().join(" > ")
}

fn diagnosis_csv(diagnosis: &Diagnosis) -> String {
    let row = |suspect: &Suspect| {
        vec![suspect.cause.name.clone(), suspect.cause.kind.into(), suspect.stated.to_string(), path(suspect)]
    };
    table::csv(
        &["cause", "kind", "stated", "path"].map(String::from),
        &diagnosis.causes.iter().map(row).collect::<Vec<_>>(),
    )
}

fn diagnosis_text(diagnosis: &Diagnosis) -> String {
    let mut out = format!("{}: {}\n", label(&diagnosis.symptom), plural(diagnosis.causes.len(), "possible cause"));
    for group in diagnosis.causes.chunk_by(|a, b| a.stated == b.stated) {
        out +=
            if group[0].stated { "\nBy stated causes and effects\n" } else { "\nBy spreading through the product\n" };
        for suspect in group {
            out += &format!("  {}\n    {}\n", label(&suspect.cause), one_line(&path(suspect)));
        }
    }
    out
}
