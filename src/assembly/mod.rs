//! A typed view of the assembly in the facts. Knows nothing of file formats.

pub mod amounts;
pub mod analysis;
mod attributes;
mod behavior;
pub mod bom;
mod clearance;
mod directions;
pub mod geometry;
pub mod indented;
mod inertia;
pub mod mass;
pub mod motion;
pub mod nesting;
pub mod occurrences;
mod paths;
pub mod replacement;
pub mod shapes;
pub mod structure;
pub mod tolerance;
mod values;

/// The numerics that the built-in rules judge.
pub const ANALYSES: &[&analysis::Analysis] = &[
    &values::ANALYSIS,
    &attributes::ANALYSIS,
    &directions::ANALYSIS,
    &clearance::ANALYSIS,
    &inertia::ANALYSIS,
    &mass::ANALYSIS,
    &motion::ANALYSIS,
    &paths::ANALYSIS,
    &replacement::ANALYSIS,
    &tolerance::SIZES,
    &tolerance::FITS,
    &tolerance::THREADS,
    &tolerance::CHAINS,
    &behavior::ANALYSIS,
];
