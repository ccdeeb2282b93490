//! The routes that answer as the commands do.

use axum::http::{HeaderName, header};
use clap::{Args, Command};
use parking_lot::RwLockReadGuard;

use super::Server;
use super::reply::{Outcome, Refusal, Reply};
use super::request::Request;
use super::state::State;
use crate::check::Settings;
use crate::questions::{Ask, explain};

const MAX_REMARK_BYTES: usize = 2000;

/// The question's flags, as a command of their own.
pub fn flags<Q: Args>() -> Command {
    Q::augment_args(Command::new("").no_binary_name(true).disable_help_flag(true))
}

/// Reads the parameters as the command reads its flags.
fn question<Q: Args>(request: &Request) -> Result<Q, Refusal> {
    let (mut command, mut words) = (flags::<Q>(), Vec::new());
    command.build();
    for flag in command.get_arguments() {
        let name = flag.get_long().unwrap_or("");
        if flag.get_action().takes_values() {
            words.extend(request.all(name).map(|value| format!("--{name}={value}")));
        } else if request.flag(name)? == Some(true) {
            words.push(format!("--{name}"));
        }
    }
    command.try_get_matches_from(words).and_then(|matches| Q::from_arg_matches(&matches)).map_err(|error| {
        let text = error.to_string();
        let cause = text.trim_start_matches("error: ").split("\n\n").next().unwrap_or("");
        Refusal::bad(cause.split_whitespace().collect::<Vec<_>>().join(" "))
    })
}

pub fn read<'a>(server: &'a Server, reply: &mut Reply) -> RwLockReadGuard<'a, State> {
    let state = server.shared.read();
    reply.header(header::ETAG, &state.entity_tag());
    state
}

pub fn check(server: &Server, request: &Request, reply: &mut Reply) -> Outcome {
    let list = |name| request.all(name).flat_map(|list| list.split(',')).map(String::from).collect();
    let given = Settings { select: list("select"), ignore: list("ignore"), ..Settings::default() };
    let state = read(server, reply);
    if given.select.is_empty() && given.ignore.is_empty() {
        return reply.json(state.report());
    }
    given.validate(&state.model).map_err(Refusal::bad)?;
    reply.json(&state.model.check_with(&state.guard.settings.clone().narrowed(given)))
}

pub fn explain(server: &Server, request: &Request, reply: &mut Reply) -> Outcome {
    let question: explain::Question = question(request)?;
    let new_literal = || question.new_literal(&server.shared.read().model);
    while let Some(literal) = new_literal() {
        server.shared.write().model.engine.facts.terms.intern_literal(literal.as_ref());
    }
    answer(server, &question, reply)
}

pub fn require_built_in(server: &Server) -> Outcome {
    let is_bare = server.shared.read().model.is_bare();
    if is_bare { Err(Refusal::bad("this route needs the built-in rules, which --bare leaves out")) } else { Ok(()) }
}

/// A question about assemblies.
pub fn ask<Q: Ask>(server: &Server, request: &Request, reply: &mut Reply) -> Outcome {
    require_built_in(server)?;
    let question: Q = question(request)?;
    match question.too_much_to_serve() {
        Some(reason) => Err(Refusal::bad(reason)),
        None => answer(server, &question, reply),
    }
}

/// What the command would say on standard error goes into a header.
fn answer(server: &Server, question: &impl Ask, reply: &mut Reply) -> Outcome {
    let (state, mut remarks) = (read(server, reply), Vec::new());
    let answer = question.answer(&state.model, &mut |remark| remarks.push(remark.message))?;
    send_remarks(&remarks, reply);
    reply.json(&answer)
}

pub fn send_remarks(remarks: &[String], reply: &mut Reply) {
    if !remarks.is_empty() {
        let text: String = remarks.join(". ").escape_default().take(MAX_REMARK_BYTES).collect();
        reply.header(HeaderName::from_static("oam-warning"), &text.replace("\\\"", "\"").replace("\\'", "'"));
    }
}
