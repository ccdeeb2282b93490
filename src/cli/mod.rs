//! The command line. Each command is a thin view of a [`Model`](crate::Model).

mod basis;
mod bom;
mod check;
mod clash;
mod config;
mod convert;
mod diff;
mod draw;
mod entails;
mod explain;
mod fit;
mod fmea;
mod inputs;
mod lists;
mod mass;
mod mobility;
mod new;
mod output;
mod query;
mod reason;
mod render;
mod replace;
mod rules;
mod serve;
mod shell;
mod stack;
mod store;
mod trace;
mod watch;

use std::ffi::OsString;
use std::process::ExitCode;

use clap::{Parser, Subcommand};

use crate::Error;

/// The parsers of SPARQL and OWL recurse, within their limits on nesting.
const STACK_BYTES: usize = 256 << 20;

/// Checks mechanical assemblies the way a compiler checks code.
///
/// Exit status: 0 for success or yes; 1 for errors found, inconsistent or no; 2 for bad usage or unreadable input.
#[derive(Parser)]
#[command(name = "oam", version, propagate_version = true, max_term_width = 110)]
struct Arguments {
    #[command(subcommand)]
    command: Command,
}

#[derive(Subcommand)]
enum Command {
    /// Report what is wrong with a model
    Check(check::Check),
    /// Answer a SPARQL or SQWRL query over stated and inferred facts
    Query(query::Query),
    /// Write stated and inferred facts
    Reason(reason::Reason),
    /// Say whether a conclusion follows
    Entails(entails::Entails),
    /// Show why a fact or a finding holds, or why it does not
    Explain(explain::Explain),
    /// List the rules and checks, or show one
    Rules(rules::Rules),
    /// Write the stated model in another syntax
    Convert(convert::Convert),
    /// Write the bill of materials
    Bom(bom::Bom),
    /// List the parts that overlap, and those that are too near each other
    Clash(clash::Clash),
    /// Add up volume, mass, centre of gravity and inertia
    Mass(mass::Mass),
    /// Draw the hierarchy, the connections or the functions, as SVG or DOT
    Draw(draw::Draw),
    /// Count degrees of freedom, and solve speeds and torques
    Mobility(mobility::Mobility),
    /// Add up tolerance chains
    Stack(stack::Stack),
    /// Show the limits and the class of an ISO 286 fit
    Fit(fit::Fit),
    /// Show what changed between two models, and which findings came or went
    Diff(diff::Diff),
    /// Show why something exists and what a change to it affects
    Trace(trace::Trace),
    /// Rank the artifacts of a catalog as replacements for a part, and put one in
    Replace(replace::Replace),
    /// Write the table of failure modes, or list the possible causes of a symptom
    Fmea(fmea::Fmea),
    /// Look up verbs and flows in the Functional Basis
    Basis(basis::Basis),
    /// Start a model, or copy one
    New(new::New),
    /// Serve the model as a workbench in the browser, a SPARQL endpoint and a JSON API
    Serve(serve::Serve),
    /// Load, dump, back up or verify a store
    #[command(subcommand)]
    Store(store::Store),
    /// Write the script that completes commands and flags in a shell
    Completions(shell::Completions),
    /// Write the man pages
    Man(shell::Man),
}

/// Whether the command succeeded, or answered yes.
type Outcome = Result<bool, Error>;

impl Command {
    fn run(self) -> Outcome {
        match self {
            Command::Check(command) => command.run(),
            Command::Query(command) => command.run(),
            Command::Reason(command) => command.run(),
            Command::Entails(command) => command.run(),
            Command::Explain(command) => command.run(),
            Command::Rules(command) => command.run(),
            Command::Convert(command) => command.run(),
            Command::Bom(command) => command.run(),
            Command::Clash(command) => command.run(),
            Command::Mass(command) => command.run(),
            Command::Draw(command) => command.run(),
            Command::Mobility(command) => command.run(),
            Command::Stack(command) => command.run(),
            Command::Fit(command) => command.run(),
            Command::Diff(command) => command.run(),
            Command::Trace(command) => command.run(),
            Command::Replace(command) => command.run(),
            Command::Fmea(command) => command.run(),
            Command::Basis(command) => command.run(),
            Command::New(command) => command.run(),
            Command::Serve(command) => command.run(),
            Command::Store(command) => command.run(),
            Command::Completions(command) => command.run(),
            Command::Man(command) => command.run(),
        }
    }
}

/// Runs `oam` with the process's arguments, after `command` if that is given.
pub fn run_program(command: Option<&str>) -> ExitCode {
    let words = ["oam"].into_iter().chain(command).map(OsString::from).chain(std::env::args_os().skip(1));
    let arguments = Arguments::parse_from(words);
    let worker = std::thread::Builder::new().stack_size(STACK_BYTES).spawn(|| arguments.command.run());
    let outcome = worker
        .map_err(|error| Error::new(format!("cannot start: {error}")))
        .and_then(|worker| worker.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic)));
    match outcome {
        Ok(true) => ExitCode::SUCCESS,
        Ok(false) => ExitCode::from(1),
        Err(error) => {
            output::diagnose("error", error.location.as_ref(), &error.message);
            ExitCode::from(2)
        }
    }
}
