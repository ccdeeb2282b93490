//! Checks mechanical assemblies the way a compiler checks code.
//!
//! A [`Model`] holds stated facts and keeps their consequences current under OWL 2 RL and SWRL rules.
//!
//! ```
//! let mut model = oam::Loader::new()
//!     .text("pivot.ttl", "
//!         @prefix oam: <https://w3id.org/open-assembly/oam#> .
//!         @prefix : <https://example.org/pivot#> .
//!         :pivot a oam:Assembly ; oam:hasComponent :plate, :pin .
//!         :plate a oam:Part .
//!         :pin a oam:Part .")
//!     .load()?;
//! assert!(model.check().findings.is_empty());
//!
//! // Only what the edit touches is worked out again.
//! model.edit("", ":pivot oam:hasComponent :pivot .")?;
//! assert_eq!(model.check().findings[0].rule, "containment-cycle");
//! # Ok::<(), oam::Error>(())
//! ```
//!
//! | To | Call |
//! |---|---|
//! | Read files and texts in any supported format, and rules | [`Loader`] |
//! | See what was guessed or left out on the way | [`Model::warnings`] |
//! | Find faults | [`Model::check`] |
//! | Ask in SPARQL | [`Model::query`] |
//! | Change the stated facts | [`Model::edit`] |
//!
//! The library prints nothing, reads no `oam.toml` and opens no connection. `examples/what_if.rs` is a whole program.

#![warn(missing_docs, missing_debug_implementations, unnameable_types)]
// Without the programs, an instrumented build has much less to compile.
#![cfg_attr(fuzzing, allow(dead_code, unused_imports))]

mod assembly;
mod check;
mod cli;
mod diff;
mod draw;
mod engine;
mod error;
mod explain;
mod formats;
#[cfg(fuzzing)]
pub mod fuzzing;
mod geometry;
mod graph;
mod mechanics;
mod model;
mod pages;
mod parallel;
mod query;
mod questions;
mod reconcile;
mod replace;
mod rules;
mod server;
mod store;
mod trace;
mod words;

pub use check::{CheckReport, Finding, Unchecked};
/// Only for the two programs of this package. It is no part of the API.
#[doc(hidden)]
#[cfg(not(fuzzing))]
pub use cli::run_program;
pub use error::{Error, Location, Warning};
pub use model::{Loader, Model};
pub use query::answer::{Answer, Term};
pub use rules::Severity;
