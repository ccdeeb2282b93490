//! Solves for quantities at one operating point.

use std::collections::BTreeSet;

use rustc_hash::{FxHashMap, FxHashSet};

use super::kinematics::{Input, Question};
use super::laws::{Instance, Law};
use super::point::Point;
use super::quantity::{Kind, PROPERTIES, Quantity};
use super::{Design, Index, Premises, distinct, joined, only};
use crate::assembly::geometry::Lack;
use crate::graph::Term;

/// How many speeds and loads that are stated elsewhere a mechanism is offered.
const MOST_SPARES: usize = 32;

/// Where a value comes from. One that rests on several has the last of their origins.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Origin {
    Condition,
    Stated,
    Summed,
    Kinematics,
    Formula,
    Observed,
    Evaluated,
    Intended,
}

#[derive(Clone)]
pub struct Known<'a> {
    pub amount: f64,
    pub origin: Origin,
    /// The thing that goes with the origin, such as the formula's holder.
    pub source: Term,
    /// It rests on a torque or force that takes no losses into account.
    pub is_ideal: bool,
    /// It is measured on solids, which counts as stated.
    pub is_of_solids: bool,
    law: Option<Law<'a>>,
    inputs: Vec<Quantity<'a>>,
    premises: Premises,
}

#[derive(Default)]
pub struct Run<'a> {
    pub known: FxHashMap<Quantity<'a>, Known<'a>>,
    /// Why the kinematics did not give a quantity.
    pub lacks: FxHashMap<Quantity<'a>, Lack>,
    /// Those that it sought, without the given ones.
    pub quantities: Vec<Quantity<'a>>,
    /// The formulas that were at hand.
    formulas: Vec<usize>,
    laws: Vec<(Law<'a>, Instance<'a>)>,
    /// The formulas and then the laws, by their quantities, and how many unknowns each has left.
    mentioning: Index<Quantity<'a>, usize>,
    unknowns: Vec<usize>,
    ready: BTreeSet<usize>,
    /// The kinds of stated value that belong to another operating point.
    stale: Vec<Kind<'a>>,
}

impl<'a> Known<'a> {
    pub fn new(amount: f64, origin: Origin, source: Term, premises: Premises) -> Self {
        Known { amount, origin, source, is_ideal: false, is_of_solids: false, law: None, inputs: Vec::new(), premises }
    }

    /// The start of a phrase that ends with the source.
    pub fn how(&self) -> &'static str {
        match self.origin {
            Origin::Condition => "at the condition",
            Origin::Stated if self.inputs.is_empty() && self.is_of_solids => "by the solids of",
            Origin::Stated if self.inputs.is_empty() => "as stated for",
            Origin::Stated => "by what is stated for",
            Origin::Summed => "by the components of",
            Origin::Kinematics if self.is_ideal => "without losses, by the kinematics of",
            Origin::Kinematics => "by the kinematics of",
            Origin::Formula => "by the formula of",
            Origin::Observed => "as observed in",
            Origin::Evaluated => "as evaluated in",
            Origin::Intended => "as intended in",
        }
    }
}

impl<'a> Run<'a> {
    pub fn amount(&self, quantity: Quantity<'a>) -> Option<f64> {
        self.known.get(&quantity).map(|known| known.amount)
    }

    pub fn unknown(&self) -> impl Iterator<Item = Quantity<'a>> {
        self.quantities.iter().copied().filter(|quantity| !self.known.contains_key(quantity))
    }

    /// The formulas at hand that have a quantity which is not stated or given.
    pub fn formulas_with(&self, quantity: Quantity<'a>) -> impl Iterator<Item = usize> {
        self.mentioning.get(quantity).iter().filter_map(|&equation| self.formulas.get(equation).copied())
    }

    /// The quantities that are taken as stated.
    pub fn stated(&self) -> impl Iterator<Item = Quantity<'a>> {
        let is_stated = |known: &Known<'a>| known.origin == Origin::Stated && known.inputs.is_empty();
        self.quantities.iter().copied().filter(move |quantity| self.known.get(quantity).is_some_and(is_stated))
    }

    /// The given value from which a quantity has its origin.
    pub fn root(&self, mut quantity: Quantity<'a>) -> Quantity<'a> {
        while let Some(&input) = self.known[&quantity].inputs.iter().max_by_key(|input| self.known[input].origin) {
            quantity = input;
        }
        quantity
    }

    /// All the facts that the quantities rest on.
    pub fn premises(&self, quantities: &[Quantity<'a>]) -> Premises {
        let (mut pending, mut seen, mut all) = (quantities.to_vec(), FxHashSet::default(), Vec::new());
        pending.reverse();
        while let Some(quantity) = pending.pop() {
            if let Some(known) = self.known.get(&quantity).filter(|_| seen.insert(quantity)) {
                all.push(&known.premises);
                pending.extend(known.inputs.iter().rev());
            }
        }
        joined(all)
    }

    fn learn(&mut self, quantity: Quantity<'a>, mut known: Known<'a>) {
        for input in known.inputs.iter().filter_map(|input| self.known.get(input)) {
            known.is_ideal |= input.is_ideal;
            if input.origin > known.origin {
                (known.origin, known.source) = (input.origin, input.source);
            }
        }
        self.known.insert(quantity, known);
        for &equation in self.mentioning.get(quantity) {
            self.unknowns[equation] -= 1;
            self.ready.extend((self.unknowns[equation] == 1).then_some(equation));
        }
    }
}

impl<'a> Design<'a, '_> {
    /// Takes in the equations that lead from the targets to values.
    fn gather(&mut self, point: &Point<'a>, run: &mut Run<'a>, targets: &[Quantity<'a>]) {
        let formulas = self.formulas;
        let own = formulas.of.get(point.behavior).iter().filter(|_| !point.is_kinematic);
        run.formulas.extend(own);
        let (mut taken, mut laws): (FxHashSet<usize>, _) =
            (run.formulas.iter().copied().collect(), FxHashSet::default());
        let mut pending: Vec<Quantity<'a>> =
            run.formulas.iter().flat_map(|&index| &formulas.all[index].variables).copied().collect();
        pending.extend(targets.iter().rev());
        let mut seen = FxHashSet::default();
        while let Some(quantity) = pending.pop() {
            if !seen.insert(quantity) || run.known.contains_key(&quantity) {
                continue;
            }
            run.quantities.push(quantity);
            if !self.hides(point, quantity)
                && !run.stale.contains(&quantity.kind)
                && let Some(stated) = self.stated(quantity)
            {
                run.known.insert(quantity, stated);
                continue;
            }
            if point.is_kinematic {
                continue;
            }
            for &index in formulas.mentioning.get(quantity) {
                let (equation, behavior) = (&formulas.all[index], formulas.all[index].behavior);
                let is_apart = || formulas.rivals.contains(&behavior) || self.is_elsewhere(behavior, point);
                if !equation.is_demand && !taken.contains(&index) && (behavior == Term::NONE || !is_apart()) {
                    taken.insert(index);
                    run.formulas.push(index);
                    pending.extend(&equation.variables);
                }
            }
            for law in self.flows.laws(quantity).into_iter().filter(|&law| laws.insert(law)) {
                // A condition that goes into an artifact says nothing of what comes out.
                let goes_in = |one: Quantity<'a>| {
                    run.known.get(&one).is_some_and(|known| known.origin == Origin::Condition)
                        && self.flows.arriving(one).is_some()
                };
                if !matches!(law, Law::Same(one, _) if goes_in(one))
                    && let Some(instance) = self.instance(law)
                {
                    pending.extend(&instance.variables);
                    run.laws.push((law, instance));
                }
            }
        }
        let variables = run.formulas.iter().map(|&index| &formulas.all[index].variables);
        for (equation, variables) in variables.chain(run.laws.iter().map(|(_, law)| &law.variables)).enumerate() {
            let unknowns = distinct(variables.iter().copied().filter(|quantity| !run.known.contains_key(quantity)));
            unknowns.iter().for_each(|&quantity| run.mentioning.add(quantity, equation));
            run.unknowns.push(unknowns.len());
            run.ready.extend((unknowns.len() == 1).then_some(equation));
        }
    }

    /// Solves each equation that has one unknown left, formulas before laws.
    fn propagate(&self, run: &mut Run<'a>) {
        while let Some(next) = run.ready.pop_first() {
            let (relation, variables, premises, law, origin, source) = match run.formulas.get(next) {
                Some(&index) => {
                    let one = &self.formulas.all[index];
                    (&one.relation, &one.variables, &one.premises, None, Origin::Formula, one.holder)
                }
                None => {
                    let (law, one) = &run.laws[next - run.formulas.len()];
                    let origin = if matches!(law, Law::Mass(_)) { Origin::Summed } else { Origin::Condition };
                    (&one.relation, &one.variables, &one.premises, Some(*law), origin, one.variables[0].place)
                }
            };
            let values: Vec<f64> = variables.iter().map(|&quantity| run.amount(quantity).unwrap_or(f64::NAN)).collect();
            let Some(unknown) = only((0..values.len()).filter(|&variable| values[variable].is_nan())) else { continue };
            // The power that a thing takes in one form is not what it gives in another.
            let is_converted =
                || matches!(run.known.get(&variables[0]).and_then(|power| power.law), Some(Law::Power(..)));
            if matches!(law, Some(Law::Power(..))) && is_converted() || matches!(law, Some(Law::Mass(_))) && unknown > 0
            {
                continue;
            }
            if let Some(amount) = relation.solve(unknown, &values) {
                let inputs: Vec<_> = variables.iter().copied().filter(|&input| input != variables[unknown]).collect();
                let source = inputs
                    .first()
                    .filter(|_| origin == Origin::Condition)
                    .map_or(source, |input| run.known[input].source);
                run.learn(
                    variables[unknown],
                    Known { law, inputs, ..Known::new(amount, origin, source, premises.clone()) },
                );
            }
        }
    }

    /// The speeds and loads that a mechanism can be given: the conditions, and then all else that is known.
    fn inputs(&mut self, point: &Point<'a>, run: &mut Run<'a>) -> [Vec<Input<'a>>; 2] {
        let is_mechanical = |quantity: &Quantity<'a>| quantity.kind.is_rate() || quantity.kind.is_effort();
        let given = || point.given.iter().filter(|(quantity, _)| is_mechanical(quantity));
        let conditions = distinct(given().filter(|(_, known)| known.origin == Origin::Condition).map(|&(one, _)| one));
        let mut spares: Vec<Quantity<'a>> =
            given().map(|&(one, _)| one).chain(run.quantities.iter().copied()).collect();
        spares.retain(|one| {
            is_mechanical(one) && run.known.get(one).is_some_and(|known| known.origin != Origin::Kinematics)
        });
        for quantity in self.stated_inputs.clone() {
            if !self.hides(point, quantity) && !run.stale.contains(&quantity.kind) && !run.known.contains_key(&quantity)
            {
                self.stated(quantity).into_iter().for_each(|stated| run.learn(quantity, stated));
                spares.extend(run.known.contains_key(&quantity).then_some(quantity));
            }
        }
        spares = distinct(spares.into_iter().filter(|one| !conditions.contains(one)));
        spares.sort_by_key(|one| self.flows.is_given_out(one.place));
        spares.truncate(MOST_SPARES);
        let input =
            |quantity: Quantity<'a>| Some((quantity, quantity.kind.scale()?.number(run.amount(quantity)?).to_bits()));
        [conditions, spares].map(|all| all.into_iter().filter_map(input).collect())
    }

    /// The speeds and loads that the model states, those that no function gives out first.
    pub fn find_stated_inputs(&mut self) {
        let kinds = PROPERTIES.iter().filter(|(kind, ..)| kind.is_rate() || kind.is_effort());
        let direct =
            kinds.flat_map(|&(kind, word, _)| self.reader.peek(word, &[]).into_iter().map(move |row| kind.at(row[0])));
        let settings =
            self.parameters.all.iter().filter(|one| one.is_setting() && one.has_value()).filter_map(|one| one.measured);
        let mut all = distinct(direct.chain(settings.filter(|one| one.kind.is_rate() || one.kind.is_effort())));
        all.sort_by_key(|one| self.flows.is_given_out(one.place));
        all.truncate(MOST_SPARES);
        self.stated_inputs = all;
    }

    pub fn run(&mut self, point: &Point<'a>, targets: &[Quantity<'a>]) -> Run<'a> {
        let mut run = Run { stale: self.stale(point), ..Run::default() };
        for (quantity, known) in &point.given {
            run.known.entry(*quantity).or_insert_with(|| known.clone());
        }
        self.gather(point, &mut run, targets);
        self.propagate(&mut run);
        // Speeds come first, so that a formula or an efficiency can give the torques, with their losses.
        for wants_efforts in [false, true].into_iter().filter(|&efforts| !efforts || point.may_be_ideal) {
            let is_wanted = |Quantity { kind, place }: &Quantity<'a>| match kind {
                Kind::SpeedRatio => !wants_efforts && self.flows.shafts(*place).is_some(),
                _ if wants_efforts => kind.is_effort(),
                _ => kind.is_rate(),
            };
            let mut wanted: Vec<Quantity<'a>> = run.quantities.iter().copied().filter(is_wanted).collect();
            wanted.sort_by_key(|&one| {
                self.formulas.mentioning.get(one).iter().any(|&index| self.formulas.all[index].defined() == Some(one))
            });
            if wanted.is_empty()
                || !self.kinematics.is_needed
                || targets.iter().all(|target| run.known.contains_key(target))
            {
                continue;
            }
            let [conditions, spares] = self.inputs(point, &mut run);
            for quantity in wanted {
                if run.known.contains_key(&quantity) {
                    continue;
                }
                match self.kinematics.ask(Question {
                    wanted: quantity,
                    conditions: conditions.clone(),
                    spares: spares.clone(),
                }) {
                    Some(Ok(answer)) => {
                        let amount = quantity.kind.scale().map_or(answer.number, |scale| scale.amount(answer.number));
                        let known = Known::new(amount, Origin::Kinematics, answer.assembly, answer.premises);
                        run.learn(quantity, Known { is_ideal: wants_efforts, inputs: answer.inputs, ..known });
                        // A formula that follows from an ideal torque goes before the next ideal one.
                        if wants_efforts {
                            self.propagate(&mut run);
                        }
                    }
                    Some(Err(lack)) => _ = run.lacks.insert(quantity, lack),
                    None => {}
                }
            }
            self.propagate(&mut run);
        }
        run
    }
}
