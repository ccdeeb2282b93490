//! The parameters of a model, who holds them, and which quantity each stands for.

use rustc_hash::FxHashMap;

use super::quantity::{Kind, Quantity};
use super::{Index, Premises, distinct, only};
use crate::assembly::analysis::{Reader, text};
use crate::assembly::geometry::{Lack, Read, number, spelt_right};
use crate::assembly::values::written_scale;
use crate::engine::Bound;
use crate::graph::Term;
use crate::mechanics::units::{Dimension, Scale};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Role {
    /// What the design has chosen, or is still to choose.
    Setting,
    /// Of a requirement, or of intended behavior.
    Demand,
    Condition,
    /// A condition of a requirement or behavior above.
    Inherited,
    Observed,
    Evaluated,
    /// A constraint names it.
    Named,
}

/// A number as it was loaded, with the unit that it is in if the parameter says so.
#[derive(Clone)]
pub struct Number(f64, Option<Scale>);

#[derive(Clone, Default)]
pub struct Numbers {
    pub value: Option<Number>,
    pub min: Option<Number>,
    pub max: Option<Number>,
    pub tolerance: Option<f64>,
}

pub struct Parameter<'a> {
    pub term: Term,
    pub symbol: Option<&'a str>,
    pub measured: Option<Quantity<'a>>,
    pub numbers: Read<Numbers>,
    pub text: Option<&'a str>,
    /// Its `oam:unit`.
    pub declared: Option<Scale>,
    pub holders: Vec<(Term, Role)>,
    pub premises: Premises,
}

/// Where the symbols of a formula are looked up.
#[derive(Clone, Copy)]
pub struct Scope {
    pub holders: [Term; 2],
    /// `Term::NONE` outside of a behavior.
    pub behavior: Term,
}

#[derive(Default)]
pub struct Parameters<'a> {
    pub all: Vec<Parameter<'a>>,
    pub position: FxHashMap<Term, usize>,
    /// The requirements and behaviors that have parameters.
    pub requirements: Vec<Term>,
    pub behaviors: Vec<Term>,
    /// What a holder is about, such as the function that a behavior implements.
    pub concerns: Index<Term, Term>,
    pub concerned: Index<Term, Term>,
    pub scales: FxHashMap<Quantity<'a>, Scale>,
    pub settings: Index<Quantity<'a>, usize>,
    held: Index<(Term, Role), usize>,
    local: Index<(Term, &'a str), usize>,
    global: Index<&'a str, usize>,
}

impl Parameter<'_> {
    pub fn is_setting(&self) -> bool {
        self.holders.iter().any(|(_, role)| *role == Role::Setting)
            || self.holders.iter().all(|(_, role)| *role == Role::Named)
    }

    pub fn has_value(&self) -> bool {
        self.numbers.as_ref().is_ok_and(|numbers| numbers.value.is_some())
    }

    fn each_number(&self) -> impl Iterator<Item = (&'static str, &Number)> {
        let numbers = self.numbers.iter();
        let named = numbers.flat_map(|all| [("value", &all.value), ("minimum", &all.min), ("maximum", &all.max)]);
        named.filter_map(|(name, number)| Some((name, number.as_ref()?)))
    }

    pub fn own_scale(&self) -> Option<&Scale> {
        self.each_number().find_map(|(_, number)| number.1.as_ref()).or(self.declared.as_ref())
    }
}

impl Scope {
    pub fn of(holder: Term, is_behavior: bool) -> Scope {
        Scope { holders: [holder; 2], behavior: if is_behavior { holder } else { Term::NONE } }
    }
}

fn read_numbers(reader: &mut Reader<'_>, term: Term, declared: &Option<Scale>) -> Read<Numbers> {
    spelt_right(reader, term)?;
    if declared.is_none() && !reader.peek("oam:unit", &[term]).is_empty() {
        return Err(Lack::needs(term, "one known unit as its oam:unit"));
    }
    let mut read = |property: &str| {
        let scale = written_scale(reader, term, property).or_else(|| declared.clone());
        Ok(number(reader, term, property)?.map(|number| Number(number, scale)))
    };
    let (value, min, max) = (read("cpm:value")?, read("cpm:minValue")?, read("cpm:maxValue")?);
    Ok(Numbers { value, min, max, tolerance: number(reader, term, "cpm:relativeTolerance")? })
}

impl<'a> Parameters<'a> {
    pub fn read(reader: &mut Reader<'a>) -> Parameters<'a> {
        let mut parameters = Parameters::default();
        for row in reader.peek("aux:isAbout", &[]) {
            parameters.concerns.add(row[0], row[1]);
            parameters.concerned.add(row[1], row[0]);
        }
        for row in reader.peek("cpm:Parameter", &[]).into_iter().filter(|row| !row[0].is_literal()) {
            parameters.add(reader, row[0]);
        }
        let holders = distinct(parameters.all.iter().flat_map(|one| &one.holders).map(|&(holder, _)| holder));
        let of_class = |class: &str| -> Vec<Term> {
            holders.iter().copied().filter(|&holder| !reader.peek(class, &[holder]).is_empty()).collect()
        };
        (parameters.requirements, parameters.behaviors) = (of_class("cpm:Requirement"), of_class("cpm:Behavior"));
        parameters.settle_units(reader);
        parameters
    }

    fn add(&mut self, reader: &mut Reader<'a>, term: Term) {
        let (index, terms) = (self.all.len(), reader.terms());
        let role = |name: &str| match name {
            "demand" => Role::Demand,
            "condition" => Role::Condition,
            "inherited" => Role::Inherited,
            "observed" => Role::Observed,
            "evaluated" => Role::Evaluated,
            "named" => Role::Named,
            _ => Role::Setting,
        };
        let holders = reader.peek("aux:parameterOf", &[term]);
        let holders: Vec<(Term, Role)> = holders.iter().map(|row| (row[1], role(terms.text(row[2])))).collect();
        // The value is read first, so that a finding points to its line.
        reader.rows("cpm:value", &[term]);
        let taken = reader.rows("aux:takenAt", &[term]);
        let measured = taken.first().map(|row| Kind::of(row[1], terms.text(row[1])).at(row[2]));
        let symbol = reader.text(term, "cpm:symbol").map(str::trim);
        let declared = reader.text(term, "oam:unit").and_then(Scale::named);
        let numbers = match taken.len() {
            0 | 1 => read_numbers(reader, term, &declared),
            _ => Err(Lack::needs(term, "one cpm:measuredAt and one cpm:measures")),
        };
        let text = reader.text(term, "cpm:textValue");
        if let Some(quantity @ Quantity { kind, .. }) = measured {
            let unit = || Scale::named(reader.text(taken[0][1], "oam:unit")?);
            self.scales.extend(kind.scale().cloned().or_else(unit).map(|scale| (quantity, scale)));
        }
        for &(holder, role) in &holders {
            self.held.add((holder, role), index);
            symbol.into_iter().for_each(|symbol| self.local.add((holder, symbol), index));
        }
        symbol.into_iter().for_each(|symbol| self.global.add(symbol, index));
        let premises = reader.take_premises();
        let parameter = Parameter { term, symbol, measured, numbers, text, declared, holders, premises };
        if parameter.is_setting() {
            self.settings.add(measured.unwrap_or(Kind::Own.at(term)), index);
        }
        self.position.insert(term, index);
        self.all.push(parameter);
    }

    /// A quantity without a unit takes that of its first parameter with one, and the others must agree.
    fn settle_units(&mut self, reader: &mut Reader<'a>) {
        let mut order: Vec<usize> = (0..self.all.len()).collect();
        order.sort_by_key(|&index| !self.all[index].is_setting());
        for index in order {
            let parameter = &self.all[index];
            let Some(own) = parameter.own_scale() else { continue };
            let holder = parameter.holders.first().map_or(parameter.term, |&(holder, _)| holder);
            let scope = Scope::of(holder, !reader.peek("cpm:Behavior", &[holder]).is_empty());
            let quantity = self.quantity(parameter, scope);
            // Unrelated requirements may use one symbol for different things.
            let is_shared = matches!(quantity.kind, Kind::Symbol(_)) && quantity.place == Term::NONE;
            let wanted = match is_shared {
                true => own.dimension,
                false => self.scales.entry(quantity).or_insert_with(|| own.clone()).dimension,
            };
            let is_wrong = |scale: &&Scale| !scale.dimension.is(wanted);
            let wrong = parameter.each_number().find_map(|(name, one)| Some((name, one.1.as_ref().filter(is_wrong)?)));
            if let Some((name, scale)) = wrong {
                let (found, wanted) = (scale.dimension.noun(), wanted.noun());
                let args = [name, &format!("{found}, but {wanted} is needed")].map(text);
                let args = [Bound::Term(parameter.term)].into_iter().chain(args).collect();
                reader.state("aux:wrongDimension", args, &parameter.premises);
                self.all[index].numbers = Err(Lack::needs(parameter.term, &format!("{wanted} as its {name}")));
            }
        }
    }

    pub fn held(&self, holder: Term, role: Role) -> impl Iterator<Item = &Parameter<'a>> {
        self.held.get((holder, role)).iter().map(|&index| &self.all[index])
    }

    pub fn with_symbol(&self, symbol: &'a str) -> impl Iterator<Item = &Parameter<'a>> {
        self.global.get(symbol).iter().map(|&index| &self.all[index])
    }

    /// The parameters with this symbol that are nearest to the scope: its own, then those of what it concerns.
    fn near(&self, symbol: &'a str, scope: Scope) -> [Vec<&Parameter<'a>>; 2] {
        let concerned = scope.holders.iter().flat_map(|&holder| self.concerns.get(holder));
        let of = |holders: &mut dyn Iterator<Item = &Term>| {
            holders.flat_map(|&holder| self.local.get((holder, symbol))).map(|&index| &self.all[index]).collect()
        };
        [of(&mut scope.holders.iter()), of(&mut concerned.into_iter())]
    }

    /// What a symbol stands for. Only if the scope lacks it does the whole model count. `Err` if it is ambiguous.
    pub fn resolve(&self, symbol: &'a str, scope: Scope, is_defined: bool) -> Result<Quantity<'a>, ()> {
        let mut tiers = Vec::from(self.near(symbol, scope));
        if tiers.iter().all(Vec::is_empty) {
            // What a formula defines is not another artifact's setting of the same name.
            let is_free = |one: &&Parameter<'a>| one.holders.iter().all(|(_, role)| *role != Role::Setting);
            tiers.push(self.with_symbol(symbol).filter(|one| !is_defined || is_free(one)).collect());
        }
        for tier in tiers {
            let own = |one: &&Parameter<'a>| one.measured.or(one.is_setting().then(|| Kind::Own.at(one.term)));
            if tier.iter().any(|one| own(one).is_some()) {
                return only(tier.iter().filter_map(own)).ok_or(());
            }
        }
        Ok(Kind::Symbol(symbol).at(scope.behavior))
    }

    pub fn quantity(&self, parameter: &Parameter<'a>, scope: Scope) -> Quantity<'a> {
        let by_symbol = || self.resolve(parameter.symbol.filter(|_| !parameter.is_setting())?, scope, false).ok();
        parameter.measured.or_else(by_symbol).unwrap_or(Kind::Own.at(parameter.term))
    }

    /// The unit that the parameter's bare numbers are in.
    pub fn scale(&self, parameter: &Parameter<'a>, quantity: Quantity<'a>) -> Scale {
        let known = parameter.declared.as_ref().or(self.scales.get(&quantity)).or(parameter.own_scale());
        known.cloned().unwrap_or_else(|| Scale::standard(Dimension::PURE))
    }

    /// The parameter's value, minimum and maximum in SI units.
    pub fn amounts(&self, parameter: &Parameter<'a>, quantity: Quantity<'a>) -> Read<[Option<f64>; 3]> {
        let (numbers, bare) = (parameter.numbers.as_ref().map_err(Lack::clone)?, self.scale(parameter, quantity));
        if let Some((own, wanted)) = parameter.own_scale().zip(self.scales.get(&quantity))
            && !own.dimension.is(wanted.dimension)
        {
            let (found, wanted) = (own.dimension.noun(), wanted.dimension.noun());
            return Err(Lack::new(parameter.term, format!("is {found}, but stands for {wanted}")));
        }
        let amount = |Number(number, scale): &Number| scale.as_ref().unwrap_or(&bare).amount(*number);
        Ok([&numbers.value, &numbers.min, &numbers.max].map(|number| number.as_ref().map(amount)))
    }
}
