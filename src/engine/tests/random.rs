//! Random programs that are safe and stratified by construction.
//!
//! Predicates are `C` (a class), `p` (a property between things) and `d` (a property with numbers), then a level and a
//! number. A rule negates and aggregates only lower levels than that of its head.

use std::collections::BTreeSet;

use fastrand::Rng;

pub const NAMESPACE: &str = "https://example.org/random#";
pub const LEVELS: usize = 3;
const THINGS: u8 = 6;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Value {
    Thing(u8),
    /// And whether it is spelled as a decimal.
    Number(i64, bool),
}

impl Value {
    pub fn plain(self) -> Value {
        if let Value::Number(number, _) = self { Value::Number(number, false) } else { self }
    }

    fn text(self) -> String {
        match self {
            Value::Thing(number) => format!(":i{number}"),
            Value::Number(number, is_decimal) => format!("{number}{}", if is_decimal { ".0" } else { "" }),
        }
    }
}

pub type Fact = (String, Vec<Value>);

pub fn turtle(facts: &BTreeSet<Fact>) -> String {
    let line = |(name, args): &Fact| match (name.as_str(), &args[..]) {
        (_, [thing]) => format!("{} a :{name} .\n", thing.text()),
        ("sameAs", _) => format!("{} owl:sameAs {} .\n", args[0].text(), args[1].text()),
        _ => format!("{} :{name} {} .\n", args[0].text(), args[1].text()),
    };
    facts.iter().map(line).collect()
}

#[derive(Clone, Debug, PartialEq)]
pub enum Arg {
    Variable(String),
    Constant(Value),
}

#[derive(Clone, Debug)]
pub enum Atom {
    Fact(String, Vec<Arg>),
    Less(Arg, Arg),
    Unequal(Arg, Arg),
    Add(Arg, Arg, Arg),
    Not(Vec<Atom>),
    /// The function, its result, the variables it runs over, and its conditions.
    Aggregate(&'static str, Arg, Vec<Arg>, Vec<Atom>),
}

fn list(args: &[&Arg]) -> String {
    let text = |arg: &&Arg| match arg {
        Arg::Variable(name) => format!("?{name}"),
        Arg::Constant(value) => value.text(),
    };
    args.iter().map(text).collect::<Vec<_>>().join(", ")
}

fn conjunction(atoms: &[Atom]) -> String {
    let text = |atom: &Atom| match atom {
        Atom::Fact(name, args) => {
            format!("{}{name}({})", if name == "sameAs" { "" } else { ":" }, list(&Vec::from_iter(args)))
        }
        Atom::Less(a, b) => format!("swrlb:lessThan({})", list(&[a, b])),
        Atom::Unequal(a, b) => format!("swrlb:notEqual({})", list(&[a, b])),
        Atom::Add(sum, a, b) => format!("swrlb:add({})", list(&[sum, a, b])),
        Atom::Not(body) => format!("not({})", conjunction(body)),
        Atom::Aggregate(function, result, over, body) => {
            format!("{function}({}, {} | {})", list(&[result]), list(&Vec::from_iter(over)), conjunction(body))
        }
    };
    atoms.iter().map(text).collect::<Vec<_>>().join(" ^ ")
}

pub struct Rule {
    pub level: usize,
    /// In an order in which it can be evaluated from left to right.
    pub body: Vec<Atom>,
    pub head: Atom,
    /// Empty if an axiom says the same.
    text: String,
}

pub struct Program {
    pub rules: Vec<Rule>,
    axioms: String,
    has_equality: bool,
}

/// The variables that have values so far.
#[derive(Clone, Default)]
struct Scope {
    things: Vec<Arg>,
    numbers: Vec<Arg>,
}

struct Writer<'a> {
    rng: &'a mut Rng,
    variables: usize,
}

fn name(rng: &mut Rng, kind: char, level: usize) -> String {
    format!("{kind}{level}{}", rng.u8(0..2))
}

impl Writer<'_> {
    fn fresh(&mut self) -> Arg {
        self.variables += 1;
        Arg::Variable(format!("v{}", self.variables))
    }

    fn constant(&mut self, is_number: bool) -> Arg {
        Arg::Constant(if is_number {
            Value::Number(self.rng.i64(0..4), self.rng.u8(0..4) == 0)
        } else {
            Value::Thing(self.rng.u8(0..THINGS))
        })
    }

    fn known(&mut self, scope: &Scope, is_number: bool) -> Arg {
        let known = self.rng.choice(if is_number { &scope.numbers } else { &scope.things }).cloned();
        known.filter(|_| self.rng.u8(0..if is_number { 5 } else { 40 }) > 0).unwrap_or_else(|| self.constant(is_number))
    }

    fn any(&mut self, scope: &mut Scope, is_number: bool) -> Arg {
        let is_empty = if is_number { scope.numbers.is_empty() } else { scope.things.is_empty() };
        if !is_empty && self.rng.u8(0..5) < if is_number { 1 } else { 3 } {
            return self.known(scope, is_number);
        }
        let variable = self.fresh();
        if is_number { &mut scope.numbers } else { &mut scope.things }.push(variable.clone());
        variable
    }

    fn fact(&mut self, level: usize, mut arg: impl FnMut(&mut Self, bool) -> Arg) -> Atom {
        let kind = self.rng.choice(['C', 'p', 'p', 'd']).unwrap();
        let mut args = vec![arg(self, false)];
        args.extend((kind != 'C').then(|| arg(self, kind == 'd')));
        Atom::Fact(name(self.rng, kind, level), args)
    }

    fn body(&mut self, scope: &mut Scope, level: usize, depth: usize) -> Vec<Atom> {
        let mut body = Vec::new();
        for _ in 0..self.rng.usize(1..4 - depth) {
            let level = self.rng.usize(0..=level);
            body.push(self.fact(level, |writer, is_number| writer.any(scope, is_number)));
        }
        for _ in 0..self.rng.usize(0..3) {
            match self.rng.u8(0..7) {
                0 => body.push(Atom::Less(self.known(scope, true), self.known(scope, true))),
                1 => {
                    let sum = if self.rng.bool() { self.fresh() } else { self.known(scope, true) };
                    body.push(Atom::Add(sum.clone(), self.known(scope, true), self.known(scope, true)));
                    body.push(Atom::Less(sum.clone(), Arg::Constant(Value::Number(6, false))));
                    scope.numbers.push(sum);
                }
                2 if level > 0 => body.push(Atom::Unequal(self.known(scope, false), self.known(scope, false))),
                3 | 4 if level > 0 && depth < 2 => {
                    body.push(Atom::Not(self.body(&mut scope.clone(), level - 1, depth + 1)))
                }
                5 | 6 if level > 0 && depth < 2 => body.push(self.aggregate(scope, level - 1, depth + 1)),
                _ => {}
            }
        }
        body
    }

    fn aggregate(&mut self, scope: &mut Scope, level: usize, depth: usize) -> Atom {
        let mut inner = scope.clone();
        let (thing, number) = (self.any(&mut inner, false), self.fresh());
        inner.numbers.push(number.clone());
        let mut body = vec![Atom::Fact(name(self.rng, 'd', level), vec![thing.clone(), number.clone()])];
        if self.rng.bool() {
            body.extend(self.body(&mut inner, level, depth));
        }
        let function = self.rng.choice(["count", "sum", "min", "max"]).unwrap();
        let over = [number].into_iter().chain(Some(thing).filter(|thing| matches!(thing, Arg::Variable(_)))).collect();
        let result = self.fresh();
        scope.numbers.push(result.clone());
        Atom::Aggregate(function, result, over, body)
    }
}

impl Program {
    pub fn new(rng: &mut Rng) -> Program {
        let mut program = Program { rules: Vec::new(), axioms: String::new(), has_equality: rng.bool() };
        for _ in 0..rng.usize(4..12) {
            let level = rng.usize(0..LEVELS);
            let (mut writer, mut scope) = (Writer { rng, variables: 0 }, Scope::default());
            let body = writer.body(&mut scope, level, 0);
            // A nested body that computes with outer values repeats the outer conditions, so they must be complete.
            let is_plain = |atom: &Atom| matches!(atom, Atom::Fact(..));
            let nests = |atom: &Atom| matches!(atom, Atom::Not(inner) | Atom::Aggregate(.., inner) if !inner.iter().all(is_plain));
            let level = level + usize::from(body.iter().any(nests));
            if level == LEVELS {
                continue;
            }
            let head = match program.has_equality && level == 0 && writer.rng.u8(0..6) == 0 {
                true => Atom::Fact("sameAs".into(), vec![writer.known(&scope, false), writer.known(&scope, false)]),
                false => writer.fact(level, |writer, is_number| writer.known(&scope, is_number)),
            };
            // The order of atoms must not matter, except that an aggregate follows those whose results it uses.
            let (mut written, nested): (Vec<Atom>, Vec<Atom>) =
                body.iter().cloned().partition(|atom| !matches!(atom, Atom::Not(_) | Atom::Aggregate(..)));
            rng.shuffle(&mut written);
            written.extend(nested);
            let text = format!("{} -> {}\n", conjunction(&written), conjunction(std::slice::from_ref(&head)));
            program.rules.push(Rule { level, body, head, text });
        }
        for _ in 0..rng.usize(0..4) {
            program.add_axiom(rng);
        }
        program
    }

    fn add_axiom(&mut self, rng: &mut Rng) {
        let kind = rng.u8(0..if self.has_equality { 8 } else { 4 });
        let level = if kind < 4 { rng.usize(0..LEVELS) } else { 0 };
        let [p, q, c, other, d] = ['p', 'p', 'C', 'C', 'd'].map(|kind| name(rng, kind, level));
        let fact = |name: &str, args: &str| {
            Atom::Fact(name.into(), args.chars().map(|name| Arg::Variable(name.into())).collect())
        };
        let (axiom, body, head) = match kind {
            0 | 1 => ("a owl:TransitiveProperty".into(), vec![fact(&p, "xy"), fact(&p, "yz")], fact(&p, "xz")),
            2 => ("a owl:SymmetricProperty".into(), vec![fact(&p, "xy")], fact(&p, "yx")),
            3 => (format!("owl:propertyChainAxiom (:{q} :{p})"), vec![fact(&q, "xy"), fact(&p, "yz")], fact(&p, "xz")),
            4 => ("a owl:FunctionalProperty".into(), vec![fact(&p, "xy"), fact(&p, "xz")], fact("sameAs", "yz")),
            6 => (
                format!("owl:hasKey (:{p} :{d})"),
                vec![fact(&c, "x"), fact(&p, "xa"), fact(&d, "xb"), fact(&c, "y"), fact(&p, "ya"), fact(&d, "yb")],
                fact("sameAs", "xy"),
            ),
            7 => (
                format!("owl:onProperty :{p} ; owl:maxQualifiedCardinality 1 ; owl:onClass :{other}"),
                vec![fact(&c, "x"), fact(&p, "xy"), fact(&other, "y"), fact(&p, "xz"), fact(&other, "z")],
                fact("sameAs", "yz"),
            ),
            _ => (
                "a owl:InverseFunctionalProperty".to_owned(),
                vec![fact(&p, "yx"), fact(&p, "zx")],
                fact("sameAs", "yz"),
            ),
        };
        self.axioms += &format!(":{} {axiom} .\n", if kind < 6 { p } else { c });
        self.rules.push(Rule { level, body, head, text: String::new() });
    }

    pub fn text(&self) -> String {
        self.rules.iter().map(|rule| rule.text.as_str()).collect()
    }

    pub fn axioms(&self) -> &str {
        &self.axioms
    }

    pub fn fact(&self, rng: &mut Rng) -> Fact {
        let level = rng.usize(0..LEVELS * 2).saturating_sub(LEVELS);
        let mut writer = Writer { rng, variables: 0 };
        let atom = match self.has_equality && writer.rng.u8(0..16) == 0 {
            true => Atom::Fact("sameAs".into(), vec![writer.constant(false), writer.constant(false)]),
            false => writer.fact(level, Writer::constant),
        };
        let Atom::Fact(name, args) = atom else { unreachable!() };
        (
            name,
            args.into_iter()
                .filter_map(|arg| if let Arg::Constant(value) = arg { Some(value) } else { None })
                .collect(),
        )
    }
}
