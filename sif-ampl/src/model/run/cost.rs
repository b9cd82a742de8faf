//! Lower bounds on work and members, by which a model past a limit is refused before it is evaluated.

use sif_syntax::Span;

use super::evaluate::Evaluator;
use super::loops::Selector;
use crate::graph::{Fold, Id, Op};
use crate::rules::Outcome;

/// From so many trips on, a loop is sampled to find how long the loops inside it are.
const MANY_TRIPS: f64 = 1000.0;

impl Evaluator<'_> {
    /// Refuses at once to evaluate `formulas` on each trip of a generator, if that cannot end within the limit.
    pub(super) fn require_budget(&mut self, generator: Id, formulas: &[Id], span: Span) -> Outcome<()> {
        let steps = self.least_steps_of_loops(generator, formulas, &[])?;
        self.store.require_steps(steps, span)
    }

    /// The number of members of a product of sets; 0 for any other generator.
    pub(super) fn least_members(&mut self, generator: Id) -> f64 {
        let node = &self.graph[generator];
        match (node.op, &*node.operands) {
            (Op::For, &[set, inner, ..]) if self.graph[set].free.is_empty() => {
                self.size(set).unwrap_or(0.0) * self.least_members(inner)
            }
            (op, _) => f64::from(op == Op::Yield),
        }
    }

    /// `sampled` are the indices that have values.
    fn least_steps_of_loops(&mut self, generator: Id, formulas: &[Id], sampled: &[Id]) -> Outcome<f64> {
        let (graph, node) = (self.graph, &self.graph[generator]);
        self.store.step(node.span)?;
        let (set, inner) = match (node.op, &*node.operands) {
            (Op::Yield, yielded) => {
                let mut all = yielded.iter().chain(formulas);
                return all.try_fold(1.0, |sum, &formula| Ok(sum + self.least_steps(formula, sampled)?));
            }
            (Op::For, &[set, inner, ..]) => (set, inner),
            _ => return Ok(1.0),
        };
        let selectors = self.selectors(generator);
        let is_plain = |selector: &Selector| match *selector {
            Selector::AtLeast(limit) | Selector::AtMost(limit) => self.is_arithmetic(limit, sampled),
            _ => false,
        };
        let range = self
            .as_range(set)
            .filter(|&it| self.is_arithmetic(it, sampled) && selectors.iter().all(is_plain));
        // A set without a value may stand in a loop that has no trips.
        let Some(range) = range.and_then(|range| self.range(range).ok()) else {
            let trips = if graph[set].free.is_empty() && selectors.is_empty() {
                self.size(set).unwrap_or(0.0)
            } else {
                0.0
            };
            return Ok(if trips > 0.0 {
                trips * self.least_steps_of_loops(inner, formulas, sampled)?
            } else {
                1.0
            });
        };
        let (start, end) = self.band(range, &selectors);
        let trips = end - start;
        let mut each =
            if trips > 0.0 { self.least_steps_of_loops(inner, formulas, sampled)? } else { return Ok(1.0) };
        if trips >= MANY_TRIPS && trips * each < u32::MAX.into() {
            // Under limits like `j in 1..i`, no trip in the middle half costs less than those at its two ends.
            let (index, mut least) = (&node.operands[2..], f64::INFINITY);
            for share in [0.25, 0.75] {
                let key = [range.member((start + share * trips) as usize)];
                let steps = self.with(index, &key, |this| {
                    this.least_steps_of_loops(inner, formulas, &[sampled, index].concat())
                });
                least = least.min(steps?);
            }
            each = each.max(least / 2.0);
        }
        Ok(trips * each)
    }

    /// Whether an expression changes with no index but the sampled ones, and with those only by plain arithmetic.
    fn is_arithmetic(&self, id: Id, sampled: &[Id]) -> bool {
        let is_plain =
            |op: Op| matches!(op, Op::Index(_) | Op::Range | Op::Add | Op::Neg | Op::Mul | Op::Div);
        self.graph[id].free.iter().all(|index| sampled.contains(index))
            && !self.graph.contains(id, |node| !node.free.is_empty() && !is_plain(node.op))
    }

    /// A lower bound on the steps that an expression takes each time that it is evaluated.
    fn least_steps(&mut self, id: Id, sampled: &[Id]) -> Outcome<f64> {
        let node = &self.graph[id];
        self.store.step(node.span)?;
        match node.op {
            Op::Number(_) | Op::Text(_) | Op::Index(_) => Ok(0.0),
            Op::Fold(fold) if fold != Fold::Exists && (node.varies || !node.free.is_empty()) => {
                self.least_steps_of_loops(node.operands[0], &[], sampled)
            }
            Op::Add | Op::Neg | Op::Mul | Op::Div | Op::Pow | Op::Min | Op::Max | Op::Function(_) => node
                .operands
                .iter()
                .try_fold(1.0, |sum, &operand| Ok(sum + self.least_steps(operand, sampled)?)),
            _ => Ok(1.0),
        }
    }
}
