//! Puts expressions in place of indices and inputs, and simplifies the result.

use foldhash::HashMap;

use super::builder::Builder;
use super::domain::{Domain, Level};
use crate::graph::{Id, Op};

impl Builder {
    /// A node like `id` with other operands, which keeps its hint.
    pub(crate) fn rebuilt(&mut self, id: Id, operands: &[Id]) -> Id {
        if *self[id].operands == *operands {
            return id;
        }
        let new = self.build(self[id].op, operands);
        self.pass_hint(id, new);
        new
    }

    pub(crate) fn pass_hint(&mut self, from: Id, to: Id) {
        if let Some(hint) = self.hints.get(&from).cloned() {
            self.hints.entry(to).or_insert(hint);
        }
    }

    /// `root` with the second of each pair in place of the first, all at once.
    pub(crate) fn substitute(&mut self, root: Id, pairs: &[(Id, Id)]) -> Id {
        if pairs.is_empty() || self[root].is_numeric {
            return root;
        }
        let only_indices = pairs.iter().all(|pair| matches!(self[pair.0].op, Op::Index(_)));
        let mut done = pairs.iter().copied().collect();
        self.substitute_within(root, if only_indices { pairs } else { &[] }, &mut done)
    }

    /// If there are `indices`, only what depends on them is entered.
    fn substitute_within(&mut self, id: Id, indices: &[(Id, Id)], done: &mut HashMap<Id, Id>) -> Id {
        let is_apart = !indices.is_empty() && !indices.iter().any(|pair| self[id].free.contains(&pair.0));
        if is_apart || self[id].is_numeric {
            return id;
        }
        if let Some(&new) = done.get(&id) {
            return new;
        }
        let operands = self.graph().operands(id);
        let operands: Vec<_> = operands.iter().map(|&it| self.substitute_within(it, indices, done)).collect();
        let new = self.rebuilt(id, &operands);
        done.insert(id, new);
        new
    }

    pub(crate) fn substitute_all(&mut self, ids: &[Id], pairs: &[(Id, Id)]) -> Vec<Id> {
        ids.iter().map(|&id| self.substitute(id, pairs)).collect()
    }

    pub(crate) fn substitute_domain(&mut self, domain: &Domain, pairs: &[(Id, Id)]) -> Domain {
        let mut level = |level: &Level| {
            let [index, first, last, step] = [level.index, level.first, level.last, level.step].map(|id| {
                let new = self.substitute(id, pairs);
                self.normal(new)
            });
            Level { index, first, last, step }
        };
        let levels = domain.levels.iter().map(&mut level).collect();
        Domain { levels, guards: self.substitute_all(&domain.guards, pairs) }
    }

    /// The same domain over new indices, and the pairs of old and new.
    pub(crate) fn renamed(&mut self, domain: &Domain) -> (Domain, Vec<(Id, Id)>) {
        let pairs: Vec<_> = domain.levels.iter().map(|it| (it.index, self.index_like(it.index))).collect();
        (self.substitute_domain(domain, &pairs), pairs)
    }
}
