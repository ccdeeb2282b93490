//! The sheets in the `content.xml` of an OpenDocument spreadsheet.
//!
//! `calamine` spells out every repeated and every empty cell, and never returns from a table that is cut short.

use std::io::BufRead;

use calamine::Data;
use rustc_hash::FxHashSet;

use super::grid::{self, Grid, MOST_COLUMNS, damaged};
use super::{Cell, Row};
use crate::formats::error::ReadError;
use crate::formats::read::xml::{Element, Event, XmlReader};

pub struct Sheet {
    pub name: String,
    pub is_visible: bool,
    pub rows: Vec<Row>,
}

pub fn read(content: &mut dyn BufRead, grid: &mut Grid) -> Result<Vec<Sheet>, ReadError> {
    let mut reader = Reader { xml: XmlReader::new(content), grid };
    reader.xml.allow_undeclared_prefixes();
    let (mut sheets, mut style, mut hidden_styles) = (Vec::new(), String::new(), FxHashSet::default());
    while let Some(event) = reader.next()? {
        let Event::Start(element) = event else { continue };
        match element.name.local() {
            "style" => style = attribute(&element, "name").unwrap_or("").into(),
            "table-properties" if attribute(&element, "display") == Some("false") => {
                hidden_styles.insert(style.clone());
            }
            "table" => {
                let is_visible = attribute(&element, "style-name").is_none_or(|style| !hidden_styles.contains(style));
                let rows = reader.table()?;
                // A table without a name is the cache of a link to another file.
                sheets.extend(attribute(&element, "name").map(|name| Sheet { name: name.into(), is_visible, rows }));
            }
            _ => {}
        }
    }
    Ok(sheets)
}

fn attribute<'a>(element: &'a Element, local: &str) -> Option<&'a str> {
    element.attributes.iter().find(|(name, _)| name.local() == local).map(|(_, value)| value.as_str())
}

fn repeats(element: &Element, name: &str) -> Result<u32, ReadError> {
    attribute(element, name).map_or(Ok(1), |count| count.parse().map_err(|_| damaged(format!("{name} is no count"))))
}

struct Reader<'a> {
    xml: XmlReader<'a>,
    grid: &'a mut Grid,
}

impl Reader<'_> {
    fn next(&mut self) -> Result<Option<Event>, ReadError> {
        Ok(self.xml.next().map_err(|error| damaged(error.message))?.map(|(event, _)| event))
    }

    /// The next element that starts within the one that was open when `depth` was 0.
    fn descendant(&mut self, depth: &mut usize) -> Result<Option<Element>, ReadError> {
        loop {
            match self.next()? {
                Some(Event::Start(element)) => return Ok(Some(element)),
                Some(Event::Text(_)) => {}
                Some(Event::End) if *depth > 0 => *depth -= 1,
                Some(Event::End) | None => return Ok(None),
            }
        }
    }

    fn skip(&mut self) -> Result<(), ReadError> {
        let mut depth = 0;
        while self.descendant(&mut depth)?.is_some() {
            depth += 1;
        }
        Ok(())
    }

    fn table(&mut self) -> Result<Vec<Row>, ReadError> {
        let (mut depth, mut top) = (0, 0_u32);
        while let Some(element) = self.descendant(&mut depth)? {
            match element.name.local() {
                "table-row" => {
                    let (cells, bottom) = (self.row()?, top.saturating_add(repeats(&element, "number-rows-repeated")?));
                    let count = cells.len().saturating_mul((bottom - top) as usize);
                    self.grid.room_after(count.saturating_mul(size_of::<Cell>()))?;
                    for (column, cell) in cells {
                        (top..bottom).try_for_each(|row| self.grid.put((row, column), cell.clone()))?;
                    }
                    top = bottom;
                }
                "table-rows" | "table-header-rows" | "table-row-group" => depth += 1,
                _ => self.skip()?,
            }
        }
        Ok(self.grid.take_rows())
    }

    /// The cells that are not empty, with their columns.
    fn row(&mut self) -> Result<Vec<(u32, Cell)>, ReadError> {
        let (mut cells, mut left) = (Vec::new(), 0_u32);
        while let Some(element) = self.descendant(&mut 0)? {
            let right = left.saturating_add(repeats(&element, "number-columns-repeated")?);
            let cell = self.cell(&element)?;
            for column in (left..right.min(MOST_COLUMNS)).take_while(|_| !cell.text().is_empty()) {
                self.grid.charge(cell.raw.len())?;
                cells.push((column, cell.clone()));
            }
            left = right;
        }
        Ok(cells)
    }

    fn cell(&mut self, element: &Element) -> Result<Cell, ReadError> {
        let shown = self.text()?;
        if let Some(number) = attribute(element, "value").and_then(|value| value.parse::<f64>().ok()) {
            // A format such as `00000` shows zeros that belong to a part number.
            let is_padded = shown.bytes().all(|byte| byte.is_ascii_digit()) && shown.parse() == Ok(number);
            return Ok(if is_padded { Cell { raw: shown, is_number: true } } else { grid::cell(&Data::Float(number)) });
        }
        let values = ["string-value", "date-value", "time-value", "boolean-value"];
        let value = values.into_iter().find_map(|name| attribute(element, name)).filter(|value| !value.is_empty());
        Ok(Cell { raw: value.map_or(shown, String::from), is_number: false })
    }

    /// The paragraphs of a cell, without its comment and its drawings.
    fn text(&mut self) -> Result<String, ReadError> {
        let (mut text, mut depth, mut paragraphs) = (String::new(), 0, 0);
        loop {
            match self.next()? {
                Some(Event::Start(element)) if element.name.prefix() != "text" => self.skip()?,
                Some(Event::Start(element)) => {
                    depth += 1;
                    paragraphs += usize::from(depth == 1);
                    match element.name.local() {
                        _ if depth == 1 && paragraphs > 1 => text.push('\n'),
                        "line-break" => text.push('\n'),
                        "tab" => text.push('\t'),
                        "s" => {
                            let spaces = repeats(&element, "c")? as usize;
                            self.grid.charge(spaces)?;
                            text += &" ".repeat(spaces);
                        }
                        _ => {}
                    }
                }
                Some(Event::Text(more)) if depth > 0 => text += &more,
                Some(Event::Text(_)) => {}
                Some(Event::End) if depth > 0 => depth -= 1,
                Some(Event::End) | None => return Ok(text),
            }
        }
    }
}
