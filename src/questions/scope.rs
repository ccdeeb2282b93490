//! Which products a question is about, and what it had to leave out.

use clap::Args;
use serde::Serialize;

use super::{Remark, Remarks};
use crate::assembly::bom;
use crate::assembly::geometry::Lack;
use crate::assembly::structure::{Structure, oam};
use crate::graph::Term;
use crate::words::plural;
use crate::{Error, Location, Model};

#[derive(Args, Default)]
pub struct Scope {
    /// Take only this assembly [default: all that are in no other]
    #[arg(long, value_name = "NAME")]
    pub assembly: Option<String>,
}

impl Scope {
    /// The hierarchy, and the artifacts in it to start from.
    pub fn resolve(&self, model: &Model, remarks: Remarks) -> Result<(Structure, Vec<Term>), Error> {
        let only = self.assembly.as_ref().map(|name| model.names().resolve(name)).transpose().map_err(Error::new)?;
        let structure = bom::structure(model)?;
        if let Some(other) = only.filter(|artifact| !structure.top_down.contains(artifact)) {
            return Err(Error::new(format!("{} is no assembly or part", model.describe(other))));
        }
        let tops = bom::tops(&structure, only);
        let loose: Vec<_> = structure.roots.iter().filter(|root| only.is_none() && !tops.contains(root)).collect();
        if let Some(&&first) = loose.first() {
            let count = plural(loose.len(), "artifact");
            let message = format!("{count} in no assembly, such as {}, left out", model.describe(first));
            remarks(Remark { level: "note", location: model.locate_term(first), message });
        }
        Ok((structure, tops))
    }
}

/// Something that an answer does not cover.
#[derive(Debug, PartialEq, Serialize)]
pub struct Unexamined {
    pub name: String,
    /// A whole sentence.
    pub message: String,
    /// The sentence without its subject.
    #[serde(skip)]
    pub cause: String,
    pub location: Option<Location>,
}

impl Unexamined {
    pub fn new(model: &Model, lack: &Lack) -> Self {
        let facts = model.facts();
        let property = oam(facts, "shapeFault");
        let fault = facts.object(lack.about, property).and_then(|fault| model.locate([lack.about, property, fault]));
        Self {
            name: model.names().plain(lack.about).into(),
            message: format!("{} {}", model.describe(lack.about), lack.text),
            cause: lack.text.clone(),
            location: fault.or_else(|| model.locate_term(lack.about)),
        }
    }
}
