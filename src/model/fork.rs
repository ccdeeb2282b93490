//! A second model with the same terms and rules, in which changes can be tried while the first is only read.

use super::Model;
use crate::graph::{Facts, Scope, Triple};

impl Model {
    /// Visits the user's stated triples as they are now. One that several graphs hold comes several times.
    pub(crate) fn each_stated(&self, mut visit: impl FnMut(Triple)) {
        if self.is_edited {
            self.graphs().matching(&self.facts().terms, [None; 3], Scope::All).for_each(|(triple, _)| visit(triple));
        } else {
            let own = self.documents.list.iter().filter(|document| document.is_editable());
            own.flat_map(|document| self.documents.triples(document)).copied().for_each(visit);
        }
    }

    /// It reads no file, and states nothing until [`Model::restate`]. Each term of this model means the same in it.
    pub(crate) fn fork(&self) -> Model {
        let mut fork = Model::empty(self.bare);
        let engine = &mut fork.engine;
        (engine.facts, engine.limits) = (Facts::with_terms(self.facts().terms.clone()), self.engine.limits);
        engine.expects_updates = true;
        fork.shapes = self.shapes.clone();
        fork.install_analyses();
        (fork.documents, fork.prefixes) = (self.documents.without_editable(), self.prefixes.clone());
        (fork.rules, fork.checks) = (self.rules.clone(), self.checks.clone());
        fork
    }
}
