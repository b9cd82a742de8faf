//! The parameters that the model uses, each after those that it needs.

use foldhash::{HashMap, HashSet};

use super::assembler::Assembler;
use crate::graph::{Id, Op};
use crate::model::{Action, Entity};
use crate::recover::symbolic::{Array, Reason, Table};

/// So many single members can be cases of a definition, as the first terms of a recurrence are.
const MOST_CASES: usize = 4;
/// With more single members than this that are not numbers, each gets a `let` command.
const MOST_FORMULAS: usize = 12;

/// The expressions of a declaration.
pub(super) fn parts(entity: &Entity) -> impl Iterator<Item = Id> + use<> {
    [Some(entity.generator), entity.definition, entity.default, entity.lower, entity.upper]
        .into_iter()
        .flatten()
}

/// A search through the declarations.
#[derive(Default)]
pub(super) struct Uses {
    /// The parameters and sets, each after those that it uses.
    pub(super) order: Vec<usize>,
    /// Whether each has been left again.
    entered: HashMap<usize, bool>,
    searched: HashSet<Id>,
    /// The declarations that are being searched, the innermost last.
    path: Vec<usize>,
}

impl Assembler<'_> {
    pub(super) fn follow(&mut self, id: Id, uses: &mut Uses) {
        if self.builder[id].is_numeric || uses.searched.contains(&id) {
            return;
        }
        if let Op::Param(entity) | Op::Set(entity) = self.builder[id].op {
            self.require(entity, uses);
        }
        self.builder.graph().operands(id).iter().for_each(|&operand| self.follow(operand, uses));
        // Within a declaration, the node may name that declaration, which no other may do yet.
        if uses.path.iter().all(|&entity| self.builder.program.entities[entity].indices.is_empty())
            || self.builder[id].free.is_empty()
        {
            uses.searched.insert(id);
        }
    }

    pub(super) fn require(&mut self, entity: usize, uses: &mut Uses) {
        match uses.entered.get(&entity) {
            Some(false) if uses.path.last() != Some(&entity) => {
                for entity in uses.path.iter().skip_while(|&&other| other != entity) {
                    let table =
                        self.builder.arrays.get(entity).map(|array| array.table.clone()).unwrap_or_default();
                    for fact in table.facts.iter().filter(|fact| !fact.domain.levels.is_empty()) {
                        self.builder.blame(&fact.domain.indices(), fact.card, Reason::Circular);
                    }
                }
                return;
            }
            Some(_) => return,
            None => drop(uses.entered.insert(entity, false)),
        }
        if let Some(array) = self.builder.arrays.get_mut(&entity).filter(|array| !array.is_declared) {
            array.is_declared = true;
            let array = array.clone();
            self.declare_array(entity, &array);
        }
        uses.path.push(entity);
        parts(&self.builder.program.entities[entity]).for_each(|part| self.follow(part, uses));
        uses.path.pop();
        uses.entered.insert(entity, true);
        uses.order.push(entity);
    }

    /// Numbers for single members become data, and the rest a formula.
    fn declare_array(&mut self, entity: usize, Array { table, default, .. }: &Array) {
        let name = self.builder.program.entities[entity].name.clone();
        let extent = self.builder.extent(default.as_ref().map_or(table, |it| &it.1), &name);
        let default = default.as_ref().map(|it| it.0);
        let (mut rows, mut formulas, mut later) = (Vec::new(), Vec::new(), Table::default());
        let is_listed = table.fixed.len() > MOST_CASES
            || table.open.is_empty()
                && table.facts.iter().all(|fact| self.builder.literal(fact.value).is_some());
        let last: HashMap<_, _> =
            table.fixed.iter().filter_map(|(key, all)| Some((*all.last()?, key))).collect();
        let mut kept = Vec::new();
        for (at, fact) in table.facts.iter().enumerate().rev() {
            match last.get(&at).filter(|_| is_listed) {
                Some(_) if self.builder.meets(&later, fact) => {}
                Some(_) if Some(fact.value) == default && table.open.is_empty() => {}
                Some(&key) => match self.builder.constant(fact.value) {
                    Some(value) => rows.push((key.clone(), value)),
                    None => formulas.push(fact),
                },
                None if table.open.binary_search(&at).is_ok() || !is_listed => {
                    self.builder.record(&mut later, fact.clone());
                    kept.push(fact);
                }
                None => {}
            }
        }
        let has_commands = formulas.len() > MOST_FORMULAS;
        if has_commands {
            let others = std::mem::take(&mut self.commands);
            formulas.drain(..).rev().for_each(|fact| self.command(Action::Let, Op::Param(entity), fact));
            self.commands.extend(others);
        }
        let facts: Vec<_> = formulas.into_iter().chain(kept).rev().collect();
        let formula = self.builder.cases_with(
            &facts,
            &extent.indices,
            &extent.domain,
            default,
            &mut |builder, fact, pairs, _| builder.substitute(fact.value, pairs),
        );
        let formula = formula.map(|formula| self.builder.base_case_first(formula, &extent.domain));
        self.builder.sources[entity].extend(table.facts.iter().map(|fact| fact.card));
        let declared = self.builder.entity(entity);
        (declared.generator, declared.indices) = (extent.generator, extent.indices);
        *(if rows.is_empty() && !has_commands { &mut declared.definition } else { &mut declared.default }) =
            formula;
        if !rows.is_empty() {
            rows.sort_by(|a, b| a.0.cmp(&b.0));
            self.data.insert(entity, rows);
        }
    }
}
