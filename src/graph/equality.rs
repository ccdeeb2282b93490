//! Groups of names that `owl:sameAs` has joined. Facts are held once, under each group's representative.

use std::collections::VecDeque;

use rustc_hash::FxHashMap;

use super::{Fact, Term, Terms};

pub struct Group {
    /// The literal if there is one, else the first name in alphabetical order, so that it never depends on history.
    pub representative: Term,
    pub members: Vec<Term>,
    /// The `owl:sameAs` facts that joined the members. They form a tree.
    links: Vec<[Term; 2]>,
    /// Facts that were rewritten because a member stopped being a representative.
    pub outdated: Vec<Fact>,
}

#[derive(Default)]
pub struct Equality {
    /// From each member to the term under which its group is filed.
    group_of: FxHashMap<Term, Term>,
    groups: FxHashMap<Term, Group>,
}

impl Equality {
    pub fn is_empty(&self) -> bool {
        self.groups.is_empty()
    }

    pub fn groups(&self) -> impl Iterator<Item = &Group> {
        self.groups.values()
    }

    pub fn group(&self, term: Term) -> Option<&Group> {
        self.groups.get(self.group_of.get(&term)?)
    }

    pub fn group_mut(&mut self, term: Term) -> Option<&mut Group> {
        self.groups.get_mut(self.group_of.get(&term)?)
    }

    pub fn is_merged(&self, term: Term) -> bool {
        self.group_of.contains_key(&term)
    }

    #[inline]
    pub fn representative(&self, term: Term) -> Term {
        if self.is_empty() { term } else { self.group(term).map_or(term, |group| group.representative) }
    }

    /// Every name of the thing that `term` names.
    pub fn names<'a>(&'a self, term: &'a Term) -> &'a [Term] {
        self.group(*term).map_or(std::slice::from_ref(term), |group| &group.members)
    }

    fn take(&mut self, term: Term) -> (Term, Group) {
        let filed_under = *self.group_of.entry(term).or_insert(term);
        let alone = || Group { representative: term, members: vec![term], links: Vec::new(), outdated: Vec::new() };
        (filed_under, self.groups.remove(&filed_under).unwrap_or_else(alone))
    }

    /// Joins two groups and returns the term that stops being a representative. Two literals are never joined:
    /// they have one value already, or they clash.
    pub fn join(&mut self, terms: &Terms, a: Term, b: Term) -> Option<Term> {
        let mut rivals = [self.representative(a), self.representative(b)];
        if rivals[0] == rivals[1] || rivals.iter().all(|term| term.is_literal()) {
            return None;
        }
        rivals.sort_by_key(|&term| (!term.is_literal(), terms.order(term)));
        let mut both = [self.take(a), self.take(b)];
        both.sort_by_key(|(_, group)| group.members.len());
        let [(_, small), (filed_under, mut large)] = both;
        self.group_of.extend(small.members.iter().map(|&member| (member, filed_under)));
        large.members.extend(small.members);
        large.links.extend(small.links);
        large.links.push([a, b]);
        large.outdated.extend(small.outdated);
        large.representative = rivals[0];
        self.groups.insert(filed_under, large);
        Some(rivals[1])
    }

    /// Makes the members of a group separate things again.
    pub fn dissolve(&mut self, term: Term) -> Group {
        let (_, group) = self.take(term);
        for member in &group.members {
            self.group_of.remove(member);
        }
        group
    }

    /// The `owl:sameAs` facts that lead from one name to another. All are older than the joining of the two.
    pub fn path(&self, from: Term, to: Term) -> Vec<[Term; 2]> {
        let Some(group) = self.group(from) else { return Vec::new() };
        let mut touching: FxHashMap<Term, Vec<[Term; 2]>> = FxHashMap::default();
        for &link in &group.links {
            for end in link {
                touching.entry(end).or_default().push(link);
            }
        }
        let other_end = |[a, b]: [Term; 2], end: Term| if a == end { b } else { a };
        let mut towards_goal = FxHashMap::default();
        let mut queue = VecDeque::from([to]);
        while let Some(term) = queue.pop_front() {
            for link in touching.remove(&term).unwrap_or_default() {
                let next = other_end(link, term);
                if touching.contains_key(&next) {
                    towards_goal.insert(next, link);
                    queue.push_back(next);
                }
            }
        }
        let mut at = from;
        std::iter::from_fn(|| {
            let link = *towards_goal.get(&at)?;
            at = other_end(link, at);
            Some(link)
        })
        .collect()
    }
}
