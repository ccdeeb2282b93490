//! The bill of materials.

use clap::Args;
use serde::Serialize;

use super::scope::Scope;
use super::{Ask, Remark, Remarks, remark_on_slips};
use crate::assembly::amounts::Lists;
use crate::assembly::bom::{self, Bill};
use crate::assembly::occurrences::{self, Occurrence};
use crate::assembly::{indented, nesting};
use crate::{Error, Model};

#[derive(Args)]
pub struct Question {
    #[command(flatten)]
    scope: Scope,
    /// Also list every copy of every part, with its path and its position in mm. CSV then has only that list
    #[arg(long)]
    occurrences: bool,
    /// List the subassemblies too, each above its components
    #[arg(long)]
    indented: bool,
}

#[derive(Serialize)]
pub struct Listing<'a> {
    #[serde(flatten)]
    pub bill: Bill,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub rows: Option<Vec<indented::Row<'a>>>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub occurrences: Option<Vec<Occurrence<'a>>>,
}

impl Ask for Question {
    type Answer<'a> = Listing<'a>;

    fn answer<'a>(&self, model: &'a Model, remarks: Remarks) -> Result<Listing<'a>, Error> {
        let (structure, tops) = self.scope.resolve(model, remarks)?;
        let bill = bom::bill(model, &structure, &tops)?;
        remark_on_slips(model, "parts", remarks);
        if tops.len() > 1 && tops.iter().any(|&top| nesting::is_list(model, top)) {
            let message = format!(
                "{} products are added up; choose one with --assembly, or compare two with `oam diff`",
                tops.len()
            );
            remarks(Remark { level: "note", location: None, message });
        }
        let rows = self.indented.then(|| indented::rows(&Lists::new(model, &structure), &tops)).transpose()?;
        let occurrences =
            self.occurrences.then(|| occurrences::list(model, &structure, &tops, bill.total)).transpose()?;
        Ok(Listing { bill, rows, occurrences })
    }
}
