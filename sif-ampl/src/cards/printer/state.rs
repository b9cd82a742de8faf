//! What the cards that were printed so far have computed, and under which names.

use std::collections::BTreeSet;

use foldhash::{HashMap, HashSet};
use indexmap::IndexSet;
use sif_syntax::Span;

use super::derived::Name;
use crate::cards::page::Page;
use crate::graph::{Id, Op};
use crate::names::{Registry, Spelling};
use crate::workspace::Workspace;

/// SIF keeps integer and real parameters apart.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Type {
    Integer,
    Real,
}

pub(in crate::cards) struct Printer<'p> {
    pub(super) work: &'p mut Workspace,
    pub(super) spellings: HashMap<Op, Spelling>,
    pub(super) registry: Registry,
    pub(super) names: HashMap<(Id, Type), Name>,
    /// The values that are available here. Those of a loop are dropped when it ends.
    pub(super) computed: IndexSet<(Id, Type), foldhash::fast::RandomState>,
    /// The values that the preamble computes.
    pub(super) hoisted: HashSet<(Id, Type)>,
    /// By a subscript's name and the length allowed, its short name.
    pub(super) aliases: HashMap<(String, usize), String>,
    /// The short names that have been set since the last start or end of a loop.
    pub(super) copied: HashSet<String>,
    /// The member or the index that the present card is about. Intermediate results are named after it.
    pub(super) subject: Option<Id>,
    /// The scratch parameters of `min` and `max`.
    pub(super) extreme_names: Option<[String; 2]>,
    pub(super) extremes: usize,
    /// The number of open loops.
    pub(super) depth: usize,
    pub(super) span: Span,
    /// The integers that are named after their values.
    pub(in crate::cards) numerals: BTreeSet<i64>,
    /// The parameter cards before the first section.
    pub(in crate::cards) preamble: Page,
    pub(super) page: Page,
}

impl<'p> Printer<'p> {
    pub(in crate::cards) fn new(
        work: &'p mut Workspace,
        spellings: HashMap<Op, Spelling>,
        registry: Registry,
    ) -> Self {
        Self {
            work,
            spellings,
            registry,
            names: HashMap::default(),
            computed: IndexSet::default(),
            hoisted: HashSet::default(),
            aliases: HashMap::default(),
            copied: HashSet::default(),
            subject: None,
            extreme_names: None,
            extremes: 0,
            depth: 0,
            span: Span::default(),
            numerals: BTreeSet::new(),
            preamble: Page::default(),
            page: Page::default(),
        }
    }

    /// Moves printed cards to the preamble. What they compute is then available everywhere.
    pub(in crate::cards) fn add_to_preamble(&mut self, cards: Page) {
        self.preamble.append(cards);
        self.hoisted.extend(self.computed.drain(..));
    }
}
