//! What differs between two models: their statements, their shapes, or all that matters in two revisions of a CAD file.

mod revision;
mod shapes;
mod statements;

pub use revision::{Change, Revision, Topic};
pub use shapes::{Kind, ShapeChange, ShapeDifference};
pub use statements::{Difference, Statement, fingerprint};
