//! Adds consequences, by semi-naive evaluation.
//!
//! Each round joins the rows that the last round added with those that existed when it began. A round that adds
//! nothing ends the stratum. That must come, since facts are sets over finitely many terms, unless built-ins keep
//! making terms, which the limits catch.

use std::ops::{ControlFlow, Range};

use rustc_hash::{FxHashMap, FxHashSet};
use smallvec::SmallVec;

use super::EngineError;
use super::bindings::Bindings;
use super::join::{Flow, Join, Keys};
use super::maintain::Maintenance;
use super::plan::{Plan, Seed, best_driver};
use super::program::Compiled;
use crate::graph::value::{Spelling, Value};
use crate::graph::{Facts, Relation, RelationId, Row, Term, Window, are_equal, flag};
use crate::parallel;
use crate::rules::Origin;
use crate::rules::clause::Condition;

/// Seeds are joined in batches, so that duplicate conclusions do not pile up.
const BATCH: usize = 1 << 11;
/// How many batches each core joins before their conclusions are added.
const BATCHES_AT_ONCE: usize = 8;
/// Fewer seeds times steps are done before another thread has started.
const WORTH_THREADS: usize = 24_000;
/// Beyond this many waiting conclusions, duplicates are dropped at once.
const CROWDED: usize = 1 << 20;
/// The text that may be computed for each result that may be.
const BYTES_PER_RESULT: usize = 50;
/// The rows that may be read for each, since other rules may join every new value with all earlier ones.
const ROWS_PER_RESULT: usize = 25;

/// Conclusions that wait for their join to end.
#[derive(Default)]
struct Conclusions {
    count: usize,
    cells: Vec<Term>,
    /// Values that are not interned yet, with their places in `cells`.
    computed: Vec<(usize, Spelling)>,
    seen: FxHashSet<Keys>,
    /// Matches and bytes of computed text, duplicates included.
    work: (usize, usize),
    /// As the join left them.
    fuel: usize,
    fault: Option<String>,
}

impl Conclusions {
    #[inline(always)]
    fn push(&mut self, facts: &Facts, compiled: &Compiled, bindings: &Bindings) {
        let (start, computed) = (self.cells.len(), self.computed.len());
        self.work.0 += 1;
        for &arg in &compiled.clause.head.args {
            let Some(term) = bindings.term(arg).or_else(|| self.spell(facts, bindings.computed(arg)?)) else {
                self.cells.truncate(start);
                return self.computed.truncate(computed);
            };
            self.cells.push(term);
        }
        // Neighbouring rows often give the same conclusion, as a domain does.
        let (before, args) = self.cells.split_at(start);
        if self.count > 0 && self.computed.len() == computed && are_equal(&before[start - args.len()..], args) {
            return self.cells.truncate(start);
        }
        if self.count >= CROWDED && self.computed.len() == computed && self.is_known(facts, compiled, start) {
            return self.cells.truncate(start);
        }
        self.count += 1;
    }

    /// The term for the next cell, which is [`Term::NONE`] until a new value is interned.
    #[inline(never)]
    fn spell(&mut self, facts: &Facts, value: &Value) -> Option<Term> {
        let spelling = value.spelling()?;
        self.work.1 += spelling.lexical.len();
        Some(facts.terms.find_spelled(&spelling).unwrap_or_else(|| {
            self.computed.push((self.cells.len(), spelling));
            Term::NONE
        }))
    }

    /// Whether the conclusion from `start` on holds already, or waits already.
    #[cold]
    fn is_known(&mut self, facts: &Facts, compiled: &Compiled, start: usize) -> bool {
        let args = &self.cells[start..];
        facts.relations[compiled.head].find(&facts.terms, args, flag::LIVE).is_some() || !self.seen.insert(args.into())
    }
}

fn runaway(limit: usize) -> String {
    format!(
        "it keeps computing new values from its own conclusions, and was stopped at the limit of {limit} results, or the text \
         and work allowed for them. Bound it with a comparison, or raise --max-computed"
    )
}

/// The rows whose coming or going can make a literal true (`gained`) or false.
pub fn changes(relation: &Relation, condition: &Condition, gained: bool) -> Vec<Row> {
    let (arriving, leaving) = match condition {
        Condition::Fold { .. } => (true, true),
        Condition::Absent(_) => (!gained, gained),
        _ => (gained, !gained),
    };
    let came = relation.arriving().filter(|&row| arriving && relation.has(row, flag::LIVE));
    let went = relation.leaving().iter().copied().filter(|&row| leaving && relation.has(row, flag::LEAVING));
    let mut rows: Vec<Row> = came.chain(went).collect();
    if let Condition::Fold { group, .. } = condition {
        let mut groups = FxHashSet::default();
        rows.retain(|&row| groups.insert(&relation.args(row)[..*group]));
    }
    rows
}

impl Maintenance<'_> {
    pub fn saturate(&mut self, stratum: usize) -> Result<(), EngineError> {
        let program = self.program;
        let merges_names = program.equality_stratum() == Some(stratum);
        let stratum = &program.strata[stratum];
        let mut grown: Vec<RelationId> = stratum.readers.keys().copied().collect();
        let mut joined: FxHashMap<RelationId, Row> = FxHashMap::default();
        let mut merged = program.equality.map_or(0, |same_as| self.facts.relations[same_as].arriving().start);
        let mut is_first_round = true;
        self.runaway = None;
        loop {
            let unchained = if merges_names { self.merge_names(&mut merged, &mut grown) } else { Vec::new() };
            self.facts.round += 1;
            let mut frontier: FxHashMap<RelationId, Range<Row>> = FxHashMap::default();
            for relation in grown.drain(..) {
                let rows = self.facts.relations[relation].arriving();
                let start = joined.insert(relation, rows.end).unwrap_or(rows.start);
                if start < rows.end {
                    frontier.insert(relation, start..rows.end);
                }
            }
            if is_first_round && self.is_first_run {
                for &clause in &stratum.clauses {
                    self.fire_whole(clause, &mut grown)?;
                }
            } else {
                let mut readers: Vec<_> =
                    frontier.keys().filter_map(|relation| stratum.readers.get(relation)).flatten().collect();
                readers.sort_unstable();
                for &(clause, literal) in readers {
                    self.fire_on_frontier(clause, literal, &frontier, &mut grown)?;
                }
                for (relation, row) in unchained {
                    for &(clause, literal) in stratum.readers.get(&relation).into_iter().flatten() {
                        self.fire(clause, Seed::Row(literal), &[row], &FxHashMap::default(), &mut grown)?;
                    }
                }
            }
            if is_first_round && !self.is_first_run {
                for (&relation, readers) in &stratum.readers {
                    self.fire_on_absence(relation, readers, &mut grown)?;
                }
            }
            is_first_round = false;
            if grown.is_empty() {
                return Ok(());
            }
        }
    }

    fn can_match(&self, clause: usize) -> bool {
        let compiled = &self.program.clauses[clause];
        compiled.matches().all(|(literal, _)| self.facts.relations[compiled.body[literal]].end() > 0)
    }

    fn fire_whole(&mut self, clause: usize, grown: &mut Vec<RelationId>) -> Result<(), EngineError> {
        if !self.can_match(clause) {
            return Ok(());
        }
        let seed = best_driver(&self.program.clauses[clause], self.facts);
        let plan = self.plan(clause, seed);
        let rows = match seed {
            Seed::Row(_) => {
                self.seed_rows(&plan, 0..self.facts.relations[plan.start.relation].end_before(self.facts.round))
            }
            _ => vec![0],
        };
        self.fire(clause, seed, &rows, &FxHashMap::default(), grown)
    }

    fn fire_on_frontier(
        &mut self,
        clause: usize,
        literal: usize,
        frontier: &FxHashMap<RelationId, Range<Row>>,
        grown: &mut Vec<RelationId>,
    ) -> Result<(), EngineError> {
        let compiled = &self.program.clauses[clause];
        if !compiled.clause.body[literal].condition.is_monotone() || !self.can_match(clause) {
            return Ok(());
        }
        let plan = self.plan(clause, Seed::Row(literal));
        let rows = self.seed_rows(&plan, frontier[&compiled.body[literal]].clone());
        self.fire(clause, plan.seed, &rows, frontier, grown)
    }

    /// Looks again where something negated has gone, or something aggregated has changed.
    fn fire_on_absence(
        &mut self,
        relation: RelationId,
        readers: &[(usize, usize)],
        grown: &mut Vec<RelationId>,
    ) -> Result<(), EngineError> {
        for &(clause, literal) in readers {
            let condition = &self.program.clauses[clause].clause.body[literal].condition;
            if !condition.is_monotone() && self.facts.relations[relation].is_changed() {
                let rows = changes(&self.facts.relations[relation], condition, true);
                self.fire(clause, Seed::Key(literal), &rows, &FxHashMap::default(), grown)?;
            }
        }
        Ok(())
    }

    /// The live rows of a range that a plan can start from. Many rules may each want a few rows of one large relation.
    fn seed_rows(&self, plan: &Plan, range: Range<Row>) -> Vec<Row> {
        const FEW: usize = 1000;
        let (start, terms) = (&plan.start, &self.facts.terms);
        let relation = &self.facts.relations[start.relation];
        if start.key.is_empty() || range.len() <= FEW {
            let hidden = if start.access.direct { flag::CHAINED } else { 0 };
            return range.filter(|&row| relation.has(row, flag::LIVE) && !relation.has(row, hidden)).collect();
        }
        let keys: Keys = start.key.iter().filter_map(|arg| arg.term()).map(|term| terms.key(term)).collect();
        let rows = relation.lookup(terms, start.access, &keys, Window { end: range.end, flags: flag::LIVE });
        rows.filter(|&row| row >= range.start).collect()
    }

    /// Joins from each seed row and adds the conclusions. Literals before the seed's see only what is older than
    /// the `frontier`, so that no match is found twice.
    fn fire(
        &mut self,
        clause: usize,
        seed: Seed,
        rows: &[Row],
        frontier: &FxHashMap<RelationId, Range<Row>>,
        grown: &mut Vec<RelationId>,
    ) -> Result<(), EngineError> {
        if rows.is_empty() {
            return Ok(());
        }
        let compiled = &self.program.clauses[clause];
        let plan = self.plan(clause, seed);
        let windows = compiled.windows(|literal, relation| {
            let is_earlier = matches!(seed, Seed::Row(driver) if literal < driver)
                && compiled.clause.body[literal].condition.is_monotone();
            let older = frontier.get(&relation).filter(|_| is_earlier).map(|rows| rows.start);
            Window {
                end: older.unwrap_or_else(|| self.facts.relations[relation].end_before(self.facts.round)),
                flags: flag::LIVE,
            }
        });
        if compiled.matches().any(|(literal, _)| windows[literal].end == 0 && seed != Seed::Row(literal)) {
            return Ok(());
        }
        let end = self.facts.relations[compiled.head].end();
        // The limits on a rule that may never end are watched batch by batch.
        let is_watched = compiled.may_run_away || self.runaway.is_some();
        let at_once = if is_watched || rows.len() * (plan.steps.len() + 1) < WORTH_THREADS {
            1
        } else {
            parallel::cores() * BATCHES_AT_ONCE
        };
        for rows in rows.chunks(BATCH * at_once) {
            let batches: SmallVec<[&[Row]; 1]> = rows.chunks(BATCH).collect();
            for mut conclusions in parallel::map(&batches, |batch| self.join(clause, &plan, &windows, batch)) {
                if let Some((culprit, fuel)) = &mut self.runaway {
                    *fuel = conclusions.fuel;
                    if *fuel == 0 {
                        let rule = self.program.clauses[*culprit].clause.rule.clone();
                        return Err(EngineError { rule, problem: runaway(self.limits.computed) });
                    }
                }
                if let Some(fault) = conclusions.fault.take() {
                    self.memory.faults.entry(clause).or_insert(fault);
                }
                self.add(compiled, conclusions)?;
            }
        }
        if self.facts.relations[compiled.head].end() > end {
            grown.push(compiled.head);
            if compiled.may_run_away {
                self.runaway = Some((
                    clause,
                    self.runaway.map_or(self.limits.computed.saturating_mul(ROWS_PER_RESULT), |(_, fuel)| fuel),
                ));
            }
        }
        Ok(())
    }

    fn join(&self, clause: usize, plan: &Plan, windows: &[Window], seeds: &[Row]) -> Conclusions {
        let (compiled, facts) = (&self.program.clauses[clause], &*self.facts);
        let mut conclusions = Conclusions::default();
        let mut join = Join::new(facts, compiled, plan, windows);
        join.seeks_fault =
            !matches!(compiled.clause.rule.origin, Origin::Axiom(_)) && !self.memory.faults.contains_key(&clause);
        join.fuel = self.runaway.map_or(usize::MAX, |(_, fuel)| fuel);
        join.one_partner_at = plan.partner_step(compiled, facts);
        let room = self.limits.facts.saturating_sub(self.derived);
        let mut keep = |bindings: &Bindings| -> Flow {
            conclusions.push(facts, compiled, bindings);
            let is_near_limit = compiled.may_run_away || conclusions.count > room;
            if is_near_limit && self.excess(compiled, &conclusions).is_some() {
                ControlFlow::Break(())
            } else {
                ControlFlow::Continue(())
            }
        };
        let _ = match plan.seed {
            Seed::Nothing => join.run(&[], &mut keep),
            _ => seeds.iter().try_for_each(|&row| join.run_row(row, &mut keep)),
        };
        Conclusions { fuel: join.fuel, fault: join.fault, ..conclusions }
    }

    /// The limit that these conclusions would pass.
    fn excess(&self, compiled: &Compiled, conclusions: &Conclusions) -> Option<String> {
        let limit = self.limits.computed;
        let (results, bytes) = (self.computed.0 + conclusions.work.0, self.computed.1 + conclusions.work.1);
        if compiled.may_run_away && (results > limit || bytes > limit.saturating_mul(BYTES_PER_RESULT)) {
            return Some(runaway(limit));
        }
        let limit = self.limits.facts;
        (self.derived + conclusions.count > limit)
            .then(|| format!("it takes the model past the limit of {limit} inferred facts"))
    }

    fn add(&mut self, compiled: &Compiled, mut conclusions: Conclusions) -> Result<(), EngineError> {
        if let Some(problem) = self.excess(compiled, &conclusions) {
            return Err(EngineError { rule: compiled.clause.rule.clone(), problem });
        }
        if compiled.may_run_away {
            self.computed = (self.computed.0 + conclusions.work.0, self.computed.1 + conclusions.work.1);
        }
        for (cell, spelling) in &conclusions.computed {
            let term = self.facts.terms.spelled(spelling);
            conclusions.cells[*cell] = term;
        }
        let arity = compiled.clause.head.args.len();
        for row in 0..conclusions.count {
            let (_, is_new) =
                self.facts.insert(compiled.head, &conclusions.cells[row * arity..][..arity], compiled.flags);
            self.derived += usize::from(is_new);
        }
        Ok(())
    }
}
