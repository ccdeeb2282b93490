//! An operating point, and which of the model's values hold at it.

use super::parameters::{Parameter, Role, Scope};
use super::quantity::{Kind, PROPERTIES, Quantity};
use super::run::{Known, Origin};
use super::{Design, only};
use crate::graph::Term;
use crate::mechanics::formula::ROUNDING;
use crate::mechanics::units::{Dimension, Scale};

/// An operating point, and how to solve at it.
#[derive(Clone)]
pub struct Point<'a> {
    /// The behavior whose formulas come first, or `Term::NONE`.
    pub behavior: Term,
    /// The first for each quantity counts.
    pub given: Vec<(Quantity<'a>, Known<'a>)>,
    /// Its stated value is left out, to see what the rest makes of it.
    pub hidden: Option<Quantity<'a>>,
    /// Neither formulas nor laws are used.
    pub is_kinematic: bool,
    /// Torques and forces may be taken from the kinematics.
    pub may_be_ideal: bool,
}

impl Point<'_> {
    pub fn of(behavior: Term) -> Self {
        Point { behavior, given: Vec::new(), hidden: None, is_kinematic: false, may_be_ideal: true }
    }
}

pub fn agree(kind: Kind<'_>, one: f64, other: f64) -> bool {
    let [one, other] = [one, other].map(|amount| if kind.is_directed() { amount.abs() } else { amount });
    (one - other).abs() <= ROUNDING * one.abs().max(other.abs())
}

impl<'a> Design<'a, '_> {
    /// The value that a parameter gives, for each quantity that it stands for.
    pub fn given(&self, parameter: &Parameter<'a>, scope: Scope, known: Known<'a>) -> Vec<(Quantity<'a>, Known<'a>)> {
        let quantity = self.parameters.quantity(parameter, scope);
        let outside = matches!(quantity.kind, Kind::Symbol(_)).then(|| quantity.kind.at(Term::NONE));
        // A condition is what goes in.
        let arriving = self.flows.arriving(quantity).filter(|_| known.origin == Origin::Condition);
        [quantity].into_iter().chain(outside).chain(arriving).map(|quantity| (quantity, known.clone())).collect()
    }

    /// The values of a holder's parameters in one role.
    pub fn values(&self, holder: Term, role: Role, scope: Scope) -> Vec<(Quantity<'a>, Known<'a>)> {
        let value = |parameter: &Parameter<'a>| {
            let amount = self.parameters.amounts(parameter, self.parameters.quantity(parameter, scope)).ok()?[0]?;
            let (origin, source) = match role {
                Role::Observed => (Origin::Observed, holder),
                Role::Evaluated => (Origin::Evaluated, holder),
                Role::Demand => (Origin::Intended, holder),
                _ => (Origin::Condition, parameter.term),
            };
            Some(self.given(parameter, scope, Known::new(amount, origin, source, parameter.premises.clone())))
        };
        self.parameters.held(holder, role).filter_map(value).flatten().collect()
    }

    /// The point at which a behavior holds.
    pub fn point(&self, behavior: Term) -> Point<'a> {
        let roles = [Role::Condition, Role::Inherited];
        let given = roles.into_iter().flat_map(|role| self.values(behavior, role, Scope::of(behavior, true)));
        Point { given: given.collect(), ..Point::of(behavior) }
    }

    /// Whether a behavior holds at another point than this.
    pub fn is_elsewhere(&self, behavior: Term, point: &Point<'a>) -> bool {
        self.point(behavior).given.iter().any(|(quantity, own)| {
            let other = point.given.iter().find(|(other, _)| other == quantity);
            other.is_some_and(|(_, other)| !agree(quantity.kind, own.amount, other.amount))
        })
    }

    pub fn stated(&mut self, quantity: Quantity<'a>) -> Option<Known<'a>> {
        let parameters = self.parameters;
        let number = match quantity.kind {
            Kind::Property(property) => {
                let rows = self.reader.rows("aux:measuredValue", &[quantity.place, property]);
                only(rows.iter().map(|row| self.reader.terms().value(row[2])?.to_f64())).flatten()
            }
            Kind::Mass => self.reader.number(quantity.place, "oam:mass").or_else(|| {
                let is_part = self.reader.peek("aux:hasComponents", &[quantity.place]).is_empty();
                is_part.then(|| self.reader.number(quantity.place, "oam:computedMass"))?
            }),
            kind => kind.word().and_then(|word| self.reader.number(quantity.place, word)),
        };
        let (premises, pure) = (self.reader.take_premises(), || Scale::standard(Dimension::PURE));
        if let Some(number) = number {
            let scale = quantity.kind.scale().or(parameters.scales.get(&quantity)).cloned().unwrap_or_else(pure);
            let is_of_solids = match quantity.kind {
                Kind::Property(property) => !self.reader.peek("aux:ofSolids", &[quantity.place, property]).is_empty(),
                Kind::Mass => self.reader.peek("oam:mass", &[quantity.place]).is_empty(),
                _ => false,
            };
            let mut known = Known::new(scale.amount(number), Origin::Stated, quantity.place, premises);
            known.is_of_solids = is_of_solids;
            return Some(known);
        }
        parameters.settings.get(quantity).iter().map(|&index| &parameters.all[index]).find_map(|setting| {
            let amount = parameters.amounts(setting, quantity).ok()?[0]?;
            Some(Known::new(amount, Origin::Stated, setting.term, setting.premises.clone()))
        })
    }

    /// Stated speeds and loads are those of one operating point. Where a condition differs from them none holds, and
    /// where they do not show a condition, those of its kind may not.
    pub fn stale(&mut self, point: &Point<'a>) -> Vec<Kind<'a>> {
        let mut stale = Vec::new();
        let conditions =
            point.given.iter().filter(|(one, known)| one.kind.is_operating() && known.origin == Origin::Condition);
        for (quantity, known) in conditions {
            let same = point.given.iter().filter(|(_, other)| other.source == known.source).map(|&(same, _)| same);
            let ends = self.flows.all.get(&quantity.place).into_iter().flat_map(|flow| flow.ends).flatten();
            let places: Vec<_> =
                same.chain(self.flows.on_flow(*quantity)).chain(ends.map(|end| quantity.kind.at(end))).collect();
            match places.into_iter().find_map(|place| self.stated(place)) {
                Some(stated) if agree(quantity.kind, stated.amount, known.amount) => {}
                Some(_) => return PROPERTIES.iter().map(|entry| entry.0).filter(|kind| kind.is_operating()).collect(),
                None => stale.extend([quantity.kind, Kind::Power]),
            }
        }
        stale
    }

    pub fn hides(&self, point: &Point<'a>, quantity: Quantity<'a>) -> bool {
        let on_flow = |one: Quantity<'a>| self.flows.on_flow(one).unwrap_or(one);
        point.hidden.is_some_and(|hidden| on_flow(hidden) == on_flow(quantity))
    }
}
