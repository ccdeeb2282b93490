//! Names things, and states triples at the line of their entity.

use oxrdf::vocab::{rdf, xsd};
use oxrdf::{BlankNode, GraphNameRef, LiteralRef, NamedNode, NamedNodeRef, NamedOrBlankNode, QuadRef, TermRef};
use rustc_hash::FxHashMap;
use unicode_normalization::UnicodeNormalization;

use super::Imported;
use super::part21::File;
use crate::formats::limits::MAX_NAME;
use crate::formats::read::Output;
use crate::formats::vocabulary::{HOME, term};
use crate::geometry::{Origin, Placement, Vector};
use crate::mechanics::rounding::to_figures;

/// A file, by its number in the design, and a line in it.
#[derive(Clone, Copy, Debug, Default)]
pub struct Place {
    pub file: usize,
    pub line: u32,
}

pub type Node = NamedOrBlankNode;

/// Something that has an IRI and a name for people.
#[derive(Clone)]
pub struct Thing {
    pub node: Node,
    pub local: String,
    pub label: String,
}

pub struct Writer<'w, 'o> {
    output: &'w mut Output<'o>,
    files: &'w [File],
    namespace: String,
    /// Each local name that is taken, with the last number that was tried after it.
    taken: FxHashMap<String, usize>,
    /// Of the triples that follow.
    pub place: Place,
    count: usize,
    blanks: u128,
    runs: Vec<(usize, usize)>,
    recognised: Vec<(usize, Option<Vec<Origin>>)>,
}

/// Letters and digits of any script stay, and each run of other characters becomes one `-`.
pub fn local_name(name: &str) -> String {
    let name: String = name.chars().take(MAX_NAME).nfc().collect();
    let is_kept = |c: char| c.is_alphanumeric() && (c.is_ascii() || c >= 'À') || c == '_';
    let words: Vec<&str> = name.split(|c| !is_kept(c)).filter(|word| !word.is_empty()).collect();
    if words.is_empty() { "unnamed".into() } else { words.join("-") }
}

/// Rounded, so that the last bits of an exporter's arithmetic do not show as changes.
pub fn decimal(number: f64, places: usize) -> String {
    match format!("{number:.places$}").trim_end_matches('0').trim_end_matches('.') {
        "-0" => "0".into(),
        digits => digits.into(),
    }
}

fn decimals(numbers: &[f64], places: usize) -> String {
    numbers.iter().map(|&part| decimal(part, places)).collect::<Vec<_>>().join(" ")
}

/// Its origin, its z axis and its x axis.
pub fn frame_texts(placement: &Placement) -> [String; 3] {
    let axis = |axis: Vector| decimals((placement.rotation * axis).as_slice(), 9);
    [decimals(placement.translation.vector.as_slice(), 6), axis(Vector::z()), axis(Vector::x())]
}

impl<'w, 'o> Writer<'w, 'o> {
    pub fn new(output: &'w mut Output<'o>, files: &'w [File]) -> Self {
        let (namespace, taken, place, runs, recognised) = Default::default();
        Self { output, files, namespace, taken, place, count: 0, blanks: 0, runs, recognised }
    }

    pub fn set_namespace(&mut self, namespace: String, prefixes: [&str; 2]) {
        for prefix in prefixes {
            let mark = if prefix.starts_with(char::is_alphabetic) { "" } else { "n" };
            self.output.prefix(&format!("{mark}{prefix}"), &namespace);
        }
        for prefix in ["cpm", "oam"] {
            self.output.prefix(prefix, &format!("{HOME}{prefix}#"));
        }
        self.namespace = namespace;
    }

    /// Takes the local name, or if that is taken, the name with the next free number.
    pub fn reserve(&mut self, wanted: String, label: String) -> Thing {
        let mut local = wanted.clone();
        while self.taken.contains_key(&local) {
            let number = self.taken.entry(wanted.clone()).and_modify(|number| *number += 1).or_default();
            local = format!("{wanted}_{number}");
        }
        self.taken.insert(local.clone(), 1);
        Thing { node: NamedNode::new_unchecked(format!("{}{local}", self.namespace)).into(), local, label }
    }

    pub fn iri(&self, thing: &Thing) -> String {
        format!("{}{}", self.namespace, thing.local)
    }

    pub fn describe(&mut self, thing: &Thing, class: &str) {
        self.class(&thing.node, class);
        self.text(&thing.node, "cpm:name", &thing.label);
    }

    /// Something of a product's own, such as `plate.hole-1`, which people see as "plate hole 1".
    pub fn member(&mut self, owner: &Thing, name: &str, class: &str) -> Thing {
        let thing = self.reserve(format!("{}.{}", owner.local, local_name(name)), format!("{} {name}", owner.label));
        self.describe(&thing, class);
        thing
    }

    /// A new blank node, as the value of a property.
    pub fn nested(&mut self, subject: &Node, property: &str) -> Node {
        self.blanks += 1;
        let blank = BlankNode::new_from_unique_id(self.blanks).into();
        self.link(subject, property, &blank);
        blank
    }

    fn emit(&mut self, subject: &Node, predicate: NamedNodeRef<'_>, object: TermRef<'_>) {
        if self.runs.last().is_none_or(|&(_, file)| file != self.place.file) {
            self.runs.push((self.count, self.place.file));
        }
        self.count += 1;
        self.output.emit_sound(QuadRef::new(subject, predicate, object, GraphNameRef::DefaultGraph), self.place.line);
    }

    fn state(&mut self, subject: &Node, property: &str, object: TermRef<'_>) {
        self.emit(subject, term(property).as_ref(), object);
    }

    pub fn class(&mut self, subject: &Node, class: &str) {
        self.emit(subject, rdf::TYPE, term(class).as_ref().into());
    }

    pub fn link(&mut self, subject: &Node, property: &str, object: &Node) {
        self.state(subject, property, object.as_ref().into());
    }

    /// Links the subject to a term of the vocabulary.
    pub fn word(&mut self, subject: &Node, property: &str, word: &str) {
        self.state(subject, property, term(word).as_ref().into());
    }

    /// An empty text is not stated.
    pub fn text(&mut self, subject: &Node, property: &str, text: &str) {
        if !text.is_empty() {
            self.state(subject, property, LiteralRef::new_simple_literal(text).into());
        }
    }

    pub fn flag(&mut self, subject: &Node, property: &str) {
        self.truth(subject, property, true);
    }

    pub fn truth(&mut self, subject: &Node, property: &str, value: bool) {
        self.state(subject, property, LiteralRef::new_typed_literal(&value.to_string(), xsd::BOOLEAN).into());
    }

    pub fn number(&mut self, subject: &Node, property: &str, number: f64) {
        let digits = decimal(number, 6);
        let datatype = if digits.contains('.') { xsd::DECIMAL } else { xsd::INTEGER };
        self.state(subject, property, LiteralRef::new_typed_literal(&digits, datatype).into());
    }

    /// Rounded to so many significant figures, beyond which a measurement says nothing.
    pub fn measurement(&mut self, subject: &Node, property: &str, number: f64, figures: usize) {
        self.number(subject, property, to_figures(number, figures));
    }

    pub fn numbers(&mut self, subject: &Node, property: &str, numbers: &[f64], places: usize) {
        self.text(subject, property, &decimals(numbers, places));
    }

    pub fn vector(&mut self, subject: &Node, property: &str, vector: Vector, places: usize) {
        self.numbers(subject, property, vector.as_slice(), places);
    }

    /// The triples that follow are recognised from the geometry, and from these faces if any are given.
    pub fn recognise(&mut self, faces: impl IntoIterator<Item = Origin>) {
        self.recognised.push((self.count, Some(faces.into_iter().collect())));
    }

    /// The triples that follow are what the file says.
    pub fn end_recognition(&mut self) {
        self.recognised.push((self.count, None));
    }

    pub fn axis(&mut self, subject: &Node, origin: Vector, axis: Vector) {
        self.vector(subject, "oam:origin", origin, 6);
        self.vector(subject, "oam:axis", axis, 9);
    }

    pub fn frame(&mut self, subject: &Node, property: &str, placement: &Placement) {
        let frame = self.nested(subject, property);
        for (property, text) in ["oam:origin", "oam:axis", "oam:xAxis"].into_iter().zip(frame_texts(placement)) {
            self.text(&frame, property, &text);
        }
    }

    pub fn warn(&mut self, place: Place, message: String) {
        self.output.warn_in(&self.files[place.file].name, place.line, message);
    }

    pub fn finish(self) -> Imported {
        let files = self.runs.iter().map(|&(start, file)| (start, self.files[file].name.clone())).collect();
        Imported { files, recognised: self.recognised, shapes: Vec::new() }
    }
}
