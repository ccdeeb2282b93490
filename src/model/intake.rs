//! Turns stated triples into the engine's given facts.
//!
//! Most triples are facts as they stand. What the rules cannot see for themselves (a slip in a term, a quantity with
//! a unit, an ill-typed literal) becomes an `aux:` fact whose first three arguments are the triple.

use rustc_hash::FxHashMap;

use super::lexicon::{Lexicon, choices};
use super::quantities::{self, Measure, Reading};
use super::spelling::Dictionary;
use super::word_kinds::WordKinds;
use crate::graph::vocabulary::{BUILT_IN_AUX, DECIMAL, INTEGER, OAM, QUDT, STRING};
use crate::graph::{Fact, Facts, Predicate, Staged, Term, Terms, Triple};

#[derive(Clone, Copy, PartialEq)]
enum Standing {
    NotLookedAt,
    Sound,
    /// An unknown vocabulary term, or an ill-typed literal.
    Faulty,
}

#[derive(Default)]
pub struct Intake {
    /// `None` for a bare model, whose triples are taken as they are.
    pub dictionary: Option<Dictionary>,
    kinds: WordKinds,
    pub lexicon: Lexicon,
    measures: FxHashMap<Term, Measure>,
    standing: Vec<Standing>,
    hints: FxHashMap<Term, Term>,
    /// The facts of each stated triple that is more, or other, than one plain fact.
    special: FxHashMap<Triple, Vec<Fact>>,
    /// For each term, how many stated triples have it as their subject.
    descriptions: Vec<u32>,
    described: Option<Predicate>,
}

fn aux(facts: &mut Facts, name: &str, triple: Triple, more: &[Term]) -> Fact {
    let name = facts.terms.named(BUILT_IN_AUX, name);
    Fact::new(Predicate::Auxiliary(name, 3 + more.len() as u8), &[&triple, more].concat())
}

fn datatype_of(number: &str) -> Term {
    if number.contains('.') { DECIMAL } else { INTEGER }
}

/// The stated triple that a given fact stands for.
pub fn stated_triple(fact: &Fact) -> Option<Triple> {
    match (fact.predicate, &fact.args[..]) {
        (Predicate::Auxiliary(..), &[subject, property, object, ..]) => Some([subject, property, object]),
        _ => fact.triple(),
    }
}

impl Intake {
    /// Takes in a whole model.
    pub fn new(
        facts: &mut Facts,
        dictionary: Option<Dictionary>,
        kinds: WordKinds,
        triples: impl Iterator<Item = Triple> + Clone,
    ) -> Intake {
        let mut intake = Intake { dictionary, kinds, ..Intake::default() };
        if intake.dictionary.is_some() {
            intake.described = Some(Predicate::Auxiliary(facts.terms.named(BUILT_IN_AUX, "described"), 1));
            intake.lexicon = Lexicon::new(&facts.terms, triples.clone());
            let [unit, length] = ["unit", "vectorLength"].map(|name| facts.terms.named(OAM, name));
            for [property, annotation, value] in
                triples.clone().filter(|triple| triple[1] == unit || triple[1] == length)
            {
                let text = facts.terms.text(value);
                let measure = if annotation == unit {
                    Some(Measure::Unit(text.into()))
                } else {
                    text.parse().ok().map(Measure::Vector)
                };
                if let Some(measure) = measure {
                    intake.measures.entry(property).or_insert(measure);
                }
            }
        }
        // Most triples are plain, and their relations are built in one go.
        let (mut plain, mut others) = (Staged::default(), Vec::new());
        for triple in triples {
            if intake.is_plain(facts, triple) {
                plain.push(triple);
                intake.count_description(facts, triple[0]);
            } else {
                others.push(triple);
            }
        }
        for subject in facts.give_staged(plain).into_iter().filter(|_| intake.described.is_some()) {
            intake.descriptions[subject.index()] -= 1;
        }
        intake.add_all(facts, others.into_iter());
        intake
    }

    /// Whether a change to this triple can change how others are read.
    pub fn affects_others(&self, facts: &Facts, triple: Triple) -> bool {
        let iri = facts.terms.text(triple[1]);
        self.dictionary.is_some()
            && (iri.starts_with(QUDT)
                || self.lexicon.depends_on(triple)
                || matches!(iri.strip_prefix(OAM), Some("unit" | "vectorLength")))
    }

    pub fn is_stated(&self, facts: &Facts, triple: Triple) -> bool {
        self.special.contains_key(&triple) || facts.is_given(&triple.into())
    }

    /// The stated triples that are not among the facts, because their values were converted or are bad.
    pub fn replaced(&self) -> impl Iterator<Item = Triple> + '_ {
        self.special.iter().filter(|(_, facts)| facts[0].triple().is_none()).map(|(&triple, _)| triple)
    }

    /// The number that the triple's value stands for, if that is a quantity such as "1 in".
    pub fn number_for(&self, facts: &Facts, [_, property, object]: Triple) -> Option<oxrdf::Literal> {
        let Reading::Converted { number, .. } = quantities::read(facts, self.measures.get(&property)?, object) else {
            return None;
        };
        let datatype = oxrdf::NamedNodeRef::new_unchecked(facts.terms.text(datatype_of(&number)));
        Some(oxrdf::Literal::new_typed_literal(number, datatype))
    }

    /// The stated triples that are not among the facts, because their values are bad or are words for a term.
    pub fn refused(&self) -> impl Iterator<Item = Triple> + '_ {
        // Such a fact has the triple and a reason or a meaning, and no other that stands first has four arguments.
        self.special.iter().filter(|(_, facts)| facts[0].args.len() == 4).map(|(&triple, _)| triple)
    }

    /// Whether the facts may hold another value for this property than the one that was stated.
    pub fn may_convert(&self, property: Term) -> bool {
        self.measures.contains_key(&property) || self.lexicon.class_for(property).is_some()
    }

    /// The value that the facts hold in the place of the stated one.
    pub fn converted(&self, facts: &Facts, triple: Triple) -> Option<Term> {
        let first = self.special.get(&triple)?.first()?;
        let name = facts.terms.text(first.predicate.name()?).strip_prefix(BUILT_IN_AUX)?;
        matches!(name, "converted" | "knownWord").then(|| first.args[3])
    }

    pub fn add_all(&mut self, facts: &mut Facts, triples: impl Iterator<Item = Triple>) {
        // A quantity value is read from the facts, so those that describe it go first.
        let mut quantities = Vec::new();
        for triple in triples {
            if !triple[2].is_literal() && self.measures.contains_key(&triple[1]) {
                quantities.push(triple);
            } else {
                self.add(facts, triple);
            }
        }
        quantities.into_iter().for_each(|triple| self.add(facts, triple));
    }

    fn add(&mut self, facts: &mut Facts, triple: Triple) {
        if !self.special.is_empty() && self.special.contains_key(&triple) {
            return;
        }
        let is_new = if self.is_plain(facts, triple) {
            facts.give(&triple.into())
        } else {
            let special = self.special_facts(facts, triple);
            special.iter().for_each(|fact| _ = facts.give(fact));
            self.special.insert(triple, special);
            true
        };
        if is_new {
            self.count_description(facts, triple[0]);
        }
    }

    #[inline]
    fn count_description(&mut self, facts: &mut Facts, subject: Term) {
        let Some(described) = self.described else { return };
        self.descriptions.resize(facts.terms.count(), 0);
        self.descriptions[subject.index()] += 1;
        if self.descriptions[subject.index()] == 1 {
            facts.give(&Fact::new(described, &[subject]));
        }
    }

    pub fn remove(&mut self, facts: &mut Facts, triple: Triple) {
        let given = self.special.remove(&triple).unwrap_or_else(|| vec![triple.into()]);
        let withdrawn = given.iter().filter(|fact| facts.withdraw(fact)).count();
        if let (true, Some(described)) = (withdrawn > 0, self.described) {
            self.descriptions[triple[0].index()] -= 1;
            if self.descriptions[triple[0].index()] == 0 {
                facts.withdraw(&Fact::new(described, &triple[..1]));
            }
        }
    }

    /// Whether the triple is one fact as it stands. That never depends on other facts.
    #[inline(always)]
    fn is_plain(&mut self, facts: &Facts, triple: Triple) -> bool {
        let [subject, property, object] = triple;
        let is_as_stated =
            |measure| object.is_literal() && matches!(quantities::read(facts, measure, object), Reading::AsStated);
        let is_sound =
            !(self.is_faulty(facts, subject) || self.is_faulty(facts, property) || self.is_faulty(facts, object));
        is_sound
            && (self.dictionary.is_none()
                || !(object.is_literal() && self.lexicon.class_for(property).is_some())
                    && self.kinds.misuse(&facts.terms, triple).is_none()
                    && self.measures.get(&property).is_none_or(is_as_stated))
    }

    #[inline(always)]
    fn is_faulty(&mut self, facts: &Facts, term: Term) -> bool {
        self.standing.get(term.index()) != Some(&Standing::Sound)
            && self.look_at(&facts.terms, term) == Standing::Faulty
    }

    #[inline(never)]
    fn look_at(&mut self, terms: &Terms, term: Term) -> Standing {
        self.standing.resize(terms.count(), Standing::NotLookedAt);
        if self.standing[term.index()] == Standing::NotLookedAt {
            let is_unknown =
                |iri: Term| self.dictionary.as_ref().is_some_and(|dictionary| dictionary.is_unknown(terms.text(iri)));
            let is_faulty = match term.is_literal().then(|| terms.datatype(term)) {
                Some(STRING) => false,
                Some(datatype) => terms.value(term).is_none() || is_unknown(datatype),
                None => is_unknown(term),
            };
            self.standing[term.index()] = if is_faulty { Standing::Faulty } else { Standing::Sound };
        }
        self.standing[term.index()]
    }

    /// What a verb or a flow type that is written as text stands for.
    fn word_fact(&self, facts: &mut Facts, triple: Triple) -> Option<Fact> {
        let class = self.lexicon.class_for(triple[1]).filter(|_| triple[2].is_literal())?;
        let word = facts.terms.text(triple[2]);
        let (name, text) = match self.lexicon.meanings(class, word) {
            &[term] => return Some(aux(facts, "knownWord", triple, &[term])),
            [] => ("unknownWord", self.lexicon.hint(&facts.terms, class, word)),
            several => ("ambiguousWord", choices(&facts.terms, several)),
        };
        let text = facts.terms.string(&text);
        Some(aux(facts, name, triple, &[text]))
    }

    /// The facts of a triple that is not plain.
    fn special_facts(&mut self, facts: &mut Facts, triple: Triple) -> Vec<Fact> {
        if let Some(fact) = self.word_fact(facts, triple) {
            return vec![fact];
        }
        if let Some(reason) = self.kinds.misuse(&facts.terms, triple) {
            let reason = facts.terms.string(&reason);
            return vec![aux(facts, "misusedTerm", triple, &[reason])];
        }
        let reading = self
            .measures
            .get(&triple[1])
            .map_or(Reading::AsStated, |measure| quantities::read(facts, measure, triple[2]));
        let is_kept = matches!(reading, Reading::AsStated);
        let mut special = vec![match reading {
            Reading::AsStated => triple.into(),
            Reading::Converted { number, original } => {
                let number = facts.terms.typed(&number, datatype_of(&number));
                let more = [number, facts.terms.string(&original), facts.terms.fresh_blank()];
                aux(facts, "converted", triple, &more)
            }
            Reading::BadNumber(ref reason) | Reading::BadUnit(ref reason) => {
                let reason = facts.terms.string(reason);
                aux(
                    facts,
                    if matches!(reading, Reading::BadUnit(_)) { "badUnit" } else { "badNumber" },
                    triple,
                    &[reason],
                )
            }
        }];
        for term in triple {
            if !self.is_faulty(facts, term) {
                continue;
            }
            if facts.terms.value(term).is_none() {
                special.extend(is_kept.then(|| aux(facts, "illTyped", triple, &[])));
            } else if let Some(dictionary) = &self.dictionary {
                let term = if term.is_literal() { facts.terms.datatype(term) } else { term };
                let hint = *self
                    .hints
                    .entry(term)
                    .or_insert_with(|| facts.terms.string(&dictionary.hint(facts.terms.text(term))));
                special.push(aux(facts, "unknownTerm", triple, &[term, hint]));
            }
        }
        special
    }
}
