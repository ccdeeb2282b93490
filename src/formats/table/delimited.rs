//! CSV and its relatives.

use super::{Cell, HEADER_WITHIN, Row, Table};
use crate::formats::error::{Position, ReadError, count_lines};

const DELIMITERS: [u8; 4] = *b"\t;,|";
/// The delimiter is told from so many bytes.
const SAMPLE: usize = 1 << 20;
/// The width of a spreadsheet.
const MOST_CELLS: usize = 16_384;

pub fn read(text: &str, is_header: &dyn Fn(&Row) -> bool) -> Result<Table, ReadError> {
    let most_cells = || {
        let cells = |&delimiter: &u8| first_rows(text, delimiter).map(|row| row.cells.len()).sum::<usize>();
        DELIMITERS.into_iter().max_by_key(cells).unwrap_or(b',')
    };
    let delimiter = delimiter_of_header(text, is_header).unwrap_or_else(most_cells);
    let text = checked_quotes(text, delimiter)?;
    let table =
        Table { delimiter: Some(delimiter), ..Table::new(rows(text.as_bytes(), delimiter).collect(), is_header) };
    check_widths(&table, &text)?;
    Ok(table)
}

/// The delimiter that splits a header into the most cells.
pub fn delimiter_of_header(text: &str, is_header: &dyn Fn(&Row) -> bool) -> Option<u8> {
    let width = |delimiter| Some((first_rows(text, delimiter).find(is_header)?.cells.len(), delimiter));
    DELIMITERS.into_iter().filter_map(width).max().map(|(_, delimiter)| delimiter)
}

fn first_rows(text: &str, delimiter: u8) -> impl Iterator<Item = Row> {
    rows(&text.as_bytes()[..text.len().min(SAMPLE)], delimiter).take(HEADER_WITHIN)
}

fn rows(bytes: &[u8], delimiter: u8) -> impl Iterator<Item = Row> {
    let reader = csv::ReaderBuilder::new().delimiter(delimiter).has_headers(false).flexible(true).from_reader(bytes);
    let (mut counted, mut line) = (0, 1);
    // This reader can fail only where a sample ends inside a character.
    let rows = reader.into_records().map_while(Result::ok).map(move |record| {
        // A record's position is before the empty lines that precede it.
        let start = record.position().map_or(counted, |position| position.byte() as usize);
        let start = start + bytes[start..].iter().take_while(|&&byte| byte == b'\n').count();
        line += count_lines(&bytes[counted..start]);
        counted = start;
        Row { line, cells: record.iter().map(|text| Cell { raw: unguarded(text).into(), is_number: false }).collect() }
    });
    rows.filter(|row| row.filled().next().is_some())
}

/// Without the marks that keep a spreadsheet from taking text for a number (`="007"`) or a formula (`'=x`).
fn unguarded(text: &str) -> &str {
    let as_text = text.strip_prefix("=\"").and_then(|rest| rest.strip_suffix('"'));
    let inert = text.strip_prefix('\'').filter(|rest| rest.trim_start().starts_with(['=', '+', '-', '@']));
    as_text.or(inert).unwrap_or(text)
}

/// The `csv` crate lets an open quote swallow the rows after it, and misses a quote that follows a space.
/// This refuses the first and removes such spaces. It also refuses a row that is too wide.
fn checked_quotes(text: &str, delimiter: u8) -> Result<String, ReadError> {
    let ends = [char::from(delimiter), '\n'];
    let mut checked = String::with_capacity(text.len());
    let (mut rest, mut cells) = (text, 0);
    while !rest.is_empty() {
        cells = if checked.ends_with('\n') { 1 } else { cells + 1 };
        if cells > MOST_CELLS {
            let message = format!("this row has more than {MOST_CELLS} cells, which is the limit");
            return Err(ReadError::at(Position::of(text, text.len() - rest.len()), message));
        }
        let mut quoted = 0;
        if let Some(inside) = rest.trim_start_matches(' ').strip_prefix('"') {
            rest = rest.trim_start_matches(' ');
            let ends_cell =
                |end: usize| inside[end + 1..].trim_start_matches(' ').chars().next().is_none_or(|c| ends.contains(&c));
            let Some(end) = closing_quote(inside).filter(|&end| ends_cell(end) || !inside[..end].contains('\n')) else {
                let message =
                    "this quotation mark is never closed: the file is cut short, or the mark should be doubled";
                return Err(ReadError::at(Position::of(text, text.len() - rest.len()), message));
            };
            quoted = end + 2;
        }
        let length = rest[quoted..].find(ends).map_or(rest.len(), |end| quoted + end + 1);
        checked += &rest[..length];
        rest = &rest[length..];
    }
    Ok(checked)
}

fn closing_quote(inside: &str) -> Option<usize> {
    let mut from = 0;
    loop {
        let at = from + inside[from..].find('"')?;
        if !inside[at + 1..].starts_with('"') {
            return Some(at);
        }
        from = at + 2;
    }
}

fn check_widths(table: &Table, text: &str) -> Result<(), ReadError> {
    let Some(width) = table.header.as_ref().map(|header| header.cells.len()) else { return Ok(()) };
    if let Some(row) = table.rows.iter().find(|row| row.cells.iter().skip(width).any(|cell| !cell.text().is_empty())) {
        return Err(row.error(format!(
            "this row has {} cells, but the header has {width}; put a text or number that holds {:?} in quotation marks",
            row.cells.len(),
            char::from(table.delimiter.unwrap_or(b','))
        )));
    }
    // A short last row without a line end was cut, unless rows are ragged anyway or it is a footer set apart.
    if let Some((last, others)) = table.rows.split_last()
        && last.cells.len() < width
        && !text.ends_with('\n')
        && others.iter().all(|row| row.cells.len() >= width)
        && others.last().is_none_or(|row| row.line + 1 == last.line)
    {
        let cells = last.cells.len();
        return Err(
            last.error(format!("the file is cut short: its last row has {cells} of {width} cells and no line end"))
        );
    }
    Ok(())
}
