//! Finds every value that the model has for what a requirement, an intent or a pair of limits asks about.

use super::parameters::{Parameter, Role, Scope};
use super::point::{Point, agree};
use super::quantity::{Kind, Quantity};
use super::run::{Known, Origin, Run};
use super::{Design, Index, Premises, distinct};
use crate::assembly::geometry::{Lack, Read};
use crate::graph::{Term, local_name};
use crate::mechanics::formula::Comparison;

/// Each range doubles the points to try.
const MOST_RANGES: usize = 6;

pub struct Actual<'a> {
    pub known: Known<'a>,
    pub quantity: Quantity<'a>,
    pub premises: Premises,
    /// Losses can only make it smaller, and something else tells what it is with them.
    pub is_bound: bool,
}

#[derive(Default)]
pub struct Evaluation<'a> {
    pub actuals: Vec<Actual<'a>>,
    pub lack: Option<Lack>,
}

/// The behaviors that observe or evaluate each quantity, or symbol outside of any behavior.
pub type Reporters<'a> = Index<Quantity<'a>, Term>;

fn actual<'a>(run: &Run<'a>, quantity: Quantity<'a>) -> Option<Actual<'a>> {
    let known = run.known.get(&quantity)?.clone();
    Some(Actual { known, quantity, premises: run.premises(&[quantity]), is_bound: false })
}

impl<'a, 'r> Design<'a, 'r> {
    pub fn reporters(&self) -> Reporters<'a> {
        let mut reporters = Index::default();
        for &behavior in &self.parameters.behaviors {
            for report in
                [Role::Observed, Role::Evaluated].into_iter().flat_map(|role| self.parameters.held(behavior, role))
            {
                let quantity = self.parameters.quantity(report, Scope::of(behavior, true));
                let place = if matches!(quantity.kind, Kind::Symbol(_)) { Term::NONE } else { quantity.place };
                let all = [quantity.kind.at(place)].into_iter().chain(self.flows.on_flow(quantity));
                all.for_each(|quantity| reporters.add(quantity, behavior));
            }
        }
        reporters
    }

    fn conditions(&self, case: Term) -> Vec<&'r Parameter<'a>> {
        [Role::Condition, Role::Inherited].into_iter().flat_map(|role| self.parameters.held(case, role)).collect()
    }

    /// The points at which a case must hold: one, or each corner of its ranges.
    pub fn points(&self, case: Term, behavior: Term) -> Read<Vec<Point<'a>>> {
        let (mut points, scope) = (vec![Point::of(behavior)], Scope { holders: [behavior, case], behavior });
        let mut taken = Vec::new();
        for condition in self.conditions(case) {
            let quantity = self.parameters.quantity(condition, scope);
            let amounts = match self.parameters.amounts(condition, quantity)? {
                _ if taken.contains(&quantity) => continue,
                [Some(value), ..] => vec![value],
                [None, None, None] if condition.text.is_some() => continue,
                [None, None, None] => return Err(Lack::needs(condition.term, "a cpm:value")),
                [None, min, max] => min.into_iter().chain(max).collect(),
            };
            taken.push(quantity);
            if points.len() * amounts.len() > 1 << MOST_RANGES {
                return Err(Lack::new(case, format!("has more than {MOST_RANGES} conditions that are ranges")));
            }
            let at = |point: &Point<'a>, amount: f64| {
                let known = Known::new(amount, Origin::Condition, condition.term, condition.premises.clone());
                Point { given: [point.given.clone(), self.given(condition, scope, known)].concat(), ..point.clone() }
            };
            points = points.iter().flat_map(|point| amounts.iter().map(|&amount| at(point, amount))).collect();
        }
        Ok(points)
    }

    /// The behaviors that may have something to say of a case's parameter.
    pub fn behaviors_for(&self, case: Term, parameter: &Parameter<'a>, reporters: &Reporters<'a>) -> Vec<Term> {
        let (parameters, formulas) = (self.parameters, self.formulas);
        let is_behavior = |&term: &Term| !self.reader.peek("cpm:Behavior", &[term]).is_empty();
        if is_behavior(&case) {
            return vec![case];
        }
        let is_telling = |&behavior: &Term| {
            let roles = [Role::Condition, Role::Observed, Role::Evaluated];
            !formulas.of.get(behavior).is_empty()
                || formulas.broken.contains(&behavior)
                || roles.iter().any(|&role| parameters.held(behavior, role).next().is_some())
        };
        let subjects = parameters.concerns.get(case).iter().chain([&case]);
        let related = subjects.flat_map(|&subject| parameters.concerned.get(subject)).copied();
        let related = distinct(related.filter(is_behavior).filter(is_telling));
        let quantity = parameters.quantity(parameter, Scope::of(case, false));
        let mut direct = Vec::new();
        for same in [quantity].into_iter().chain(self.flows.on_flow(quantity)) {
            direct.extend(reporters.get(same));
            direct.extend(formulas.mentioning.get(same).iter().map(|&index| formulas.all[index].behavior));
        }
        if let Some(symbol) = parameter.symbol.filter(|_| parameter.measured.is_none() && !parameter.is_setting()) {
            direct.extend(formulas.using.get(symbol));
            if direct.iter().any(|behavior| related.contains(behavior)) {
                direct.clear();
            }
        }
        distinct(related.into_iter().chain(direct).filter(|&behavior| behavior != Term::NONE))
    }

    /// Whether a behavior has each of the case's conditions that are words.
    pub fn shares_words(&self, case: Term, behavior: Term) -> bool {
        let words = |holder| {
            self.conditions(holder).into_iter().filter_map(|one| one.text).map(|text| text.trim().to_lowercase())
        };
        words(case).all(|word| words(behavior).any(|other| other == word))
    }

    /// What a behavior observed or evaluated, if that was under the case's conditions.
    fn reported(&mut self, case: Term, behavior: Term, role: Role, quantity: Quantity<'a>) -> Option<Actual<'a>> {
        let (parameters, scope) = (self.parameters, Scope { holders: [behavior, case], behavior });
        let (mut point, reports) = (self.point(behavior), self.values(behavior, role, Scope::of(behavior, true)));
        if reports.is_empty() || !self.shares_words(case, behavior) {
            return None;
        }
        point.given.extend(reports);
        let conditions = if case == behavior { Vec::new() } else { self.conditions(case) };
        let asked: Vec<Quantity<'a>> =
            conditions.iter().map(|condition| parameters.quantity(condition, scope)).collect();
        let arriving = asked.iter().filter_map(|&one| self.flows.arriving(one));
        let targets: Vec<Quantity<'a>> = [quantity].into_iter().chain(arriving).chain(asked.iter().copied()).collect();
        let run = self.run(&Point { may_be_ideal: false, ..point }, &targets);
        let holds = |(condition, &asked): (&&Parameter<'a>, &Quantity<'a>)| {
            let found = self.flows.arriving(asked).and_then(|arriving| run.amount(arriving)).or(run.amount(asked));
            match (parameters.amounts(condition, asked), found) {
                (Ok([None, None, None]), _) => true,
                (Ok([Some(value), ..]), Some(found)) => agree(asked.kind, value, found),
                (Ok([None, min, max]), Some(found)) => {
                    min.is_none_or(|min| found >= min) && max.is_none_or(|max| found <= max)
                }
                _ => false,
            }
        };
        let is_reported = |one: &Actual<'a>| one.known.origin >= Origin::Observed;
        actual(&run, quantity).filter(is_reported).filter(|_| conditions.iter().zip(&asked).all(holds))
    }

    /// What is stated, what the formulas and laws make of the rest, and what the kinematics do.
    fn predicted(&mut self, case: Term, point: Point<'a>, quantity: Quantity<'a>) -> Read<Vec<Actual<'a>>> {
        let whole = self.solution(&point, quantity);
        let mut actuals = Vec::from_iter(actual(&whole, quantity));
        let hidden = Point { hidden: Some(quantity), ..point };
        let is_stated = actuals.iter().any(|one| one.known.origin == Origin::Stated);
        let rest = is_stated.then(|| self.run(&hidden, &[quantity]));
        actuals.extend(rest.as_ref().and_then(|rest| actual(rest, quantity)));
        if quantity.kind.is_directed() {
            let targets: Vec<Quantity<'a>> =
                [quantity].into_iter().chain(rest.as_ref().unwrap_or(&*whole).stated()).collect();
            actuals.extend(actual(&self.run(&Point { is_kinematic: true, ..hidden }, &targets), quantity));
        }
        if let Some(one) = actuals.iter().find(|one| one.known.origin == Origin::Formula)
            && !self.parameters.scales.contains_key(&quantity)
        {
            return Err(Lack::new(one.known.source, "has a formula whose symbols have no one unit each"));
        }
        // An efficiency that is worked out from ideal torques is always 1.
        actuals.retain(|one| !(one.known.is_ideal && quantity.kind == Kind::Efficiency));
        let subjects = self.parameters.concerns.get(case).iter().chain([&quantity.place]);
        let lossy = subjects
            .copied()
            .find(|&subject| self.stated(Kind::Efficiency.at(subject)).is_some_and(|known| known.amount < 1.0));
        let has_losses =
            lossy.is_some() || actuals.iter().any(|one| !one.known.is_ideal || one.known.origin == Origin::Formula);
        actuals
            .iter_mut()
            .for_each(|one| one.is_bound = has_losses && one.known.is_ideal && one.known.origin == Origin::Kinematics);
        match (actuals.is_empty(), lossy) {
            (true, _) => Err(self.why_not(&whole, hidden.behavior, quantity)),
            (false, Some(lossy)) if actuals.iter().all(|one| one.is_bound) => {
                Err(Lack::new(lossy, "has an efficiency, which needs its one input and output flow, or a formula"))
            }
            _ => Ok(actuals),
        }
    }

    fn why_not(&self, run: &Run<'a>, behavior: Term, quantity: Quantity<'a>) -> Lack {
        let formulas = self.formulas;
        let setting = self.parameters.settings.get(quantity).first().map(|&index| &self.parameters.all[index]);
        let mut holders = [behavior].into_iter().chain(setting.map(|setting| setting.term));
        if let Some(broken) = holders.find(|holder| formulas.broken.contains(holder)) {
            return Lack::new(broken, "has a formula that cannot be used");
        }
        let relations = run.formulas_with(quantity).map(|index| &formulas.all[index]);
        let equations = relations.filter(|one| one.relation.comparison == Comparison::Equal);
        if let Some(equation) = equations.min_by_key(|one| one.defined() != Some(quantity)) {
            return Lack::new(equation.holder, equation.lack(run, Some(quantity)));
        }
        if let Some(lack) = run.lacks.get(&quantity) {
            return lack.clone();
        }
        let advice = "a behavior that gives it";
        match quantity.kind {
            Kind::Own | Kind::Symbol(_) => {
                Lack::new(Term::NONE, "needs a cpm:measures, or a cpm:symbol that a formula or another parameter gives")
            }
            Kind::Mass => {
                let is_part = |part: &Term| self.structure.iter().flatten().all(|all| all.components(*part).is_empty());
                let part = run.unknown().filter(|one| one.kind == Kind::Mass).map(|one| one.place).find(is_part);
                let part = part.unwrap_or(quantity.place);
                let has_solid = !self.reader.peek("oam:volume", &[part]).is_empty();
                Lack::needs(
                    part,
                    if has_solid { "an oam:mass, an oam:density or a known material" } else { "an oam:mass" },
                )
            }
            Kind::Property(property) => {
                let name = local_name(self.reader.terms().text(property));
                Lack::needs(quantity.place, &format!("one number as its {name}, or {advice}"))
            }
            kind => Lack::needs(
                quantity.place,
                &format!("a {} at these conditions, or {advice}", kind.word().unwrap_or_default()),
            ),
        }
    }

    /// `behaviors` are those that may predict or report the parameter.
    pub fn evaluate(&mut self, case: Term, parameter: &Parameter<'a>, behaviors: &[Term]) -> Evaluation<'a> {
        let parameters = self.parameters;
        let quantity = |behavior: Term| parameters.quantity(parameter, Scope { holders: [behavior, case], behavior });
        let mut evaluation = Evaluation::default();
        let is_here = |&behavior: &Term| {
            let is_near = |point: &Point<'a>| !self.is_elsewhere(behavior, point);
            self.shares_words(case, behavior)
                && self.points(case, behavior).is_ok_and(|points| points.iter().any(is_near))
        };
        // A formula holds at other points than its behavior's, unless another behavior is made for them.
        let predicts =
            |behavior: &Term| !self.formulas.of.get(*behavior).is_empty() || self.formulas.broken.contains(behavior);
        let mut predictors: Vec<Term> = behaviors.iter().copied().filter(is_here).collect();
        if !predictors.iter().any(predicts) {
            predictors.extend(behaviors.iter().copied().filter(predicts));
        }
        if predictors.iter().any(predicts) {
            predictors.retain(predicts);
        }
        predictors.extend(predictors.is_empty().then_some(Term::NONE));
        for behavior in predictors {
            let outcome = self.points(case, behavior).and_then(|points| {
                let mut actuals = Vec::new();
                for mut point in points {
                    // The behavior fills in only those kinds of condition on which the case is silent.
                    let mut own = self.point(behavior).given;
                    own.retain(|(one, _)| {
                        !one.kind.is_operating() || point.given.iter().all(|(other, _)| other.kind != one.kind)
                    });
                    point.given.extend(own);
                    actuals.extend(self.predicted(case, point, quantity(behavior))?);
                }
                Ok(actuals)
            });
            match outcome {
                Ok(actuals) => evaluation.actuals.extend(actuals),
                Err(lack) => _ = evaluation.lack.get_or_insert(lack),
            }
        }
        for &behavior in behaviors {
            for role in [Role::Observed, Role::Evaluated] {
                evaluation.actuals.extend(self.reported(case, behavior, role, quantity(behavior)));
            }
        }
        evaluation
    }
}
