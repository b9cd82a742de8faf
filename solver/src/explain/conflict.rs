//! From the multipliers of the least violation to a few constraints and bounds that conflict.
//!
//! Weights `w` on linear constraints prove a conflict, by Farkas' lemma, if the weighted sum of the
//! violations is positive at every point within the bounds.

use std::collections::{BTreeMap, HashMap};

use sif_model::Problem;
use sif_model::sprs::CsMatView;

use crate::linear::vector::{dot, max_abs, norm_inf};

/// The tolerances of the search, each relative.
struct Thresholds {
    /// A multiplier below this share of the largest is noise.
    weight: f64,
    /// In a proof, a sum below this share of its terms' sizes is rounding.
    rounding: f64,
    /// At a method's last point, a sum below this share of its terms' sizes counts as balanced.
    balance: f64,
    /// A variable this near a bound is on it.
    nearness: f64,
}

const THRESHOLDS: Thresholds = Thresholds { weight: 1e-6, rounding: 1e-10, balance: 1e-3, nearness: 1e-5 };
/// Deletion filter: a conflict of up to this many constraints is tested with each of them left out.
const SMALL: usize = 32;
/// The most products with an entry of the Jacobian in one projection.
const PROJECTION_WORK: usize = 20_000_000;
const PROJECTIONS: usize = 4;

/// Constraints with weights: positive against an upper bound, negative against a lower one.
pub(super) type Weights = Vec<(usize, f64)>;

pub(super) struct Conflict {
    /// The heaviest first.
    pub constraints: Vec<usize>,
    /// Each variable that a bound holds back, with whether that is its lower one.
    pub bounds: Vec<(usize, bool)>,
    pub is_proof: bool,
}

/// The constraints, linearised at a point within the bounds.
pub(super) struct System<'a> {
    pub problem: &'a Problem,
    pub x: &'a [f64],
    pub values: &'a [f64],
    pub jacobian: CsMatView<'a, f64>,
}

/// An entry of `J'w`.
#[derive(Clone, Copy, Default)]
struct Slope {
    sum: f64,
    /// Of the terms, without their signs.
    size: f64,
}

impl System<'_> {
    /// A small conflict among the constraints that have `multipliers`; a proven one if there is any.
    pub(super) fn conflict(&self, multipliers: &[f64]) -> Option<Conflict> {
        let least = THRESHOLDS.weight * norm_inf(multipliers);
        let mut weights: Weights =
            multipliers.iter().copied().enumerate().filter(|(_, w)| w.abs() > least).collect();
        weights.sort_by(|one, other| other.1.abs().total_cmp(&one.1.abs()));
        let linear: Weights = weights.iter().copied().filter(|&(i, _)| self.is_linear(i)).collect();
        let alone = linear.iter().find_map(|&one| self.prove(&[one]));
        let together = || {
            let proof =
                [self.linked(&linear), linear.clone()].into_iter().find_map(|some| self.balanced(some))?;
            self.prove(&self.reduced(proof))
        };
        alone.or_else(together).or_else(|| {
            let weights = self.linked(&weights);
            let held = self.slopes(&weights).into_iter().filter(|&(j, slope)| self.is_held(j, slope));
            let bounds = held.map(|(j, slope)| (j, slope.sum > 0.0)).collect();
            let constraints: Vec<_> = weights.iter().map(|&(i, _)| i).collect();
            (!constraints.is_empty()).then_some(Conflict { constraints, bounds, is_proof: false })
        })
    }

    /// Whether weights near those of the linear constraints prove a conflict, however large.
    pub(super) fn has_proof(&self, weights: &[(usize, f64)]) -> bool {
        self.balanced(weights.iter().copied().filter(|&(i, _)| self.is_linear(i)).collect()).is_some()
    }

    /// Whether no variable can lessen the weighted sum: the first-order condition of least squares.
    pub(super) fn is_stationary(&self, weights: &[(usize, f64)]) -> bool {
        let slopes = self.slopes(weights);
        let noise = THRESHOLDS.weight * slopes.values().fold(0.0, |most: f64, slope| most.max(slope.size));
        slopes.into_iter().all(|(j, slope)| {
            self.is_held(j, slope) || slope.sum.abs() <= (THRESHOLDS.balance * slope.size).max(noise)
        })
    }

    fn is_linear(&self, constraint: usize) -> bool {
        let (groups, group) = (self.problem.groups(), self.problem.constraints().groups[constraint] as usize);
        groups.types[group].is_none() && groups.elements[group].is_empty()
    }

    fn row(&self, constraint: usize) -> impl Iterator<Item = (usize, f64)> + Clone {
        let range = self.jacobian.indptr().outer_inds_sz(constraint);
        let entries = self.jacobian.indices()[range.clone()].iter().zip(&self.jacobian.data()[range]);
        entries.map(|(&j, &entry)| (j, entry)).filter(|&(_, entry)| entry != 0.0)
    }

    fn slopes(&self, weights: &[(usize, f64)]) -> BTreeMap<usize, Slope> {
        let mut slopes = BTreeMap::<_, Slope>::new();
        for (j, term) in weights.iter().flat_map(|&(i, w)| self.row(i).map(move |(j, entry)| (j, w * entry)))
        {
            let slope = slopes.entry(j).or_default();
            (slope.sum, slope.size) = (slope.sum + term, slope.size + term.abs());
        }
        slopes
    }

    /// The bound that stands in the way of a variable that would lessen the sum.
    fn bound_ahead(&self, variable: usize, slope: Slope) -> f64 {
        let variables = self.problem.variables();
        if slope.sum > 0.0 { variables.lower[variable] } else { variables.upper[variable] }
    }

    fn is_held(&self, variable: usize, slope: Slope) -> bool {
        let x = self.x[variable];
        slope.sum.abs() > THRESHOLDS.balance * slope.size
            && (x - self.bound_ahead(variable, slope)).abs() <= THRESHOLDS.nearness * x.abs().max(1.0)
    }

    /// The bound of a constraint that its weight presses on.
    fn pressed_bound(&self, (constraint, weight): (usize, f64)) -> f64 {
        let constraints = self.problem.constraints();
        if weight > 0.0 { constraints.upper[constraint] } else { constraints.lower[constraint] }
    }

    /// The conflict, if these weights on linear constraints prove one.
    fn prove(&self, weights: &[(usize, f64)]) -> Option<Conflict> {
        let (mut least, mut size, mut bounds) = (0.0, 0.0, Vec::new());
        for &(i, w) in weights {
            least += w * (self.values[i] - self.pressed_bound((i, w)));
            size += (w * self.values[i]).abs();
        }
        for (j, slope) in self.slopes(weights) {
            size += slope.size * self.x[j].abs();
            if slope.sum.abs() > THRESHOLDS.rounding * slope.size {
                least += slope.sum * (self.bound_ahead(j, slope) - self.x[j]);
                bounds.push((j, slope.sum > 0.0));
            }
        }
        let constraints = weights.iter().map(|&(i, _)| i).collect();
        (least > THRESHOLDS.rounding * size).then_some(Conflict { constraints, bounds, is_proof: true })
    }

    /// The constraints that are connected to the first through variables that can move.
    fn linked(&self, weights: &[(usize, f64)]) -> Weights {
        let slopes = self.slopes(weights);
        let mut users = HashMap::<_, Vec<_>>::new();
        for (at, &(i, _)) in weights.iter().enumerate() {
            let moving = self.row(i).filter(|&(j, _)| !self.is_held(j, slopes[&j]));
            moving.for_each(|(j, _)| users.entry(j).or_default().push(at));
        }
        let (mut is_linked, mut pending) =
            (vec![false; weights.len()], Vec::from_iter((0..weights.len()).take(1)));
        while let Some(at) = pending.pop() {
            if !std::mem::replace(&mut is_linked[at], true) {
                pending.extend(self.row(weights[at].0).filter_map(|(j, _)| users.remove(&j)).flatten());
            }
        }
        weights.iter().zip(is_linked).filter_map(|(&weight, is_linked)| is_linked.then_some(weight)).collect()
    }

    /// Weights near these that are a proof. A method's own are only as exact as its last point.
    fn balanced(&self, mut weights: Weights) -> Option<Weights> {
        for _ in 0..PROJECTIONS {
            if self.prove(&weights).is_some() {
                return Some(weights);
            }
            let least = THRESHOLDS.weight * max_abs(weights.iter().map(|&(_, w)| w));
            self.project(&mut weights);
            weights.retain(|&weight| weight.1.abs() > least && self.pressed_bound(weight).is_finite());
        }
        self.prove(&weights).map(|_| weights)
    }

    /// Makes `J'w` zero for the variables that no bound holds, by conjugate gradients on the least change of `w`.
    fn project(&self, weights: &mut Weights) {
        let moving = self.slopes(weights).into_iter().filter(|&(j, slope)| !self.is_held(j, slope));
        let columns: HashMap<_, _> =
            moving.enumerate().map(|(column, (j, slope))| (j, (column, slope.size))).collect();
        // Each column is scaled by the size of its terms, against which the proof measures it.
        let scaled = |(j, entry): (usize, f64)| columns.get(&j).map(|&(column, size)| (column, entry / size));
        let rows: Vec<Vec<_>> =
            weights.iter().map(|&(i, _)| self.row(i).filter_map(scaled).collect()).collect();
        let entries = rows.iter().map(Vec::len).sum::<usize>() + rows.len();
        let (mut direction, mut previous) = (vec![0.0; columns.len()], f64::INFINITY);
        for _ in 0..(PROJECTION_WORK / entries.max(1)).min(10 * columns.len()) {
            let mut residual = vec![0.0; columns.len()];
            for (row, &(_, w)) in rows.iter().zip(&*weights) {
                row.iter().for_each(|&(column, entry)| residual[column] += entry * w);
            }
            let square = dot(&residual, &residual);
            direction.iter_mut().zip(&residual).for_each(|(d, r)| *d = r + square / previous * *d);
            let change: Vec<f64> = rows
                .iter()
                .map(|row| row.iter().map(|&(column, entry)| entry * direction[column]).sum())
                .collect();
            let length = square / dot(&change, &change);
            if square.sqrt() <= 0.01 * THRESHOLDS.rounding || !length.is_finite() {
                break;
            }
            weights.iter_mut().zip(change).for_each(|((_, w), change)| *w -= length * change);
            previous = square;
        }
    }

    /// A proof with as few of these constraints as a short search finds.
    fn reduced(&self, mut proof: Weights) -> Weights {
        let mut heaviest =
            (1..=SMALL.ilog2()).map(|power| 1 << power).take_while(|&count| count < proof.len());
        if let Some(fewer) = heaviest.find_map(|count| self.balanced(proof[..count].to_vec())) {
            proof = fewer;
        }
        if proof.len() > SMALL {
            return proof;
        }
        for (dropped, _) in proof.clone().into_iter().rev() {
            let others = proof.iter().copied().filter(|&(i, _)| i != dropped).collect();
            proof = self.balanced(others).unwrap_or(proof);
        }
        proof
    }
}
