//! Finds the header, and which column holds what.

use std::collections::BTreeMap;

use super::headers::{Heading, Kind, folded, heading, is_of_bom_line, split_unit};
use super::numbers::{self, physical_unit};
use super::options::{ListOptions, Role};
use crate::formats::error::{ReadError, excerpt};
use crate::formats::table::{Row, Table};

const IDENTITIES: [Kind; 7] =
    [Kind::PartNumber, Kind::Name, Kind::Description, Kind::Part, Kind::ItemOrPart, Kind::Material, Kind::Product];
const QUANTITIES: [Kind; 4] = [Kind::QuantityPerParent, Kind::Quantity, Kind::LooseQuantity, Kind::TotalQuantity];

#[derive(Default)]
pub struct Columns {
    roles: BTreeMap<Role, usize>,
    pub quantity_unit: Option<&'static str>,
    pub length_unit: Option<&'static str>,
    pub length_unit_column: Option<usize>,
    pub revision: Option<usize>,
    pub structure: Option<usize>,
    /// "Level 1", "Level 2" and so on, of which each row fills one.
    pub staircase: Vec<usize>,
    /// Whether the quantities are totals, if the header tells.
    pub are_totals: Option<bool>,
    /// Odoo's layout, with a product and its lines side by side.
    pub has_bom_lines: bool,
    /// There, the column that says for how many products the lines are.
    pub batch: Option<usize>,
    /// Whether the row under the header holds only the columns' units.
    pub has_units_row: bool,
}

fn has_kind(row: &Row, kinds: &[Kind]) -> bool {
    row.filled().filter_map(heading).any(|heading| kinds.contains(&heading.kind))
}

fn position(row: &Row, header: &str) -> Option<usize> {
    let find =
        |is_it: &dyn Fn(&str) -> bool| row.cells.iter().position(|cell| !cell.text().is_empty() && is_it(cell.text()));
    find(&|text| text == header).or_else(|| find(&|text| !folded(text).is_empty() && folded(text) == folded(header)))
}

/// A header has a quantity and something to know a part by. A title block's "Quantity: 5" has a number beside it.
pub fn is_header(row: &Row, options: &ListOptions) -> bool {
    let is_given = |roles: &[Role]| {
        let fits =
            |role: Role, header: &str| position(row, header).is_some() || header.is_empty() && role == Role::Quantity;
        options.columns.iter().any(|(role, header)| roles.contains(role) && fits(*role, header))
    };
    let is_value = |column: usize| row.text(column).parse::<f64>().is_ok();
    let is_label = |column: usize| heading(row.text(column)).is_some_and(|found| QUANTITIES.contains(&found.kind));
    (has_kind(row, &QUANTITIES) || is_given(&[Role::Quantity]))
        && (has_kind(row, &IDENTITIES) || is_given(&[Role::PartNumber, Role::Name, Role::Description]))
        && !(0..row.cells.len()).any(|column| is_value(column + 1) && is_label(column))
}

/// For a file that nobody has called a parts list: "name, count" could be anything.
pub fn is_certain_header(row: &Row) -> bool {
    is_header(row, &ListOptions::default())
        && (has_kind(row, &[Kind::QuantityPerParent, Kind::Quantity]) || has_kind(row, &[Kind::PartNumber]))
        && !row.filled().any(|text| {
            ["customer", "orderid", "orderdate", "invoice", "onhand"].iter().any(|word| folded(text).contains(word))
        })
}

fn unbracketed(text: &str) -> &str {
    text.trim_matches(['(', ')', '[', ']'])
}

fn is_unit(text: &str) -> bool {
    physical_unit(unbracketed(text)).is_some() || numbers::unit(text).is_none()
}

fn listed(row: &Row) -> String {
    row.filled().take(20).map(|text| format!("{:?}", excerpt(text, 30))).collect::<Vec<_>>().join(", ")
}

/// Says what the most likely header lacks.
pub fn no_header(tables: &[Table]) -> ReadError {
    let rows = tables.iter().flat_map(|table| table.rows.iter().take(30));
    let likeliest =
        rows.min_by_key(|row| std::cmp::Reverse((row.filled().filter_map(heading).count(), row.filled().count())));
    let Some(row) = likeliest else { return ReadError::new("this table or spreadsheet is empty") };
    let advice = if has_kind(row, &IDENTITIES) {
        "none is a quantity. Name it with --column quantity=HEADER, or count each row once with --column quantity="
    } else if has_kind(row, &QUANTITIES) {
        "none tells the parts apart. Name one with --column part-number=HEADER or --column name=HEADER"
    } else {
        "none is known. Add a header row, or name its columns with --column name=HEADER --column quantity=HEADER"
    };
    row.error(format!("this table is not read as a parts list: of its columns {}, {advice}", listed(row)))
}

struct Finder<'a> {
    table: &'a Table,
    /// The columns that have no role yet, the best of each kind first.
    free: Vec<(usize, Heading)>,
    columns: Columns,
    settled: Vec<Role>,
}

impl Finder<'_> {
    fn values(&self, column: usize) -> impl Iterator<Item = &str> {
        self.table.rows.iter().map(move |row| row.text(column)).filter(|text| !text.is_empty())
    }

    /// Whether most cells pass, since a footer or a repeated header may not.
    fn mostly(&self, column: usize, test: impl Fn(&str) -> bool) -> bool {
        2 * self.values(column).filter(|text| test(text)).count() > self.values(column).count()
    }

    fn has(&self, role: Role) -> bool {
        self.columns.roles.contains_key(&role)
    }

    fn take_if(&mut self, role: Role, kind: Kind, fits: impl Fn(&Self, usize) -> bool) {
        let is_usable = |(column, heading): &(usize, Heading)| {
            heading.kind == kind && self.values(*column).next().is_some() && fits(self, *column)
        };
        if let Some(found) =
            self.free.iter().position(is_usable).filter(|_| !self.has(role) && !self.settled.contains(&role))
        {
            self.columns.roles.insert(role, self.free.remove(found).0);
        }
    }

    fn take(&mut self, role: Role, kinds: &[Kind]) {
        kinds.iter().for_each(|&kind| self.take_if(role, kind, |_, _| true));
    }

    fn identities(&mut self, header: &Row) {
        let is_position = |text: &str| {
            text.split(['.', ',']).all(|part| {
                part.len() <= 3 && part.bytes().all(|b| b.is_ascii_digit()) || part.len() == 4 && part.starts_with('0')
            })
        };
        let is_code = |text: &str| text.contains(|c: char| c.is_ascii_digit()) && !text.contains(' ');
        self.take(Role::PartNumber, &[Kind::PartNumber]);
        self.take(Role::Name, &[Kind::Name]);
        self.take(Role::Description, &[Kind::Description]);
        self.take(Role::Parent, &[Kind::Parent]);
        if self.free.iter().any(|(_, heading)| heading.kind == Kind::Part) {
            self.take(Role::Parent, &[Kind::Product]);
        }
        for kind in [Kind::Part, Kind::Product] {
            let is_named = self.has(Role::Name) || self.has(Role::Description);
            self.take_if(Role::PartNumber, kind, |finder, column| {
                is_named && finder.mostly(column, |text| is_code(text) && !is_position(text))
            });
            self.take_if(Role::Name, kind, |finder, column| !finder.mostly(column, is_position));
        }
        let is_known =
            |finder: &Self| [Role::PartNumber, Role::Name, Role::Description].iter().any(|&role| finder.has(role));
        self.take(Role::Item, &[Kind::Position]);
        // Positions start at 1 or 10.
        self.take_if(Role::PartNumber, Kind::ItemOrPart, |finder, column| {
            finder.values(column).all(|text| text.len() == 3 && text.parse::<u16>().is_ok_and(|number| number >= 100))
        });
        self.take_if(Role::Item, Kind::ItemOrPart, |finder, column| {
            let is_item = folded(header.text(column)).starts_with("item");
            is_known(finder) && finder.mostly(column, is_position)
                || finder.has(Role::PartNumber) && is_item && finder.mostly(column, is_code)
        });
        self.take_if(Role::PartNumber, Kind::ItemOrPart, |finder, column| {
            finder.mostly(column, is_code) && !finder.mostly(column, is_position)
        });
        self.take_if(Role::Name, Kind::ItemOrPart, |finder, column| {
            folded(header.text(column)) == "item" && !finder.mostly(column, is_position)
        });
        let describes_material = header.filled().map(folded).any(|text| {
            text.starts_with("material") && heading(&text).is_some_and(|found| found.kind == Kind::Description)
        });
        self.take_if(Role::PartNumber, Kind::Material, |finder, column| {
            let is_serial = |text: &str| text.len() >= 6 && text.bytes().all(|byte| byte.is_ascii_digit());
            describes_material || !is_known(finder) || finder.mostly(column, is_serial)
        });
        if !is_known(self) {
            self.take(Role::PartNumber, &[Kind::Part, Kind::ItemOrPart]);
        }
    }

    fn quantity(&mut self, header: &Row) -> Result<(), ReadError> {
        if self.settled.contains(&Role::Quantity) {
            return Ok(());
        }
        self.take(Role::Quantity, &QUANTITIES);
        let empty =
            || self.free.iter().find(|(_, heading)| QUANTITIES.contains(&heading.kind)).map(|(column, _)| *column);
        let Some(column) = self.columns.of(Role::Quantity).or_else(empty) else { return Ok(()) };
        self.columns.roles.insert(Role::Quantity, column);
        let kind = heading(header.text(column)).map(|heading| heading.kind);
        let differs = |other: usize| self.values(other).next().is_some() && self.values(other).ne(self.values(column));
        if let Some((rival, _)) =
            self.free.iter().find(|(other, heading)| Some(heading.kind) == kind && differs(*other))
        {
            return Err(header.error(format!(
                "both {:?} and {:?} may be the quantity; choose with --column quantity=HEADER",
                header.text(column),
                header.text(*rival)
            )));
        }
        let has_total = self.free.iter().any(|(_, heading)| heading.kind == Kind::TotalQuantity);
        self.columns.are_totals = match kind {
            Some(Kind::TotalQuantity) => Some(true),
            _ => (has_total || kind == Some(Kind::QuantityPerParent)).then_some(false),
        };
        Ok(())
    }
}

impl Columns {
    pub fn find(table: &Table, header: &Row, options: &ListOptions) -> Result<Columns, ReadError> {
        let texts = || header.cells.iter().map(|cell| cell.text()).enumerate();
        let has_lines = texts().any(|(_, text)| is_of_bom_line(text));
        let mut free: Vec<_> = texts().filter_map(|(column, text)| Some((column, heading(text)?))).collect();
        free.retain(|(column, heading)| {
            !has_lines || is_of_bom_line(header.text(*column)) || heading.kind == Kind::Product
        });
        free.sort_by_key(|(_, heading)| heading.rank);
        let mut finder = Finder { table, free, columns: Columns::default(), settled: Vec::new() };
        for (role, name) in &options.columns {
            if let Some(column) = position(header, name) {
                finder.columns.roles.insert(*role, column);
                finder.free.retain(|(other, _)| *other != column);
            } else if !name.is_empty() {
                // It may be meant for another of the given files; the caller warns.
                continue;
            }
            finder.settled.push(*role);
        }
        finder.quantity(header)?;
        finder.identities(header);
        // A "Unit" that holds numbers is a price.
        finder.take_if(Role::Unit, Kind::Unit, |finder, column| {
            finder.mostly(column, |text| text.starts_with(char::is_alphabetic) || !text.contains(char::is_numeric))
        });
        finder.take(Role::Length, &[Kind::Length]);
        // In a cut list, "Depth" is a size.
        let has_length = finder.has(Role::Length);
        finder.take_if(Role::Level, Kind::Level, |_, column| !has_length || folded(header.text(column)) != "depth");

        let Finder { mut columns, free, .. } = finder;
        columns.has_bom_lines = has_lines;
        let is_batch =
            |text: &str| !is_of_bom_line(text) && heading(text).is_some_and(|found| found.kind == Kind::Quantity);
        columns.batch = texts().find(|(_, text)| has_lines && is_batch(text)).map(|(column, _)| column);
        let units = table.rows.first().filter(|row| row.filled().all(is_unit));
        columns.has_units_row = units.is_some();
        let unit = |role| {
            let column = columns.of(role)?;
            split_unit(header.text(column))
                .map(|(_, unit)| unit)
                .or_else(|| physical_unit(unbracketed(units?.text(column))))
        };
        (columns.quantity_unit, columns.length_unit) = (unit(Role::Quantity), unit(Role::Length));
        let first = |kind| free.iter().find(|(_, heading)| heading.kind == kind).map(|(column, _)| *column);
        [columns.length_unit_column, columns.revision, columns.structure] =
            [Kind::LengthUnit, Kind::Revision, Kind::Structure].map(first);
        let is_step = |text: &str| {
            let word = text.trim_end_matches(|c: char| c.is_ascii_digit());
            word.len() < text.len() && heading(word).is_some_and(|heading| heading.kind == Kind::Level)
        };
        columns.staircase = texts().filter(|(_, text)| is_step(text)).map(|(column, _)| column).collect();
        Ok(columns)
    }

    pub fn of(&self, role: Role) -> Option<usize> {
        self.roles.get(&role).copied()
    }

    pub fn text<'a>(&self, row: &'a Row, role: Role) -> &'a str {
        self.of(role).map_or("", |column| row.text(column))
    }
}

/// A message for each `--column` that names none of this header's.
pub fn unmatched(header: &Row, options: &ListOptions) -> Vec<String> {
    let missing = options.columns.iter().filter(|(_, name)| !name.is_empty() && position(header, name).is_none());
    missing.map(|(_, name)| format!("--column names {name:?}, but the columns here are {}", listed(header))).collect()
}
