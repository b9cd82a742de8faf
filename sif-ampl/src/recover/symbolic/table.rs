//! What cards say about the members of one array.

use std::rc::Rc;

use foldhash::HashMap;
use sif_syntax::CardId;

use super::domain::Domain;
use crate::graph::Id;

/// One card's effect: for each member of `domain`, the array's member `key` gets `value`.
#[derive(Clone, Debug)]
pub(crate) struct Fact {
    pub(crate) domain: Rc<Domain>,
    pub(crate) key: Vec<Id>,
    pub(crate) value: Id,
    pub(crate) card: CardId,
}

/// Facts in the order of their cards. Those about one known member are found by hashing.
#[derive(Clone, Debug, Default)]
pub(crate) struct Table {
    pub(crate) facts: Vec<Fact>,
    /// The positions of the facts whose key is the same at every size, by that key.
    pub(crate) fixed: indexmap::IndexMap<Vec<i64>, Vec<usize>, foldhash::fast::RandomState>,
    /// The positions of the others.
    pub(crate) open: Vec<usize>,
    /// The parameters that have been made of it, by their default.
    pub(super) tabulated: std::cell::RefCell<HashMap<Option<Id>, usize>>,
}

impl Table {
    pub(super) fn push(&mut self, fact: Fact, fixed_key: Option<Vec<i64>>) {
        match fixed_key {
            Some(key) => self.fixed.entry(key).or_default().push(self.facts.len()),
            None => self.open.push(self.facts.len()),
        }
        self.facts.push(fact);
    }

    /// In order, the facts that may be about a member.
    pub(super) fn candidates(&self, fixed_key: Option<&[i64]>) -> Vec<&Fact> {
        let Some(key) = fixed_key else { return self.facts.iter().collect() };
        let mut positions = [self.fixed.get(key).map_or(&[][..], |own| own), &self.open].concat();
        positions.sort_unstable();
        positions.into_iter().map(|at| &self.facts[at]).collect()
    }
}
