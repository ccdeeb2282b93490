//! A rule as its author wrote it.

use std::hash::{Hash, Hasher};
use std::sync::Arc;

use super::Report;
use super::builtins::Builtin;
use crate::graph::value::DataRange;
use crate::graph::vocabulary::{SQWRL, SWRLB, TYPE};
use crate::graph::{Predicate, Term, Terms, Triple};

/// An index into [`Rule::variables`].
pub type Variable = usize;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Arg {
    Variable(Variable),
    Term(Term),
}

impl Arg {
    pub fn variable(self) -> Option<Variable> {
        match self {
            Arg::Variable(variable) => Some(variable),
            Arg::Term(_) => None,
        }
    }

    pub fn term(self) -> Option<Term> {
        match self {
            Arg::Variable(_) => None,
            Arg::Term(term) => Some(term),
        }
    }
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Pattern {
    pub predicate: Predicate,
    pub args: Vec<Arg>,
}

/// A data range, known by the node that describes it.
#[derive(Clone, Debug)]
pub struct Range {
    pub node: Term,
    pub values: Arc<DataRange>,
}

impl PartialEq for Range {
    fn eq(&self, other: &Self) -> bool {
        self.node == other.node
    }
}

impl Eq for Range {}

impl Hash for Range {
    fn hash<H: Hasher>(&self, state: &mut H) {
        self.node.hash(state);
    }
}

/// A condition that is computed rather than looked up.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Call {
    Builtin(Builtin),
    /// One thing, or equal values. Either side gives the other.
    Same,
    /// Two things or values that are not [`Call::Same`].
    Distinct,
    /// Two names that `owl:sameAs` would join: distinct, and not both literals.
    Mergeable,
    /// Identity as OWL has it, for which a float is never a decimal.
    Identical,
    /// Literals whose values are known to differ.
    DifferentValues,
    /// The first is not after the second in alphabetical order, which picks one of a pair's two orders.
    Ordered,
    /// An IRI that starts with a text.
    InNamespace,
    IsLiteral,
    IsBlank,
    IsNumber,
    InRange(Range),
    OutOfRange(Range),
}

impl Call {
    /// The tests that rule text may name.
    pub const NAMED: [(&str, Call); 5] = [
        ("inNamespace", Call::InNamespace),
        ("inOrder", Call::Ordered),
        ("isLiteral", Call::IsLiteral),
        ("isBlank", Call::IsBlank),
        ("isNumber", Call::IsNumber),
    ];

    pub fn can_solve(&self, known: &[bool]) -> bool {
        match self {
            Call::Builtin(builtin) => builtin.can_solve(known),
            Call::Same => known.contains(&true),
            _ => !known.contains(&false),
        }
    }

    pub fn creates_values(&self) -> bool {
        matches!(self, Call::Builtin(builtin) if builtin.creates_values())
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Function {
    Count,
    Sum,
    Min,
    Max,
    Average,
}

impl Function {
    pub const NAMED: [(&str, Function); 5] = [
        ("count", Function::Count),
        ("sum", Function::Sum),
        ("min", Function::Min),
        ("max", Function::Max),
        ("avg", Function::Average),
    ];

    pub fn from_name(name: &str) -> Option<Function> {
        Self::NAMED.iter().find(|(other, _)| *other == name).map(|&(_, function)| function)
    }

    pub fn name(self) -> &'static str {
        Self::NAMED[self as usize].0
    }
}

/// Applies a function to the first of the `over` variables, once for each distinct binding of them all.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Aggregate {
    pub function: Function,
    pub result: Arg,
    pub over: Vec<Variable>,
    pub body: Vec<Atom>,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Atom {
    Fact(Pattern),
    /// A fact as it is stored, without the meaning that `owl:sameAs` and datatypes have in a rule.
    Stored(Pattern),
    /// A class or property given by a variable, which another atom lists.
    Open(Variable, Vec<Arg>),
    /// A value in the data range that the term describes.
    Range(Term, Arg),
    Call(Call, Vec<Arg>),
    Not(Vec<Atom>),
    Aggregate(Aggregate),
    /// A built-in that is not ours: SQWRL, or one that makes the rule unsupported.
    Foreign(Term, Vec<Arg>),
}

impl Atom {
    pub fn class(class: Term, member: Arg) -> Atom {
        Atom::Fact(Pattern { predicate: Predicate::Class(class), args: vec![member] })
    }

    pub fn property(property: Term, subject: Arg, object: Arg) -> Atom {
        match object {
            Arg::Term(class) if property == TYPE => Atom::class(class, subject),
            _ => Atom::Fact(Pattern { predicate: Predicate::Property(property), args: vec![subject, object] }),
        }
    }

    pub fn triple([subject, property, object]: Triple) -> Atom {
        Atom::property(property, Arg::Term(subject), Arg::Term(object))
    }

    pub fn builtin(terms: &Terms, name: Term, args: Vec<Arg>) -> Atom {
        match Builtin::from_iri(terms.text(name)) {
            Some(builtin) => Atom::Call(Call::Builtin(builtin), args),
            None => Atom::Foreign(name, args),
        }
    }

    /// Whether the IRI lies where SWRL and the SWRL API keep their built-ins.
    pub fn is_builtin_name(iri: &str) -> bool {
        [SWRLB, SQWRL, "http://swrl.stanford.edu/ontologies/built-ins/"]
            .iter()
            .any(|namespace| iri.starts_with(namespace))
    }

    /// The predicate of a class, property or `aux:` atom.
    pub fn predicate(&self) -> Option<Predicate> {
        if let Atom::Fact(pattern) = self { Some(pattern.predicate) } else { None }
    }

    /// The atoms inside a negation or an aggregate.
    pub fn inner(&self) -> &[Atom] {
        match self {
            Atom::Not(body) | Atom::Aggregate(Aggregate { body, .. }) => body,
            _ => &[],
        }
    }

    /// The arguments that belong to the atom's own scope.
    pub fn args(&self) -> &[Arg] {
        match self {
            Atom::Fact(pattern) | Atom::Stored(pattern) => &pattern.args,
            Atom::Open(_, args) | Atom::Call(_, args) | Atom::Foreign(_, args) => args,
            Atom::Range(_, arg) | Atom::Aggregate(Aggregate { result: arg, .. }) => std::slice::from_ref(arg),
            Atom::Not(_) => &[],
        }
    }

    /// Visits this atom and all inside it.
    pub fn walk<'a>(&'a self, visit: &mut impl FnMut(&'a Atom)) {
        visit(self);
        for atom in self.inner() {
            atom.walk(visit);
        }
    }
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Origin {
    /// A line of rule text, in the document of this number.
    Text { document: usize, line: u32 },
    /// The `swrl:Imp` node of an ontology.
    Node(Term),
    /// An OWL 2 RL rule, made specific to the axiom that these triples state. None for one that always holds.
    Axiom(Vec<Triple>),
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Rule {
    pub name: String,
    pub comment: String,
    pub origin: Origin,
    pub enabled: bool,
    pub variables: Vec<String>,
    pub body: Vec<Atom>,
    pub head: Vec<Atom>,
    pub report: Option<Report>,
    /// Its conclusions are axioms whose effect on individuals other rules have already.
    pub redundant: bool,
    /// It makes all the things that share a key the same, so linking each to one of the others is enough.
    pub merges_by_key: bool,
    /// Why it cannot run, if it cannot.
    pub problem: Option<String>,
}

impl Rule {
    pub fn new(name: impl Into<String>, origin: Origin) -> Self {
        Rule {
            name: name.into(),
            comment: String::new(),
            origin,
            enabled: true,
            variables: Vec::new(),
            body: Vec::new(),
            head: Vec::new(),
            report: None,
            redundant: false,
            merges_by_key: false,
            problem: None,
        }
    }

    pub fn variable(&mut self, name: &str) -> Variable {
        self.variables.iter().position(|other| other == name).unwrap_or_else(|| {
            self.variables.push(name.into());
            self.variables.len() - 1
        })
    }

    /// Every atom of the body and the head, nested ones too.
    pub fn atoms(&self) -> Vec<&Atom> {
        let mut all = Vec::new();
        for atom in self.body.iter().chain(&self.head) {
            atom.walk(&mut |atom| all.push(atom));
        }
        all
    }
}
