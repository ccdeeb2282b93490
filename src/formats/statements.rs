//! States what a parts list, a robot or a CAD assembly holds, under IRIs that people can read and type.

use nalgebra::{Matrix4, Vector3};
use oxrdf::vocab::{rdf, xsd};
use oxrdf::{GraphNameRef, LiteralRef, NamedNode, NamedNodeRef, QuadRef, TermRef};
use rustc_hash::{FxHashMap, FxHashSet};
use unicode_normalization::UnicodeNormalization;

use super::limits::MAX_NAME;
use super::read::Output;
use super::vocabulary::term;

pub const MM_PER_METRE: f64 = 1000.0;

/// A rigid placement, with its translation in mm.
pub type Pose = Matrix4<f64>;

/// Subjects and objects are local names. Classes and properties are written `oam:Part`.
pub struct Statements<'a, 'b> {
    out: &'a mut Output<'b>,
    namespace: String,
    taken: FxHashSet<String>,
    /// The last number that each name has been given, so that many namesakes take linear time.
    numbered: FxHashMap<String, usize>,
    /// The line of what is stated next.
    pub line: u32,
}

/// The file's name without its folder and extension.
pub fn stem(file: &str) -> &str {
    let name = file.rsplit(['/', '\\']).next().unwrap_or(file).trim_matches(['<', '>']);
    let name = name.strip_suffix(".gz").unwrap_or(name);
    name.rsplit_once('.').map_or(name, |(stem, _)| stem)
}

/// Keeps letters, digits and hyphens, and puts one `_` for each run of anything else.
pub fn local_name(text: &str) -> String {
    // macOS keeps an accent apart from its letter, in file names too.
    let text: String = text.chars().take(MAX_NAME).nfc().collect();
    let words = text.split(|c: char| !c.is_alphanumeric() && c != '-' && c != '_').filter(|word| !word.is_empty());
    let name = words.collect::<Vec<_>>().join("_");
    Some(name.trim_matches('-')).filter(|name| !name.is_empty()).unwrap_or("unnamed").to_owned()
}

/// Twelve significant digits, which hides the last bits of a conversion.
pub fn numeral(number: f64) -> String {
    let rounded: f64 = format!("{number:.11e}").parse().unwrap_or(number);
    (rounded + 0.0).to_string()
}

impl<'a, 'b> Statements<'a, 'b> {
    pub fn new(out: &'a mut Output<'b>, product: &str) -> Self {
        let name = local_name(&product.to_lowercase());
        let namespace = format!("urn:oam:{name}#");
        let is_prefix = name.starts_with(char::is_alphabetic);
        out.prefix(&if is_prefix { name } else { format!("p{name}") }, &namespace);
        Self { out, namespace, taken: FxHashSet::default(), numbered: FxHashMap::default(), line: 0 }
    }

    /// A local name that nothing else in the file has.
    pub fn mint(&mut self, text: &str) -> String {
        let plain = local_name(text);
        let mut name = plain.clone();
        while !self.taken.insert(name.clone()) {
            let number = self.numbered.entry(plain.clone()).or_insert(1);
            *number += 1;
            name = format!("{plain}_{number}");
        }
        name
    }

    pub fn is_taken(&self, text: &str) -> bool {
        self.taken.contains(&local_name(text))
    }

    pub fn warn(&mut self, line: u32, message: String) {
        self.out.warn(line, message);
    }

    fn node(&self, local: &str) -> NamedNode {
        NamedNode::new_unchecked(format!("{}{local}", self.namespace))
    }

    fn emit<'t>(&mut self, subject: &str, property: NamedNodeRef<'_>, object: impl Into<TermRef<'t>>) {
        let subject = self.node(subject);
        self.out.emit(QuadRef::new(&subject, property, object.into(), GraphNameRef::DefaultGraph), self.line);
    }

    fn typed(&mut self, subject: &str, property: &str, text: &str, datatype: NamedNodeRef<'_>) {
        self.emit(subject, term(property).as_ref(), LiteralRef::new_typed_literal(text, datatype));
    }

    pub fn class(&mut self, subject: &str, class: &str) {
        self.emit(subject, rdf::TYPE, &term(class));
    }

    pub fn named(&mut self, subject: &str, class: &str, name: &str) {
        self.class(subject, class);
        self.text(subject, "cpm:name", name);
    }

    pub fn link(&mut self, subject: &str, property: &str, object: &str) {
        self.emit(subject, term(property).as_ref(), &self.node(object));
    }

    /// Links the subject to a term of the vocabulary.
    pub fn word(&mut self, subject: &str, property: &str, word: &str) {
        self.emit(subject, term(property).as_ref(), &term(word));
    }

    /// Links the subject to a new thing that is named after it.
    pub fn attach(&mut self, subject: &str, property: &str, suffix: &str) -> String {
        let object = self.mint(&format!("{subject}-{suffix}"));
        self.link(subject, property, &object);
        object
    }

    pub fn text(&mut self, subject: &str, property: &str, text: &str) {
        self.typed(subject, property, text, xsd::STRING);
    }

    pub fn flag(&mut self, subject: &str, property: &str) {
        self.typed(subject, property, "true", xsd::BOOLEAN);
    }

    /// From a numeral without an exponent.
    pub fn decimal(&mut self, subject: &str, property: &str, numeral: &str) {
        self.typed(subject, property, numeral, if numeral.contains('.') { xsd::DECIMAL } else { xsd::INTEGER });
    }

    pub fn number(&mut self, subject: &str, property: &str, number: f64) {
        self.decimal(subject, property, &numeral(number));
    }

    /// Nine decimals, so that the noise of a rotation reads as 0.
    pub fn vector(&mut self, subject: &str, property: &str, vector: Vector3<f64>) {
        let parts: Vec<String> = vector.iter().map(|part| numeral((part * 1e9).round() / 1e9)).collect();
        self.text(subject, property, &parts.join(" "));
    }

    pub fn frame(&mut self, subject: &str, pose: &Pose) {
        for (property, column) in [("oam:origin", 3), ("oam:axis", 2), ("oam:xAxis", 0)] {
            self.vector(subject, property, pose.column(column).xyz());
        }
    }

    pub fn place(&mut self, subject: &str, pose: &Pose) {
        let placement = self.attach(subject, "oam:hasPlacement", "placement");
        self.class(&placement, "oam:Placement");
        self.frame(&placement, pose);
    }
}
