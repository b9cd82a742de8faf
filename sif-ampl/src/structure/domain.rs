//! Index sets, as nested loops with conditions.

use crate::graph::{Graph, Id, Op};
use crate::rules::Outcome;
use crate::value::{Members, Value};
use crate::workspace::{Cause, Workspace};

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Level {
    pub(crate) set: Id,
    pub(crate) indices: Vec<Id>,
}

/// Nested loops, and the conditions that select among their trips.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub(crate) struct Domain {
    pub(crate) levels: Vec<Level>,
    /// In order: one may guard the next against a subscript that does not exist.
    pub(crate) tests: Vec<Id>,
}

impl Domain {
    /// The domain of a generator, and what it yields.
    pub(crate) fn of(work: &mut Workspace, generator: Id) -> (Self, Vec<Id>) {
        Self::default().enter(work, generator)
    }

    /// This domain with a generator's loops inside it. An index that is in use already is renamed.
    pub(crate) fn enter(&self, work: &mut Workspace, mut generator: Id) -> (Self, Vec<Id>) {
        let mut domain = self.clone();
        loop {
            let operands = work.operands(generator);
            match work[generator].op {
                Op::For => {
                    let mut level = Level { set: operands[0], indices: operands[2..].to_vec() };
                    generator = operands[1];
                    for index in level.indices.iter_mut().filter(|index| domain.binds(**index)) {
                        let fresh = work.new_index(work.index_name(*index).to_owned());
                        generator = work.replace(generator, &[(std::mem::replace(index, fresh), fresh)]);
                    }
                    domain.levels.push(level);
                }
                Op::When => {
                    domain.tests.push(operands[0]);
                    generator = operands[1];
                }
                Op::Yield => return (domain, operands.to_vec()),
                _ => return (domain.when(work.leaf(Op::Truth(false))), Vec::new()),
            }
        }
    }

    pub(crate) fn when(&self, test: Id) -> Self {
        Self { levels: self.levels.clone(), tests: [&self.tests[..], &[test]].concat() }
    }

    /// The parts where a test holds and where it does not.
    pub(crate) fn halves(&self, graph: &mut Graph, test: Id) -> [Self; 2] {
        [self.when(test), self.when(graph.make(Op::Not, &[test]))]
    }

    pub(crate) fn indices(&self) -> Vec<Id> {
        self.levels.iter().flat_map(|level| level.indices.iter().copied()).collect()
    }

    pub(crate) fn binds(&self, index: Id) -> bool {
        self.levels.iter().any(|level| level.indices.contains(&index))
    }

    /// Whether one of the tests is the constant false.
    pub(crate) fn is_void(&self, graph: &Graph) -> bool {
        self.tests.iter().any(|&test| graph[test].op == Op::Truth(false))
    }

    /// The loops and tests that this domain has after those of `outer`, with which it starts.
    pub(crate) fn beyond(&self, outer: &Self) -> Self {
        Self {
            levels: self.levels[outer.levels.len()..].to_vec(),
            tests: self.tests[outer.tests.len()..].to_vec(),
        }
    }

    pub(crate) fn replace(&self, graph: &mut Graph, pairs: &[(Id, Id)]) -> Self {
        let level = |level: &Level| {
            let renamed =
                |index: &Id| pairs.iter().find(|pair| pair.0 == *index).map_or(*index, |pair| pair.1);
            Level {
                set: graph.replace(level.set, pairs),
                indices: level.indices.iter().map(renamed).collect(),
            }
        };
        let levels = self.levels.iter().map(level).collect();
        Self { levels, tests: self.tests.iter().map(|&test| graph.replace(test, pairs)).collect() }
    }

    /// The projection on some indices: their loops, and all loops and tests that they depend on.
    pub(crate) fn projected(&self, graph: &Graph, needed: &[Id]) -> Self {
        let mut needed = needed.to_vec();
        loop {
            let mut kept = self.clone();
            kept.levels.retain(|level| level.indices.iter().any(|index| needed.contains(index)));
            kept.tests.retain(|&test| graph[test].free.iter().any(|index| needed.contains(index)));
            let formulas = kept.levels.iter().map(|level| level.set).chain(kept.tests.iter().copied());
            let used = formulas.flat_map(|id| graph[id].free.iter().copied()).chain(kept.indices());
            let more: Vec<_> = used.filter(|index| !needed.contains(index)).collect();
            if more.is_empty() {
                return kept;
            }
            needed.extend(more);
        }
    }

    /// A generator over the domain, with each test just inside the last loop that it depends on.
    pub(crate) fn generator(&self, graph: &mut Graph, yielded: &[Id]) -> Id {
        let depth_of = |graph: &Graph, test: Id| {
            let uses = |level: &Level| level.indices.iter().any(|index| graph[test].free.contains(index));
            self.levels.iter().rposition(uses).map_or(0, |at| at + 1)
        };
        let mut generator = graph.verbatim(Op::Yield, yielded);
        for depth in (0..=self.levels.len()).rev() {
            let own: Vec<_> =
                self.tests.iter().copied().filter(|&test| depth_of(graph, test) == depth).collect();
            let test = all_of(graph, &own);
            generator = graph.make(Op::When, &[test, generator]);
            if let Some(Level { set, indices }) = depth.checked_sub(1).map(|at| &self.levels[at]) {
                generator = graph.verbatim(Op::For, &[&[*set, generator], &indices[..]].concat());
            }
        }
        generator
    }

    /// The distinct values that some expressions take at the present sizes. Nothing is frozen.
    pub(crate) fn values(&self, work: &mut Workspace, expressions: &[Id]) -> Outcome<Members> {
        let generator = self.generator(work, expressions);
        work.evaluator().collect(generator)
    }

    /// The number of trips at the present sizes.
    pub(crate) fn count(&self, work: &mut Workspace) -> Outcome<usize> {
        let (generator, mut count) = (self.generator(work, &[]), 0);
        work.evaluator().each(generator, &mut |_, _| {
            count += 1;
            Ok(())
        })?;
        Ok(count)
    }

    /// Whether users of the cards can change it.
    pub(crate) fn is_scalable(&self, work: &mut Workspace) -> bool {
        let generator = self.generator(work, &[]);
        work.offers(generator) != 0
    }

    pub(crate) fn freeze(&self, work: &mut Workspace, cause: Cause) {
        let generator = self.generator(work, &[]);
        work.freeze(generator, cause);
    }
}

pub(crate) fn all_of(graph: &mut Graph, tests: &[Id]) -> Id {
    let always = graph.leaf(Op::Truth(true));
    tests.iter().fold(always, |all, &test| graph.make(Op::And, &[all, test]))
}

/// Each index with its value in `key`.
pub(crate) fn bindings(graph: &mut Graph, indices: &[Id], key: &[Value]) -> Vec<(Id, Id)> {
    indices.iter().zip(key).map(|(&index, &part)| (index, graph.constant(part))).collect()
}
