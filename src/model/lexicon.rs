//! Verbs and flows as people write them.

use std::collections::BTreeMap;

use rustc_hash::{FxHashMap, FxHashSet};

use crate::graph::vocabulary::{CPM, LABEL, PREF_LABEL, SKOS, TYPE};
use crate::graph::{Prefixes, Term, Terms, Triple, local_name, suggestions};

#[derive(Clone, Copy, PartialEq)]
pub enum WordClass {
    Verb,
    Flow,
}

#[derive(Default)]
struct Entry {
    /// The terms that have the word as their own name, which go before those that have it as a synonym.
    named: Vec<Term>,
    synonyms: Vec<Term>,
}

/// The words for the terms of the Functional Basis, and for the terms that a model puts below them.
#[derive(Default)]
pub struct Lexicon {
    words: [BTreeMap<String, Entry>; 2],
    /// `cpm:functionHasType` and `cpm:flowHasType`.
    properties: [Option<Term>; 2],
    /// What it was built from: the classes of the terms, and the properties that place and name them.
    classes: [Option<Term>; 2],
    sources: Vec<Term>,
}

/// Case, spaces and punctuation make no difference.
pub fn squeezed(word: &str) -> String {
    word.chars().filter(|c| c.is_alphanumeric()).flat_map(char::to_lowercase).collect()
}

impl Lexicon {
    pub fn new(terms: &Terms, triples: impl Iterator<Item = Triple> + Clone) -> Lexicon {
        let [broader, synonym] = ["broader", "altLabel"].map(|name| terms.find_named(SKOS, name));
        let mut lexicon = Lexicon {
            words: Default::default(),
            properties: ["functionHasType", "flowHasType"].map(|name| terms.find_named(CPM, name)),
            classes: ["FunctionType", "FlowType"].map(|name| terms.find_named(CPM, name)),
            sources: [broader, synonym, Some(PREF_LABEL)].into_iter().flatten().collect(),
        };
        let (mut pending, mut narrower) = (Vec::new(), FxHashMap::<Term, Vec<Term>>::default());
        for [subject, property, object] in triples.clone() {
            if Some(property) == broader {
                narrower.entry(object).or_default().push(subject);
            } else if property == TYPE {
                pending.extend(
                    lexicon.classes.iter().position(|&class| class == Some(object)).map(|class| (subject, class)),
                );
            }
        }
        let mut concepts = FxHashSet::default();
        while let Some((concept, class)) = pending.pop() {
            if concept.is_iri() && concepts.insert((concept, class)) {
                lexicon.words[class].entry(squeezed(local_name(terms.text(concept)))).or_default().named.push(concept);
                pending.extend(narrower.get(&concept).into_iter().flatten().map(|&below| (below, class)));
            }
        }
        let is_label = |triple: &Triple| [synonym, Some(PREF_LABEL), Some(LABEL)].contains(&Some(triple[1]));
        for [concept, property, label] in triples.filter(is_label) {
            for class in (0..2).filter(|&class| concepts.contains(&(concept, class))) {
                let entry = lexicon.words[class].entry(squeezed(terms.text(label))).or_default();
                if Some(property) == synonym { &mut entry.synonyms } else { &mut entry.named }.push(concept);
            }
        }
        for words in &mut lexicon.words {
            words.remove("");
            for list in words.values_mut().flat_map(|entry| [&mut entry.named, &mut entry.synonyms]) {
                list.sort_by_key(|&term| terms.order(term));
                list.dedup();
            }
        }
        lexicon
    }

    /// Whether a change to this triple can change what a word means.
    pub fn depends_on(&self, [subject, property, object]: Triple) -> bool {
        let is_concept = || self.words.iter().flat_map(BTreeMap::values).any(|entry| entry.named.contains(&subject));
        self.sources.contains(&property)
            || property == TYPE && self.classes.contains(&Some(object))
            || property == LABEL && is_concept()
    }

    /// The class of words that a property takes as text.
    pub fn class_for(&self, property: Term) -> Option<WordClass> {
        self.properties
            .iter()
            .position(|&known| known == Some(property))
            .map(|at| [WordClass::Verb, WordClass::Flow][at])
    }

    /// Every term of a class, once for each of its names.
    pub fn terms(&self, class: WordClass) -> impl Iterator<Item = Term> + '_ {
        self.words[class as usize].values().flat_map(|entry| &entry.named).copied()
    }

    pub fn meanings(&self, class: WordClass, word: &str) -> &[Term] {
        let entry = self.words[class as usize].get(&squeezed(word));
        entry.map_or(&[], |entry| if entry.named.is_empty() { &entry.synonyms } else { &entry.named })
    }

    /// The terms whose words are spelt most like this one.
    pub fn near(&self, class: WordClass, word: &str) -> Vec<Term> {
        let known = self.words[class as usize].keys().map(|known| (known.as_str(), known));
        let near = suggestions(&squeezed(word), known).into_iter().flat_map(|known| self.meanings(class, known));
        let mut seen = FxHashSet::default();
        near.copied().filter(|&term| seen.insert(term)).collect()
    }

    /// Each way to read a phrase as a verb, a flow, or a verb and then a flow.
    pub fn readings(&self, phrase: &str, only: Option<WordClass>) -> Vec<[Option<Term>; 2]> {
        const MOST_WORDS_IN_VERB: usize = 4;
        let whole = |class| if only.is_none_or(|only| only == class) { self.meanings(class, phrase) } else { &[] };
        let verbs = whole(WordClass::Verb).iter().map(|&verb| [Some(verb), None]);
        let mut readings: Vec<_> = verbs.chain(whole(WordClass::Flow).iter().map(|&flow| [None, Some(flow)])).collect();
        if readings.is_empty() && only.is_none() {
            let words: Vec<&str> =
                phrase.split(|c: char| !c.is_alphanumeric()).filter(|word| !word.is_empty()).collect();
            for (verb, flow) in (1..words.len()).take(MOST_WORDS_IN_VERB).map(|at| words.split_at(at)) {
                for &verb in self.meanings(WordClass::Verb, &verb.concat()) {
                    let flows = self.meanings(WordClass::Flow, &flow.concat());
                    readings.extend(flows.iter().map(|&flow| [Some(verb), Some(flow)]));
                }
            }
        }
        readings
    }

    /// What to write instead of a word that means nothing.
    pub fn hint(&self, terms: &Terms, class: WordClass, word: &str) -> String {
        let in_phrase: Vec<Term> =
            self.readings(word, None).iter().filter_map(|reading| reading[class as usize]).collect();
        match if in_phrase.is_empty() { self.near(class, word) } else { in_phrase } {
            near if near.is_empty() => "`oam basis` lists the words".into(),
            near => format!("did you mean {}?", choices(terms, &near)),
        }
    }
}

pub fn choices(terms: &Terms, meanings: &[Term]) -> String {
    let prefixes = Prefixes::default();
    meanings.iter().map(|&term| prefixes.shorten(terms.text(term))).collect::<Vec<_>>().join(" or ")
}
