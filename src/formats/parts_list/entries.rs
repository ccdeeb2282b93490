//! Reads each row by itself: which part, and how much of it.

use bigdecimal::{BigDecimal, One, Zero};
use rustc_hash::FxHashMap;
use unicode_normalization::UnicodeNormalization;

use super::columns::Columns;
use super::headers::{folded, narrow};
use super::numbers::{self, physical_unit};
use super::options::{DecimalMark, ListOptions, Role};
use super::{AS_REQUIRED, Warnings};
use crate::formats::error::{ReadError, excerpt};
use crate::formats::table::{Row, Table};
use crate::mechanics::units::convert_text;

/// What a part is known by.
#[derive(Clone, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Key {
    Number(String),
    Name(String),
}

impl Key {
    pub fn text(&self) -> &str {
        let (Key::Number(text) | Key::Name(text)) = self;
        text
    }
}

/// What makes two rows of one part different lines.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Measure {
    /// `None` for pieces.
    pub unit: Option<String>,
    /// The length of each piece, with its unit if that is known.
    pub cut: Option<(BigDecimal, Option<&'static str>)>,
}

#[derive(Debug)]
pub struct Entry<'a> {
    pub row: &'a Row,
    pub key: Key,
    pub name: String,
    pub description: String,
    /// `None` for an empty cell.
    pub quantity: Option<BigDecimal>,
    pub measure: Measure,
}

/// One spelling for texts that look the same.
pub fn tidy(text: &str) -> String {
    let text: String = text.nfc().collect();
    text.split_whitespace().collect::<Vec<_>>().join(" ").replace(['\u{200B}', '\u{FEFF}'], "")
}

/// Odoo writes a product as "[CODE] Name".
pub fn split_code(text: &str) -> Option<(&str, &str)> {
    text.strip_prefix('[')?.split_once("] ")
}

pub fn is_placeholder(text: &str) -> bool {
    !text.contains(char::is_alphanumeric)
        || ["n/a", "#n/a", "n.a.", "na", "tbd", "none", "null"].contains(&text.to_lowercase().as_str())
}

fn is_total(text: &str) -> bool {
    const WORDS: &str = "total totals subtotal grandtotal totalparts totalquantity totalqty totalitems totalcost sum summe \
        gesamt gesamtsumme zwischensumme insgesamt totalgeneral soustotal totale totaal 合计 总计 合計 итого";
    let word = folded(text);
    WORDS.split_whitespace().any(|known| known == word)
}

struct Reading<'a> {
    columns: &'a Columns,
    options: &'a ListOptions,
    mark: Option<DecimalMark>,
    is_comma_separated: bool,
}

pub fn read<'a>(
    table: &'a Table,
    header: &Row,
    columns: &Columns,
    options: &ListOptions,
    warnings: &mut Warnings,
) -> Result<Vec<Entry<'a>>, ReadError> {
    let measured: Vec<usize> = [Role::Quantity, Role::Length].into_iter().filter_map(|role| columns.of(role)).collect();
    let mark = options.decimal.or_else(|| numbers::usual_mark(table, &measured));
    let reading = Reading { columns, options, mark, is_comma_separated: table.delimiter == Some(b',') };
    let (mut entries, mut batch) = (Vec::new(), BigDecimal::one());
    for (index, row) in table.rows.iter().enumerate().skip(columns.has_units_row.into()) {
        let is_repeat = |other: &Row| row.filled().eq(other.filled());
        let is_comment = row.text(0).starts_with("# ") && columns.text(row, Role::Quantity).is_empty();
        if is_repeat(header) || table.titles.iter().any(is_repeat) || is_comment || row.filled().all(is_placeholder) {
            continue;
        }
        let is_last = index + 1 == table.rows.len();
        if let Some(text) = columns.batch.map(|column| row.text(column)).filter(|text| !text.is_empty()) {
            let size = numbers::split(text).and_then(|(written, _)| numbers::value(written, mark).ok());
            batch = size
                .filter(|size| !size.is_zero())
                .ok_or_else(|| row.error(format!("the product's quantity {text:?} cannot be read")))?;
        }
        if let Some(mut entry) = reading.entry(row, is_last, warnings)? {
            entry.quantity = entry
                .quantity
                .map(|quantity| if batch.is_one() { quantity } else { (quantity / &batch).with_prec(30) });
            entries.push(entry);
        }
    }
    columns.revision.into_iter().for_each(|column| warn_of_revisions(&entries, column, warnings));
    let is_bare = |entry: &&Entry| matches!(entry.measure.cut, Some((_, None)));
    if let Some(entry) = entries.iter().find(is_bare) {
        let message = "the lengths have no unit, so they stay as written; give --length-unit, such as mm or in";
        warnings.add("unit", entry.row.line, message.into());
    }
    Ok(entries)
}

fn warn_of_revisions(entries: &[Entry<'_>], column: usize, warnings: &mut Warnings) {
    let mut firsts: FxHashMap<&Key, &Row> = FxHashMap::default();
    let counts = |entry: &&Entry| entry.quantity.as_ref().is_none_or(|quantity| !quantity.is_zero());
    for Entry { row, key, .. } in entries.iter().filter(counts).filter(|entry| !entry.row.text(column).is_empty()) {
        let first = *firsts.entry(key).or_insert(row);
        let (own, other) = (row.text(column), first.text(column));
        if !own.eq_ignore_ascii_case(other) {
            let (part, line) = (key.text(), first.line);
            let message =
                format!("{part:?} has revision {own:?} here and {other:?} in row {line}; both count as one part");
            warnings.add("revision", row.line, message);
        }
    }
}

impl Reading<'_> {
    fn entry<'a>(&self, row: &'a Row, is_last: bool, warnings: &mut Warnings) -> Result<Option<Entry<'a>>, ReadError> {
        let text = |role| tidy(self.columns.text(row, role));
        let (mut number, mut name, mut description) =
            (text(Role::PartNumber), text(Role::Name), text(Role::Description));
        if is_placeholder(&number) {
            number.clear();
        }
        if name.is_empty() {
            name = std::mem::take(&mut description);
        }
        if let Some((code, rest)) = split_code(&name).filter(|(code, _)| number.is_empty() || number == *code) {
            (number, name) = (code.into(), rest.into());
        }
        let key = if number.is_empty() { Key::Name(name.clone()) } else { Key::Number(number) };
        let is_nameless = key.text().is_empty();
        if is_total(key.text()) || is_nameless && row.filled().any(is_total) {
            return Ok(None);
        }
        if is_nameless {
            let is_sum =
                is_last && row.filled().all(|text| numbers::split(text).is_some()) && text(Role::Item).is_empty();
            if !text(Role::Quantity).is_empty() && !is_sum {
                return Err(row.error("this row has a quantity, but no part number, name or description"));
            }
            if row.filled().any(|cell| cell != text(Role::Item) && cell != "0") {
                warnings.add("nameless", row.line, "this row names no part, so it is left out".into());
            }
            return Ok(None);
        }
        if matches!(&key, Key::Number(number) if number.contains("E+") && numbers::split(number).is_some_and(|(_, rest)| rest.is_empty()))
        {
            return Err(row.error(format!(
                "a spreadsheet has rounded the part number to {:?}; format the column as text and export it again, \
                 or go by names with --column part-number=",
                key.text()
            )));
        }
        let (quantity, mut measure) = self.quantity(row)?;
        if measure == Measure::default() {
            measure.cut = self.cut(row, warnings)?;
        }
        Ok(Some(Entry { row, key, name, description, quantity, measure }))
    }

    fn value(&self, row: &Row, role: Role, written: &str) -> Result<BigDecimal, String> {
        let is_number = self.columns.of(role).is_some_and(|column| row.cells[column].is_number);
        // Where the comma marks decimals, it does not also part the cells.
        let by_delimiter = (self.is_comma_separated && !written.contains(',')).then_some(DecimalMark::Point);
        numbers::value(written, if is_number { Some(DecimalMark::Point) } else { self.mark.or(by_delimiter) })
    }

    fn quantity(&self, row: &Row) -> Result<(Option<BigDecimal>, Measure), ReadError> {
        // Inventor's reference components only give context, such as a skeleton or the machine around the product.
        let structure = folded(self.columns.structure.map_or("", |column| row.text(column)));
        if matches!(&*structure, "reference" | "referenz") {
            return Ok((Some(BigDecimal::zero()), Measure::default()));
        } else if self.columns.of(Role::Quantity).is_none() {
            return Ok((Some(BigDecimal::one()), Measure::default()));
        }
        let text = &*narrow(self.columns.text(row, Role::Quantity));
        let fail = |clause: &str| row.error(format!("the quantity {:?} {clause}", excerpt(text, 40)));
        match folded(text).as_str() {
            "" if text.is_empty() => return Ok((None, Measure::default())),
            // SolidWorks puts a dash for a part that a configuration lacks.
            "" if matches!(text, "-" | "–" | "—") => return Ok((Some(BigDecimal::zero()), Measure::default())),
            "ref" => return Ok((Some(BigDecimal::zero()), Measure::default())),
            "ar" | "asreq" | "asreqd" | "asrequired" | "asneeded" | "nb" | "nbed" | "nachbedarf" | "selonbesoin" => {
                return Ok((Some(BigDecimal::one()), Measure { unit: Some(AS_REQUIRED.into()), cut: None }));
            }
            _ if text.starts_with(['-', '−', '(']) || text.ends_with('-') => return Err(fail("is negative")),
            _ => {}
        }
        let (written, rest) = numbers::split(text.trim_start_matches(['x', '×', '\'']).trim_start())
            .ok_or_else(|| fail("is no number"))?;
        let quantity = self.value(row, Role::Quantity, written).map_err(|clause| fail(&clause))?;
        if let Some((length, unit)) =
            rest.strip_prefix(['x', 'X', '×', '@', 'à']).and_then(|rest| numbers::split(rest.trim()))
        {
            let unit = length_unit(unit)
                .ok_or_else(|| fail("is neither a number nor pieces of a length, such as 2 x 500 mm"))?;
            let length = self.value(row, Role::Quantity, length).map_err(|clause| fail(&clause))?;
            return Ok((Some(quantity), Measure { unit: None, cut: Some((length, Some(unit))) }));
        }
        let is_word = rest.chars().all(|c| c.is_alphabetic() || ".()×%".contains(c));
        if !is_word && physical_unit(rest).is_none() || written.ends_with(['.', ',']) && !rest.is_empty() {
            return Err(fail(
                "is no number with a unit; if a spreadsheet made a date of it, format the column as text",
            ));
        }
        let units = [rest, self.columns.text(row, Role::Unit), self.columns.quantity_unit.unwrap_or("")];
        let unit = units.into_iter().find(|unit| !unit.is_empty()).and_then(numbers::unit);
        // A unit column that follows the lengths is theirs.
        let unit = unit.filter(|_| !rest.is_empty() || self.unit_of_lengths(row).is_none());
        Ok((Some(quantity), Measure { unit, cut: None }))
    }

    fn unit_of_lengths(&self, row: &Row) -> Option<&'static str> {
        let follows = self.columns.of(Role::Length).map(|column| column + 1) == self.columns.of(Role::Unit);
        length_unit(self.columns.text(row, Role::Unit))
            .filter(|_| follows && !self.columns.text(row, Role::Length).is_empty())
    }

    fn cut(&self, row: &Row, warnings: &mut Warnings) -> Result<Option<(BigDecimal, Option<&'static str>)>, ReadError> {
        let text = &*narrow(self.columns.text(row, Role::Length));
        if is_placeholder(text) {
            return Ok(None);
        }
        let cut = match numbers::split(text) {
            Some((written, rest)) if rest.is_empty() || length_unit(rest).is_some() => {
                let length = self.value(row, Role::Length, written);
                let length =
                    length.map_err(|clause| row.error(format!("the length {:?} {clause}", excerpt(text, 40))))?;
                let beside = self.columns.length_unit_column.map_or("", |column| row.text(column));
                let given = self.options.length_unit.as_deref().and_then(length_unit);
                let stated = length_unit(rest).or(length_unit(beside)).or(self.unit_of_lengths(row));
                Some((length, stated.or(self.columns.length_unit).or(given)))
            }
            // Feet and inches.
            _ => convert_text(text, "mm")
                .ok()
                .filter(|_| text.contains(['\'', '"', '′', 'f']))
                .and_then(|length| Some((length.parse().ok()?, Some("mm")))),
        };
        if cut.is_none() {
            let message = format!("{:?} is no length, so the row counts as whole pieces", excerpt(text, 40));
            warnings.add("length", row.line, message);
        }
        Ok(cut.filter(|(length, _)| *length > BigDecimal::zero()))
    }
}

pub fn length_unit(text: &str) -> Option<&'static str> {
    physical_unit(text).filter(|unit| ["mm", "cm", "m", "in", "ft", "yd"].contains(unit))
}
