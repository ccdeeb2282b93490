//! Looks through a zipped workbook for what would take `calamine` all memory or hours.

use std::cell::Cell;
use std::io::{self, BufRead, BufReader, Cursor, Read, Seek, SeekFrom};

use calamine::Style;
use quick_xml::events::Event;
use zip::ZipArchive;

use super::grid::Grid;
use crate::formats::error::ReadError;
use crate::formats::limits::{room_for, unpacks_too_far};

/// Unpacks every member, since the sizes that an archive states may be false. Damage is left for the reader to find.
pub fn vet(archive: &mut ZipArchive<Cursor<&[u8]>>, packed: usize, grid: &mut Grid) -> Result<(), ReadError> {
    let mut room = room_for(packed);
    for index in 0..archive.len() {
        let name = archive.name_for_index(index).and_then(Result::ok).unwrap_or_default().to_lowercase();
        let Ok(member) = archive.by_index(index) else { continue };
        let mut member = member.take(room);
        if name.ends_with("sharedstrings.xml") || name.ends_with("styles.xml") {
            charge_tables(BufReader::new(&mut member), grid)?;
        }
        _ = io::copy(&mut member, &mut io::sink());
        room = member.limit();
        if room == 0 {
            return Err(ReadError::new(unpacks_too_far()));
        }
    }
    Ok(())
}

/// `calamine` sets memory aside for as many texts as are claimed, and copies a font and a format into each style.
fn charge_tables(xml: impl BufRead, grid: &mut Grid) -> Result<(), ReadError> {
    let (mut reader, mut buffer, mut longest) = (quick_xml::Reader::from_reader(xml), Vec::new(), 0);
    reader.config_mut().check_end_names = false;
    reader.config_mut().allow_unmatched_ends = true;
    loop {
        buffer.clear();
        let tag = match reader.read_event_into(&mut buffer) {
            Ok(Event::Start(tag) | Event::Empty(tag)) => tag,
            Ok(Event::Eof) | Err(_) => return Ok(()),
            Ok(_) => continue,
        };
        match tag.local_name().as_ref() {
            b"sst" => {
                let claim = tag.try_get_attribute("uniqueCount").ok().flatten();
                let count = claim.and_then(|claim| str::from_utf8(&claim.value).ok()?.parse::<usize>().ok());
                return grid.charge(count.unwrap_or(0).saturating_mul(size_of::<String>()));
            }
            b"xf" | b"font" | b"fill" | b"border" => grid.charge(size_of::<Style>() + longest)?,
            b"styleSheet" => {}
            _ => longest = tag.len().max(longest),
        }
    }
}

/// Counts the bytes that are read, which shows whether many sheets name one member.
#[derive(Clone)]
pub struct Metered<'a> {
    pub input: Cursor<&'a [u8]>,
    pub bytes_read: &'a Cell<usize>,
}

impl Read for Metered<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        self.input.read(buffer).inspect(|amount| self.bytes_read.set(self.bytes_read.get() + amount))
    }
}

impl Seek for Metered<'_> {
    fn seek(&mut self, position: SeekFrom) -> io::Result<u64> {
        self.input.seek(position)
    }
}
