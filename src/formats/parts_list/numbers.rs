//! Numbers and units in the cells of a parts list.

use std::sync::LazyLock;

use bigdecimal::{BigDecimal, Zero};
use regex::Regex;

use super::headers::folded;
use super::options::DecimalMark;
use crate::formats::table::Table;

/// Each unit's symbol, then its other spellings in lower case, ERP codes among them.
const UNITS: &str = "
    mm millimeter millimetre millimeters millimetres mmt
    cm centimeter centimetre centimeters centimetres zentimeter cmt
    m meter metre meters metres mètre mètres mtr lm lfm lfdm 米 м
    in inch inches inh zoll pouce pouces \" ″ ”
    ft foot feet fot lf lft ' ′
    yd yard yards yrd
    mm2 mm² sqmm
    cm2 cm² sqcm
    m2 m² sqm qm mtk
    in2 in² sqin sqi
    ft2 ft² sqf sqft sf ftk
    mg
    g gr gram grams gramm grm
    kg kgs kilo kilogram kilograms kilogramm kgm кг
    lb lbs pound pounds lbr
    oz ounce ounces
    mL ml mlt
    L l ltr liter litre liters litres
    cm3 cm³ ccm cc
    m3 m³ cbm mtq";

const PIECES: &str = "x ea each pc pcs pce piece pieces st stk stck stuck stueck u un unit units unite unites einheit \
    einheiten no nos nr off qty c62 h87 pz pza pzas ud uds szt ks stuks set sets kit assy satz 个 件 個 шт";

pub fn physical_unit(text: &str) -> Option<&'static str> {
    let text = text.to_lowercase().replace([' ', '.', '^'], "");
    let line = UNITS.lines().find(|line| line.split_whitespace().any(|spelling| spelling == text))?;
    line.split_whitespace().next()
}

/// The usual symbol, or the text itself for a unit such as "roll". `None` for pieces.
pub fn unit(text: &str) -> Option<String> {
    physical_unit(text).map(String::from).or_else(|| {
        let word = folded(text.trim_end_matches("(s)").trim_end_matches("(en)"));
        let is_piece = word.is_empty() && text != "%" || PIECES.split_whitespace().any(|piece| piece == word);
        (!is_piece).then(|| text.to_lowercase())
    })
}

/// The number that starts a text, as it is written, and the rest.
pub fn split(text: &str) -> Option<(&str, &str)> {
    static NUMBER: LazyLock<Regex> = LazyLock::new(|| {
        let fraction = r"(?:[0-9]{1,9}[ -])?[0-9]{1,9}/[0-9]{1,9}";
        let spaced = r"[0-9]{1,3}(?:[ \u{A0}\u{202F}\u{2009}'’][0-9]{3})+(?:[.,][0-9]+)?\b";
        let plain = r"[.,]?[0-9][0-9.,]{0,40}(?:[eE][-+]?[0-9]{1,2}\b)?";
        Regex::new(&format!("^(?:{fraction}|{spaced}|{plain})")).expect("the pattern is a constant")
    });
    let text = text.strip_prefix('+').unwrap_or(text);
    NUMBER.find(text).map(|found| (found.as_str(), text[found.end()..].trim()))
}

/// The number if `mark` parts the decimals, and the other sign stands only between thousands.
fn with_mark(written: &str, mark: DecimalMark) -> Option<BigDecimal> {
    let (decimal, thousands) = if mark == DecimalMark::Point { ('.', ',') } else { (',', '.') };
    let written = written.replace([' ', '\u{A0}', '\u{202F}', '\u{2009}', '\'', '’'], "").to_lowercase();
    let (digits, exponent) = written.split_once('e').unwrap_or((&written, "0"));
    let (whole, decimals) = digits.split_once(decimal).unwrap_or((digits, ""));
    let groups: Vec<&str> = whole.split(thousands).collect();
    let is_grouped = (1..=3).contains(&groups[0].len())
        && !whole.starts_with('0')
        && groups[1..].iter().all(|group| group.len() == 3);
    if groups.len() > 1 && !is_grouped || decimals.contains(['.', ',']) {
        return None;
    }
    format!("0{}.{decimals}0e{exponent}", groups.concat()).parse().ok().map(|number: BigDecimal| number.normalized())
}

/// The decimal mark that the numbers in these columns show, unless they show both.
pub fn usual_mark(table: &Table, columns: &[usize]) -> Option<DecimalMark> {
    let cells = table.rows.iter().flat_map(|row| columns.iter().filter_map(|&column| row.cells.get(column)));
    let texts = cells.filter(|cell| !cell.is_number).map(|cell| cell.text().trim_start_matches('-'));
    let mut marks = texts.filter_map(|text| evident_mark(split(text)?.0));
    marks.next().filter(|&first| marks.all(|other| other == first))
}

/// The only mark with which the number makes sense.
fn evident_mark(written: &str) -> Option<DecimalMark> {
    match [DecimalMark::Point, DecimalMark::Comma].map(|mark| with_mark(written, mark).is_some()) {
        [true, false] => Some(DecimalMark::Point),
        [false, true] => Some(DecimalMark::Comma),
        _ => None,
    }
}

/// The error is a clause that follows the cell's text. `usual` is the mark of the file's other numbers.
pub fn value(written: &str, usual: Option<DecimalMark>) -> Result<BigDecimal, String> {
    let no_number = || "is no number".to_owned();
    if let Some((above, below)) = written.split_once('/') {
        let (whole, above) = above.split_once([' ', '-']).unwrap_or(("0", above));
        let [whole, above, below] = [whole, above, below].map(|part| part.parse::<BigDecimal>().unwrap_or_default());
        return if below.is_zero() { Err(no_number()) } else { Ok((whole + above / below).with_prec(15).normalized()) };
    }
    match (with_mark(written, DecimalMark::Point), with_mark(written, DecimalMark::Comma), usual) {
        (Some(point), Some(comma), None) if point != comma => Err(format!(
            "is {} with a decimal point and {} with a decimal comma; say which with --decimal point or --decimal comma",
            point.to_plain_string(),
            comma.to_plain_string()
        )),
        (_, Some(comma), Some(DecimalMark::Comma)) => Ok(comma),
        (point, comma, _) => point.or(comma).ok_or_else(no_number),
    }
}
