//! Gathers the cells of a workbook's sheets, within a limit on their memory.

use std::collections::BTreeMap;

use calamine::Data;

use super::{Cell, Row};
use crate::formats::error::ReadError;
use crate::formats::limits::room_for;

/// Cells further right are not read, so that a stray one does not make every row that wide.
pub const MOST_COLUMNS: u32 = 1024;
/// A cell takes more room in memory than in the unpacked file if it follows a gap, is repeated or shares its text.
const GROWTH: u64 = 4;
/// The bytes that a row takes besides its cells.
const ROW: usize = 150;

pub struct Grid {
    rows: BTreeMap<u32, Vec<Cell>>,
    room: u64,
}

impl Grid {
    pub fn for_file_of(bytes: usize) -> Self {
        Grid { rows: BTreeMap::new(), room: room_for(bytes) * GROWTH }
    }

    /// What would be left after so many bytes.
    pub fn room_after(&self, bytes: usize) -> Result<u64, ReadError> {
        let full = || ReadError::new("the cells of this workbook exceed the limit for its size; save the list as CSV");
        self.room.checked_sub(bytes as u64).ok_or_else(full)
    }

    pub fn charge(&mut self, bytes: usize) -> Result<(), ReadError> {
        self.room = self.room_after(bytes)?;
        Ok(())
    }

    /// Rows and columns count from 0.
    pub fn put(&mut self, (row, column): (u32, u32), cell: Cell) -> Result<(), ReadError> {
        if column >= MOST_COLUMNS || cell.text().is_empty() {
            return self.charge(cell.raw.len());
        }
        let cells = self.rows.entry(row).or_default();
        let added = (column as usize + 1).saturating_sub(cells.len());
        let bytes = usize::from(cells.is_empty()) * ROW + added.max(1) * size_of::<Cell>() + cell.raw.len();
        cells.resize(cells.len() + added, Cell::default());
        cells[column as usize] = cell;
        self.charge(bytes)
    }

    /// Ends a sheet.
    pub fn take_rows(&mut self) -> Vec<Row> {
        let rows = std::mem::take(&mut self.rows).into_iter();
        rows.map(|(row, cells)| Row { line: row.saturating_add(1), cells }).collect()
    }
}

pub fn cell(data: &Data) -> Cell {
    let raw = match data {
        // Spreadsheets show 15 digits, which makes 0.1 + 0.2 read 0.3.
        Data::Float(number) => format!("{number:.14e}").parse().unwrap_or(*number).to_string(),
        Data::DateTime(moment) => {
            let (year, month, day, ..) = moment.to_ymd_hms_milli();
            format!("{year}-{month:02}-{day:02}")
        }
        other => other.to_string(),
    };
    Cell { raw, is_number: matches!(data, Data::Float(_) | Data::Int(_)) }
}

pub fn damaged(cause: impl std::fmt::Display) -> ReadError {
    ReadError::new(format!("this is no spreadsheet, or one that is damaged, cut short or has a password ({cause})"))
}
