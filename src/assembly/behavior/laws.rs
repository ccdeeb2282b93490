//! The equations that hold in every model: of power, speed ratio, efficiency and mass.

use super::flows::{FACTORS, Flows};
use super::quantity::{Kind, Quantity};
use super::{Design, Premises, joined};
use crate::assembly::mass::is_cut;
use crate::assembly::structure::Structure;
use crate::graph::Term;
use crate::mechanics::formula::Expression::{self, Number, Sum, Variable};
use crate::mechanics::formula::Relation;
use crate::mechanics::units::Dimension;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Law<'a> {
    /// With a row of `FACTORS`.
    Power(Term, usize),
    Ratio(Term),
    Efficiency(Term),
    /// Efficiency by the two torques and the speed ratio, which needs no speed.
    Gearing(Term),
    /// A quantity of an artifact, and that of its flow or function.
    Same(Quantity<'a>, Quantity<'a>),
    Mass(Term),
}

pub struct Instance<'a> {
    pub relation: Relation,
    pub variables: Vec<Quantity<'a>>,
    pub premises: Premises,
}

impl Flows {
    /// The laws that may give a quantity.
    pub fn laws<'a>(&self, quantity @ Quantity { kind, place }: Quantity<'a>) -> Vec<Law<'a>> {
        let (flow, mut laws) = (self.all.get(&place), Vec::new());
        for (row, (factors, _)) in FACTORS.iter().enumerate() {
            // The power of a motor is what its shaft gives, not what its leads take.
            let gives_other = || !self.gives(place, factors[0]) && self.gives(place, Kind::Power);
            if (kind == Kind::Power || factors.contains(&kind))
                && flow.map_or_else(|| !gives_other(), |flow| flow.has(factors[0]))
            {
                laws.push(Law::Power(place, row));
            }
        }
        laws.extend(self.on_flow(quantity).map(|same| Law::Same(quantity, same)));
        let ends = flow.into_iter().flat_map(|flow| flow.ends).flatten().map(|end| kind.at(end));
        laws.extend(ends.filter(|&end| self.on_flow(end) == Some(quantity)).map(|end| Law::Same(end, quantity)));
        let is_of_boundary = matches!(kind, Kind::SpeedRatio | Kind::Efficiency);
        for &holder in if is_of_boundary { std::slice::from_ref(&place) } else { self.crossed.get(place) } {
            laws.extend(matches!(kind, Kind::Speed | Kind::SpeedRatio).then_some(Law::Ratio(holder)));
            laws.extend(matches!(kind, Kind::Power | Kind::Efficiency).then_some(Law::Efficiency(holder)));
            laws.extend((kind == Kind::Torque || is_of_boundary).then_some(Law::Gearing(holder)));
        }
        if is_of_boundary {
            // One gear of several does not have the ratio of their train.
            let sole = self
                .twins
                .get(place)
                .iter()
                .filter(|&&twin| self.twins.get(twin).len() == 1 && self.twins.get(place).len() == 1);
            laws.extend(sole.map(|&twin| Law::Same(quantity, kind.at(twin))));
        }
        laws.extend((kind == Kind::Mass).then_some(Law::Mass(place)));
        laws
    }

    /// The two shafts of a boundary that nothing else enters or usefully leaves.
    pub fn gearing(&self, holder: Term) -> Option<[Term; 2]> {
        self.shafts(holder)
            .filter(|_| self.boundaries[&holder].inputs.len() + self.boundaries[&holder].outputs.len() == 2)
    }
}

fn size(variable: usize) -> Expression {
    Variable(variable).magnitude()
}

impl<'a> Design<'a, '_> {
    pub fn instance(&mut self, law: Law<'a>) -> Option<Instance<'a>> {
        let flows = self.flows;
        let of_boundary = |holder: Term| flows.boundaries[&holder].premises.clone();
        let (left, right, variables, premises) = match law {
            Law::Power(place, row) => {
                let variables = [Kind::Power, FACTORS[row].0[0], FACTORS[row].0[1]].map(|kind| kind.at(place));
                (size(0), size(1).times(size(2)), variables.into(), Premises::default())
            }
            Law::Ratio(holder) => {
                let [input, output] = flows.shafts(holder)?.map(|flow| Kind::Speed.at(flow));
                (size(0), size(1).times(size(2)), vec![input, Kind::SpeedRatio.at(holder), output], of_boundary(holder))
            }
            Law::Gearing(holder) => {
                let [input, output] = flows.gearing(holder)?.map(|flow| Kind::Torque.at(flow));
                let variables = vec![output, input, Kind::SpeedRatio.at(holder), Kind::Efficiency.at(holder)];
                (size(0), size(1).times(size(2)).times(size(3)), variables, of_boundary(holder))
            }
            Law::Efficiency(holder) => {
                let boundary = flows.boundaries.get(&holder).filter(|boundary| !boundary.outputs.is_empty())?;
                let powers = boundary.outputs.iter().chain(&boundary.inputs).map(|&flow| Kind::Power.at(flow));
                let variables: Vec<Quantity<'a>> = powers.chain([Kind::Efficiency.at(holder)]).collect();
                let (outputs, last) = (boundary.outputs.len(), variables.len() - 1);
                let taken = Sum((outputs..last).map(size).collect()).times(size(last));
                (Sum((0..outputs).map(size).collect()), taken, variables, of_boundary(holder))
            }
            Law::Same(one, other) => {
                for (artifact, function) in [(one.place, other.place), (other.place, one.place)] {
                    self.reader.rows("cpm:hasFunction", &[artifact, function]);
                }
                let read = self.reader.take_premises();
                let premises =
                    joined(flows.all.get(&other.place).map(|flow| &flow.premises).into_iter().chain([&read]));
                (Variable(0), Variable(1), vec![one, other], premises)
            }
            Law::Mass(assembly) => return self.mass(assembly),
        };
        Some(Instance { relation: Relation::equation(left, right), variables, premises })
    }

    fn mass(&mut self, assembly: Term) -> Option<Instance<'a>> {
        let reader = &mut *self.reader;
        let structure =
            self.structure.get_or_insert_with(|| Structure::read(reader.facts_of(Structure::READS)).ok()).as_ref()?;
        let components = structure.components(assembly);
        let has_own_solid =
            ["oam:volume", "oam:shapeFault"].iter().any(|word| !reader.peek(word, &[assembly]).is_empty());
        let own = if has_own_solid { reader.number(assembly, "oam:computedMass") } else { Some(0.0) };
        let mut usages = components.iter().filter_map(|component| component.usage);
        if components.is_empty() || own.is_none() || usages.any(|usage| is_cut(reader, usage)) {
            reader.take_premises();
            return None;
        }
        let (mut variables, mut terms) = (vec![Kind::Mass.at(assembly)], Vec::new());
        for component in components {
            reader.rows("cpm:subArtifact", &[assembly, component.definition]);
            reader.rows("oam:quantity", &[component.name()]);
            terms.push(Number(component.quantity as f64, Dimension::PURE).times(Variable(variables.len())));
            variables.push(Kind::Mass.at(component.definition));
        }
        if let Some((own, scale)) = own.filter(|&own| own > 0.0).zip(Kind::Mass.scale()) {
            terms.push(Number(scale.amount(own), scale.dimension));
        }
        Some(Instance {
            relation: Relation::equation(Variable(0), Sum(terms)),
            variables,
            premises: reader.take_premises(),
        })
    }
}
