//! The questions that both a command and a route of the server put to a model.
//!
//! Each is declared once. Its fields are the command's flags and the route's parameters, and its answer is what both
//! write as JSON.

pub mod bom;
pub mod clash;
pub mod explain;
pub mod mass;
pub mod mobility;
pub mod replace;
pub mod scene;
pub mod scope;
pub mod stack;
pub mod trace;

use crate::mechanics::units::convert_text;
use crate::{Error, Location, Model};

/// Something that limits an answer.
pub struct Remark {
    /// "warning" or "note".
    pub level: &'static str,
    pub location: Option<Location>,
    pub message: String,
}

pub type Remarks<'a> = &'a mut dyn FnMut(Remark);

pub trait Ask: clap::Args {
    type Answer<'a>: serde::Serialize;

    fn answer<'a>(&self, model: &'a Model, remarks: Remarks) -> Result<Self::Answer<'a>, Error>;

    /// Why a server, which others share, declines this.
    fn too_much_to_serve(&self) -> Option<String> {
        None
    }
}

/// A misspelt term hides its facts from the answer.
pub fn remark_on_slips(model: &Model, things: &str, remarks: Remarks) {
    for slip in model.unknown_terms() {
        let message = format!("{things} may be missing, since {}", slip.message);
        remarks(Remark { level: "warning", location: slip.location, message });
    }
}

/// Reads a distance in mm, or with its unit.
pub fn distance(text: &str) -> Result<f64, String> {
    amount(text, "mm")
        .filter(|&distance| distance >= 0.0)
        .ok_or_else(|| format!("{text:?} is no distance, such as 0.5 or \"0.02 in\""))
}

/// A plain number is in `unit`.
fn amount(text: &str, unit: &str) -> Option<f64> {
    let number = text.parse().ok().or_else(|| convert_text(text, unit).ok()?.parse().ok());
    number.filter(|number: &f64| number.is_finite())
}
