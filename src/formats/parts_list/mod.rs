//! Parts lists. A table's `columns` get their roles, its rows become `entries`, the `hierarchy` gives each its
//! parent, and `definitions` states the result. A table with a row for each feature is a `catalog` instead.

mod catalog;
mod catalog_columns;
mod columns;
mod definitions;
mod entries;
mod headers;
mod hierarchy;
mod numbers;
mod options;

use std::collections::BTreeMap;

pub use entries::length_unit;
pub(super) use numbers::physical_unit;
pub use options::{DecimalMark, Hierarchy, ListOptions, Quantities, Role};

use super::error::ReadError;
use super::read::Output;
use super::statements::{Statements, stem};
use super::table::{self, Row, Table, TableOptions};
use columns::Columns;
use definitions::Tree;

const FORMAT: &str = "parts list";

/// Stands for the unit of a row that has no number.
const AS_REQUIRED: &str = "as required";

/// Only the first few of each kind are shown.
#[derive(Default)]
struct Warnings(BTreeMap<&'static str, Vec<(u32, String)>>);

impl Warnings {
    const SHOWN: usize = 5;

    fn add(&mut self, kind: &'static str, line: u32, message: String) {
        self.0.entry(kind).or_default().push((line, message));
    }

    fn shown(self) -> Vec<(u32, String)> {
        let mut shown = Vec::new();
        for mut alike in self.0.into_values() {
            let more = alike.len().saturating_sub(Self::SHOWN);
            alike.truncate(Self::SHOWN);
            if let Some((_, last)) = alike.last_mut().filter(|_| more > 0) {
                *last += &format!(" (and {more} more like this)");
            }
            shown.extend(alike);
        }
        shown.sort();
        shown
    }
}

/// Whether the start of a text has the header of a parts list.
pub(super) fn has_header(text: &str) -> bool {
    table::has_header(text, &|row| columns::is_header(row, &ListOptions::default()) || catalog_columns::is_header(row))
}

/// For a file found in a folder. One that is damaged counts if it may be a list, so that it is reported.
pub(super) fn is_parts_list(bytes: &[u8]) -> bool {
    let is_header = |row: &Row| columns::is_certain_header(row) || catalog_columns::is_header(row);
    match table::read(bytes, &TableOptions::default(), &is_header) {
        Ok(tables) => tables.iter().any(|table| table.header.is_some()),
        Err(_) => table::is_workbook(bytes, false) || table::has_header(&String::from_utf8_lossy(bytes), &is_header),
    }
}

fn choose(tables: &[Table]) -> Result<(&Table, &Row), ReadError> {
    let mut lists: Vec<_> = tables.iter().filter_map(|table| Some((table, table.header.as_ref()?))).collect();
    if lists.iter().any(|(table, _)| !table.rows.is_empty()) {
        lists.retain(|(table, _)| !table.rows.is_empty());
    }
    match lists[..] {
        [] => Err(columns::no_header(tables)),
        [only] => Ok(only),
        _ => {
            let names: Vec<String> = lists.iter().map(|(table, _)| format!("{:?}", table.name)).collect();
            Err(ReadError::new(format!(
                "the sheets {} each hold a parts list; choose one with --sheet NAME",
                names.join(", ")
            )))
        }
    }
}

pub(super) fn read(bytes: &[u8], file: &str, options: &ListOptions, out: &mut Output<'_>) -> Result<(), ReadError> {
    let tables =
        table::read(bytes, &options.table, &|row| columns::is_header(row, options) || catalog_columns::is_header(row))?;
    if tables.iter().any(|table| table.header.as_ref().is_some_and(catalog_columns::is_header)) {
        return catalog::read(&tables, file, options, out);
    }
    let (table, header) = choose(&tables)?;
    let mut warnings = Warnings::default();
    table.warnings.iter().for_each(|(line, message)| warnings.add("table", *line, message.clone()));
    columns::unmatched(header, options).into_iter().for_each(|message| warnings.add("column", header.line, message));

    let columns = Columns::find(table, header, options)?;
    let mut entries = entries::read(table, header, &columns, options, &mut warnings)?;
    let parents = hierarchy::find(&mut entries, &columns, options.hierarchy, &mut warnings)?;
    let mut tree = Tree::new(&entries, &parents, options.blank_quantity, &mut warnings)?;
    if tree.is_empty() {
        return Err(header.error("no parts follow this header; the list is empty or cut short"));
    }
    match options.quantities.map(|quantities| quantities == Quantities::Total).or(columns.are_totals) {
        Some(true) => tree.divide_totals(),
        Some(false) => {}
        None => tree.may_hold_totals().into_iter().for_each(|line| {
            let message = "quantities are read as those for one parent, but could all be totals; \
                say which with --quantities per-parent or --quantities total";
            warnings.add("totals", line, message.into());
        }),
    }

    let mut out = Statements::new(out, stem(file));
    let whole_list = |out: &mut Statements<'_, '_>| {
        out.line = header.line;
        let list = out.mint(stem(file));
        out.named(&list, "oam:Assembly", stem(file));
        out.text(&list, "oam:importedFrom", FORMAT);
        if let Some(title) = table.titles.iter().find(|row| !row.text(0).starts_with("sep=")) {
            out.line = title.line;
            out.text(&list, "cpm:description", &entries::tidy(&title.filled().collect::<Vec<_>>().join(" ")));
        }
        list
    };
    tree.state(&mut out, whole_list, &mut warnings);
    warnings.shown().into_iter().for_each(|(line, message)| out.warn(line, message));
    Ok(())
}
