//! A copy of the product in which replacements are stated for the rules to judge, and substituted for the checks to confirm.

use rustc_hash::FxHashMap;

use super::change::Change;
use super::counterparts::Counterparts;
use super::stock::Stock;
use super::substitute::substitute;
use crate::assembly::replacement::needs::Needs;
use crate::assembly::replacement::sheet::{Cut, Outcome, Sheet, Stage, Step, Words};
use crate::assembly::replacement::shelf::{Shelf, word};
use crate::assembly::replacement::{compare, needs_of};
use crate::graph::vocabulary::TYPE;
use crate::graph::{Term, Triple};
use crate::{CheckReport, Error, Model, Severity};

/// The reasons that rules give, and how each counts.
const REASONS: [(&str, Stage, Outcome); 6] = [
    ("oam:failsOnFunctions", Stage::Functions, Outcome::Failed),
    ("oam:failsOnFlows", Stage::Flows, Outcome::Failed),
    ("oam:failsOnStructure", Stage::Structure, Outcome::Failed),
    ("oam:failsOnSizes", Stage::Sizes, Outcome::Failed),
    ("oam:lacksData", Stage::Sizes, Outcome::Unknown),
    ("oam:needsRework", Stage::Sizes, Outcome::Rework),
];

pub struct Judged {
    pub candidate: Term,
    pub sheet: Sheet,
    /// The steps of the built-in comparison, and then those of other rules.
    pub rework: Vec<String>,
    /// `None` if the stages say no, or if it is not known which of its features would serve.
    pub change: Option<Change>,
    /// The old part and its features, each after what would stand for it.
    heirs: Vec<(Term, Term)>,
    pub is_confirmed: bool,
}

pub struct Trial<'a> {
    pub stock: Stock<'a>,
    pub needs: Needs,
    model: Model,
    site: Term,
    /// The triples of the replacements that are stated now.
    proposals: Vec<Triple>,
    /// The findings without a substitution, while they are current.
    baseline: Option<CheckReport>,
}

fn propose(model: &mut Model, site: Term, candidate: Term) -> [Triple; 3] {
    let [class, from, to] = ["oam:Replacement", "cpm:mapsFrom", "cpm:mapsTo"].map(|name| word(model.facts(), name));
    let replacement = model.engine.facts.terms.fresh_blank();
    [[replacement, TYPE, class], [replacement, from, site], [replacement, to, candidate]]
}

impl<'a> Trial<'a> {
    pub fn new(original: &'a Model, stock: Stock<'a>, site: Term, part: Term) -> Result<Self, Error> {
        let mut model = original.fork();
        // The rules say what a place needs as soon as anything is proposed for it.
        let proposals = propose(&mut model, site, part).to_vec();
        let product = stock.triples(|subject| !stock.is_shelved(subject));
        model.restate(product.iter().chain(&proposals).map(|&triple| (triple, None)));
        model.reason()?;
        let unclear = || {
            Error::at(
                original.locate_term(site),
                format!("{} is a usage of several artifacts", original.describe(site)),
            )
        };
        let needs = needs_of(model.facts(), site).ok_or_else(unclear)?;
        Ok(Trial { stock, needs, model, site, proposals, baseline: None })
    }

    /// Has the built-in rules and the user's judge the candidates in the four stages.
    pub fn judge(&mut self, candidates: &[Term]) -> Result<Vec<Judged>, Error> {
        let taken = self.stock.take(candidates);
        let mut insert = self.stock.triples(|subject| taken.contains(&subject));
        let proposals: Vec<[Triple; 3]> =
            candidates.iter().map(|&candidate| propose(&mut self.model, self.site, candidate)).collect();
        let earlier = std::mem::replace(&mut self.proposals, proposals.concat());
        insert.extend(&self.proposals);
        self.model.update(&earlier, &insert)?;
        self.baseline = None;
        let shelf = Shelf::new(self.model.facts());
        Ok(proposals
            .iter()
            .map(|[.., [replacement, _, candidate]]| self.read(&shelf, *replacement, *candidate))
            .collect())
    }

    fn read(&self, shelf: &Shelf, replacement: Term, candidate: Term) -> Judged {
        let (facts, mut sheet) = (self.model.facts(), Sheet::in_words());
        let seating = compare(shelf, &self.needs, candidate, &mut sheet);
        let lines = sheet.lines.clone().unwrap_or_default();
        let known: Vec<String> = lines.iter().map(|line| line.reason()).collect();
        let steps: Vec<&Step> = lines.iter().filter_map(|line| line.step.as_ref()).collect();
        let mut rework: Vec<String> = steps.iter().map(|step| step.text.clone()).collect();
        for (property, stage, outcome) in REASONS {
            for reason in facts.objects(replacement, word(facts, property)) {
                let offered =
                    if reason.is_literal() { facts.terms.text(reason).into() } else { self.model.describe(reason) };
                if !known.contains(&offered) {
                    rework.extend((outcome == Outcome::Rework).then(|| offered.clone()));
                    sheet.note(stage, outcome, || Words { criterion: "rule".into(), offered, ..Words::default() });
                }
            }
        }
        sheet.lines.iter_mut().for_each(|lines| lines.sort_by_key(|line| line.stage));

        let is_cut = |need: usize| steps.iter().any(|step| step.need == need && matches!(step.cut, Cut::Whole));
        let seating = seating.filter(|seating| {
            !sheet.tally.fails_by(Stage::Sizes)
                && seating.served.iter().enumerate().all(|(need, new)| new.is_some() || is_cut(need))
        });
        let served = seating.iter().flat_map(|seating| &seating.served).zip(&self.needs.features);
        let heirs = served
            .filter_map(|(new, need)| Some(((*new)?, need.feature)))
            .chain([(candidate, self.needs.part)])
            .collect();
        let change = seating.map(|seating| {
            let new = Counterparts::new(&self.model, self.stock.model.facts(), shelf, &self.needs, candidate, &seating);
            substitute(new, self.site, &steps)
        });
        Judged { candidate, sheet, rework, change, heirs, is_confirmed: false }
    }

    /// Substitutes the candidate, runs every check, notes what that adds to the findings, and takes it out again.
    pub fn confirm(&mut self, judged: &mut Judged) -> Result<(), Error> {
        let Some(change) = &judged.change else { return Ok(()) };
        if !self.proposals.is_empty() {
            self.model.update(&std::mem::take(&mut self.proposals), &[])?;
        }
        let before = self.baseline.get_or_insert_with(|| self.model.check());
        let mut insert = change.inserted(&mut self.model.engine.facts.terms);
        let is_held = |triple: &Triple| self.model.graphs().holding(*triple).next().is_some();
        let remove: Vec<Triple> = change.remove.iter().copied().filter(is_held).collect();
        insert.retain(|triple| !is_held(triple) || remove.contains(triple));
        self.model.update(&remove, &insert)?;
        let after = self.model.check();
        // The consequences of taking it out are worked out with the next update, which saves one run of the analyses.
        insert.into_iter().for_each(|triple| _ = self.model.set_stated((triple, None), false));
        remove.into_iter().for_each(|triple| _ = self.model.set_stated((triple, None), true));

        // A finding that only passes from the old part to the new one is not new.
        let terms = &self.model.facts().terms;
        let heirs: FxHashMap<&str, &str> =
            judged.heirs.iter().map(|&(new, old)| (terms.text(new), terms.text(old))).collect();
        let mut known: FxHashMap<(Outcome, &str, &str), usize> = FxHashMap::default();
        for (outcome, rule, subject, _) in listed(before) {
            *known.entry((outcome, rule, heirs.get(subject).copied().unwrap_or(subject))).or_default() += 1;
        }
        for (outcome, rule, subject, message) in
            listed(&after).filter(|entry| !heirs.values().any(|&old| old == entry.2))
        {
            match known
                .get_mut(&(outcome, rule, heirs.get(subject).copied().unwrap_or(subject)))
                .filter(|left| **left > 0)
            {
                Some(left) => *left -= 1,
                None => judged.sheet.note(Stage::Checks, outcome, || Words {
                    criterion: rule.into(),
                    offered: message.into(),
                    ..Words::default()
                }),
            }
        }
        judged.is_confirmed = true;
        Ok(())
    }
}

/// How each error, warning and unchecked item counts, with its check, subject and message.
fn listed(report: &CheckReport) -> impl Iterator<Item = (Outcome, &str, &str, &str)> {
    let findings = report.findings.iter().filter(|finding| finding.severity >= Severity::Warning).map(|finding| {
        (Outcome::of(Some(finding.severity != Severity::Error)), &finding.rule, &finding.subject, &finding.message)
    });
    // A candidate's solid is not compared with its neighbours, which would otherwise leave every candidate unknown.
    let unchecked = report.unchecked.iter().filter(|item| item.rule != "parts-overlap");
    let unchecked = unchecked.map(|item| (Outcome::Unknown, &item.rule, &item.subject, &item.message));
    let all = findings.chain(unchecked).filter(|entry| !entry.1.starts_with("replacement-"));
    all.map(|(outcome, rule, subject, message)| (outcome, rule.as_str(), subject.as_str(), message.as_str()))
}
