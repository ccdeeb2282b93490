//! Interned terms and indexed facts, and their view as an RDF graph. Knows nothing of rules or assemblies.

mod components;
mod equality;
mod fact;
mod facts;
mod graphs;
mod index;
mod names;
mod prefixes;
mod read;
mod relation;
pub mod sparql;
mod term;
pub mod value;
mod view;
pub mod vocabulary;

pub use components::blank_components;
pub use equality::Equality;
pub use fact::{Fact, MAX_ARITY, Predicate, Triple};
pub use facts::{Facts, RelationId, Staged};
pub use graphs::{Graphs, Quad, Scope};
pub use index::{Access, Columns, are_equal, each_column};
pub use names::{Names, local_name, suggestions};
pub use prefixes::Prefixes;
pub use relation::{Relation, Round, Row, Rows, Window, flag};
pub use term::{Term, Terms};
