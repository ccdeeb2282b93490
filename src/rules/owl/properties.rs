//! The `prp-` rules: axioms about properties.

use super::{Specialiser, W, X, Y, Z, identical, stored, test};
use crate::graph::Term;
use crate::graph::vocabulary as v;
use crate::rules::clause::IN_DISJOINT_PROPERTY;
use crate::rules::{Arg, Atom, Call};

const BOTH: &str = "{} has the value {} for both {} and {}, which are disjoint";

impl Specialiser<'_> {
    pub(super) fn property_rules(&mut self) {
        self.each_pair(v::DOMAIN, |this, p, class| {
            this.rule("prp-dom", vec![Atom::property(p, X, Y)], Atom::class(class, X))
        });
        self.each_pair(v::RANGE, |this, p, class| this.value_in("prp-rng", vec![Atom::property(p, X, Y)], p, class));
        self.each_pair(v::SUB_PROPERTY_OF, |this, p, q| this.copy("prp-spo1", p, q));
        self.each_pair(v::EQUIVALENT_PROPERTY, |this, p, q| {
            this.copy("prp-eqp1", p, q);
            this.copy("prp-eqp2", q, p);
        });
        self.each_pair(v::INVERSE_OF, |this, p, q| {
            this.rule("prp-inv1", vec![Atom::property(p, X, Y)], Atom::property(q, Y, X));
            this.rule("prp-inv2", vec![Atom::property(q, X, Y)], Atom::property(p, Y, X));
        });
        self.each_list(v::PROPERTY_CHAIN, |this, p, steps| {
            let step = |(i, &step): (usize, &Term)| Atom::property(step, Arg::Variable(i), Arg::Variable(i + 1));
            let body = steps.iter().enumerate().map(step).collect();
            this.rule("prp-spo2", body, Atom::property(p, X, Arg::Variable(steps.len())));
        });
        self.each_list(v::HAS_KEY, Self::key);
        self.characteristics();
        self.exclusions();
    }

    pub(super) fn copy(&mut self, name: &str, from: Term, to: Term) {
        if from != to {
            self.rule(name, vec![Atom::property(from, X, Y)], Atom::property(to, X, Y));
        }
    }

    fn key(&mut self, class: Term, properties: &[Term]) {
        self.same_by_values("prp-key", vec![Atom::class(class, X), Atom::class(class, Y)], properties);
    }

    fn same_by_values(&mut self, name: &str, mut body: Vec<Atom>, properties: &[Term]) {
        for (position, &property) in properties.iter().enumerate() {
            let [a, b] = [2, 3].map(|first| Arg::Variable(first + 2 * position));
            body.extend([Atom::property(property, X, a), Atom::property(property, Y, b)]);
            body.extend(identical(a, b));
        }
        body.push(test(Call::Distinct, X, Y));
        self.same_by_key(name, body, [X, Y]);
    }

    fn characteristics(&mut self) {
        self.each_member(v::FUNCTIONAL, |this, p| {
            this.at_most_one("prp-fp", vec![Atom::property(p, X, Y), Atom::property(p, X, Z)], p);
        });
        self.each_member(v::INVERSE_FUNCTIONAL, |this, p| this.same_by_values("prp-ifp", Vec::new(), &[p]));
        self.each_member(v::SYMMETRIC, |this, p| {
            this.rule("prp-symp", vec![Atom::property(p, X, Y)], Atom::property(p, Y, X))
        });
        self.each_member(v::TRANSITIVE, |this, p| {
            this.rule("prp-trp", vec![Atom::property(p, X, Y), Atom::property(p, Y, Z)], Atom::property(p, X, Z));
        });
        self.each_member(v::IRREFLEXIVE, |this, p| {
            let text = "{} is related to itself by {}, which is irreflexive";
            this.clash("prp-irp", vec![Atom::property(p, X, X)], p, text, &[X, Arg::Term(p)]);
        });
        self.each_member(v::ASYMMETRIC, |this, p| {
            let body = vec![Atom::property(p, X, Y), Atom::property(p, Y, X), test(Call::Ordered, X, Y)];
            this.clash(
                "prp-asyp",
                body,
                p,
                "{} and {} are related both ways by {}, which is asymmetric",
                &[X, Y, Arg::Term(p)],
            );
        });
    }

    fn exclusions(&mut self) {
        self.each_pair(v::PROPERTY_DISJOINT_WITH, |this, p, q| {
            let mut body = vec![Atom::property(p, X, Y), Atom::property(q, X, Z)];
            body.extend(identical(Y, Z));
            this.clash("prp-pdw", body, p, BOTH, &[X, Y, Arg::Term(p), Arg::Term(q)]);
        });
        self.each_set(v::ALL_DISJOINT_PROPERTIES, |this, node, properties| {
            let set = Arg::Term(node);
            for (position, &p) in properties.iter().enumerate() {
                let head = stored(IN_DISJOINT_PROPERTY, &[set, X, Y, this.place(position), Arg::Term(p)]);
                this.rule("prp-adp", vec![Atom::property(p, X, Y)], head);
            }
            let [p, q, other] = [4, 5, 6].map(Arg::Variable);
            let mut body = vec![
                stored(IN_DISJOINT_PROPERTY, &[set, X, Y, W, p]),
                stored(IN_DISJOINT_PROPERTY, &[set, X, Z, other, q]),
            ];
            body.extend(identical(Y, Z).into_iter().chain([test(Call::Distinct, W, other)]));
            this.clash("prp-adp", body, node, BOTH, &[X, Y, p, q]);
        });
        self.each_pair(v::SOURCE_INDIVIDUAL, |this, node, subject| {
            this.each_value(node, v::ASSERTION_PROPERTY, |this, p| {
                for (name, target) in [("prp-npa1", v::TARGET_INDIVIDUAL), ("prp-npa2", v::TARGET_VALUE)] {
                    this.each_value(node, target, |this, object| {
                        let mut body = vec![Atom::property(p, Arg::Term(subject), X)];
                        body.extend(identical(X, Arg::Term(object)));
                        let text = "{} has the value {} for {}, which a negative assertion denies";
                        this.clash(name, body, p, text, &[Arg::Term(subject), X, Arg::Term(p)]);
                    });
                }
            });
        });
    }
}
