//! Bytes to rows of cells, from delimited text or a workbook. It does not know what the columns mean.

mod delimited;
mod encoding;
mod grid;
mod ods;
mod workbook;
mod xls;
mod xlsx;

use super::error::ReadError;
pub(super) use workbook::is_workbook;

#[derive(Clone, Debug, Default)]
pub struct Cell {
    /// With its leading spaces, which may be an indentation.
    pub raw: String,
    /// A workbook holds it as a number, so a point in it is a decimal point.
    pub is_number: bool,
}

impl Cell {
    pub fn text(&self) -> &str {
        self.raw.trim_matches(|c: char| c.is_whitespace() || matches!(c, '\0' | '\u{200B}' | '\u{FEFF}'))
    }
}

/// A row with at least one cell that is not empty.
#[derive(Clone, Debug)]
pub struct Row {
    /// Its line in a text, or its number in a sheet.
    pub line: u32,
    pub cells: Vec<Cell>,
}

impl Row {
    pub fn text(&self, column: usize) -> &str {
        self.cells.get(column).map_or("", Cell::text)
    }

    pub fn filled(&self) -> impl Iterator<Item = &str> {
        self.cells.iter().map(Cell::text).filter(|text| !text.is_empty())
    }

    pub fn error(&self, message: impl Into<String>) -> ReadError {
        ReadError::on_line(self.line, message)
    }
}

#[derive(Debug, Default)]
pub struct Table {
    /// The sheet's name, which is empty for a text.
    pub name: String,
    /// The rows above the header.
    pub titles: Vec<Row>,
    pub header: Option<Row>,
    /// The rows below the header, or all if none was found.
    pub rows: Vec<Row>,
    /// `None` in a workbook.
    pub delimiter: Option<u8>,
    /// What was guessed, with its line.
    pub warnings: Vec<(u32, String)>,
}

/// What settles a doubt about a file.
#[derive(Clone, Debug, Default)]
pub struct TableOptions {
    pub sheet: Option<String>,
    pub encoding: Option<String>,
}

/// The header is looked for in so many rows that are not empty.
const HEADER_WITHIN: usize = 60;

impl Table {
    fn new(mut rows: Vec<Row>, is_header: &dyn Fn(&Row) -> bool) -> Table {
        let Some(position) = rows.iter().take(HEADER_WITHIN).position(is_header) else {
            return Table { rows, ..Table::default() };
        };
        let below = rows.split_off(position + 1);
        Table { header: rows.pop(), titles: rows, rows: below, ..Table::default() }
    }
}

/// The one table of a text, or a workbook's visible sheets, or the sheet that was asked for.
pub fn read(
    bytes: &[u8],
    options: &TableOptions,
    is_header: &(dyn Fn(&Row) -> bool + Sync),
) -> Result<Vec<Table>, ReadError> {
    if workbook::has_signature(bytes) {
        return workbook::read(bytes, options.sheet.as_deref(), is_header);
    }
    let (text, guess) = encoding::decode(bytes, options.encoding.as_deref(), &|text| has_header(text, is_header))?;
    let mut table = delimited::read(&text, is_header)?;
    table.warnings.extend(guess);
    Ok(vec![table])
}

/// Whether the start of a text has such a header.
pub fn has_header(text: &str, is_header: &dyn Fn(&Row) -> bool) -> bool {
    delimited::delimiter_of_header(text, is_header).is_some()
}
