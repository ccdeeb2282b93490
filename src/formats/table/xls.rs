//! Looks through an XLS file for what `calamine` would follow until the memory ends: sectors that are chained
//! in a circle ([MS-CFB]), sheets that claim more cells than the format has, and shared texts, of which it gives each
//! cell a copy ([MS-XLS]).

use super::grid::{Grid, damaged};
use crate::formats::error::ReadError;

/// One full sheet. Each sheet is held with all the cells between its corners.
const MOST_CELLS: u64 = 65_536 * 256;

const END_OF_CHAIN: u32 = 0xFFFF_FFFE;
const FIRST_SPECIAL_SECTOR: u32 = 0xFFFF_FFFA;
/// Shorter streams lie in the small sectors of the root's stream.
const SMALL_STREAM: usize = 4096;

const BOF: u16 = 0x0809;
const EOF: u16 = 0x000A;
const BOUND_SHEET: u16 = 0x0085;
const CONTINUE: u16 = 0x003C;
const SHARED_TEXTS: u16 = 0x00FC;
const SHARED_TEXT_CELL: u16 = 0x00FD;
const DIMENSIONS: u16 = 0x0200;
const MUL_RK: u16 = 0x00BD;
/// Formula, RString, LabelSst, Number, Label, BoolErr and RK, which all begin with a row and a column.
const CELLS: [u16; 7] = [0x0006, 0x00D6, SHARED_TEXT_CELL, 0x0203, 0x0204, 0x0205, 0x027E];

pub fn vet(bytes: &[u8], grid: &Grid) -> Result<(), ReadError> {
    let stream = workbook_stream(bytes).ok_or_else(|| damaged("no chain of sectors leads to its sheets"))?;
    let globals: Vec<_> = records(&stream).take_while(|(kind, _)| *kind != EOF).collect();
    let mut sheets = Sheets { text_lengths: text_lengths(&globals), ..Sheets::default() };
    for (_, data) in globals.iter().filter(|(kind, _)| *kind == BOUND_SHEET) {
        let sheet = long(data, 0).and_then(|start| stream.get(start as usize..));
        sheet.and_then(|sheet| sheets.add(sheet)).ok_or_else(|| damaged("a sheet is malformed"))?;
        if sheets.bytes > stream.len() {
            return Err(damaged("its sheets overlap"));
        } else if sheets.cells > MOST_CELLS {
            let message = format!("the sheets span more than {MOST_CELLS} cells, which is the limit; save it as XLSX");
            return Err(ReadError::new(message));
        }
    }
    grid.room_after(sheets.shared_text).map(drop)
}

fn short(bytes: &[u8], at: usize) -> Option<u16> {
    Some(u16::from_le_bytes(*bytes.get(at..)?.first_chunk()?))
}

fn long(bytes: &[u8], at: usize) -> Option<u32> {
    Some(u32::from_le_bytes(*bytes.get(at..)?.first_chunk()?))
}

fn longs(bytes: &[u8]) -> impl Iterator<Item = u32> {
    bytes.chunks(4).filter_map(|chunk| long(chunk, 0))
}

fn records(mut stream: &[u8]) -> impl Iterator<Item = (u16, &[u8])> {
    std::iter::from_fn(move || {
        let (kind, length) = (short(stream, 0)?, short(stream, 2)?);
        let data;
        (data, stream) = stream[4..].split_at_checked(length.into())?;
        Some((kind, data))
    })
}

/// The number of characters in each shared text, as far as the table of them is sound.
fn text_lengths(globals: &[(u16, &[u8])]) -> Vec<usize> {
    let table = &globals[globals.iter().rposition(|(kind, _)| *kind == SHARED_TEXTS).unwrap_or(globals.len())..];
    let mut more = table.iter().skip(1).take_while(|(kind, _)| *kind == CONTINUE).map(|(_, data)| *data);
    let mut data = table.first().and_then(|(_, data)| data.get(8..)).unwrap_or_default();
    let next_length = || {
        while data.is_empty() {
            data = more.next()?;
        }
        let (length, flags) = (usize::from(short(data, 0)?), *data.get(2)?);
        let (has_runs, has_phonetics) = (flags & 8 != 0, flags & 4 != 0);
        let after_runs = 3 + 2 * usize::from(has_runs);
        let runs = if has_runs { usize::from(short(data, 3)?) } else { 0 };
        let mut extra = 4 * runs + if has_phonetics { long(data, after_runs)? as usize } else { 0 };
        data = &data[after_runs + 4 * usize::from(has_phonetics)..];
        // Each record that continues the characters says anew whether they take one byte or two.
        let (mut left, mut width) = (length, 1 + usize::from(flags & 1));
        while left * width > data.len() {
            left -= data.len() / width;
            let (flags, rest) = more.next()?.split_first()?;
            (width, data) = (1 + usize::from(flags & 1), rest);
        }
        extra += left * width;
        while extra > data.len() {
            extra -= data.len();
            data = more.next()?;
        }
        data = &data[extra..];
        Some(length)
    };
    std::iter::from_fn(next_length).collect()
}

/// Sums over the sheets so far.
#[derive(Default)]
struct Sheets {
    text_lengths: Vec<usize>,
    bytes: usize,
    /// Up to each sheet's last row and column.
    cells: u64,
    shared_text: usize,
}

impl Sheets {
    fn add(&mut self, sheet: &[u8]) -> Option<()> {
        let (mut rows, mut columns, mut depth) = (0, 0, 0);
        for (kind, data) in records(sheet) {
            self.bytes += 4 + data.len();
            if kind == SHARED_TEXT_CELL {
                self.shared_text += self.text_lengths.get(long(data, 6)? as usize).unwrap_or(&0);
            }
            match kind {
                // A chart is a stream within the sheet's.
                BOF => depth += 1,
                EOF if depth <= 1 => break,
                EOF => depth -= 1,
                _ if depth > 1 => {}
                DIMENSIONS if claimed_cells(data)? > 2 * MOST_CELLS => return None,
                _ if kind == MUL_RK || CELLS.contains(&kind) => {
                    let last_column = short(data, if kind == MUL_RK { data.len().checked_sub(2)? } else { 2 })?;
                    rows = rows.max(u64::from(short(data, 0)?) + 1);
                    columns = columns.max(u64::from(last_column) + 1);
                }
                _ => {}
            }
        }
        self.cells += rows * columns;
        Some(())
    }
}

fn claimed_cells(dimensions: &[u8]) -> Option<u64> {
    let (top, bottom, right) = match dimensions.len() {
        10 => (short(dimensions, 0)?.into(), short(dimensions, 2)?.into(), short(dimensions, 6)?),
        _ => (long(dimensions, 0)?, long(dimensions, 4)?, short(dimensions, 10)?),
    };
    Some(if bottom == 0 { 0 } else { u64::from(bottom.wrapping_sub(top)) * u64::from(right) })
}

struct Sectors<'a> {
    bytes: &'a [u8],
    size: usize,
    successors: Vec<u32>,
}

impl Sectors<'_> {
    /// The last one may be cut short.
    fn get(&self, number: u32) -> &[u8] {
        let rest = self.bytes.get((number as usize).saturating_mul(self.size)..).unwrap_or_default();
        &rest[..rest.len().min(self.size)]
    }

    fn chain(&self, mut number: u32, length: usize) -> Option<Vec<u8>> {
        let mut stream = Vec::new();
        for _ in 0..self.bytes.len() / self.size + 2 {
            stream.extend(self.get(number));
            if number == END_OF_CHAIN || stream.len() >= length {
                stream.truncate(length);
                return Some(stream);
            }
            number = *self.successors.get(number as usize)?;
        }
        None
    }
}

fn workbook_stream(bytes: &[u8]) -> Option<Vec<u8>> {
    let size = if short(bytes, 30)? == 12 { 4096 } else { 512 };
    let mut sectors = Sectors { bytes: bytes.get(size..)?, size, successors: Vec::new() };
    let (mut tables, mut more): (Vec<u32>, _) = (longs(&bytes[76..512]).collect(), long(bytes, 68)?);
    while more < FIRST_SPECIAL_SECTOR {
        let sector = Some(sectors.get(more)).filter(|sector| sector.len() == size && tables.len() < bytes.len())?;
        tables.extend(longs(sector));
        more = tables.pop()?;
    }
    sectors.successors = tables.iter().flat_map(|&table| longs(sectors.get(table))).take(bytes.len()).collect();

    let directory = sectors.chain(long(bytes, 48)?, usize::MAX)?;
    let place = |entry: &[u8]| {
        let is_huge = size == 4096 && long(entry, 124)? > 0;
        Some((long(entry, 116)?, if is_huge { usize::MAX } else { long(entry, 120)? as usize }))
    };
    let named = |wanted: &str| {
        directory.chunks_exact(128).find(|entry| {
            let name = entry[..64].chunks(2).filter_map(|unit| short(unit, 0)).take_while(|&unit| unit != 0);
            String::from_utf16_lossy(&name.collect::<Vec<_>>()).eq_ignore_ascii_case(wanted)
        })
    };
    let (mut small_bytes, mut small_table) = (Vec::new(), Vec::new());
    if let small_tables @ 1.. = long(bytes, 64)? as usize {
        let (start, length) = place(&directory)?;
        small_bytes = sectors.chain(start, length)?;
        small_table = sectors.chain(long(bytes, 60)?, small_tables.saturating_mul(size))?;
    }
    let small = Sectors { bytes: &small_bytes, size: 64, successors: longs(&small_table).collect() };
    let (start, length) = place(named("Workbook").or_else(|| named("Book"))?)?;
    if length < SMALL_STREAM { small.chain(start, length) } else { sectors.chain(start, length) }
}
