//! Constraints and bounds taken apart into inequalities `slack(x) >= 0`, and matched.
//!
//! Two are the same if one is a positive multiple of the other. So a constraint may be scaled, negated, split
//! in two, or written as a bound.

use std::cell::OnceCell;

use super::pair::Pair;
use super::points::NEAR;
use super::sampler::Verdict;
use super::side::{NEW, OLD, is_close};
use super::terms::{Key, Term};

/// How many inequalities of like shape are tried for one that has no partner of its own name.
const MOST_TRIED: usize = 16;
/// How far apart the shapes of equal inequalities can be.
const SHAPE_TOLERANCE: f64 = 1e-4;

/// What an inequality is a part of.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Owner {
    Constraint(usize),
    /// A bound of this shared variable.
    Variable(usize),
}

pub(super) struct Inequality {
    pub(super) owner: Owner,
    pub(super) is_lower: bool,
    slack: Vec<Term>,
    /// How the slack changes from the first near point at which it has a value to each of the others.
    steps: OnceCell<[f64; NEAR]>,
    pub(super) partner: Option<Partner>,
}

#[derive(Clone, Copy)]
pub(super) struct Partner {
    /// Among the other side's inequalities.
    pub(super) index: usize,
    /// The new slack over the old.
    pub(super) factor: f64,
}

impl Inequality {
    /// `None` if the bound is infinite.
    pub(super) fn new(pair: &Pair, owner: Owner, value: &[Term], bound: f64, is_lower: bool) -> Option<Self> {
        let sign = if is_lower { 1.0 } else { -1.0 };
        bound.is_finite().then(|| {
            let slack =
                value.iter().copied().chain([Term::new(Key::One, -bound)]).map(|term| term.times(sign));
            Self {
                owner,
                is_lower,
                slack: pair.terms.collected(slack.collect()),
                steps: OnceCell::new(),
                partner: None,
            }
        })
    }

    fn varying(&self) -> &[Term] {
        &self.slack[usize::from(self.slack.first().is_some_and(|term| term.key == Key::One))..]
    }

    fn steps(&self, pair: &Pair) -> &[f64; NEAR] {
        self.steps.get_or_init(|| {
            let values: [f64; NEAR] = std::array::from_fn(|point| pair.sampler.value(self.varying(), point));
            let first = values.iter().copied().find(|value| value.is_finite()).unwrap_or_default();
            values.map(|value| if value.is_finite() { value - first } else { 0.0 })
        })
    }

    fn spread(&self, pair: &Pair) -> f64 {
        self.steps(pair).iter().map(|step| step.abs()).sum()
    }

    /// A scale-invariant key.
    fn shape(&self, pair: &Pair) -> f64 {
        let weighted: f64 =
            self.steps(pair).iter().zip(1..).map(|(step, at)| step * f64::from(at).sqrt()).sum();
        Some(weighted / self.spread(pair)).filter(|shape| shape.is_finite()).unwrap_or_default()
    }
}

/// The inequalities of both problems.
#[derive(Default)]
pub(super) struct Inequalities(pub(super) [Vec<Inequality>; 2]);

impl Inequalities {
    /// Makes an old and a new inequality partners, if both are free and they are the same.
    pub(super) fn try_pair(&mut self, pair: &Pair, [old, new]: [usize; 2]) -> bool {
        let both = [&self.0[OLD][old], &self.0[NEW][new]];
        let Some(factor) = both.iter().all(|it| it.partner.is_none()).then(|| factor(pair, both)).flatten()
        else {
            return false;
        };
        self.0[OLD][old].partner = Some(Partner { index: new, factor });
        self.0[NEW][new].partner = Some(Partner { index: old, factor });
        true
    }

    /// Seeks a partner for each that has none, among those of the nearest shapes.
    pub(super) fn pair_the_rest(&mut self, pair: &Pair) {
        let free = self
            .0
            .each_ref()
            .map(|all| (0..all.len()).filter(|&at| all[at].partner.is_none()).collect::<Vec<_>>());
        if free.iter().any(Vec::is_empty) {
            return;
        }
        let mut sorted: Vec<_> = free[OLD].iter().map(|&old| (self.0[OLD][old].shape(pair), old)).collect();
        sorted.sort_by(|one, other| one.0.total_cmp(&other.0));
        for &new in free[NEW].iter().take_while(|_| !pair.settings.cancel.is_cancelled()) {
            let shape = self.0[NEW][new].shape(pair);
            let middle = sorted.partition_point(|(other, _)| *other < shape);
            let outward =
                (0..MOST_TRIED).flat_map(|step| [Some(middle + step), middle.checked_sub(step + 1)]);
            let near =
                outward.filter_map(|at| sorted.get(at?)).filter(|it| (it.0 - shape).abs() <= SHAPE_TOLERANCE);
            near.into_iter().any(|&(_, old)| self.try_pair(pair, [old, new]));
        }
    }
}

/// The positive multiple that the new slack is of the old, if it is one.
fn factor(pair: &Pair, both: [&Inequality; 2]) -> Option<f64> {
    let slacks = both.map(|it| &it.slack[..]);
    let fits =
        |&factor: &f64| matches!(pair.sampler.judge(slacks, factor), Verdict::Identical | Verdict::Agrees);
    let of_like_terms = both[OLD].varying().iter().find_map(|old| {
        let at = slacks[NEW].binary_search_by_key(&old.key, |new| new.key).ok()?;
        Some(slacks[NEW][at].factor / old.factor)
    });
    let is_other = |&factor: &f64| {
        factor > 0.0 && factor.is_finite() && !is_close([factor, 1.0], pair.settings.tolerance)
    };
    let is_linear =
        slacks.iter().all(|slack| slack.last().is_none_or(|term| term.key <= Key::Variable(u32::MAX)));
    // A factor near 1 would only fit a slight difference at the sample points.
    let of_values = || {
        let factor = (!is_linear).then(|| both[NEW].spread(pair) / both[OLD].spread(pair));
        factor.filter(|&factor| !is_close([factor, 1.0], SHAPE_TOLERANCE))
    };
    Some(1.0)
        .filter(fits)
        .or_else(|| of_like_terms.filter(is_other).filter(fits))
        .or_else(|| of_values().filter(is_other).filter(fits))
}
