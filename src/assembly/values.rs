//! Brings the value and limits of a parameter or attribute into the unit of the property that they are compared with.

use super::analysis::{Analysis, Reader};
use crate::engine::Bound;
use crate::graph::value::Value;
use crate::graph::vocabulary::XSD;
use crate::graph::{Term, local_name};
use crate::mechanics::units::{Scale, convert_text};

pub const ANALYSIS: Analysis = Analysis {
    name: "the conversion of values and limits",
    reads: "aux:comparedIn/2 aux:loadedValue/3 aux:writtenAs/3 oam:unit",
    writes: "aux:restated/3",
    run: |reader| reader.for_each("aux:comparedIn", restate),
};

/// The unit that loading converted a value or limit to. `None` for a bare number.
pub fn written_scale(reader: &Reader<'_>, holder: Term, property: &str) -> Option<Scale> {
    let (terms, written) = (reader.terms(), reader.peek("aux:writtenAs", &[holder]));
    let original = written.iter().find(|row| local_name(terms.text(row[1])) == local_name(property))?;
    Scale::after_conversion(terms.text(original[2]))
}

/// An integer if it has no point, as it would be in Turtle.
pub fn numeral(digits: &str) -> Bound {
    let datatype = if digits.contains('.') { "decimal" } else { "integer" };
    Value::parse(digits, &format!("{XSD}{datatype}"), None).map_or(Bound::Nothing, Bound::Value)
}

fn restate(reader: &mut Reader<'_>, holder: Term) {
    let terms = reader.terms();
    for row in reader.peek("aux:loadedValue", &[holder]) {
        reader.rows("aux:loadedValue", row);
        let written = written_scale(reader, holder, terms.text(row[1])).map(|scale| scale.symbol);
        let units =
            written.as_deref().or_else(|| reader.text(holder, "oam:unit")).zip(reader.text(holder, "aux:comparedIn"));
        let premises = reader.take_premises();
        let Some((from, to)) = units.filter(|(from, to)| from != to) else { continue };
        // A wrong dimension is a finding of its own.
        let Ok(number) = convert_text(&format!("{} {from}", terms.text(row[2])), to) else { continue };
        reader.state("aux:restated", vec![Bound::Term(holder), Bound::Term(row[1]), numeral(&number)], &premises);
    }
}
