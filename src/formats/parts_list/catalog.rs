//! A catalog of parts, with a row for each feature.

use std::collections::BTreeSet;

use rustc_hash::FxHashMap;

use super::catalog_columns::{Heading, Holds, Size, heading, is_header, shape};
use super::entries::tidy;
use super::headers::{folded, narrow};
use super::numbers;
use super::{DecimalMark, ListOptions, Warnings};
use crate::formats::error::ReadError;
use crate::formats::read::Output;
use crate::formats::statements::{Statements, stem};
use crate::formats::table::{Row, Table};
use crate::mechanics::tolerance::iso286::Class;
use crate::mechanics::units::convert_text;
use crate::mechanics::vector::parse_vector;

#[derive(Default)]
struct Part {
    node: String,
    features: usize,
    /// What its rows have said so far, which each may repeat.
    words: BTreeSet<(&'static str, String)>,
}

struct Sheet<'a> {
    header: &'a Row,
    headings: Vec<Option<Heading>>,
    mark: Option<DecimalMark>,
    options: &'a ListOptions,
}

/// Each sheet of a workbook that has such a header is read, since a catalog may have one for each kind of part.
pub(super) fn read(tables: &[Table], file: &str, options: &ListOptions, out: &mut Output<'_>) -> Result<(), ReadError> {
    let (mut out, mut warnings) = (Statements::new(out, stem(file)), Warnings::default());
    let mut parts: FxHashMap<String, Part> = FxHashMap::default();
    for table in tables {
        let Some(header) = table.header.as_ref().filter(|header| is_header(header)) else { continue };
        table.warnings.iter().for_each(|(line, message)| warnings.add("table", *line, message.clone()));
        let sheet = Sheet::new(table, header, options, &mut warnings)?;
        let key_column = sheet.column(Holds::Part).or(sheet.column(Holds::Name)).unwrap_or(0);
        let mut key = String::new();
        for row in table.rows.iter().filter(|row| !row.filled().eq(header.filled())) {
            out.line = row.line;
            if is_remark(row) {
                warnings.add("remark", row.line, "this row is taken for a remark or a total, and is left out".into());
                continue;
            }
            // An empty cell continues the part above, as a merged one does.
            key = Some(tidy(row.text(key_column))).filter(|own| !own.is_empty()).unwrap_or(key);
            if key.is_empty() && row.filled().all(|text| text.len() < 12 && !text.contains(char::is_numeric)) {
                return Err(row.error("this looks like a row of units; put each in its heading, as in \"Length (in)\""));
            }
            if key.is_empty() {
                return Err(row.error(format!(
                    "this row has nothing under {:?}, so it belongs to no part",
                    header.text(key_column)
                )));
            }
            let part = parts.entry(key.clone()).or_insert_with(|| {
                let node = out.mint(&key);
                out.class(&node, "oam:Part");
                out.text(&node, if sheet.column(Holds::Part).is_some() { "oam:partNumber" } else { "cpm:name" }, &key);
                Part { node, ..Part::default() }
            });
            sheet.state_part(row, part, &mut out)?;
            sheet.state_feature(row, part, &mut out, &mut warnings)?;
        }
    }
    if parts.is_empty() {
        return Err(ReadError::new("no parts follow the header; the catalog is empty or cut short"));
    }
    warnings.shown().into_iter().for_each(|(line, message)| out.warn(line, message));
    Ok(())
}

fn is_remark(row: &Row) -> bool {
    let first = row.text(0);
    let is_no_name = first.contains(' ') || first.starts_with("```");
    ["total", "sum", "subtotal"].contains(&folded(first).as_str()) || is_no_name && row.filled().count() == 1
}

/// What stands for no value.
fn is_blank(text: &str) -> bool {
    ["", "-", "–", "—", "?", "n/a", "na", "none", "null"].iter().any(|blank| text.eq_ignore_ascii_case(blank))
}

impl<'a> Sheet<'a> {
    fn new(
        table: &Table,
        header: &'a Row,
        options: &'a ListOptions,
        warnings: &mut Warnings,
    ) -> Result<Self, ReadError> {
        let mut sheet = Sheet { header, headings: Vec::new(), mark: options.decimal, options };
        for text in header.cells.iter().map(|cell| cell.text()) {
            let found = heading(text);
            if let Some(first) = found.as_ref().and_then(|found| sheet.column(found.holds)) {
                return Err(header
                    .error(format!("the columns {:?} and {text:?} hold the same; rename one", header.text(first))));
            }
            if found.is_none() && !text.is_empty() {
                warnings.add(
                    "column",
                    header.line,
                    format!("the column {text:?} means nothing in a catalog, and is left out"),
                );
            }
            sheet.headings.push(found);
        }
        let is_numeric = |holds| matches!(holds, Holds::Size(_) | Holds::Vector(_, Some(_)));
        let columns: Vec<usize> =
            sheet.columns().filter(|&(_, holds)| is_numeric(holds)).map(|(column, _)| column).collect();
        sheet.mark = sheet.mark.or_else(|| numbers::usual_mark(table, &columns));
        Ok(sheet)
    }

    fn columns(&self) -> impl Iterator<Item = (usize, Holds)> {
        self.headings.iter().enumerate().filter_map(|(column, heading)| Some((column, heading.as_ref()?.holds)))
    }

    fn column(&self, holds: Holds) -> Option<usize> {
        self.columns().find(|found| found.1 == holds).map(|found| found.0)
    }

    fn text(&self, row: &Row, holds: Holds) -> Option<String> {
        Some(tidy(row.text(self.column(holds)?))).filter(|text| !is_blank(text))
    }

    fn error(&self, row: &Row, column: usize, cause: &str) -> ReadError {
        row.error(format!("{:?} under {:?} {cause}", row.text(column), self.header.text(column)))
    }

    /// The unit of a column's bare numbers, if it is not the one that the vocabulary declares.
    fn unit_of(&self, column: usize, declared: &str) -> Option<&str> {
        let own = self.headings[column].as_ref().and_then(|heading| heading.unit.as_deref());
        own.or(self.options.length_unit.as_deref().filter(|_| declared == "mm"))
    }

    /// A signed number with or without a unit, as a numeral in the declared unit.
    fn number(
        &self,
        row: &Row,
        column: usize,
        text: &str,
        unit: Option<&str>,
        declared: &str,
    ) -> Result<String, ReadError> {
        let text = narrow(text);
        let text = text.trim().trim_start_matches(['Ø', 'ø', '⌀', '∅', '\'']).trim_start();
        let (sign, unsigned) = text.strip_prefix(['-', '−', '–']).map_or(("", text), |rest| ("-", rest.trim_start()));
        let (written, rest) = numbers::split(unsigned).ok_or_else(|| self.error(row, column, "is no number"))?;
        let mark = if row.cells[column].is_number { Some(DecimalMark::Point) } else { self.mark };
        let value = numbers::value(written, mark).map_err(|cause| self.error(row, column, &cause))?;
        let quantity =
            format!("{sign}{} {}", value.to_plain_string(), if rest.is_empty() { unit.unwrap_or("") } else { rest });
        convert_text(&quantity, declared).map_err(|cause| self.error(row, column, &format!("cannot be read: {cause}")))
    }

    fn state_part(&self, row: &Row, part: &mut Part, out: &mut Statements) -> Result<(), ReadError> {
        let Part { node, words, .. } = part;
        if let Some(name) = self.text(row, Holds::Name).filter(|_| !words.iter().any(|word| word.0 == "cpm:name")) {
            out.text(node, "cpm:name", &name);
            words.insert(("cpm:name", name));
        }
        for (holds, property, link) in [
            (Holds::Function, "cpm:functionHasType", "cpm:hasFunction"),
            (Holds::Input, "cpm:flowHasType", "cpm:hasDestination"),
            (Holds::Output, "cpm:flowHasType", "cpm:hasSource"),
        ] {
            let cell = self.text(row, holds).unwrap_or_default();
            let listed = cell.split([';', ',', '|', '/']).map(|word| word.trim().trim_start_matches("fb:"));
            for word in listed.filter(|word| !word.is_empty() && words.insert((link, word.to_lowercase()))) {
                let thing = out.mint(&format!("{node}-{word}"));
                out.text(&thing, property, word);
                if holds == Holds::Function { out.link(node, link, &thing) } else { out.link(&thing, link, node) }
            }
        }
        for (column, holds) in self.columns().filter(|&(column, _)| !is_blank(row.text(column))) {
            if let Holds::Size(Size { property, unit, is_of_part: true }) = holds {
                let text = row.text(column).trim_start_matches('±');
                let value = self.number(row, column, text, self.unit_of(column, unit), unit)?;
                if words.iter().any(|word| word.0 == property && word.1 != value) {
                    return Err(self.error(row, column, "is not what an earlier row of this part has"));
                }
                out.decimal(node, property, &value);
                words.insert((property, value));
            }
        }
        Ok(())
    }

    fn state_feature(
        &self,
        row: &Row,
        part: &mut Part,
        out: &mut Statements,
        warnings: &mut Warnings,
    ) -> Result<(), ReadError> {
        let sizes = self.columns().filter(|&(column, _)| !is_blank(row.text(column)));
        let sizes =
            sizes.filter_map(|(column, holds)| if let Holds::Size(size) = holds { Some((column, size)) } else { None });
        let sizes: Vec<(usize, Size)> = sizes.filter(|(_, size)| !size.is_of_part).collect();
        let (name, thread) = (self.text(row, Holds::Feature), self.text(row, Holds::Thread));
        let kind = if self.column(Holds::Shape).is_some() { self.text(row, Holds::Shape) } else { name.clone() };
        if name.is_none() && kind.is_none() && thread.is_none() && sizes.is_empty() {
            return Ok(());
        }
        part.features += 1;
        let label = name.or(kind.clone()).unwrap_or_else(|| format!("feature {}", part.features));
        let feature = out.mint(&format!("{}-{label}", part.node));
        let class = kind.as_deref().and_then(shape);
        if let Some(kind) = kind.filter(|_| class.is_none()) {
            let message = format!(
                "{kind:?} is no shape such as hole, shaft, face, slot or external teeth, so the feature's shape is unknown"
            );
            warnings.add("shape", row.line, message);
        }
        out.link(&part.node, "cpm:hasFeature", &feature);
        out.named(&feature, class.unwrap_or("oam:OAMFeature"), &label);
        if let Some(thread) = thread {
            out.class(&feature, "oam:Thread");
            out.text(&feature, "oam:threadSize", &thread);
        }
        for property in ["oam:origin", "oam:axis", "oam:xAxis"] {
            self.vector(row, property)?.into_iter().for_each(|vector| out.text(&feature, property, &vector));
        }

        let across = ["oam:diameter", "oam:radius", "oam:pitchDiameter", "oam:width"];
        let across = across.into_iter().find(|&property| sizes.iter().any(|(_, size)| size.property == property));
        for &(column, size) in &sizes {
            let (nominal, attached) = split_tolerance(row.text(column), size.unit);
            let unit = self.unit_of(column, size.unit);
            // A unit after the size or after its tolerance holds for both.
            let unit = [nominal, attached].into_iter().find_map(trailing_unit).or(unit);
            out.decimal(&feature, size.property, &self.number(row, column, nominal, unit, size.unit)?);
            let general = self.column(Holds::Tolerance(None)).filter(|_| Some(size.property) == across);
            let apart = [self.column(Holds::Tolerance(Some(size))), general].into_iter().flatten();
            let apart = apart.map(|other| {
                (
                    other,
                    row.text(other),
                    self.headings[other].as_ref().and_then(|heading| heading.unit.as_deref()).or(unit),
                )
            });
            if let Some((column, text, unit)) =
                [(column, attached, unit)].into_iter().chain(apart).find(|cell| !is_blank(cell.1))
            {
                let tolerance = out.attach(&feature, "oam:hasTolerance", &format!("{} tolerance", &size.property[4..]));
                out.class(&tolerance, "oam:DimensionalTolerance");
                out.word(&tolerance, "cpm:measures", size.property);
                self.state_band(row, column, (text, unit), &tolerance, out)?;
            }
        }
        Ok(())
    }

    fn vector(&self, row: &Row, property: &'static str) -> Result<Option<String>, ReadError> {
        let declared = if property == "oam:origin" { "mm" } else { "1" };
        let filled = |index| self.column(Holds::Vector(property, index)).filter(|&column| !is_blank(row.text(column)));
        let parts: Vec<String> = match (filled(None), [0, 1, 2].map(|index| filled(Some(index)))) {
            (Some(column), _) => {
                let vector = parse_vector(row.text(column), 3)
                    .map_err(|cause| self.error(row, column, &format!("cannot be read: {cause}")))?;
                let convert = |part: &f64| {
                    convert_text(&format!("{part} {}", self.unit_of(column, declared).unwrap_or("")), declared)
                };
                vector
                    .iter()
                    .map(convert)
                    .collect::<Result<_, _>>()
                    .map_err(|cause| self.error(row, column, &format!("cannot be read: {cause}")))?
            }
            (None, [None, None, None]) => return Ok(None),
            (None, columns) => {
                let part = |(index, column): (usize, Option<usize>)| match (
                    column,
                    self.column(Holds::Vector(property, Some(index))),
                ) {
                    (Some(column), _) => {
                        self.number(row, column, row.text(column), self.unit_of(column, declared), declared)
                    }
                    (None, Some(empty)) => Err(self.error(row, empty, "is empty, but the other coordinates are not")),
                    (None, None) => Ok("0".into()),
                };
                columns.into_iter().enumerate().map(part).collect::<Result<_, _>>()?
            }
        };
        Ok(Some(parts.join(" ")))
    }

    /// From "H7", "±0.02" or "+0.02/-0.01".
    fn state_band(
        &self,
        row: &Row,
        column: usize,
        (text, unit): (&str, Option<&str>),
        tolerance: &str,
        out: &mut Statements,
    ) -> Result<(), ReadError> {
        let text = text.trim_start_matches('\'');
        if Class::parse(text).is_ok() {
            out.text(tolerance, "oam:toleranceClass", text);
            return Ok(());
        }
        let number = |text: &str| self.number(row, column, text, unit, "mm");
        let either_way = ["±", "+/-", "+-"].iter().find_map(|sign| text.strip_prefix(sign));
        match (
            either_way,
            text.split_once('/').or_else(|| text.split_once(" -").map(|(first, _)| text.split_at(first.len()))),
        ) {
            (Some(amount), _) => out.decimal(tolerance, "oam:plusMinus", &number(amount)?),
            (None, Some((first, second))) => {
                let size = |numeral: &str| numeral.parse::<f64>().unwrap_or(0.0);
                let mut deviations = [number(first)?, number(second)?];
                if !second.trim_start().starts_with(['+', '-', '−', '–'])
                    && deviations.iter().all(|one| size(one) != 0.0)
                {
                    let cause = "may be a fraction, limits or deviations; write ±1/64 or +0.02/+0.01";
                    return Err(self.error(row, column, cause));
                }
                deviations.sort_by(|a, b| size(a).total_cmp(&size(b)));
                out.decimal(tolerance, "oam:lowerDeviation", &deviations[0]);
                out.decimal(tolerance, "oam:upperDeviation", &deviations[1]);
            }
            (None, None) if text.starts_with(['+', '-', '−']) => {
                return Err(self.error(row, column, "has only one deviation; write both, as in +0.02/0"));
            }
            (None, None) => out.decimal(tolerance, "oam:plusMinus", &number(text)?),
        }
        Ok(())
    }
}

/// Parts "12 ±0.02" or "25 H7" into the size and its tolerance.
fn split_tolerance<'t>(text: &'t str, unit: &str) -> (&'t str, &'t str) {
    let is_start = |&(at, c): &(usize, char)| {
        let is_exponent = text[..at].ends_with(['e', 'E']);
        at > 0
            && (c == '±'
                || c == '+' && !is_exponent
                || c.is_ascii_alphabetic() && !c.eq_ignore_ascii_case(&'e') && Class::parse(&text[at..]).is_ok())
    };
    let start = text.char_indices().find(is_start).filter(|_| unit == "mm");
    start.map_or((text, ""), |(at, _)| (text[..at].trim_end(), &text[at..]))
}

fn trailing_unit(text: &str) -> Option<&str> {
    let (_, rest) = text.rsplit_once(|c: char| c.is_ascii_digit())?;
    Some(rest.trim()).filter(|rest| !rest.is_empty())
}
