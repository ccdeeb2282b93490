//! XLSX, XLSB, XLS and ODS.

use std::io::{BufReader, Cursor};

use calamine::{Reader, SheetType, SheetVisible, Sheets, Style};
use memchr::memmem;
use zip::ZipArchive;

use super::grid::{Grid, cell, damaged};
use super::{Cell, Row, Table, ods, xls, xlsx};
use crate::formats::error::ReadError;
use crate::formats::guard::guarded;

const ZIP: &[u8] = b"PK\x03\x04";
const COMPOUND_FILE: &[u8] = b"\xD0\xCF\x11\xE0";

type Workbook<'a> = Sheets<xlsx::Metered<'a>>;

pub fn has_signature(bytes: &[u8]) -> bool {
    bytes.starts_with(ZIP) || bytes.starts_with(COMPOUND_FILE)
}

/// Other archives and CAD documents start as workbooks do, so the name or the first entries must agree.
pub fn is_workbook(head: &[u8], is_named_so: bool) -> bool {
    let entries = ["xl/", "[Content_Types].xml", "_rels/", "docProps/", "opendocument.spreadsheet"];
    let has_entry = || entries.iter().any(|entry| memmem::find(head, entry.as_bytes()).is_some());
    has_signature(head) && (is_named_so || head.starts_with(ZIP) && has_entry())
}

pub fn read(
    bytes: &[u8],
    wanted: Option<&str>,
    is_header: &(dyn Fn(&Row) -> bool + Sync),
) -> Result<Vec<Table>, ReadError> {
    let sheets = guarded(|| read_sheets(bytes, wanted)).map_err(damaged)??;
    Ok(sheets.into_iter().map(|(name, rows)| Table { name, ..Table::new(rows, is_header) }).collect())
}

fn read_sheets(bytes: &[u8], wanted: Option<&str>) -> Result<Vec<(String, Vec<Row>)>, ReadError> {
    let no_sheets = || damaged(format!("no sheets were found in its {} bytes", bytes.len()));
    let mut grid = Grid::for_file_of(bytes.len());
    if bytes.starts_with(ZIP) {
        let mut archive = ZipArchive::new(Cursor::new(bytes)).map_err(|_| no_sheets())?;
        xlsx::vet(&mut archive, bytes.len(), &mut grid)?;
        if let Ok(content) = archive.by_name("content.xml") {
            let sheets = ods::read(&mut BufReader::new(content), &mut grid)?;
            let chosen = choose(sheets, wanted, |sheet| (&sheet.name, sheet.is_visible))?;
            return Ok(chosen.into_iter().map(|sheet| (sheet.name, sheet.rows)).collect());
        }
    } else {
        xls::vet(bytes, &grid)?;
    }
    let bytes_read = std::cell::Cell::new(0);
    let input = xlsx::Metered { input: Cursor::new(bytes), bytes_read: &bytes_read };
    let mut workbook = calamine::open_workbook_auto_from_rs(input).map_err(|_| no_sheets())?;
    bytes_read.set(0);
    let chosen = choose(workbook.sheets_metadata().to_vec(), wanted, |sheet| {
        (&sheet.name, sheet.visible == SheetVisible::Visible && sheet.typ == SheetType::WorkSheet)
    })?;
    let read = |sheet: calamine::Sheet| {
        fill(&mut grid, &mut workbook, &sheet.name)?;
        if bytes_read.get() > 2 * bytes.len() {
            return Err(damaged("its sheets overlap"));
        }
        Ok((sheet.name, grid.take_rows()))
    };
    chosen.into_iter().map(read).collect()
}

/// `about` gives a sheet's name, and whether it is shown.
fn choose<S>(mut sheets: Vec<S>, wanted: Option<&str>, about: fn(&S) -> (&str, bool)) -> Result<Vec<S>, ReadError> {
    let names: Vec<String> = sheets.iter().map(|sheet| format!("{:?}", about(sheet).0)).collect();
    sheets.retain(|sheet| match (wanted, about(sheet)) {
        // One --sheet may be meant for another of the given files.
        (Some(wanted), (name, _)) if names.len() > 1 => name.trim().to_lowercase() == wanted.trim().to_lowercase(),
        (_, (_, is_shown)) => is_shown,
    });
    match wanted.filter(|_| sheets.is_empty()) {
        Some(name) => Err(ReadError::new(format!("there is no sheet {name:?}, only {}", names.join(", ")))),
        None => Ok(sheets),
    }
}

/// Cell by cell where that is offered, since a range takes memory for all that lies between its corners.
fn fill(grid: &mut Grid, workbook: &mut Workbook<'_>, sheet: &str) -> Result<(), ReadError> {
    match workbook {
        Sheets::Xlsx(workbook) => {
            let mut reader = workbook.worksheet_cells_reader(sheet).map_err(damaged)?;
            while let Some((found, style)) = reader.next_cell_with_style_id().map_err(damaged)? {
                let plain = cell(&found.get_value().clone().into());
                grid.put(found.get_position(), styled(plain, reader.styles().get(style)))?;
            }
        }
        Sheets::Xlsb(workbook) => {
            let mut reader = workbook.worksheet_cells_reader(sheet).map_err(damaged)?;
            while let Some(found) = reader.next_cell().map_err(damaged)? {
                grid.put(found.get_position(), cell(&found.get_value().clone().into()))?;
            }
        }
        _ => {
            let range = workbook.worksheet_range(sheet).map_err(damaged)?;
            let (top, left) = range.start().unwrap_or_default();
            for (row, column, data) in range.used_cells() {
                grid.put((top + row as u32, left + column as u32), cell(data))?;
            }
        }
    }
    Ok(())
}

/// Adds what people see and rely on: the zeros of a format such as `00000`, and indentation.
fn styled(mut cell: Cell, style: Option<&Style>) -> Cell {
    let Some(style) = style else { return cell };
    if let Some(code) = style.number_format.as_ref().map(|format| &format.format_code)
        && cell.is_number
        && code.bytes().chain(cell.raw.bytes()).all(|byte| byte.is_ascii_digit())
    {
        cell.raw = format!("{:0>width$}", cell.raw, width = code.len().min(40));
    }
    let indent = style.alignment.as_ref().and_then(|alignment| alignment.indent).unwrap_or(0);
    cell.raw.insert_str(0, &"  ".repeat(indent.into()));
    cell
}
