//! Interned terms. A term keeps its spelling; its *key* is the same for all spellings of one value.

use std::hash::{BuildHasher, Hasher};
use std::ops::Range;

use hashbrown::HashTable;
use oxrdf::{BlankNode, Literal, LiteralRef, NamedNode, TermRef};
use rustc_hash::FxBuildHasher;

use super::value::{Exact, Number, Spelling, Value, parse_integer};
use super::vocabulary::{DECIMAL, INTEGER, KNOWN, LANG_STRING, STRING};

/// An index into [`Terms`], with the term's kind in the two top bits.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Term(u32);

const KIND: u32 = 0b11 << 30;
const IRI: u32 = 0;
const BLANK: u32 = 0b01 << 30;
const LITERAL: u32 = 0b10 << 30;
/// A literal whose key is another term, such as `1.0` beside `1`.
const VARIANT: u32 = 0b11 << 30;

impl Term {
    /// Stands where there is no term. It is never interned.
    pub const NONE: Term = Term(!KIND);

    pub(super) const fn known(position: u32) -> Term {
        Term(position)
    }

    pub fn is_iri(self) -> bool {
        self.0 & KIND == IRI
    }

    pub fn is_blank(self) -> bool {
        self.0 & KIND == BLANK
    }

    pub fn is_literal(self) -> bool {
        self.0 & LITERAL != 0
    }

    /// Terms are numbered densely, in the order in which they were first seen.
    pub fn index(self) -> usize {
        (self.0 & !KIND) as usize
    }

    pub(super) fn bits(self) -> u32 {
        self.0
    }

    /// The term that [`Terms::value`] wrapped in a [`Value::Individual`].
    pub fn from_individual(id: u32) -> Term {
        Term(id)
    }
}

#[derive(Clone)]
struct Entry {
    end: usize,
    /// For a literal, its datatype, or its language as a plain string.
    annotation: Term,
    key: Term,
}

/// The dictionary. It only grows, so a [`Term`] stays valid for good.
#[derive(Clone)]
pub struct Terms {
    text: String,
    entries: Vec<Entry>,
    /// Holds each hash beside its term, so that growing never reads the text again.
    table: HashTable<(Term, u32)>,
}

impl Default for Terms {
    fn default() -> Self {
        let mut terms = Terms { text: String::new(), entries: Vec::new(), table: HashTable::new() };
        for (namespace, local) in KNOWN {
            terms.named(namespace, local);
        }
        terms
    }
}

fn hash(text: &str, annotation: Term) -> u32 {
    let mut hasher = FxBuildHasher.build_hasher();
    hasher.write(text.as_bytes());
    hasher.write_u32(annotation.0);
    hasher.finish() as u32
}

/// The key of an everyday integer or decimal, which is the numeral without the zeros at the end of its fraction.
fn shortest_numeral(lexical: &str, datatype: Term) -> Option<&str> {
    let unsigned = lexical.strip_prefix('-').unwrap_or(lexical).as_bytes();
    let digits = unsigned.iter().take_while(|byte| byte.is_ascii_digit()).count();
    let key = match (&unsigned[digits..], datatype) {
        ([], INTEGER | DECIMAL) => lexical,
        ([b'.', fraction @ ..], DECIMAL) if fraction.iter().all(u8::is_ascii_digit) => {
            lexical.trim_end_matches('0').trim_end_matches('.')
        }
        _ => return None,
    };
    ((digits == 1 || digits > 1 && unsigned[0] != b'0') && key != "-0").then_some(key)
}

/// The table reads both ends of a hash.
fn widen(hash: u32) -> u64 {
    u64::from(hash) << 32 | u64::from(hash)
}

impl Terms {
    pub fn count(&self) -> usize {
        self.entries.len()
    }

    /// The IRI or lexical form. A blank node has none.
    #[inline]
    pub fn text(&self, term: Term) -> &str {
        &self.text[self.span(term)]
    }

    #[inline]
    pub fn key(&self, term: Term) -> Term {
        if term.0 & KIND == VARIANT { self.entries[term.index()].key } else { term }
    }

    pub fn datatype(&self, literal: Term) -> Term {
        let annotation = self.entries[literal.index()].annotation;
        if annotation.is_literal() { LANG_STRING } else { annotation }
    }

    pub fn language(&self, literal: Term) -> Option<&str> {
        let annotation = self.entries[literal.index()].annotation;
        annotation.is_literal().then(|| self.text(annotation))
    }

    /// `None` for an ill-typed literal.
    pub fn value(&self, term: Term) -> Option<Value> {
        if !term.is_literal() {
            return Some(Value::Individual(term.0));
        }
        let text = self.text(term);
        // The usual datatypes need no lookup.
        let usual = match self.entries[term.index()].annotation {
            STRING => Some(Value::text(text)),
            _ => self.plain_number(term).map(Value::Number),
        };
        usual.or_else(|| Value::parse(text, self.text(self.datatype(term)), self.language(term)).ok())
    }

    /// The value of an `xsd:integer` or an `xsd:decimal` that is written without spaces.
    #[inline]
    pub fn plain_number(&self, term: Term) -> Option<Number> {
        match self.entries[term.index()].annotation {
            INTEGER => parse_integer(self.text(term)).map(Number::Integer),
            DECIMAL => Exact::parse(self.text(term)).map(Number::Decimal),
            _ => None,
        }
    }

    /// An order that does not depend on when terms were interned, except among blank nodes.
    pub fn order(&self, term: Term) -> (u32, &str, &str, usize) {
        // Comparing a plain "" is slow on some processors, since it points to no memory.
        let annotation =
            if term.is_literal() { self.text(self.entries[term.index()].annotation) } else { &self.text[..0] };
        ((term.0 >> 30).min(2), self.text(term), annotation, term.index())
    }

    #[inline(always)]
    fn lookup(&self, text: &str, annotation: Term, hash: u32) -> Option<Term> {
        let same = |&(term, other): &(Term, u32)| {
            other == hash && self.entries[term.index()].annotation == annotation && self.bytes(term) == text.as_bytes()
        };
        self.table.find(widen(hash), same).map(|&(term, _)| term)
    }

    /// Unlike [`Terms::text`], it has no character boundaries to check.
    #[inline(always)]
    fn bytes(&self, term: Term) -> &[u8] {
        &self.text.as_bytes()[self.span(term)]
    }

    #[inline(always)]
    fn span(&self, term: Term) -> Range<usize> {
        let index = term.index();
        index.checked_sub(1).map_or(0, |before| self.entries[before].end)..self.entries[index].end
    }

    fn find_entry(&self, text: &str, annotation: Term) -> Option<Term> {
        self.lookup(text, annotation, hash(text, annotation))
    }

    fn push(&mut self, kind: u32, text: &str, annotation: Term, key: Term) -> Term {
        let term = Term(kind | self.entries.len() as u32);
        self.text.push_str(text);
        self.entries.push(Entry { end: self.text.len(), annotation, key });
        term
    }

    fn intern_entry(&mut self, kind: u32, text: &str, annotation: Term, key: Term) -> Term {
        let hash = hash(text, annotation);
        self.lookup(text, annotation, hash).unwrap_or_else(|| {
            let term = self.push(kind, text, annotation, key);
            self.table.insert_unique(widen(hash), (term, hash), |&(_, hash)| widen(hash));
            term
        })
    }

    pub fn iri(&mut self, iri: &str) -> Term {
        self.intern_entry(IRI, iri, Term::NONE, Term::NONE)
    }

    pub fn named(&mut self, namespace: &str, local: &str) -> Term {
        self.iri(&[namespace, local].concat())
    }

    pub fn find_iri(&self, iri: &str) -> Option<Term> {
        self.find_entry(iri, Term::NONE)
    }

    pub fn iris(&self) -> impl Iterator<Item = Term> + '_ {
        let unannotated = (0..).zip(&self.entries).filter(|(_, entry)| entry.annotation == Term::NONE);
        unannotated.map(|(index, _)| Term(IRI | index)).filter(|&term| !self.text(term).is_empty())
    }

    pub fn find_named(&self, namespace: &str, local: &str) -> Option<Term> {
        self.find_iri(&[namespace, local].concat())
    }

    pub fn fresh_blank(&mut self) -> Term {
        self.push(BLANK, "", Term::NONE, Term::NONE)
    }

    pub fn string(&mut self, text: &str) -> Term {
        self.intern_entry(LITERAL, text, STRING, Term::NONE)
    }

    /// What [`Terms::typed`] takes: the datatype, or else the language.
    pub fn annotation(&mut self, datatype: &str, language: Option<&str>) -> Term {
        match language {
            Some(language) => self.string(language),
            None => self.iri(datatype),
        }
    }

    pub fn literal(&mut self, lexical: &str, datatype: &str, language: Option<&str>) -> Term {
        let annotation = self.annotation(datatype, language);
        self.typed(lexical, annotation)
    }

    pub fn spelled(&mut self, spelling: &Spelling) -> Term {
        self.literal(&spelling.lexical, &spelling.datatype, spelling.language.as_deref())
    }

    pub fn typed(&mut self, lexical: &str, annotation: Term) -> Term {
        if annotation == STRING {
            return self.string(lexical);
        }
        if let Some(term) = self.find_entry(lexical, annotation) {
            return term;
        }
        if let Some(key) = shortest_numeral(lexical, annotation) {
            let datatype = if key.contains('.') { DECIMAL } else { INTEGER };
            let first = self.intern_entry(LITERAL, key, datatype, Term::NONE);
            let is_key = (key.len(), datatype) == (lexical.len(), annotation);
            return if is_key { first } else { self.intern_entry(VARIANT, lexical, annotation, first) };
        }
        let value = if annotation.is_literal() {
            Value::parse(lexical, self.text(LANG_STRING), Some(self.text(annotation)))
        } else {
            Value::parse(lexical, self.text(annotation), None)
        };
        if let Some(key) = value.ok().and_then(|value| value.key()) {
            let key_annotation = self.annotation(&key.datatype, key.language.as_deref());
            if key_annotation != annotation || key.lexical != lexical {
                let key = self.intern_entry(LITERAL, &key.lexical, key_annotation, Term::NONE);
                return self.intern_entry(VARIANT, lexical, annotation, key);
            }
        }
        self.intern_entry(LITERAL, lexical, annotation, Term::NONE)
    }

    fn find_literal(&self, lexical: &str, datatype: &str, language: Option<&str>) -> Option<Term> {
        let annotation = match language {
            Some(language) => self.find_entry(language, STRING),
            None => self.find_iri(datatype),
        };
        self.find_entry(lexical, annotation?)
    }

    pub fn find_spelled(&self, spelling: &Spelling) -> Option<Term> {
        self.find_literal(&spelling.lexical, &spelling.datatype, spelling.language.as_deref())
    }

    /// The key of a value, if any literal of that value has been interned.
    pub fn find_key(&self, value: &Value) -> Option<Term> {
        self.find_spelled(&value.key()?)
    }

    pub fn intern_literal(&mut self, literal: LiteralRef<'_>) -> Term {
        self.literal(literal.value(), literal.datatype().as_str(), literal.language())
    }

    /// The inverse of [`Terms::to_rdf`].
    pub fn find(&self, term: TermRef<'_>) -> Option<Term> {
        match term {
            TermRef::NamedNode(iri) => self.find_iri(iri.as_str()),
            TermRef::Literal(literal) => {
                self.find_literal(literal.value(), literal.datatype().as_str(), literal.language())
            }
            TermRef::BlankNode(node) => {
                let index: u32 = node.as_str().strip_prefix('n')?.parse().ok()?;
                let entry = self.entries.get(index as usize)?;
                let blank = Term(BLANK | index);
                (entry.annotation == Term::NONE && self.text(blank).is_empty()).then_some(blank)
            }
        }
    }

    pub fn to_rdf(&self, term: Term) -> oxrdf::Term {
        let text = self.text(term);
        if term.is_iri() {
            NamedNode::new_unchecked(text).into()
        } else if term.is_blank() {
            BlankNode::new_unchecked(format!("n{}", term.index())).into()
        } else if let Some(language) = self.language(term) {
            Literal::new_language_tagged_literal_unchecked(text, language).into()
        } else {
            Literal::new_typed_literal(text, NamedNode::new_unchecked(self.text(self.datatype(term)))).into()
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::graph::vocabulary::DOUBLE;

    #[test]
    fn spellings_of_one_value_stay_apart_and_share_a_key() {
        let mut terms = Terms::default();
        let long = terms.typed("10.500", DECIMAL);
        let double = terms.typed("1.05e1", DOUBLE);
        let other = terms.typed("10", INTEGER);
        let text = terms.string("10.5");
        assert_eq!(terms.text(long), "10.500");
        assert_ne!(long, double);
        assert_eq!(terms.key(long), terms.key(double));
        assert_ne!(terms.key(long), terms.key(other));
        assert_ne!(terms.key(long), terms.key(text));
    }

    #[test]
    fn the_shortcuts_for_numerals_agree_with_the_datatype_map() {
        let (mut random, mut terms, mut taken) = (fastrand::Rng::with_seed(1), Terms::default(), 0);
        for _ in 0..20_000 {
            let length = if random.bool() { random.usize(..6) } else { random.usize(16..22) };
            let signs = if length < 6 { "-+. 00019" } else { ".-000000000000999999999999" };
            let lexical: String = (0..length).map(|_| char::from(random.choice(signs.bytes()).unwrap())).collect();
            let datatype = if random.bool() { INTEGER } else { DECIMAL };
            // A plus leads past every shortcut.
            let signed = if lexical.starts_with(['0', '1', '9']) { format!("+{lexical}") } else { lexical.clone() };
            let expected = Value::parse(&signed, terms.text(datatype), None).ok();
            let term = terms.typed(&lexical, datatype);
            let spelling = |value: &Option<Value>| value.as_ref().and_then(Value::spelling);
            assert_eq!(spelling(&terms.value(term)), spelling(&expected), "{lexical:?}");
            assert_eq!(terms.key(term), expected.map_or(term, |value| terms.find_key(&value).unwrap()), "{lexical:?}");
            taken += usize::from(shortest_numeral(&lexical, datatype).is_some());
        }
        assert!(taken > 2000);
    }

    #[test]
    fn every_kind_of_term_is_found_again_from_its_rdf_form() {
        let mut terms = Terms::default();
        let all = [
            terms.iri("https://example.org/a"),
            terms.string("https://example.org/a"),
            terms.string(""),
            terms.fresh_blank(),
            terms.literal("Welle", "", Some("de")),
            terms.typed("abc", INTEGER),
        ];
        for term in all {
            assert_eq!(terms.find(terms.to_rdf(term).as_ref()), Some(term));
        }
    }
}
