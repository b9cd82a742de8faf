//! Looks into generators, the nested `For` and `When` nodes that braces stand for, and changes what they yield.

use std::sync::Arc;

use crate::graph::{Graph, Id, Op};

impl Graph {
    /// What a generator yields.
    pub(crate) fn yielded(&self, generator: Id) -> Arc<[Id]> {
        match self[generator].op {
            Op::For | Op::When => self.yielded(self[generator].operands[1]),
            _ => self.operands(generator),
        }
    }

    /// Whether a generator yields all its indices and nothing else, so that no two trips yield the same.
    pub(crate) fn yields_its_indices(&self, mut generator: Id) -> bool {
        let yielded = self.yielded(generator);
        let mut rest = Some(&*yielded);
        while let op @ (Op::For | Op::When) = self[generator].op {
            let operands = &self[generator].operands;
            rest = rest.and_then(|rest| rest.strip_prefix(if op == Op::For { &operands[2..] } else { &[] }));
            generator = operands[1];
        }
        rest.is_some_and(<[Id]>::is_empty)
    }

    /// The sets that a generator runs over, from the outside in, each with its indices.
    pub(crate) fn levels(&self, mut generator: Id) -> Vec<(Id, Vec<Id>)> {
        let mut levels = Vec::new();
        while let op @ (Op::For | Op::When) = self[generator].op {
            let operands = &self[generator].operands;
            levels.extend((op == Op::For).then(|| (operands[0], operands[2..].to_vec())));
            generator = operands[1];
        }
        levels
    }

    /// The conditions of a generator, with each `and` taken apart.
    pub(crate) fn conditions(&self, mut generator: Id) -> Vec<Id> {
        let mut tests = Vec::new();
        while let op @ (Op::For | Op::When) = self[generator].op {
            tests.extend((op == Op::When).then(|| self[generator].operands[0]));
            generator = self[generator].operands[1];
        }
        let mut at = 0;
        while let Some(&test) = tests.get(at) {
            match (self[test].op, &*self[test].operands) {
                (Op::And, &[a, b]) => {
                    tests[at] = a;
                    tests.push(b);
                }
                _ => at += 1,
            }
        }
        tests
    }

    /// A generator with `inner` in place of its `Yield`.
    pub(crate) fn around(&mut self, generator: Id, inner: Id) -> Id {
        match self[generator].op {
            Op::For | Op::When => {
                let mut operands = self[generator].operands.to_vec();
                operands[1] = self.around(operands[1], inner);
                self.rebuild(generator, &operands)
            }
            Op::Nothing => generator,
            _ => inner,
        }
    }

    /// A generator that yields `values` instead.
    pub(crate) fn yielding(&mut self, generator: Id, values: &[Id]) -> Id {
        let inner = self.verbatim(Op::Yield, values);
        self.around(generator, inner)
    }
}
