//! Finds the row under which each row stands.

use rustc_hash::FxHashMap;

use super::Warnings;
use super::columns::Columns;
use super::entries::{Entry, Key, is_placeholder, split_code, tidy};
use super::options::{Hierarchy, Role};
use crate::formats::error::{ReadError, excerpt};
use crate::formats::limits::too_deep;

const MOST_LEVELS: usize = 200;

/// For each entry, the position of its parent.
pub type Parents = Vec<Option<usize>>;

/// Adds an entry for each parent that has no row of its own.
pub fn find(
    entries: &mut Vec<Entry<'_>>,
    columns: &Columns,
    asked: Option<Hierarchy>,
    warnings: &mut Warnings,
) -> Result<Parents, ReadError> {
    let has_levels = columns.of(Role::Level).is_some() || columns.staircase.len() > 1;
    let has_parents = columns.of(Role::Parent).is_some();
    let flat = vec![None; entries.len()];
    let lacks = |role: &str| {
        ReadError::new(format!("--hierarchy {role} needs that column; name it with --column {role}=HEADER"))
    };
    match asked {
        Some(Hierarchy::None) => Ok(flat),
        Some(Hierarchy::Level) if !has_levels => Err(lacks("level")),
        Some(Hierarchy::Parent) if !has_parents => Err(lacks("parent")),
        Some(Hierarchy::Item) if columns.of(Role::Item).is_none() => Err(lacks("item")),
        Some(Hierarchy::Level) => by_level(entries, columns),
        Some(Hierarchy::Parent) => by_parent(entries, columns, warnings),
        Some(Hierarchy::Item) => by_item(entries, columns, Role::Item),
        Some(Hierarchy::Indent) => {
            by_depth(entries, &indents(entries, columns, |_| true).unwrap_or_else(|| vec![0; flat.len()]))
        }
        None if has_levels && !has_parents => by_level(entries, columns),
        None if has_parents => {
            // Levels tell apart two listings of one subassembly, but hold only while the rows are in their order.
            let ordered = if has_levels { by_level(entries, columns) } else { by_item(entries, columns, Role::Item) };
            match ordered.ok().filter(|parents| agrees_with_parents(entries, columns, parents)) {
                Some(parents) => Ok(parents),
                None => by_parent(entries, columns, warnings),
            }
        }
        None => {
            let parents = by_item(entries, columns, Role::Item)?;
            let Some(depths) = indents(entries, columns, is_indentation).filter(|_| parents == flat) else {
                return Ok(parents);
            };
            let first = depths.iter().position(|&depth| depth > depths[0]).unwrap_or(0);
            let is_alone = depths.iter().filter(|&&depth| depth > depths[0]).count() == 1;
            if is_alone
                && (columns.of(Role::Item).is_none() || !columns.text(entries[first].row, Role::Item).is_empty())
            {
                let message = "the indentation of this one row is ignored; if it is part of the row above, give --hierarchy indent";
                warnings.add("indent", entries[first].row.line, message.into());
                return Ok(flat);
            }
            let message = "indented rows are read as the parts of the row above; --hierarchy indent confirms that, \
                and --hierarchy none reads a flat list";
            warnings.add("indent", entries[first].row.line, message.into());
            by_depth(entries, &depths)
        }
    }
}

/// Each row stands under the nearest one above it that is less deep.
fn by_depth(entries: &[Entry<'_>], depths: &[usize]) -> Result<Parents, ReadError> {
    let mut open: Vec<usize> = Vec::new();
    let mut parents = Vec::new();
    for (index, depth) in depths.iter().enumerate() {
        open.truncate(open.partition_point(|&above| depths[above] < *depth));
        if open.len() == MOST_LEVELS {
            return Err(entries[index].row.error(too_deep(MOST_LEVELS)));
        }
        parents.push(open.last().copied());
        open.push(index);
    }
    Ok(parents)
}

/// `2`, SAP's `..2`, `L2`, or just `..`.
fn level(text: &str) -> Option<usize> {
    let is_mark = |c: char| ".*+->_·… ".contains(c);
    let digits = text.trim_start_matches(|c: char| is_mark(c) || c.is_alphabetic()).trim_end_matches(is_mark);
    // A spreadsheet turns SAP's ".1" into 0.1.
    let digits = if matches!(digits, "0.1" | "0,1") { "1" } else { whole(digits) };
    digits.parse().ok().or_else(|| (!text.is_empty() && text.chars().all(is_mark)).then(|| text.chars().count()))
}

/// Without the `.0` of `2.0`.
fn whole(text: &str) -> &str {
    text.rsplit_once(['.', ','])
        .filter(|(_, zeros)| zeros.bytes().all(|byte| byte == b'0'))
        .map_or(text, |(whole, _)| whole)
}

fn by_level(entries: &[Entry<'_>], columns: &Columns) -> Result<Parents, ReadError> {
    let written = |entry: &Entry<'_>| columns.text(entry.row, Role::Level).to_owned();
    let is_outline = |text: String| {
        level(&text).is_none() && text.starts_with(|c: char| c.is_ascii_digit()) && text.contains(['.', ','])
    };
    if entries.iter().map(written).any(is_outline) {
        return by_item(entries, columns, Role::Level);
    }
    let (mut levels, mut previous): (Vec<usize>, _) = (Vec::new(), None);
    for (index, entry) in entries.iter().enumerate() {
        let step = || columns.staircase.iter().rposition(|&column| !entry.row.text(column).is_empty());
        let found = match level(&written(entry)).or_else(step) {
            Some(found) => found,
            // A remark or a footer, under which nothing stands.
            None if entry.quantity.is_none() && index > 0 => {
                levels.push(usize::MAX);
                continue;
            }
            // The product itself, above its first level.
            None if index == 0 && written(entry).is_empty() => {
                entries.get(1).and_then(|next| level(&written(next))).unwrap_or(0).saturating_sub(1)
            }
            None => {
                let text = excerpt(&written(entry), 40);
                return Err(entry
                    .row
                    .error(format!("the level {text:?} is no whole number; --column level= ignores the column")));
            }
        };
        if let Some(above) =
            previous.replace(found).filter(|&above| found.saturating_sub(above) > 1 || found < levels[0])
        {
            return Err(entry.row.error(format!(
                "level {found} follows level {above} in a list that starts at {}, so a parent is missing or the rows \
                 are out of order; --hierarchy none reads them as a flat list",
                levels[0]
            )));
        }
        levels.push(found);
    }
    by_depth(entries, &levels)
}

/// Item numbers are text, in which 1.10 is the tenth part of 1.
fn by_item(entries: &[Entry<'_>], columns: &Columns, role: Role) -> Result<Parents, ReadError> {
    let item = |entry: &Entry<'_>| whole(columns.text(entry.row, role)).replace([',', '-', '/', ':'], ".");
    let items: Vec<String> = entries.iter().map(item).collect();
    let is_date = |item: &str| {
        let parts: Vec<&str> = item.split('.').map(str::trim).collect();
        let is_year = |part: &&str| part.len() == 4 && (part.starts_with("19") || part.starts_with("20"));
        let is_month = |part: &&str| {
            "jan feb mar mär mrz apr may mai jun jul aug sep oct okt nov dec dez janv févr"
                .split(' ')
                .any(|month| part.to_lowercase() == month)
        };
        parts.len() == 3 && parts.iter().any(is_year) || parts.len() > 1 && parts.iter().any(is_month)
    };
    if let Some(index) = items.iter().position(|item| is_date(item)) {
        return Err(entries[index].row.error(format!(
            "a spreadsheet has turned the item number into the date {:?}; format the column as text and export it again, \
             or read a flat list with --hierarchy none",
            columns.text(entries[index].row, role)
        )));
    }
    let mut rows: FxHashMap<&str, usize> =
        items.iter().enumerate().rev().map(|(index, item)| (item.as_str(), index)).collect();
    let (mut parents, mut orphan) = (Vec::new(), None);
    for (index, item) in items.iter().enumerate() {
        let above = item.rsplit_once('.').map(|(above, _)| above).filter(|above| !above.is_empty());
        // A cell that holds a number shows 1.10 as 1.1, which is then the latest row of that name.
        let as_number = |above: &str| rows.get(above.trim_end_matches('0')).filter(|_| above.matches('.').count() == 1);
        let parent = above.and_then(|above| rows.get(above).or_else(|| as_number(above)).copied());
        if above.is_some() && parent.is_none() {
            orphan = orphan.or(Some(index));
        }
        if item.matches('.').count() >= MOST_LEVELS {
            return Err(entries[index].row.error(too_deep(MOST_LEVELS)));
        }
        parents.push(parent);
        rows.insert(item, index);
    }
    match orphan.filter(|_| parents.iter().any(Option::is_some)) {
        Some(index) => Err(entries[index].row.error(format!(
            "item {:?} stands under no row of the list; --hierarchy none reads a flat list",
            items[index]
        ))),
        None => Ok(parents),
    }
}

/// Stray spaces are single, or pad both ends, or align the cells to the right.
fn is_indentation(cells: &[&str]) -> bool {
    let indented = || cells.iter().filter(|cell| indent(cell) > indent(cells[0]));
    indented().count() > 0
        && indented().all(|cell| indent(cell) > 1 && !cell.ends_with(' '))
        && cells.iter().any(|cell| cell.len() != cells[0].len())
}

fn indent(cell: &str) -> usize {
    cell.chars().take_while(|c| c.is_whitespace()).count()
}

fn indents(entries: &[Entry<'_>], columns: &Columns, accepts: fn(&[&str]) -> bool) -> Option<Vec<usize>> {
    let named = [Role::PartNumber, Role::Name, Role::Description].into_iter().filter_map(|role| columns.of(role));
    let cells = |column: usize| -> Vec<&str> {
        entries.iter().map(|entry| entry.row.cells.get(column).map_or("", |cell| cell.raw.as_str())).collect()
    };
    let found = named.map(cells).find(|cells| cells.iter().any(|cell| indent(cell) > 0) && accepts(cells))?;
    Some(found.into_iter().map(indent).collect())
}

fn parent_text(entry: &Entry<'_>, columns: &Columns) -> String {
    Some(tidy(columns.text(entry.row, Role::Parent))).filter(|text| !is_placeholder(text)).unwrap_or_default()
}

fn agrees_with_parents(entries: &[Entry<'_>], columns: &Columns, parents: &Parents) -> bool {
    let mut tops: Vec<String> = Vec::new();
    let agrees = entries.iter().zip(parents).all(|(entry, parent)| {
        let text = parent_text(entry, columns);
        let Some(parent) = parent.map(|parent| &entries[parent]) else {
            tops.push(text);
            return true;
        };
        ["", parent.key.text(), &parent.name, columns.text(parent.row, Role::Item)].contains(&text.as_str())
    });
    tops.dedup();
    agrees && tops.len() == 1 && parents.iter().any(Option::is_some)
}

fn by_parent(entries: &mut Vec<Entry<'_>>, columns: &Columns, warnings: &mut Warnings) -> Result<Parents, ReadError> {
    let written: Vec<String> = entries.iter().map(|entry| parent_text(entry, columns)).collect();
    let mut rows: FxHashMap<String, usize> = FxHashMap::default();
    let items = entries.iter().map(|entry| columns.text(entry.row, Role::Item)).enumerate();
    let keys = entries.iter().map(|entry| entry.key.text()).enumerate();
    for (index, text) in keys.chain(entries.iter().map(|entry| entry.name.as_str()).enumerate()).chain(items) {
        rows.entry(text.into()).or_insert(index);
    }
    let code = |text: &str| split_code(text).map_or(text, |(code, _)| code).to_owned();
    // Odoo and merged cells name a parent on its first row only. Elsewhere, no parent marks the top.
    let heads_first_row =
        |text: &String| !text.is_empty() && rows.get(&code(text)).is_none_or(|&own| !written[own].is_empty());
    let fills_down = columns.has_bom_lines || written.first().is_some_and(heads_first_row);
    if let Some(blank) = written.iter().position(String::is_empty).filter(|_| fills_down && !columns.has_bom_lines) {
        let message = "rows without a parent are read as having that of the row above";
        warnings.add("fill", entries[blank].row.line, message.into());
    }
    let mut parents = Parents::new();
    for (index, text) in written.iter().enumerate() {
        if fills_down && text.is_empty() {
            parents.push(parents.last().copied().flatten());
            continue;
        }
        let is_top = text.is_empty() || text == "0" && !rows.contains_key("0");
        let unlisted = || {
            let has_numbers = columns.of(Role::PartNumber).is_some();
            let (key, name) = match split_code(text) {
                Some((code, name)) => (Key::Number(code.into()), name.into()),
                None if has_numbers && text.contains(|c: char| c.is_ascii_digit()) => {
                    (Key::Number(text.clone()), String::new())
                }
                None => (Key::Name(text.clone()), text.clone()),
            };
            let row = entries[index].row;
            entries.push(Entry {
                row,
                key,
                name,
                description: String::new(),
                quantity: None,
                measure: Default::default(),
            });
            entries.len() - 1
        };
        parents.push((!is_top).then(|| *rows.entry(code(text)).or_insert_with(unlisted)));
    }
    parents.resize(entries.len(), None);

    part_repeated_listings(entries, &mut parents, warnings);
    check_depths(entries, &parents)?;
    Ok(parents)
}

fn check_depths(entries: &[Entry<'_>], parents: &Parents) -> Result<(), ReadError> {
    let ancestor = |index: usize| std::iter::successors(Some(index), |&index| parents[index]).nth(MOST_LEVELS);
    match (0..entries.len()).find_map(ancestor) {
        Some(index) => Err(entries[index].row.error(format!(
            "{:?} is among its own parents, or nested more than {MOST_LEVELS} levels deep",
            entries[index].key.text()
        ))),
        None => Ok(()),
    }
}

/// An exploded list repeats a subassembly's rows wherever it is used. Those move under the rows that they belong to.
fn part_repeated_listings(entries: &[Entry<'_>], parents: &mut Parents, warnings: &mut Warnings) {
    let mut uses: FxHashMap<&Key, Vec<usize>> = FxHashMap::default();
    let mut children = vec![Vec::new(); entries.len()];
    for (index, entry) in entries.iter().enumerate() {
        uses.entry(&entry.key).or_default().push(index);
        parents[index].into_iter().for_each(|parent| children[parent].push(index));
    }
    for (parent, rows) in children.iter().enumerate().filter(|(_, rows)| !rows.is_empty()) {
        let uses = &uses[&entries[parent].key];
        let size = rows.len() / uses.len();
        let line = |&row: &usize| (&entries[row].key, &entries[row].quantity, &entries[row].measure);
        if uses.len() > 1
            && size > 0
            && rows.chunks(size).all(|block| block.iter().map(line).eq(rows[..size].iter().map(line)))
            && rows.len() == size * uses.len()
        {
            let message = format!(
                "the parts of {:?} are listed once for each of its uses, and are not added up",
                entries[parent].key.text()
            );
            warnings.add("listing", entries[rows[size]].row.line, message);
            for (block, &used) in rows.chunks(size).zip(uses) {
                block.iter().for_each(|&row| parents[row] = Some(used));
            }
        }
    }
}
