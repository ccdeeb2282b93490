//! Changes one stated value. Unlike an update, this can name a blank node.

use axum::http::StatusCode;
use oxrdf::Literal;
use oxrdf::vocab::xsd;

use super::Server;
use super::reply::{Outcome, Refusal, Reply};
use super::request::Request;
use crate::Model;
use crate::graph::Term;
use crate::graph::vocabulary::OAM;
use crate::pages::term_named;

/// What the typed text means in the place of `old`. A part number stays text, and a size may come with its unit.
fn literal(model: &Model, property: Term, old: Term, text: &str) -> Result<Literal, Refusal> {
    let (facts, trimmed) = (model.facts(), text.trim());
    let has_unit = facts.terms.find_named(OAM, "unit").is_some_and(|unit| facts.object(property, unit).is_some());
    let has_vector =
        facts.terms.find_named(OAM, "vectorLength").is_some_and(|length| facts.object(property, length).is_some());
    let datatype = oxrdf::NamedNodeRef::new_unchecked(facts.terms.text(facts.terms.datatype(old)));
    if let Some(language) = facts.terms.language(old) {
        return Ok(Literal::new_language_tagged_literal_unchecked(text, language));
    }
    let is_quantity = has_unit && !has_vector;
    if datatype == xsd::STRING && !is_quantity {
        return Ok(text.into());
    }
    let candidates = match is_quantity || [xsd::INTEGER, xsd::DECIMAL].contains(&datatype) {
        true => vec![xsd::INTEGER, xsd::DECIMAL, xsd::DOUBLE],
        false => vec![datatype],
    };
    let fitting = candidates
        .into_iter()
        .find(|datatype| crate::graph::value::Value::parse(trimmed, datatype.as_str(), None).is_ok());
    match fitting {
        Some(datatype) => Ok(Literal::new_typed_literal(trimmed, datatype)),
        None if is_quantity => Ok(trimmed.into()),
        None => Err(Refusal::bad(format!(
            "{text:?} is no {}, as the old value is",
            model.names().short(facts.terms.datatype(old))
        ))),
    }
}

pub fn change(server: &Server, request: &Request, reply: &mut Reply) -> Outcome {
    server.shared.writer(request)?.commit(reply, |edit| {
        let model = &mut edit.state.model;
        let term = |name| term_named(model, request.required(name)?).map_err(Refusal::bad);
        let triple @ [subject, property, old] = [term("subject")?, term("property")?, term("old")?];
        let graphs: Vec<Option<Term>> = model.graphs().holding(triple).collect();
        if graphs.is_empty() || !old.is_literal() {
            return Err(Refusal::new(
                StatusCode::CONFLICT,
                format!("{} is no stated value", model.describe_triple(triple)),
            ));
        }
        let new = literal(model, property, old, request.required("new")?)?;
        let new = model.engine.facts.terms.intern_literal(new.as_ref());
        for graph in graphs {
            edit.set((triple, graph), false);
            edit.set(([subject, property, new], graph), true);
        }
        Ok(())
    })
}
