//! The facts as an RDF graph: every name of a merged thing appears, and no literal is a subject.

use std::iter;

use smallvec::SmallVec;

use super::vocabulary::{
    ANNOTATION_PROPERTY, DIFFERENT_FROM, NAMED_INDIVIDUAL, SAME_AS, THING, TYPE, is_language_term,
};
use super::{Access, Facts, Predicate, Relation, Rows, Term, Triple, Window};

type Triples<'a> = Box<dyn Iterator<Item = Triple> + 'a>;

/// The rows of one relation, as the triples that they are.
pub struct StoredTriples<'a>(&'a Relation, Rows<'a>);

impl Iterator for StoredTriples<'_> {
    type Item = Triple;

    #[inline]
    fn next(&mut self) -> Option<Triple> {
        let StoredTriples(relation, rows) = self;
        rows.find_map(|row| relation.predicate.triple(relation.args(row)).filter(|triple| !triple[0].is_literal()))
    }
}

impl Facts {
    /// The triples that match. A literal matches every spelling of its value.
    ///
    /// What holds trivially of everything (`x owl:sameAs x`, `x a owl:Thing`) is given only when asked for by name.
    pub fn triples(&self, subject: Option<Term>, property: Option<Term>, object: Option<Term>) -> Triples<'_> {
        let all = self.generalised_triples(subject, property, object);
        Box::new(all.filter(|[subject, property, _]| !subject.is_literal() && property.is_iri()))
    }

    /// The same as [`Facts::triples`] without an allocation, where one relation has them as they stand.
    #[inline]
    pub fn stored_triples(&self, [subject, property, object]: [Option<Term>; 3]) -> Option<StoredTriples<'_>> {
        let (predicate, object) =
            match (property.filter(|property| property.is_iri() && self.equality.is_empty())?, object) {
                (SAME_AS | DIFFERENT_FROM, _) | (TYPE, None | Some(THING)) => return None,
                (TYPE, Some(class)) => (Predicate::Class(class), None),
                (property, _) => (Predicate::Property(property), object),
            };
        let relation = self.relation(predicate)?;
        Some(StoredTriples(relation, self.rows_with(relation, [subject, object])))
    }

    #[inline]
    fn rows_with<'a>(&'a self, relation: &'a Relation, known: [Option<Term>; 2]) -> Rows<'a> {
        let key = |term: Term| self.terms.key(self.equality.representative(term));
        let rows = |columns, keys: &[Term]| relation.lookup(&self.terms, Access::on(columns), keys, Window::LIVE);
        match known {
            [None, None] => rows(0, &[]),
            [Some(subject), None] => rows(0b01, &[key(subject)]),
            [None, Some(object)] => rows(0b10, &[key(object)]),
            [Some(subject), Some(object)] => rows(0b11, &[key(subject), key(object)]),
        }
    }

    fn generalised_triples(&self, subject: Option<Term>, property: Option<Term>, object: Option<Term>) -> Triples<'_> {
        let of = |predicate, known: [Option<Term>; 2]| -> Triples<'_> {
            Box::new(self.relation(predicate).into_iter().flat_map(move |relation| self.expanded(relation, known)))
        };
        match (property, subject, object) {
            (Some(TYPE), _, Some(THING)) => {
                Box::new(self.things(subject).into_iter().map(|thing| [thing, TYPE, THING]))
            }
            (Some(TYPE), _, Some(class)) => of(Predicate::Class(class), [subject, None]),
            (Some(SAME_AS), Some(name), _) | (Some(SAME_AS), _, Some(name)) => {
                Box::new(self.other_names(name, subject, object).into_iter())
            }
            (Some(DIFFERENT_FROM), ..) => {
                let stored = Predicate::Property(DIFFERENT_FROM);
                let reversed = of(stored, [object, subject]).map(|[a, property, b]| [b, property, a]);
                let missing = move |&[a, _, b]: &Triple| {
                    !self.objects(a, DIFFERENT_FROM).contains(&self.equality.representative(b))
                };
                Box::new(of(stored, [subject, object]).chain(reversed.filter(missing)))
            }
            (Some(property), ..) if property != TYPE => of(Predicate::Property(property), [subject, object]),
            _ => Box::new(self.relations.iter().flat_map(move |relation| -> Triples<'_> {
                match relation.predicate {
                    Predicate::Class(class) if object.is_none_or(|object| object == class) => {
                        self.expanded(relation, [subject, None])
                    }
                    Predicate::Property(_) if property.is_none() => self.expanded(relation, [subject, object]),
                    _ => Box::new(iter::empty()),
                }
            })),
        }
    }

    fn other_names(&self, name: Term, subject: Option<Term>, object: Option<Term>) -> Vec<Triple> {
        let same = |a: Term, b: Term| {
            let [a, b] = [a, b].map(|term| self.terms.key(self.equality.representative(term)));
            a == b
        };
        match (subject, object) {
            (Some(a), Some(b)) => Vec::from_iter(same(a, b).then_some([a, SAME_AS, b])),
            _ => {
                let names = self.equality.names(&name).iter();
                names.map(|&other| [subject.unwrap_or(other), SAME_AS, object.unwrap_or(other)]).collect()
            }
        }
    }

    fn expanded<'a>(&'a self, relation: &'a Relation, known: [Option<Term>; 2]) -> Triples<'a> {
        let rows = self.rows_with(relation, known).map(|row| relation.args(row));
        let predicate = relation.predicate;
        if self.equality.is_empty() {
            return Box::new(rows.filter_map(move |args| predicate.triple(args)));
        }
        let names = move |args: &[Term], column: usize| -> SmallVec<[Term; 2]> {
            match (known[column], args.get(column)) {
                (Some(name), _) if !name.is_literal() => SmallVec::from_slice(&[name]),
                (None, Some(stored)) => SmallVec::from_slice(self.equality.names(stored)),
                (_, stored) => SmallVec::from_slice(&[stored.copied().unwrap_or(Term::NONE)]),
            }
        };
        Box::new(rows.flat_map(move |args| {
            names(args, 0).into_iter().flat_map(move |subject| {
                names(args, 1).into_iter().filter_map(move |object| predicate.triple(&[subject, object]))
            })
        }))
    }

    /// Whether the facts of this predicate are about individuals, rather than about classes, axioms or rules.
    pub fn is_about_individuals(&self, predicate: Predicate) -> bool {
        match predicate {
            Predicate::Class(THING | NAMED_INDIVIDUAL) | Predicate::Property(SAME_AS | DIFFERENT_FROM) => true,
            Predicate::Class(name) | Predicate::Property(name) => {
                !is_language_term(self.terms.text(name)) && !self.is_a(name, ANNOTATION_PROPERTY)
            }
            Predicate::Auxiliary(..) | Predicate::Hidden(..) => false,
        }
    }

    fn things(&self, only: Option<Term>) -> Vec<Term> {
        let relations = self.relations.iter().filter(|relation| self.is_about_individuals(relation.predicate));
        if let Some(name) = only {
            let mentions = |relation: &Relation| {
                let positions = [[only, None], [None, only]].into_iter().take(relation.predicate.arity());
                positions.into_iter().any(|known| self.expanded(relation, known).next().is_some())
            };
            return Vec::from_iter(relations.into_iter().any(mentions).then_some(name));
        }
        let mentioned = relations.flat_map(|relation| relation.live_rows().flat_map(|row| relation.args(row)));
        let mut things: Vec<Term> = mentioned.flat_map(|term| self.equality.names(term)).copied().collect();
        things.sort_unstable();
        things.dedup();
        things
    }
}
