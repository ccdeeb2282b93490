//! Linked formulas are solved together, so the run for one of their symbols answers for the others too.

use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::Design;
use super::point::Point;
use super::quantity::Quantity;
use super::run::Run;
use crate::graph::Term;

/// The runs at the point at which a behavior was last solved.
#[derive(Default)]
pub struct Solutions<'a> {
    /// The point's quantities, with the bits and the sources of their values.
    given: Vec<(Quantity<'a>, u64, Term)>,
    runs: FxHashMap<Quantity<'a>, Rc<Run<'a>>>,
}

impl<'a> Design<'a, '_> {
    /// For a point that hides nothing and uses all that there is.
    pub fn solution(&mut self, point: &Point<'a>, quantity: Quantity<'a>) -> Rc<Run<'a>> {
        let given = point.given.iter().map(|(one, known)| (*one, known.amount.to_bits(), known.source)).collect();
        let earlier = self.solutions.remove(&point.behavior).filter(|earlier| earlier.given == given);
        let mut runs = earlier.unwrap_or_default().runs;
        let run = runs.get(&quantity).cloned().unwrap_or_else(|| {
            let run = Rc::new(self.run(point, &[quantity]));
            // A run that reaches its own target stops short of what the kinematics could add.
            let is_complete = !self.kinematics.is_needed || run.amount(quantity).is_none();
            // What the laws give depends on where the search for them starts.
            let symbols = run.quantities.iter().filter(|one| one.kind.word().is_none());
            runs.extend(
                symbols.filter(|&&one| is_complete || run.amount(one).is_some()).map(|&one| (one, run.clone())),
            );
            run
        });
        self.solutions.insert(point.behavior, Solutions { given, runs });
        run
    }
}
