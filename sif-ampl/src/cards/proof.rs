//! Proves inequalities between loop bounds, so that the cards need no `min` or `max`.
//!
//! To show that an affine expression is not negative, each term is replaced by a bound on it, until only
//! sizes are left. Those may be assumed not to be tiny.

use foldhash::HashMap;

use crate::graph::{Id, Op};
use crate::structure::affine::Affine;
use crate::vocabulary::Function;
use crate::workspace::Workspace;

/// A proof may assume that a size is at least some number up to this. The size's card then says "at least".
const LARGEST_ASSUMED: f64 = 4.0;
/// A proof is given up after this many steps.
const FUEL: usize = 200;

/// A loop that is open. Its index is at least each of `lows`, and at most each of `highs`.
#[derive(Clone, Debug)]
pub(super) struct Open {
    pub(super) index: Id,
    pub(super) lows: Vec<Id>,
    pub(super) highs: Vec<Id>,
}

#[derive(Default)]
pub(super) struct Facts {
    pub(super) open: Vec<Open>,
    /// By entity, the least value that proofs have assumed.
    pub(super) least: HashMap<usize, f64>,
    fuel: usize,
}

/// Bounds on an expression. A proof must succeed with any one of them, or with all.
enum Estimates {
    Any(Vec<Affine>),
    All(Vec<Affine>),
}

impl Facts {
    /// Whether `a + margin <= b` can be proved.
    pub(super) fn is_below(&mut self, work: &mut Workspace, a: Id, margin: f64, b: Id) -> bool {
        self.fuel = FUEL;
        self.is_nonnegative(work, Affine::difference(work, b, a).plus(-margin))
    }

    /// Whether a condition always holds, or never does.
    pub(super) fn decide(&mut self, work: &mut Workspace, test: Id) -> Option<bool> {
        if let Some(value) = work.known(test) {
            return Some(value != 0.0);
        }
        match (work[test].op, &*work.operands(test)) {
            (Op::Not, &[a]) => self.decide(work, a).map(|holds| !holds),
            (op @ (Op::And | Op::Or), &[a, b]) => {
                let (a, b, decisive) = (self.decide(work, a), self.decide(work, b), Some(op == Op::Or));
                if a == decisive || b == decisive { decisive } else { a.and(b) }
            }
            (op @ (Op::Less | Op::LessEq | Op::Equal), &[a, b]) => {
                // `a < b` is proved as `a + margin <= b`. Between integers, a margin of 1 is the same claim.
                let margin = if work.is_integral(a) && work.is_integral(b) { 1.0 } else { 1e-6 };
                let (before, after) = if op == Op::Less { (margin, 0.0) } else { (0.0, margin) };
                if self.is_below(work, b, after, a) || op == Op::Equal && self.is_below(work, a, margin, b) {
                    return Some(false);
                }
                (self.is_below(work, a, before, b) && (op != Op::Equal || self.is_below(work, b, 0.0, a)))
                    .then_some(true)
            }
            _ => None,
        }
    }

    fn is_nonnegative(&mut self, work: &mut Workspace, mut affine: Affine) -> bool {
        let Some(fuel) = self.fuel.checked_sub(1) else { return false };
        self.fuel = fuel;
        // Eliminate inner indices before outer ones and sizes last, since a bound may bring in terms that cancel.
        let rank = |id: Id| match work[id].op {
            Op::Index(_) => (2, self.open.iter().position(|open| open.index == id).unwrap_or(0)),
            Op::Param(entity) if work.offer[entity] != 0 => (0, 0),
            _ => (if work[id].free.is_empty() { 1 } else { 3 }, 0),
        };
        let Some(id) =
            affine.terms.iter().map(|term| term.0).max_by_key(|&id| rank(id)).filter(|&id| rank(id).0 > 0)
        else {
            return self.assume(work, &affine);
        };
        let multiple = affine.take(id);
        let estimates = self.estimates(work, id, multiple > 0.0);
        let holds = |estimate: Affine| {
            let mut whole = affine.clone().plus(multiple * estimate.constant);
            estimate.terms.iter().for_each(|&(id, own)| whole.add(work, multiple * own, id));
            self.is_nonnegative(work, whole)
        };
        match estimates {
            Estimates::Any(all) => all.into_iter().any(holds),
            Estimates::All(all) => all.into_iter().all(holds),
        }
    }

    /// Whether an expression in sizes alone is not negative once they have a small least value. Notes that value.
    fn assume(&mut self, work: &mut Workspace, affine: &Affine) -> bool {
        let mut needed = Vec::new();
        for &(id, multiple) in &affine.terms {
            let least = if affine.terms.len() == 1 { (-affine.constant / multiple).ceil() } else { 0.0 };
            let entity = work[id].op.entity().filter(|_| multiple > 0.0);
            let is_assumable = |&entity: &usize| {
                work.is_size[entity]
                    && least <= LARGEST_ASSUMED
                    && work.scalar(entity).is_some_and(|value| value >= least)
            };
            let Some(entity) = entity.filter(is_assumable) else { return false };
            needed.push((entity, least));
        }
        let holds = affine.terms.len() == 1 || affine.constant >= 0.0;
        for (entity, least) in needed.into_iter().filter(|_| holds) {
            self.least.entry(entity).and_modify(|earlier| *earlier = earlier.max(least)).or_insert(least);
        }
        holds
    }

    /// Lower or upper bounds on an expression, each affine in simpler ones.
    fn estimates(&mut self, work: &mut Workspace, id: Id, from_below: bool) -> Estimates {
        if let Some(value) = work.known(id).filter(|value| value.is_finite()) {
            return Estimates::Any(vec![Affine::default().plus(value)]);
        }
        let (op, operands) = (work[id].op, work.operands(id));
        let parts: Vec<_> = operands.iter().map(|&operand| Affine::of(work, operand)).collect();
        let known: Vec<_> =
            operands.iter().map(|&it| work.known(it).filter(|it| it.is_finite() && *it != 0.0)).collect();
        let mut is_nonnegative =
            |work: &mut Workspace| parts.iter().all(|part| self.is_nonnegative(work, part.clone()));
        let zero = Affine::default();
        Estimates::Any(match (op, &known[..]) {
            (Op::Index(_), _) => {
                let open = self.open.iter().filter(|open| open.index == id);
                open.flat_map(|open| if from_below { &open.lows } else { &open.highs })
                    .map(|&it| Affine::of(work, it))
                    .collect()
            }
            (Op::Param(entity), []) if work.store.values[entity].given.is_empty() => {
                let declared = &work.program.entities[entity];
                declared
                    .definition
                    .or(declared.default)
                    .map(|formula| Affine::of(work, formula))
                    .into_iter()
                    .collect()
            }
            (Op::Min | Op::Max, _) if from_below == (op == Op::Max) => parts,
            (Op::Min | Op::Max, _) => return Estimates::All(parts),
            (Op::Mul, &[Some(factor), _]) => vec![parts[1].clone().scaled(factor)],
            (Op::Mul, &[_, Some(factor)]) => vec![parts[0].clone().scaled(factor)],
            (Op::Div, &[_, Some(divisor)]) => vec![parts[0].clone().scaled(1.0 / divisor)],
            (Op::Function(Function::Abs | Function::Sqrt | Function::Exp), _) if from_below => vec![zero],
            (Op::Function(Function::Ceiling), _) => vec![parts[0].clone().plus(f64::from(!from_below))],
            (Op::Function(Function::Floor | Function::Truncate), _) if is_nonnegative(work) => {
                if from_below {
                    vec![zero, parts[0].clone().plus(-1.0)]
                } else {
                    parts
                }
            }
            (Op::Mul | Op::Div | Op::Pow | Op::Mod | Op::Quotient, _)
                if from_below && is_nonnegative(work) =>
            {
                vec![zero]
            }
            (Op::Quotient, &[_, Some(divisor)]) if !from_below && is_nonnegative(work) => {
                vec![parts[0].clone().scaled(1.0 / divisor)]
            }
            (Op::Mod, _) if !from_below && work.is_integral(id) && is_nonnegative(work) => {
                vec![parts[1].clone().plus(-1.0)]
            }
            _ => Vec::new(),
        })
    }
}
