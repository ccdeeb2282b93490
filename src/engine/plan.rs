//! Chooses the order in which a clause's literals are evaluated.

use super::program::Compiled;
use crate::graph::{Access, Columns, Facts, RelationId, each_column};
use crate::rules::clause::Condition;
use crate::rules::{Arg, Call, Variable};

/// Where an evaluation gets its first values.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Seed {
    Nothing,
    /// A row that matches this literal.
    Row(usize),
    /// A row that came to or left what this literal negates or aggregates.
    Key(usize),
    /// These columns of a conclusion.
    Head(Columns),
}

/// How to find the rows of a pattern, and what to take from each.
#[derive(Debug)]
pub struct Probe {
    pub relation: RelationId,
    pub access: Access,
    /// What the columns of `access` must hold.
    pub key: Vec<Arg>,
    pub binds: Vec<(usize, Variable)>,
    /// Pairs of columns that must agree.
    pub repeats: Vec<(usize, usize)>,
}

/// What a computing step does with one of its arguments.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Mode {
    Read,
    Bind,
    /// The value is known already, so the result must equal it, and then gives it its spelling.
    Confirm,
}

#[derive(Debug)]
pub enum Action {
    Scan(Probe),
    Absent(Probe),
    Fold(Probe, Mode),
    Call(Vec<Mode>),
}

#[derive(Debug)]
pub struct Step {
    pub literal: usize,
    pub action: Action,
}

#[derive(Debug)]
pub struct Plan {
    pub seed: Seed,
    pub start: Probe,
    pub steps: Vec<Step>,
}

impl Plan {
    pub fn new(compiled: &Compiled, seed: Seed, facts: &Facts) -> Plan {
        Plan::of_literals(compiled, seed, facts, (0..compiled.body.len()).collect())
    }

    /// The `literals` must include the definers of all their variables.
    pub fn of_literals(compiled: &Compiled, seed: Seed, facts: &Facts, literals: Vec<usize>) -> Plan {
        let unset = vec![false; compiled.clause.definers.len()];
        let mut planner = Planner { compiled, facts, known: unset.clone(), spelled: unset, waiting: literals };
        let start = planner.start(seed);
        let steps = std::iter::from_fn(|| planner.next_step()).collect();
        debug_assert!(planner.waiting.is_empty(), "a safe clause always has a plan");
        Plan { seed, start, steps }
    }

    /// For a rule that merges by a key, the scan that finds the second thing when all else is known. Every thing of
    /// a group meets the others there in one order, so the first partner of each joins them all, and not n² links.
    pub fn partner_step(&self, compiled: &Compiled, facts: &Facts) -> Option<usize> {
        if !compiled.clause.rule.merges_by_key {
            return None;
        }
        let (last, probe, columns) = self.steps.iter().enumerate().rev().find_map(|(number, step)| {
            let Action::Scan(probe) = &step.action else { return None };
            let found = facts.relations[probe.relation].all_columns() & !probe.access.columns;
            (found != 0).then_some((number, probe, found))
        })?;
        let is_partner = |&(column, variable): &(usize, Variable)| {
            columns == 1 << column && compiled.clause.head.args.contains(&Arg::Variable(variable))
        };
        probe.binds.iter().any(is_partner).then_some(last)
    }
}

/// The literal to start a whole evaluation from: the one with the fewest rows.
pub fn best_driver(compiled: &Compiled, facts: &Facts) -> Seed {
    let rows = |(position, pattern): (usize, &crate::rules::Pattern)| {
        let constants = pattern.args.iter().enumerate().filter(|(_, arg)| arg.term().is_some());
        let columns = constants.fold(0, |columns, (column, _)| columns | 1 << column);
        (facts.relations[compiled.body[position]].fan_out(columns) as u64, position)
    };
    compiled.matches().map(rows).min().map_or(Seed::Nothing, |(_, position)| Seed::Row(position))
}

struct Planner<'a> {
    compiled: &'a Compiled,
    facts: &'a Facts,
    /// The variable's value is known, which is enough to look it up.
    known: Vec<bool>,
    /// It also has the spelling and datatype that its definer gives it, so it can be computed with.
    spelled: Vec<bool>,
    waiting: Vec<usize>,
}

impl Planner<'_> {
    fn condition(&self, literal: usize) -> &Condition {
        &self.compiled.clause.body[literal].condition
    }

    fn is_known(&self, arg: Arg) -> bool {
        arg.variable().is_none_or(|variable| self.known[variable])
    }

    fn defines(&self, literal: usize, arg: Arg) -> bool {
        arg.variable().is_some_and(|variable| self.compiled.clause.definers[variable] == Some(literal))
    }

    fn start(&mut self, seed: Seed) -> Probe {
        let compiled = self.compiled;
        let (relation, args) = match seed {
            Seed::Nothing => (compiled.head, &[][..]),
            Seed::Head(_) => (compiled.head, &compiled.clause.head.args[..]),
            Seed::Row(literal) => {
                self.waiting.retain(|&other| other != literal);
                return self.scan(literal);
            }
            Seed::Key(literal) => match &compiled.clause.body[literal].condition {
                Condition::Fold { pattern, group, .. } => (compiled.body[literal], &pattern.args[..*group]),
                other => (compiled.body[literal], other.pattern().map_or(&[][..], |pattern| &pattern.args)),
            },
        };
        let mut probe =
            self.probe_columns(relation, args, if let Seed::Head(columns) = seed { columns } else { Columns::MAX });
        probe.binds.retain(|&(_, variable)| compiled.clause.definers[variable].is_some());
        for &(_, variable) in &probe.binds {
            self.known[variable] = true;
        }
        probe
    }

    fn probe(&self, relation: RelationId, args: &[Arg]) -> Probe {
        self.probe_columns(relation, args, Columns::MAX)
    }

    fn probe_columns(&self, relation: RelationId, args: &[Arg], columns: Columns) -> Probe {
        let mut probe =
            Probe { relation, access: Access::on(0), key: Vec::new(), binds: Vec::new(), repeats: Vec::new() };
        for (column, &arg) in each_column(columns).map_while(|column| Some((column, args.get(column)?))) {
            match (
                arg,
                each_column(columns).take_while(|&earlier| earlier < column).find(|&earlier| args[earlier] == arg),
            ) {
                (Arg::Variable(_), Some(first)) if !self.is_known(arg) => probe.repeats.push((first, column)),
                (Arg::Variable(variable), None) if !self.is_known(arg) => probe.binds.push((column, variable)),
                _ => {
                    probe.access.columns |= 1 << column;
                    probe.key.push(arg);
                }
            }
        }
        probe
    }

    fn scan(&mut self, literal: usize) -> Probe {
        let compiled = self.compiled;
        let condition = &compiled.clause.body[literal].condition;
        let args = condition.pattern().map_or(&[][..], |pattern| &pattern.args);
        let mut probe = self.probe(compiled.body[literal], args);
        probe.access.direct = matches!(condition, Condition::Match { direct: true, .. });
        for (column, &arg) in args.iter().enumerate() {
            let Arg::Variable(variable) = arg else { continue };
            if self.defines(literal, arg) && !self.spelled[variable] {
                self.spelled[variable] = true;
                if self.known[variable] {
                    probe.binds.push((column, variable));
                }
            }
            self.known[variable] = true;
        }
        probe
    }

    /// For each argument, whether the call would have to find it. `None` if the call cannot run yet.
    fn unknowns(&self, literal: usize, call: &Call, args: &[Arg], negated: bool) -> Option<Vec<bool>> {
        let defined: Vec<bool> = args.iter().map(|&arg| self.defines(literal, arg)).collect();
        let by_key = *call == Call::Same && !defined.contains(&true);
        let is_ready = |arg: Arg| arg.variable().is_none_or(|v| if by_key { self.known[v] } else { self.spelled[v] });
        let missing: Vec<usize> = (0..args.len()).filter(|&i| !defined[i] && !is_ready(args[i])).collect();
        let [lone] = missing[..] else { return missing.is_empty().then_some(defined) };
        // It may compute a value for a fact to be looked up by, which saves a product of two scans.
        let is_looked_up = args[lone].variable().is_some_and(|variable| {
            !self.known[variable] && matches!(self.compiled.clause.definer(variable), Some(Condition::Match { .. }))
        });
        let is_exact = match call {
            Call::Builtin(builtin) => builtin.finds_all(lone),
            _ => true,
        };
        let known: Vec<bool> = (0..args.len()).map(|i| i != lone).collect();
        let can_provide = !negated && !defined.contains(&true) && is_looked_up && is_exact && call.can_solve(&known);
        can_provide.then(|| known.iter().map(|known| !known).collect())
    }

    fn output(&mut self, literal: usize, arg: Arg) -> Mode {
        let Arg::Variable(variable) = arg else { return Mode::Read };
        let defines = self.defines(literal, arg);
        self.spelled[variable] |= defines;
        match (std::mem::replace(&mut self.known[variable], true), defines) {
            (false, _) => Mode::Bind,
            (true, true) => Mode::Confirm,
            (true, false) => Mode::Read,
        }
    }

    /// The action for a literal that is no scan, if it can run now.
    fn computation(&mut self, literal: usize) -> Option<Action> {
        let compiled = self.compiled;
        match &compiled.clause.body[literal].condition {
            Condition::Match { .. } => None,
            Condition::Absent(pattern) => {
                let is_ready = pattern.args.iter().all(|&arg| self.is_known(arg) || !compiled.clause.is_defined(arg));
                is_ready.then(|| Action::Absent(self.probe(compiled.body[literal], &pattern.args)))
            }
            Condition::Fold { pattern, group, result, .. } => {
                let group = &pattern.args[..*group];
                let is_ready = group.iter().all(|&arg| self.is_known(arg));
                is_ready.then(|| Action::Fold(self.probe(compiled.body[literal], group), self.output(literal, *result)))
            }
            Condition::Call { call, args, negated } => {
                let unknowns = self.unknowns(literal, call, args, *negated)?;
                let mode = |(&arg, is_unknown)| if is_unknown { self.output(literal, arg) } else { Mode::Read };
                Some(Action::Call(args.iter().zip(unknowns).map(mode).collect()))
            }
        }
    }

    /// About how many rows a scan gives for each binding that reaches it.
    fn cost(&self, literal: usize) -> Option<f64> {
        let Condition::Match { pattern, .. } = self.condition(literal) else { return None };
        let known = pattern.args.iter().enumerate().filter(|&(_, &arg)| self.is_known(arg));
        let columns = known.fold(0, |columns, (column, _)| columns | 1 << column);
        let relation = &self.facts.relations[self.compiled.body[literal]];
        Some(if columns == relation.all_columns() { 0.0 } else { relation.fan_out(columns) })
    }

    fn next_step(&mut self) -> Option<Step> {
        for position in 0..self.waiting.len() {
            if let Some(action) = self.computation(self.waiting[position]) {
                return Some(Step { literal: self.waiting.remove(position), action });
            }
        }
        let costs =
            self.waiting.iter().enumerate().filter_map(|(position, &literal)| Some((position, self.cost(literal)?)));
        let (position, _) = costs.min_by(|a, b| a.1.total_cmp(&b.1))?;
        let literal = self.waiting.remove(position);
        Some(Step { literal, action: Action::Scan(self.scan(literal)) })
    }
}
