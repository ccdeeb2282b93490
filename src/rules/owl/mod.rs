//! OWL 2 RL as ordinary rules: each rule of the RL/RDF tables is copied for the axioms it applies to,
//! so that its joins have constant predicates. Rules carry the names that the specification gives them.

mod classes;
mod open;
pub mod profile;
mod properties;
mod ranges;
mod reflection;

pub use open::guard;
pub use ranges::{FACETS, data_range, facet_of};

use std::collections::BTreeSet;
use std::sync::Arc;

use super::{Arg, Atom, Call, Origin, Pattern, Report, Rule, Template};
use crate::graph::value::KNOWN_DATATYPES;
use crate::graph::vocabulary as v;
use crate::graph::{Fact, Facts, Predicate, Term, Triple, flag};

/// The check under which every contradiction is reported.
pub const INCONSISTENCY: &str = "owl-inconsistency";

const X: Arg = Arg::Variable(0);
const Y: Arg = Arg::Variable(1);
const Z: Arg = Arg::Variable(2);
const W: Arg = Arg::Variable(3);

/// Whether [`specialise`] reads the facts of this predicate, so that a change to them changes the rules.
pub fn is_schema(facts: &Facts, predicate: Predicate) -> bool {
    match predicate {
        Predicate::Class(v::THING | v::NOTHING | v::NAMED_INDIVIDUAL) => false,
        Predicate::Property(v::SAME_AS | v::DIFFERENT_FROM | v::LABEL | v::COMMENT) => false,
        Predicate::Class(name) | Predicate::Property(name) => v::is_language_term(facts.terms.text(name)),
        Predicate::Auxiliary(..) => false,
        Predicate::Hidden(..) => predicate == super::clause::TYPE_WRITTEN,
    }
}

/// The rules that the axioms among the facts call for, and the copies of those `rules` that have a variable predicate.
/// Also returns the predicates for which a given fact calls for no further rule.
pub fn specialise(facts: &mut Facts, rules: &[Arc<Rule>]) -> (Vec<Rule>, BTreeSet<Predicate>) {
    let mut specialiser = Specialiser { facts, rules: Vec::new(), axiom: Vec::new() };
    specialiser.fixed_rules();
    specialiser.property_rules();
    specialiser.class_rules();
    for rule in rules {
        specialiser.rules.extend(open::copies(specialiser.facts, rule));
    }
    let predicates = specialiser.reflection_rules(rules);
    (specialiser.rules, predicates)
}

/// SWRL reads an empty head as false, so whatever matches the body is a contradiction.
pub fn with_contradiction(mut rule: Rule) -> Rule {
    if rule.head.is_empty() && rule.report.is_none() {
        let subject = rule.body.iter().filter(|atom| matches!(atom, Atom::Fact(_))).flat_map(Atom::args).next();
        let subject = subject.copied().unwrap_or(Arg::Term(v::NOTHING));
        let mut message = Template::fill("{} matches a rule with an empty head, which forbids it: ", &[subject]);
        message.0.push(super::Piece::Text(rule.name.clone()));
        rule.report = Some(contradiction(vec![subject], message));
    }
    rule
}

fn contradiction(keys: Vec<Arg>, message: Template) -> Report {
    Report { check: INCONSISTENCY.into(), keys, message, ..Report::default() }
}

fn stored(predicate: Predicate, args: &[Arg]) -> Atom {
    Atom::Stored(Pattern { predicate, args: args.to_vec() })
}

fn test(call: Call, a: Arg, b: Arg) -> Atom {
    Atom::Call(call, vec![a, b])
}

/// The first atom lets a plan join on the two, and the second tells `1` from `1e0`.
fn identical(a: Arg, b: Arg) -> [Atom; 2] {
    [test(Call::Same, a, b), test(Call::Identical, a, b)]
}

struct Specialiser<'a> {
    facts: &'a mut Facts,
    rules: Vec<Rule>,
    /// The triples of the axiom in hand.
    axiom: Vec<Triple>,
}

impl Specialiser<'_> {
    /// The axioms with this predicate, but not those whose effect others have already.
    fn axioms(&self, predicate: Predicate) -> Vec<Triple> {
        let Some(relation) = self.facts.relation(predicate) else { return Vec::new() };
        let rows =
            relation.live_rows().filter(|&row| relation.has(row, flag::GIVEN) || !relation.has(row, flag::REDUNDANT));
        rows.filter_map(|row| predicate.triple(relation.args(row))).collect()
    }

    fn each_pair(&mut self, property: Term, mut visit: impl FnMut(&mut Self, Term, Term)) {
        for triple in self.axioms(Predicate::Property(property)) {
            self.axiom = vec![triple];
            visit(self, triple[0], triple[2]);
        }
    }

    fn each_member(&mut self, class: Term, mut visit: impl FnMut(&mut Self, Term)) {
        for triple in self.axioms(Predicate::Class(class)) {
            self.axiom = vec![triple];
            visit(self, triple[0]);
        }
    }

    fn each_list(&mut self, property: Term, mut visit: impl FnMut(&mut Self, Term, &[Term])) {
        self.each_pair(property, |this, subject, list| {
            if let Some(members) = this.facts.list(list).filter(|members| !members.is_empty()) {
                visit(this, subject, &members);
            }
        });
    }

    /// Visits the member lists of `owl:AllDifferent` and its like.
    fn each_set(&mut self, kind: Term, mut visit: impl FnMut(&mut Self, Term, &[Term])) {
        for property in [v::MEMBERS, v::DISTINCT_MEMBERS] {
            self.each_list(property, |this, set, members| {
                if this.facts.is_a(set, kind) {
                    this.axiom.push([set, v::TYPE, kind]);
                    visit(this, set, members);
                }
            });
        }
    }

    /// Visits the values of a further property of the axiom in hand.
    fn each_value(&mut self, node: Term, property: Term, mut visit: impl FnMut(&mut Self, Term)) {
        for value in self.facts.objects(node, property) {
            self.axiom.push([node, property, value]);
            visit(self, value);
            self.axiom.pop();
        }
    }

    fn place(&mut self, position: usize) -> Arg {
        Arg::Term(self.facts.terms.typed(&position.to_string(), v::INTEGER))
    }

    fn push(&mut self, name: &str, mut body: Vec<Atom>, head: Vec<Atom>, report: Option<Report>) {
        // An axiom that was itself derived is a premise like any other.
        let derived = self.axiom.iter().filter(|&&triple| !self.facts.is_given(&Fact::from(triple)));
        body.extend(derived.map(|&triple| Atom::triple(triple)));
        let used = body.iter().chain(&head).flat_map(Atom::args).filter_map(|arg| arg.variable()).max();
        let name_of = |variable: usize| {
            ["x", "y", "z", "w"].get(variable).map_or_else(|| format!("v{variable}"), |&name| name.into())
        };
        let variables = (0..used.map_or(0, |last| last + 1)).map(name_of).collect();
        self.rules.push(Rule { variables, body, head, report, ..Rule::new(name, Origin::Axiom(self.axiom.clone())) });
    }

    fn rule(&mut self, name: &str, body: Vec<Atom>, head: Atom) {
        self.push(name, body, vec![head], None);
    }

    /// For a body that holds of two things if they share a key.
    fn same_by_key(&mut self, name: &str, body: Vec<Atom>, [a, b]: [Arg; 2]) {
        self.rule(name, body, Atom::property(v::SAME_AS, a, b));
        self.rules.last_mut().into_iter().for_each(|rule| rule.merges_by_key = true);
    }

    /// A contradiction about the first of the `shown`. Those with another `topic` are reported apart.
    fn clash(&mut self, name: &str, body: Vec<Atom>, topic: Term, text: &str, shown: &[Arg]) {
        let report = contradiction(vec![shown[0], Arg::Term(topic)], Template::fill(text, shown));
        self.push(name, body, Vec::new(), Some(report));
    }

    /// Concludes that `Y`, the value of a property of `X`, lies in a class or a data range.
    fn value_in(&mut self, name: &str, mut body: Vec<Atom>, property: Term, class: Term) {
        match data_range(self.facts, class) {
            Some(_) if class == v::LITERAL => {}
            Some(range) => {
                body.push(Atom::Call(Call::OutOfRange(range), vec![Y]));
                let shown = [X, Y, Arg::Term(property), Arg::Term(class)];
                self.clash(name, body, property, "{} has the value {} for {}, which lies outside {}", &shown);
            }
            None => self.rule(name, body, Atom::class(class, Y)),
        }
    }

    /// Concludes that `Y` and `Z`, two values of a property of `X`, are the same.
    fn at_most_one(&mut self, name: &str, body: Vec<Atom>, property: Term) {
        let with = |tests: &[Atom]| [&body, tests].concat();
        // Testing each for itself spares the pairs of a large group of things.
        let [first, second] = [Y, Z].map(|value| Atom::Call(Call::IsLiteral, vec![value]));
        let differ = with(&[first, second, test(Call::DifferentValues, Y, Z)]);
        let text = "{} may have one value for {}, but has {} and {}";
        self.clash(name, differ, property, text, &[X, Arg::Term(property), Y, Z]);
        if !self.facts.is_given(&[property, v::TYPE, v::DATATYPE_PROPERTY].into()) {
            self.same_by_key(name, with(&[test(Call::Mergeable, Y, Z)]), [Y, Z]);
        }
    }

    /// The rules that need no axiom, and those on differences between individuals.
    fn fixed_rules(&mut self) {
        use super::clause::APART;
        for iri in KNOWN_DATATYPES {
            let datatype = self.facts.terms.iri(iri);
            self.rule("dt-type1", Vec::new(), Atom::class(v::DATATYPE, Arg::Term(datatype)));
        }
        self.clash(
            "cls-nothing2",
            vec![Atom::class(v::NOTHING, X)],
            v::TYPE,
            "{} is in owl:Nothing, which has no members",
            &[X],
        );
        let same = vec![stored(Predicate::Property(v::SAME_AS), &[X, Y]), test(Call::DifferentValues, X, Y)];
        self.clash("dt-diff", same, v::SAME_AS, "{} and {} are different values, but are said to be the same", &[X, Y]);

        let different = stored(Predicate::Property(v::DIFFERENT_FROM), &[X, Y]);
        for (position, thing) in [X, Y].into_iter().enumerate() {
            let place = self.place(position);
            self.rule("eq-diff1", vec![different.clone()], stored(APART, &[X, Y, place, thing]));
        }
        let [place, other] = [Arg::Variable(4), Arg::Variable(5)];
        let mut twice = vec![
            stored(APART, &[Z, W, place, X]),
            stored(APART, &[Z, W, other, Y]),
            test(Call::Distinct, place, other),
        ];
        // The places of disjoint classes are the classes, and those have a clash of their own.
        twice.extend(identical(X, Y).into_iter().chain([Atom::Call(Call::IsLiteral, vec![place])]));
        self.clash(
            "eq-diff",
            twice,
            v::DIFFERENT_FROM,
            "{} is said to differ from something that is the same as it",
            &[X],
        );
        self.each_set(v::ALL_DIFFERENT, |this, set, members| {
            let set = Arg::Term(set);
            let places = members.iter().enumerate();
            let head = places
                .map(|(position, &member)| stored(APART, &[set, set, this.place(position), Arg::Term(member)]))
                .collect();
            this.push("eq-diff2", Vec::new(), head, None);
        });
    }
}
