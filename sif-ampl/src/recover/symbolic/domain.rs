//! Index sets: nested ranges, with conditions.

use crate::graph::{Graph, Id, Op};

/// `index in first..last by step`
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Level {
    pub(crate) index: Id,
    pub(crate) first: Id,
    pub(crate) last: Id,
    pub(crate) step: Id,
}

/// The values that some indices take together. With no levels and no guards, it has one member.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(crate) struct Domain {
    /// Outermost first.
    pub(crate) levels: Vec<Level>,
    pub(crate) guards: Vec<Id>,
}

impl Domain {
    pub(crate) fn indices(&self) -> Vec<Id> {
        self.levels.iter().map(|level| level.index).collect()
    }

    pub(crate) fn binds(&self, index: Id) -> bool {
        self.levels.iter().any(|level| level.index == index)
    }

    /// Whether the expression depends on one of the indices.
    pub(crate) fn reaches(&self, graph: &Graph, id: Id) -> bool {
        graph[id].free.iter().any(|&index| self.binds(index))
    }

    pub(crate) fn nesting(&self, inner: &Self) -> Self {
        Self {
            levels: [&self.levels[..], &inner.levels].concat(),
            guards: [&self.guards[..], &inner.guards].concat(),
        }
    }

    pub(crate) fn guarded(&self, guards: &[Id]) -> Self {
        Self { levels: self.levels.clone(), guards: [&self.guards[..], guards].concat() }
    }

    pub(crate) fn generator(&self, graph: &mut Graph, yielded: &[Id]) -> Id {
        let mut generator = graph.verbatim(Op::Yield, yielded);
        for &guard in self.guards.iter().rev() {
            generator = graph.verbatim(Op::When, &[guard, generator]);
        }
        for level in self.levels.iter().rev() {
            let range = graph.verbatim(Op::Range, &[level.first, level.last, level.step]);
            generator = graph.verbatim(Op::For, &[range, generator, level.index]);
        }
        generator
    }

    /// The ranges and conditions of a generator.
    pub(crate) fn of(graph: &Graph, mut generator: Id) -> Self {
        let mut domain = Self::default();
        loop {
            let operands = &graph[generator].operands;
            match graph[generator].op {
                Op::For if graph[operands[0]].op == Op::Range => {
                    let [first, last, step] = [0, 1, 2].map(|at| graph[operands[0]].operands[at]);
                    domain.levels.push(Level { index: operands[2], first, last, step });
                }
                Op::For => {}
                Op::When => domain.guards.push(operands[0]),
                _ => return domain,
            }
            generator = operands[1];
        }
    }
}
