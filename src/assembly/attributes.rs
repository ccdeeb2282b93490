//! The unit of an attribute, and the values and limits whose dimension is another.

use super::analysis::{Analysis, Reader, text};
use crate::engine::Bound;
use crate::graph::Term;
use crate::mechanics::units::Scale;

pub const ANALYSIS: Analysis = Analysis {
    name: "the comparison of an attribute's units",
    reads: "cpm:Attribute aux:writtenFor/4 aux:comparedIn/2",
    writes: "aux:unitSuffix/2 aux:unlikeAttribute/4",
    run: |reader| {
        reader.for_each("cpm:Attribute", state_suffix);
        reader.for_each("aux:writtenFor", inspect);
    },
};

/// The declared one, or else that of a limit.
fn scale_of(reader: &mut Reader<'_>, attribute: Term) -> Option<Scale> {
    let terms = reader.terms();
    let declared = reader.rows("aux:comparedIn", &[attribute]);
    declared.iter().find_map(|row| Scale::named(terms.text(row[1]))).or_else(|| {
        let limits = reader.rows("aux:writtenFor", &[attribute, attribute]);
        limits.iter().find_map(|row| Scale::after_conversion(terms.text(row[3])))
    })
}

/// What follows its numbers in a sentence.
fn state_suffix(reader: &mut Reader<'_>, attribute: Term) {
    let suffix = scale_of(reader, attribute).map(|scale| format!(" {}", scale.symbol)).unwrap_or_default();
    let premises = reader.take_premises();
    reader.state("aux:unitSuffix", vec![Bound::Term(attribute), text(suffix.trim_end())], &premises);
}

fn inspect(reader: &mut Reader<'_>, holder: Term) {
    for row in reader.peek("aux:writtenFor", &[holder]) {
        reader.rows("aux:writtenFor", row);
        let scales = Scale::after_conversion(reader.terms().text(row[3])).zip(scale_of(reader, row[1]));
        let premises = reader.take_premises();
        let Some((found, wanted)) = scales.map(|(found, wanted)| (found.dimension, wanted.dimension)) else { continue };
        if !found.without_angle().is(wanted.without_angle()) {
            let reason = text(&format!("{}, but {} is needed", found.noun(), wanted.noun()));
            let args = row[..3].iter().map(|&term| Bound::Term(term)).chain([reason]).collect();
            reader.state("aux:unlikeAttribute", args, &premises);
        }
    }
}
