//! The model's formulas as equations over quantities, and what is wrong with them whatever the values.

use petgraph::graphmap::DiGraphMap;
use rustc_hash::{FxHashMap, FxHashSet};

use super::parameters::{Parameter, Parameters, Role, Scope};
use super::quantity::{Kind, Quantity};
use super::run::Run;
use super::{Index, Premises, distinct, only};
use crate::assembly::analysis::{Reader, text};
use crate::engine::Bound;
use crate::graph::Term;
use crate::mechanics::formula::{Relation, parse};
use crate::mechanics::units::{Dimension, Scale};

/// Stands for a parameter in its own formula, and cannot be written in one.
const ITSELF: &str = "its value";

pub struct Equation<'a> {
    pub relation: Relation,
    pub symbols: Vec<&'a str>,
    pub variables: Vec<Quantity<'a>>,
    /// What has the formula, and its text.
    pub holder: Term,
    pub text: Term,
    /// `Term::NONE` unless it is a behavior's.
    pub behavior: Term,
    /// A requirement's formula is tested, and gives no value.
    pub is_demand: bool,
    pub premises: Premises,
}

#[derive(Default)]
pub struct Formulas<'a> {
    pub all: Vec<Equation<'a>>,
    pub mentioning: Index<Quantity<'a>, usize>,
    /// By behavior, or else by holder.
    pub of: Index<Term, usize>,
    /// The behaviors whose formulas have a symbol.
    pub using: Index<&'a str, Term>,
    /// The behaviors and holders of which a formula cannot be used.
    pub broken: FxHashSet<Term>,
    /// The behaviors that predict a function which another predicts too.
    pub rivals: FxHashSet<Term>,
}

impl<'a> Equation<'a> {
    pub fn owner(&self) -> Term {
        if self.behavior == Term::NONE { self.holder } else { self.behavior }
    }

    pub fn defined(&self) -> Option<Quantity<'a>> {
        self.relation.defined().filter(|_| !self.is_demand).map(|variable| self.variables[variable])
    }

    /// Why it did not give the wanted quantity, or could not be tested.
    pub fn lack(&self, run: &Run<'a>, wanted: Option<Quantity<'a>>) -> String {
        let named = || self.variables.iter().zip(&self.symbols);
        let missing = named().filter(|&(&quantity, _)| Some(quantity) != wanted && run.amount(quantity).is_none());
        match (
            missing.map(|(_, &symbol)| symbol).collect::<Vec<_>>().join(", "),
            named().find(|(one, _)| Some(**one) == wanted),
        ) {
            (missing, _) if !missing.is_empty() => format!("has a formula that lacks a value for {missing}"),
            (_, Some((_, symbol))) => format!("has a formula that gives no one finite value for {symbol}"),
            (_, None) => "has a formula that is undefined at these values".into(),
        }
    }
}

fn refuse(reader: &mut Reader<'_>, holder: Term, formula: Term, why: &str, premises: &Premises) {
    reader.state("aux:badFormula", vec![Bound::Term(holder), Bound::Term(formula), text(why)], premises);
}

impl<'a> Formulas<'a> {
    pub fn read(reader: &mut Reader<'a>, parameters: &mut Parameters<'a>) -> Formulas<'a> {
        let (mut formulas, mut users) = (Formulas::default(), Index::default());
        reader.peek("cpm:behavioralModel", &[]).iter().for_each(|row| users.add(row[1], row[0]));
        for row in reader.peek("cpm:formula", &[]) {
            let is_behavior = !reader.peek("cpm:Behavior", &row[..1]).is_empty();
            let own = is_behavior || users.get(row[0]).is_empty();
            let alone = own.then_some(if is_behavior { row[0] } else { Term::NONE });
            for &behavior in users.get(row[0]).iter().chain(&alone) {
                reader.rows("cpm:formula", row);
                reader.rows("cpm:behavioralModel", &[behavior, row[0]]);
                let premises = reader.take_premises();
                if let Err(why) = formulas.bind(reader, parameters, [row[0], row[1], behavior], &premises) {
                    refuse(reader, row[0], row[1], &why, &premises);
                    formulas.broken.extend([row[0], behavior]);
                }
            }
        }
        formulas.check_dimensions(reader, parameters);
        formulas.broken.remove(&Term::NONE);
        let mut predictors = Index::default();
        for (index, equation) in formulas.all.iter().enumerate() {
            formulas.of.add(equation.owner(), index);
            equation.variables.iter().for_each(|&quantity| formulas.mentioning.add(quantity, index));
            if equation.behavior != Term::NONE {
                equation.symbols.iter().for_each(|&symbol| formulas.using.add(symbol, equation.behavior));
                reader
                    .peek("cpm:implements", &[equation.behavior])
                    .iter()
                    .for_each(|row| predictors.add(row[1], row[0]));
            }
        }
        formulas.rivals = predictors.lists.into_values().filter(|behaviors| behaviors.len() > 1).flatten().collect();
        formulas.find_cycles(reader, parameters);
        formulas
    }

    fn bind(
        &mut self,
        reader: &Reader<'a>,
        parameters: &Parameters<'a>,
        [holder, formula, behavior]: [Term; 3],
        premises: &Premises,
    ) -> Result<(), String> {
        if !formula.is_literal() {
            return Err("it is not text".into());
        }
        let parameter = parameters.position.get(&holder).map(|&index| &parameters.all[index]);
        let own_symbol = parameter.map(|parameter| parameter.symbol.unwrap_or(ITSELF));
        let statements = parse(reader.terms().text(formula), own_symbol)?;
        if behavior == Term::NONE && !reader.peek("cpm:BehavioralModel", &[holder]).is_empty() {
            // A model that no behavior uses has no parameters yet.
            return Ok(());
        }
        let scope = match parameter.and_then(|parameter| parameter.holders.first()) {
            Some(&(outer, _)) => Scope::of(outer, !reader.peek("cpm:Behavior", &[outer]).is_empty()),
            None => Scope { holders: [holder, behavior], behavior },
        };
        let defined: FxHashSet<&str> =
            statements.iter().filter_map(|one| Some(one.symbols[one.relation.defined()?])).collect();
        let resolve = |&symbol: &&'a str| {
            if let Some(parameter) = parameter.filter(|_| own_symbol == Some(symbol)) {
                return Ok(parameters.quantity(parameter, scope));
            }
            let is_defined = defined.contains(symbol);
            if parameters.with_symbol(symbol).next().is_none() && !(is_defined && behavior != Term::NONE) {
                return Err(format!("no parameter has the cpm:symbol \"{symbol}\""));
            }
            let ambiguous = |()| format!("several parameters have the cpm:symbol \"{symbol}\", and none is nearer");
            parameters.resolve(symbol, scope, is_defined).map_err(ambiguous)
        };
        let variables = statements.iter().map(|one| one.symbols.iter().map(resolve).collect());
        let variables: Vec<Vec<Quantity<'a>>> = variables.collect::<Result<_, String>>()?;
        for (statement, variables) in statements.into_iter().zip(variables) {
            self.all.push(Equation {
                relation: statement.relation,
                symbols: statement.symbols,
                variables,
                holder,
                text: formula,
                behavior: scope.behavior,
                is_demand: !reader.peek("cpm:Requirement", &[holder]).is_empty(),
                premises: premises.clone(),
            });
        }
        Ok(())
    }

    /// Gives a unit to each quantity that can have one, and drops the formulas whose dimensions disagree.
    fn check_dimensions(&mut self, reader: &mut Reader<'a>, parameters: &mut Parameters<'a>) {
        let defined: FxHashSet<Quantity<'a>> = self.all.iter().filter_map(Equation::defined).collect();
        let mut mentioning = Index::default();
        for (index, equation) in self.all.iter().enumerate() {
            equation.variables.iter().for_each(|&quantity| mentioning.add(quantity, index));
        }
        let mut refused = FxHashSet::default();
        // What a formula defines takes the unit of its own parameters only if the formula does not tell.
        for is_defined in [false, true] {
            for &quantity in mentioning.lists.keys().filter(|quantity| defined.contains(quantity) == is_defined) {
                if !parameters.scales.contains_key(&quantity) {
                    let scale = input_scale(parameters, quantity);
                    parameters.scales.extend(scale.map(|scale| (quantity, scale)));
                }
            }
            self.infer(reader, parameters, &mentioning, &mut refused);
        }
        self.all.retain(|equation| !refused.contains(&(equation.holder, equation.behavior)));
    }

    fn infer(
        &mut self,
        reader: &mut Reader<'a>,
        parameters: &mut Parameters<'a>,
        mentioning: &Index<Quantity<'a>, usize>,
        refused: &mut FxHashSet<(Term, Term)>,
    ) {
        let mut pending: Vec<usize> = (0..self.all.len()).rev().collect();
        while let Some(index) = pending.pop() {
            let equation = &self.all[index];
            let known = |quantity| parameters.scales.get(quantity).map(|scale: &Scale| scale.dimension);
            let mut dimensions: Vec<Option<Dimension>> = equation.variables.iter().map(known).collect();
            if let Err(why) = equation.relation.check_dimensions(&mut dimensions) {
                if refused.insert((equation.holder, equation.behavior)) {
                    refuse(reader, equation.holder, equation.text, &why, &equation.premises);
                }
                self.broken.extend([equation.holder, equation.behavior]);
                continue;
            }
            for (&quantity, dimension) in equation.variables.iter().zip(dimensions) {
                if let Some(dimension) = dimension.filter(|_| !parameters.scales.contains_key(&quantity)) {
                    // A requirement may say that a number per second is a rotational speed.
                    let is_alike = |scale: &Scale| scale.dimension.without_angle().is(dimension.without_angle());
                    let scale = input_scale(parameters, quantity).filter(is_alike);
                    parameters.scales.insert(quantity, scale.unwrap_or_else(|| Scale::standard(dimension)));
                    pending.extend(mentioning.get(quantity));
                }
            }
        }
    }

    /// Quantities that are defined by each other, of which none can get a value in another way.
    fn find_cycles(&mut self, reader: &mut Reader<'a>, parameters: &Parameters<'a>) {
        let valued = parameters.all.iter().filter(|one| one.holders.iter().all(|(_, role)| *role != Role::Demand));
        let valued: Vec<_> = valued.filter(|one| one.has_value()).collect();
        let symbols: FxHashSet<&str> =
            valued.iter().filter(|one| !one.is_setting()).filter_map(|one| one.symbol).collect();
        let fed: FxHashSet<Quantity<'a>> =
            valued.iter().map(|one| one.measured.unwrap_or(Kind::Own.at(one.term))).collect();
        let mut definitions: FxHashMap<Quantity<'a>, Vec<usize>> = FxHashMap::default();
        for (index, equation) in self.all.iter().enumerate() {
            let Some((quantity, variable)) = equation.defined().zip(equation.relation.defined()) else { continue };
            let is_stated = match quantity.kind {
                Kind::Property(property) => !reader.peek("aux:measuredValue", &[quantity.place, property]).is_empty(),
                kind => kind.word().is_some(),
            };
            if !is_stated && !fed.contains(&quantity) && !symbols.contains(equation.symbols[variable]) {
                definitions.entry(quantity).or_default().push(index);
            }
        }
        let sole = |quantity: &Quantity<'a>| only(definitions.get(quantity)?.iter().copied());
        let mut graph = DiGraphMap::<usize, ()>::new();
        for (index, equation) in self.all.iter().enumerate() {
            let is_used = |&(variable, _): &(usize, _)| {
                equation.relation.defined() != Some(variable) || equation.relation.occurrences(variable) > 1
            };
            for needed in equation.variables.iter().enumerate().filter(is_used).filter_map(|(_, one)| sole(one)) {
                graph.add_edge(index, needed, ());
            }
        }
        for mut cycle in petgraph::algo::kosaraju_scc(&graph) {
            cycle.sort_unstable();
            if cycle.len() > 1 || graph.contains_edge(cycle[0], cycle[0]) {
                let members = || cycle.iter().map(|&index| &self.all[index]);
                let names = distinct(members().filter_map(|one| Some(one.symbols[one.relation.defined()?])));
                let first = &self.all[cycle[0]];
                let args = vec![Bound::Term(first.holder), Bound::Term(first.text), text(&names.join(", "))];
                reader.state("aux:formulaCycle", args, &super::joined(members().map(|one| &one.premises)));
                self.broken.extend(members().map(Equation::owner));
            }
        }
    }
}

/// The unit that the parameters of a quantity agree on. Bare values are pure numbers.
fn input_scale<'a>(parameters: &Parameters<'a>, quantity: Quantity<'a>) -> Option<Scale> {
    let all: Vec<_> = match quantity.kind {
        Kind::Symbol(symbol) => {
            // Those of the behavior, else those of the requirements on the same things, else any.
            let subjects = parameters.concerns.get(quantity.place);
            let distance = |one: &Parameter<'a>| {
                let of = |&(holder, _): &(Term, Role)| match holder == quantity.place {
                    true => 0,
                    false => 2 - usize::from(subjects.iter().any(|&subject| parameters.concerns.has(holder, subject))),
                };
                one.holders.iter().map(of).min()
            };
            let telling = || {
                parameters
                    .with_symbol(symbol)
                    .filter(|one| !one.is_setting() && (one.has_value() || one.own_scale().is_some()))
            };
            let nearest = telling().map(distance).min();
            telling().filter(|one| Some(distance(one)) == nearest).collect()
        }
        _ => parameters.settings.get(quantity).iter().map(|&index| &parameters.all[index]).collect(),
    };
    let mut scales = all.iter().filter_map(|one| one.own_scale());
    match scales.next() {
        Some(first) => scales.all(|other| other.dimension.is(first.dimension)).then(|| first.clone()),
        None => all.iter().any(|one| one.has_value()).then(|| Scale::standard(Dimension::PURE)),
    }
}
