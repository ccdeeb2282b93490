//! Puts a replacement in, as an edit like any other.

use axum::http::StatusCode;

use super::Server;
use super::reply::{Outcome, Refusal, Reply};
use super::request::Request;
use crate::graph::{Quad, Scope};
use crate::questions::Ask;
use crate::questions::replace::Question;

pub fn apply(server: &Server, request: &Request, reply: &mut Reply) -> Outcome {
    // While the writer lives, the model stays as the search saw it.
    let writer = server.shared.writer(request)?;
    let question = Question {
        artifact: request.required("artifact")?.into(),
        usage: request.one("usage")?.map(String::from),
        candidate: vec![request.required("candidate")?.into()],
        graph: None,
        limit: 1,
    };
    let found = question.answer(&server.shared.read().model, &mut |_| {})?;
    let unfit = |message: String| Refusal::new(StatusCode::UNPROCESSABLE_ENTITY, message);
    let candidate = found.candidates.first().ok_or_else(|| unfit("the candidate has no features of its own".into()))?;
    let change = candidate.change().map_err(|error| unfit(error.message))?;
    writer.commit(reply, |edit| {
        let model = &mut edit.state.model;
        let inserted = change.inserted(&mut model.engine.facts.terms);
        let graphs = model.graphs();
        let removed: Vec<Quad> =
            change.remove.iter().flat_map(|&triple| graphs.holding(triple).map(move |graph| (triple, graph))).collect();
        // A triple goes where its subject is described, and one about something new goes to the candidate.
        let home = |subject| {
            graphs.matching(&model.facts().terms, [Some(subject), None, None], Scope::All).map(|quad| quad.1).min()
        };
        let inserted: Vec<Quad> = inserted
            .into_iter()
            .map(|triple| (triple, home(triple[0]).or_else(|| home(candidate.term)).flatten()))
            .collect();
        removed.into_iter().for_each(|quad| _ = edit.set(quad, false));
        inserted.into_iter().for_each(|quad| _ = edit.set(quad, true));
        edit.warnings.extend(candidate.rework.iter().map(|step| format!("it is stated as after this rework: {step}")));
        if candidate.verdict == "unknown" {
            edit.warnings
                .extend(candidate.reasons().iter().map(|reason| format!("it is not known whether it fits: {reason}")));
        }
        Ok(())
    })
}
