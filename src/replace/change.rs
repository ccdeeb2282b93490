//! A change to the stated triples, worked out by reading alone. Its new terms are made when it is applied.

use rustc_hash::FxHashMap;

use crate::graph::vocabulary::{DECIMAL, INTEGER};
use crate::graph::{Term, Terms, Triple};
use crate::mechanics::kinematics::Vector;
use crate::words::rounded;

#[derive(Clone, Debug, PartialEq)]
pub enum Node {
    Known(Term),
    Iri(String),
    Blank(usize),
    Text(String),
    Number(f64),
}

impl From<Term> for Node {
    fn from(term: Term) -> Node {
        Node::Known(term)
    }
}

/// Nine decimals, so that the noise of a rotation reads as 0.
fn numeral(number: f64) -> String {
    rounded(number, 9)
}

impl From<Vector> for Node {
    fn from(vector: Vector) -> Node {
        Node::Text(vector.iter().map(|&part| numeral(part)).collect::<Vec<_>>().join(" "))
    }
}

#[derive(Default)]
pub struct Change {
    pub remove: Vec<Triple>,
    pub insert: Vec<(Node, Term, Node)>,
    blanks: usize,
}

impl Change {
    pub fn blank(&mut self) -> Node {
        self.blanks += 1;
        Node::Blank(self.blanks)
    }

    /// The triples to insert. They go in after those to remove are out.
    pub fn inserted(&self, terms: &mut Terms) -> Vec<Triple> {
        let mut blanks = FxHashMap::default();
        let mut term = |node: &Node| match node {
            Node::Known(term) => *term,
            Node::Iri(iri) => terms.iri(iri),
            Node::Blank(number) => *blanks.entry(*number).or_insert_with(|| terms.fresh_blank()),
            Node::Text(text) => terms.string(text),
            Node::Number(number) => {
                let text = numeral(*number);
                terms.typed(&text, if text.contains('.') { DECIMAL } else { INTEGER })
            }
        };
        self.insert.iter().map(|(subject, property, object)| [term(subject), *property, term(object)]).collect()
    }
}
