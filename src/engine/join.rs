//! Runs a plan: nested index lookups, one level for each step.

use std::ops::ControlFlow;

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::bindings::{Bindings, Bound};
use super::compute::{self, Inputs, Solutions};
use super::plan::{Action, Mode, Plan, Probe, Seed, Step};
use super::program::Compiled;
use crate::graph::{Facts, Row, Rows, Term, Window, each_column};
use crate::rules::clause::Condition;
use crate::rules::{Arg, Call, Function};

pub type Flow = ControlFlow<()>;
pub type Keys = SmallVec<[Term; 4]>;
const GO_ON: Flow = ControlFlow::Continue(());
/// An aggregate over no more than this costs less to work out again than to remember.
const SMALL_GROUP: usize = 4;

/// One evaluation of a clause, from any number of seeds. The facts cannot change while it lives.
pub struct Join<'a> {
    facts: &'a Facts,
    compiled: &'a Compiled,
    plan: &'a Plan,
    /// What each literal may see.
    windows: &'a [Window],
    bindings: Bindings,
    folds: FxHashMap<(usize, Keys), Result<Bound, String>>,
    /// Whether to go on past a failed built-in, to learn if the rest of the body would have matched.
    pub seeks_fault: bool,
    pending_fault: Option<String>,
    /// How many more rows it may read before it stops.
    pub fuel: usize,
    /// A failed built-in that alone kept the clause from matching.
    pub fault: Option<String>,
    /// The step that ends at its first row that leads to a match. See [`Plan::partner_step`].
    pub one_partner_at: Option<usize>,
    matches: usize,
}

impl<'a> Join<'a> {
    pub fn new(facts: &'a Facts, compiled: &'a Compiled, plan: &'a Plan, windows: &'a [Window]) -> Self {
        let bindings = Bindings::new(compiled.clause.definers.len(), compiled.body.len());
        let folds = FxHashMap::default();
        Join {
            facts,
            compiled,
            plan,
            windows,
            bindings,
            folds,
            seeks_fault: false,
            pending_fault: None,
            fuel: usize::MAX,
            fault: None,
            one_partner_at: None,
            matches: 0,
        }
    }

    /// Calls `found` for every match that agrees with the seed's arguments.
    #[inline]
    pub fn run(&mut self, args: &[Term], found: &mut impl FnMut(&Bindings) -> Flow) -> Flow {
        let (start, terms) = (&self.plan.start, &self.facts.terms);
        let is_met = |(column, &arg): (usize, &Arg)| self.bindings.key(arg, terms) == Some(terms.key(args[column]));
        let agrees = start.key.is_empty() || each_column(start.access.columns).zip(&start.key).all(is_met);
        if agrees && self.take(start, args) { self.go_on(0, found) } else { GO_ON }
    }

    #[inline]
    pub fn run_row(&mut self, row: Row, found: &mut impl FnMut(&Bindings) -> Flow) -> Flow {
        if let Seed::Row(literal) = self.plan.seed {
            self.bindings.rows[literal] = row;
        }
        self.run(self.facts.relations[self.plan.start.relation].args(row), found)
    }

    #[inline]
    fn repeats_agree(&self, probe: &Probe, args: &[Term]) -> bool {
        probe.repeats.iter().all(|&(a, b)| self.facts.terms.key(args[a]) == self.facts.terms.key(args[b]))
    }

    #[inline(always)]
    fn take(&mut self, probe: &Probe, args: &[Term]) -> bool {
        let agrees = probe.repeats.is_empty() || self.repeats_agree(probe, args);
        if agrees {
            for &(column, variable) in &probe.binds {
                self.bindings.set_term(variable, args[column]);
            }
        }
        agrees
    }

    /// The rows that the step's pattern finds. `None` if it asks for a value that no fact can hold.
    #[inline(always)]
    fn rows(&self, step: &Step, probe: &Probe) -> Option<Rows<'a>> {
        let (facts, window) = (self.facts, self.windows[step.literal]);
        let key = |arg: Arg| self.bindings.key(arg, &facts.terms);
        let rows =
            |keys: &[Term]| Some(facts.relations[probe.relation].lookup(&facts.terms, probe.access, keys, window));
        match probe.key[..] {
            [only] => rows(&[key(only)?]),
            [first, second] => rows(&[key(first)?, key(second)?]),
            _ => rows(&probe.key.iter().map(|&arg| key(arg)).collect::<Option<Keys>>()?),
        }
    }

    /// Takes the step of this number and all after it.
    #[inline(always)]
    fn go_on(&mut self, index: usize, found: &mut impl FnMut(&Bindings) -> Flow) -> Flow {
        match self.plan.steps.get(index) {
            Some(step @ Step { action: Action::Scan(probe), .. }) => self.scan(step, probe, index, found),
            Some(step) => self.compute(step, index, found),
            None if self.pending_fault.is_none() => {
                self.matches += 1;
                found(&self.bindings)
            }
            None => self.note_fault(),
        }
    }

    #[cold]
    fn note_fault(&mut self) -> Flow {
        (self.fault, self.seeks_fault) = (self.pending_fault.clone(), false);
        GO_ON
    }

    fn scan(&mut self, step: &Step, probe: &Probe, index: usize, found: &mut impl FnMut(&Bindings) -> Flow) -> Flow {
        let Some(rows) = self.rows(step, probe) else { return GO_ON };
        let (relation, matches) = (&self.facts.relations[probe.relation], self.matches);
        for row in rows {
            let Some(fuel) = self.fuel.checked_sub(1) else { return ControlFlow::Break(()) };
            self.fuel = fuel;
            if self.take(probe, relation.args(row)) {
                self.bindings.rows[step.literal] = row;
                self.go_on(index + 1, found)?;
                if self.one_partner_at == Some(index) && self.matches > matches {
                    break;
                }
            }
        }
        GO_ON
    }

    fn compute(&mut self, step: &Step, index: usize, found: &mut impl FnMut(&Bindings) -> Flow) -> Flow {
        match (&step.action, &self.compiled.clause.body[step.literal].condition) {
            (Action::Absent(probe), _) => {
                let matches = |row| self.repeats_agree(probe, self.facts.relations[probe.relation].args(row));
                let is_present = self.rows(step, probe).is_some_and(|mut rows| rows.any(matches));
                if is_present { GO_ON } else { self.go_on(index + 1, found) }
            }
            (Action::Fold(probe, mode), Condition::Fold { function, result, .. }) => {
                match self.fold(step, probe, *function) {
                    Ok(Bound::Nothing) => GO_ON,
                    Ok(value) => match self.accept(*result, *mode, value) {
                        true => self.go_on(index + 1, found),
                        false => GO_ON,
                    },
                    Err(fault) => self.past_fault(fault, &[*result], &[*mode], index, found),
                }
            }
            (Action::Call(modes), Condition::Call { call, args, negated }) => {
                self.call(call, args, modes, *negated, index, found)
            }
            _ => GO_ON,
        }
    }

    #[inline(never)]
    fn fold(&mut self, step: &Step, probe: &Probe, function: Function) -> Result<Bound, String> {
        let (terms, relation) = (&self.facts.terms, &self.facts.relations[probe.relation]);
        let Some(rows) = self.rows(step, probe) else { return compute::fold(terms, function, &[]) };
        let group = (step.literal, probe.key.iter().filter_map(|&arg| self.bindings.key(arg, terms)).collect());
        if let Some(known) = self.folds.get(&group) {
            return known.clone();
        }
        let members = compute::distinct_firsts(terms, rows.map(|row| &relation.args(row)[probe.key.len()..]).collect());
        let folded = compute::fold(terms, function, &members);
        if members.len() > SMALL_GROUP {
            self.folds.insert(group, folded.clone());
        }
        folded
    }

    /// Takes a computed result, unless it disagrees with what the argument was known to be.
    fn accept(&mut self, arg: Arg, mode: Mode, result: Bound) -> bool {
        let agrees = mode == Mode::Bind || result.equals(&self.bindings.get(arg), &self.facts.terms);
        if let (Arg::Variable(variable), true) = (arg, agrees && mode != Mode::Read) {
            self.bindings.set(variable, result);
        }
        agrees
    }

    fn call(
        &mut self,
        call: &Call,
        args: &[Arg],
        modes: &[Mode],
        negated: bool,
        index: usize,
        found: &mut impl FnMut(&Bindings) -> Flow,
    ) -> Flow {
        let is_lacking = |(&arg, &mode): (&Arg, &Mode)| mode == Mode::Read && !self.bindings.has(arg);
        if self.pending_fault.is_some() && args.iter().zip(modes).any(is_lacking) {
            return self.past_fault(String::new(), args, modes, index, found);
        }
        let names = &self.compiled.argument_names[self.plan.steps[index].literal];
        let mut solutions = Solutions::default();
        if let Err(fault) = solutions.find(self.facts, call, &Inputs { bindings: &self.bindings, args, modes, names }) {
            return self.past_fault(fault, args, modes, index, found);
        }
        if solutions.values.is_empty() {
            return if (solutions.count > 0) != negated { self.go_on(index + 1, found) } else { GO_ON };
        }
        let mut values = solutions.values.iter_mut().map(|value| std::mem::replace(value, Bound::Nothing));
        for _ in 0..solutions.count {
            let mut agrees = true;
            for ((&arg, &mode), value) in
                args.iter().zip(modes).filter(|&(_, &mode)| mode != Mode::Read).zip(&mut values)
            {
                agrees &= self.accept(arg, mode, value);
            }
            if agrees {
                self.go_on(index + 1, found)?;
            }
        }
        GO_ON
    }

    #[cold]
    fn past_fault(
        &mut self,
        fault: String,
        args: &[Arg],
        modes: &[Mode],
        index: usize,
        found: &mut impl FnMut(&Bindings) -> Flow,
    ) -> Flow {
        if !self.seeks_fault {
            return GO_ON;
        }
        for (arg, _) in args.iter().zip(modes).filter(|&(_, &mode)| mode == Mode::Bind) {
            arg.variable().into_iter().for_each(|variable| self.bindings.set(variable, Bound::Nothing));
        }
        let earlier = self.pending_fault.clone();
        self.pending_fault.get_or_insert(fault);
        let flow = self.go_on(index + 1, found);
        self.pending_fault = earlier;
        flow
    }
}
