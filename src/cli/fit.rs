//! `oam fit`.

use bigdecimal::BigDecimal;
use clap::Args;
use serde::Serialize;

use super::Outcome;
use super::output::TextOrJsonOutput;
use crate::Error;
use crate::assembly::tolerance::report::Interval;
use crate::mechanics::tolerance::iso286::{Class, ClassError, parse_fit, split_size};
use crate::mechanics::tolerance::{Band, class_of_fit, clearance, float, plain};

#[derive(Args)]
pub struct Fit {
    /// A size in mm, then fits or single classes: 25 H7/g6. Another size may follow
    #[arg(value_name = "DESIGNATION", required = true)]
    designations: Vec<String>,
    #[command(flatten)]
    output: TextOrJsonOutput,
}

#[derive(Serialize)]
struct Zone {
    class: String,
    #[serde(flatten)]
    limits: Interval,
    lower_deviation: f64,
    upper_deviation: f64,
}

#[derive(Serialize)]
struct Entry {
    designation: String,
    size: f64,
    hole: Option<Zone>,
    shaft: Option<Zone>,
    fit: Option<&'static str>,
    clearance: Option<Interval>,
}

#[derive(Serialize)]
struct Report {
    fits: Vec<Entry>,
}

fn entry(size: &BigDecimal, codes: &str) -> Result<Entry, ClassError> {
    let classes = if codes.contains(['/', '-']) { parse_fit(codes)?.to_vec() } else { vec![Class::parse(codes)?] };
    let bands = classes.iter().map(|class| class.band(size)).collect::<Result<Vec<Band>, _>>()?;
    let zone = |is_hole: bool| {
        let (class, band) = classes.iter().zip(&bands).find(|(class, _)| class.is_hole == is_hole)?;
        let [lower_deviation, upper_deviation] = [&band.min, &band.max].map(|limit| float(&(limit - size)));
        Some(Zone { class: class.to_string(), limits: band.into(), lower_deviation, upper_deviation })
    };
    let play = bands.get(1).map(|shaft| clearance(&bands[0], shaft));
    Ok(Entry {
        designation: format!("{} {}", plain(size), classes.iter().map(Class::to_string).collect::<Vec<_>>().join("/")),
        size: float(size),
        hole: zone(true),
        shaft: zone(false),
        fit: play.as_ref().map(class_of_fit),
        clearance: play.as_ref().map(Interval::from),
    })
}

fn render(entry: &Entry) -> String {
    let microns = |mm: f64| (mm * 1e5).round() / 100.0;
    let line = |title: &str, limits: &Interval, [lower, upper]: [f64; 2]| {
        format!("  {title:11}{} to {} mm ({} to {} µm)\n", limits.min, limits.max, microns(lower), microns(upper))
    };
    let mut out = format!("{}{}\n", entry.designation, entry.fit.map(|fit| format!(": {fit} fit")).unwrap_or_default());
    for (side, zone) in [("hole", &entry.hole), ("shaft", &entry.shaft)] {
        let deviations = |zone: &Zone| [zone.lower_deviation, zone.upper_deviation];
        out.extend(zone.as_ref().map(|zone| line(&format!("{side} {}", zone.class), &zone.limits, deviations(zone))));
    }
    out.extend(entry.clearance.as_ref().map(|play| line("clearance", play, [play.min, play.max])));
    out
}

impl Fit {
    pub fn run(self) -> Outcome {
        let usage = || Error::new("give a size and then a fit or class, as in `oam fit 25 H7/g6`");
        let (mut size, mut fits, mut is_complete) = (None, Vec::new(), false);
        for word in &self.designations {
            let (written, codes) = split_size(word);
            size = written.or(size);
            is_complete = !codes.is_empty();
            if is_complete {
                fits.push(
                    entry(size.as_ref().ok_or_else(usage)?, codes).map_err(|error| Error::new(error.to_string()))?,
                );
            }
        }
        if !is_complete {
            return Err(usage());
        }
        self.output.write(&Report { fits }, |report| report.fits.iter().map(render).collect::<Vec<_>>().join("\n"))?;
        Ok(true)
    }
}
