//! The facts, and the statements that have been made of them.

use std::rc::Rc;

use foldhash::HashMap;
use sif_model::Problem;
use sif_syntax::CardId;

use crate::graph::Id;
use crate::model::Assignment;
use crate::recover::facts::{Aspect, Facts};
use crate::recover::functions::Functions;
use crate::recover::symbolic::{Builder, Domain, Table};

/// How the members of a declaration are named on cards.
pub(crate) struct Members {
    pub(crate) stem: String,
    pub(crate) generator: Id,
    pub(crate) key: Vec<Id>,
}

pub(super) struct Assembler<'a> {
    pub(super) builder: &'a mut Builder,
    pub(super) problem: &'a Problem,
    pub(super) functions: &'a Functions,
    pub(super) facts: Facts,
    pub(super) tables: HashMap<(usize, Aspect), Rc<Table>>,
    pub(super) objective: Option<usize>,
    pub(super) constraints: Vec<(usize, Members)>,
    pub(super) variables: Vec<(usize, Members)>,
    /// The parameters that nothing uses, but that say something of the problem.
    pub(super) remarks: Vec<(usize, String)>,
    /// `let` and `fix`, each with its card.
    pub(super) commands: Vec<(Assignment, CardId)>,
    /// The values that parameters get from data.
    pub(super) data: HashMap<usize, Vec<(Vec<i64>, f64)>>,
}

impl Assembler<'_> {
    pub(super) fn table(&self, family: usize, aspect: Aspect) -> Rc<Table> {
        self.tables.get(&(family, aspect)).cloned().unwrap_or_default()
    }

    /// The last `'DEFAULT'` of an aspect, or else `usual`.
    pub(super) fn default_of(&mut self, aspect: Aspect, usual: f64) -> Id {
        let default = self.facts.default_of(aspect);
        self.builder.consulted.extend(default.map(|it| it.1));
        default.map_or_else(|| self.builder.number(usual), |it| it.0)
    }

    /// A number that cards give to a member. A table of them is named after the family and `word`.
    pub(super) fn value(
        &mut self,
        (family, aspect): (usize, Aspect),
        word: &str,
        key: &[Id],
        context: &Domain,
        default: Id,
    ) -> Id {
        let Some(table) = self.tables.get(&(family, aspect)) else { return default };
        let (all, name) = (self.table(family, Aspect::Declaration), || {
            format!("{}_{word}", self.facts.families[family].stem)
        });
        self.builder.lookup((table, &name), key, context, Some((default, &all))).unwrap_or(default)
    }

    /// The cards that have been consulted since the last call.
    pub(super) fn consulted(&mut self) -> Vec<CardId> {
        std::mem::take(&mut self.builder.consulted)
    }
}
