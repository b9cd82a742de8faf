//! Looks for the points at which an expression does something new: on another branch, or near a kink or a peak.
//!
//! A *feature* is a number whose zeros matter: the margin of a comparison, or a sum under a root, an exponential
//! or a fraction bar. The zeros are found by bisection, along one variable at a time.

use std::collections::VecDeque;

use foldhash::HashSet;

use crate::differentiate::differentiate;
use crate::entry::Order;
use crate::graph::{Graph, Id, Node};
use crate::operator::{Binary, Unary};

/// One bit of a [`Mask`] each.
const MOST_FEATURES: usize = 64;
/// With more variables than this, the extremes of a margin or an exponent are not sought.
const MOST_FOR_EXTREMES: usize = 4;
/// A line is first tried at distances from a hundredth of the variable's size, each this many times the last.
const LADDER_RATIO: f64 = 4.1;
const LADDER_STEPS: i32 = 16;
/// Of those, the ones that are near enough to be worth a point of their own.
const NEAR_STEPS: i32 = 9;
/// The relative width to which a zero is narrowed, and the least of a region between two zeros.
const ZERO_WIDTH: f64 = 1e-7;
const REGION_WIDTH: f64 = 1e-5;
const MOST_HALVINGS: usize = 48;
/// Points are put at these distances from a zero, since a peak may have any width.
const OFFSETS: [f64; 3] = [0.73, 0.037, 0.0019];
/// The most zeros on one line that get such points.
const MOST_ZEROS: usize = 12;

/// Which features are positive.
type Mask = u64;

/// Finds points that tell the branches and the peaks of some expressions apart.
pub struct Explorer {
    graph: Graph,
    /// The margins of the branches first.
    features: Vec<Id>,
    margins: Mask,
}

/// A point from which lines are searched.
struct Base {
    point: Vec<f64>,
    /// The variables before this stay where they are, each near a zero.
    first_free: usize,
}

impl Explorer {
    /// For expressions whose first `variables` inputs are variables.
    pub fn new(graph: &Graph, roots: &[Id], variables: usize) -> Self {
        let (mut graph, roots) = graph.rewritten(roots, |_, _| None);
        let (margins, shaped) = features(&mut graph, &roots, variables);
        let mut seen = HashSet::default();
        let mut all: Vec<_> =
            margins.into_iter().filter(|&id| seen.insert(id)).take(MOST_FEATURES * 3 / 4).collect();
        let margins = (1 << all.len()) - 1;
        all.extend(shaped.into_iter().filter(|&id| seen.insert(id)));
        all.truncate(MOST_FEATURES);
        let (graph, features) = graph.rewritten(&all, |_, _| None);
        Self { graph, features, margins }
    }

    /// Whether the expressions have a comparison, a kink or a step that depends on the variables.
    pub fn has_branches(&self) -> bool {
        self.margins != 0
    }

    /// Points on other branches than `start`, near kinks and peaks, and far out. They lie strictly within `bounds`.
    ///
    /// `budget` counts the operations that are left for the search.
    pub fn points(&self, start: &[f64], bounds: &[[f64; 2]], budget: &mut usize) -> Vec<Vec<f64>> {
        let far = bounds.iter().enumerate().flat_map(|(variable, &bounds)| {
            let values = ladder(start[variable], bounds, NEAR_STEPS).into_iter().step_by(2);
            values.map(move |value| moved(start, variable, value))
        });
        let far: Vec<_> = far.take(*budget / (start.len() + 1)).collect();
        [self.search(start, bounds, budget, true), far].concat()
    }

    /// Only one point for each other combination of branches.
    pub fn regions(&self, start: &[f64], bounds: &[[f64; 2]], mut budget: usize) -> Vec<Vec<f64>> {
        self.search(start, bounds, &mut budget, false)
    }

    fn search(
        &self,
        start: &[f64],
        bounds: &[[f64; 2]],
        budget: &mut usize,
        wants_peaks: bool,
    ) -> Vec<Vec<f64>> {
        let first = Base { point: start.to_vec(), first_free: 0 };
        let (found, regions, queues) = Default::default();
        let mut search = Search { explorer: self, budget, wants_peaks, found, regions, queues };
        let region = search.mask(start) & self.margins;
        search.regions.insert(region);
        bounds.iter().enumerate().for_each(|(variable, &bounds)| search.line(&first, variable, bounds, true));
        // New regions and peaks take turns, so that neither uses up the budget.
        for turn in (0..).map(|turn| turn % 2) {
            let next = search.queues[turn].pop_front().or_else(|| search.queues[1 - turn].pop_front());
            let Some(base) = next.filter(|_| *search.budget > 0) else { break };
            (base.first_free..bounds.len())
                .for_each(|at| search.line(&base, at, bounds[at], base.first_free > 0));
        }
        search.found
    }
}

struct Search<'s> {
    explorer: &'s Explorer,
    budget: &'s mut usize,
    wants_peaks: bool,
    found: Vec<Vec<f64>>,
    /// The combinations of branches that have a point.
    regions: HashSet<Mask>,
    /// Points in new regions, and points near zeros.
    queues: [VecDeque<Base>; 2],
}

impl Search<'_> {
    fn mask(&mut self, point: &[f64]) -> Mask {
        *self.budget = self.budget.saturating_sub(self.explorer.graph.len() + point.len());
        let values = self.explorer.graph.evaluate(point);
        self.explorer.features.iter().rfold(0, |mask, &feature| mask << 1 | Mask::from(values[feature] > 0.0))
    }

    fn line(&mut self, base: &Base, variable: usize, [lower, upper]: [f64; 2], marks_zeros: bool) {
        if lower >= upper || *self.budget == 0 || self.explorer.features.is_empty() {
            return;
        }
        let at = |value: f64| moved(&base.point, variable, value);
        let ladder = ladder(base.point[variable], [lower, upper], LADDER_STEPS);
        let rungs: Vec<_> = ladder.iter().map(|&value| (value, self.mask(&at(value)))).collect();
        let mut zeros = Vec::new();
        rungs.windows(2).for_each(|pair| self.bisect(&at, [pair[0], pair[1]], MOST_HALVINGS, &mut zeros));
        zeros.dedup_by(|next, kept| *next - *kept <= REGION_WIDTH * next.abs());
        let ends: Vec<_> = [lower].into_iter().chain(zeros.iter().copied()).chain([upper]).collect();
        for pair in ends.windows(2).filter(|_| !zeros.is_empty()) {
            let point = at(inside([pair[0], pair[1]]));
            let region = self.mask(&point) & self.explorer.margins;
            if self.regions.insert(region) {
                self.found.push(point.clone());
                self.queues[0].push_back(Base { point, first_free: 0 });
            }
        }
        for &zero in zeros.iter().take(if marks_zeros { MOST_ZEROS } else { 0 }) {
            let offsets = OFFSETS.into_iter().chain((zero.abs() > 50.0).then_some(0.031 * zero.abs()));
            let near = offsets
                .flat_map(|offset| [zero - offset, zero + offset])
                .filter(|&it| lower < it && it < upper);
            self.found.extend(near.clone().filter(|_| self.wants_peaks).map(at));
            // A peak in several variables is climbed one variable after another.
            let nearest = near.min_by(|a, b| (a - zero).abs().total_cmp(&(b - zero).abs()));
            self.queues[1].extend(nearest.map(|value| Base { point: at(value), first_free: variable + 1 }));
        }
    }

    /// Appends the zeros between two points of a line, in rising order.
    fn bisect(
        &mut self,
        at: &impl Fn(f64) -> Vec<f64>,
        [low, high]: [(f64, Mask); 2],
        halvings: usize,
        zeros: &mut Vec<f64>,
    ) {
        if low.1 == high.1 || *self.budget == 0 {
            return;
        }
        let middle = 0.5 * (low.0 + high.0);
        if halvings == 0 || high.0 - low.0 <= ZERO_WIDTH * middle.abs() {
            // Zeros at the origin are one, however they were approached.
            return zeros.push(if low.0 * high.0 <= 0.0 { 0.0 } else { middle });
        }
        // Halving would only creep towards the origin, which is the commonest zero.
        let middle = if low.0 < 0.0 && high.0 > 0.0 {
            0.0
        } else if low.0 * high.0 == 0.0 {
            middle * 1e-4
        } else {
            middle
        };
        let halvings = if low.0 * high.0 == 0.0 && middle.abs() < 1e-30 { 1 } else { halvings };
        let middle = (middle, self.mask(&at(middle)));
        self.bisect(at, [low, middle], halvings - 1, zeros);
        self.bisect(at, [middle, high], halvings - 1, zeros);
    }
}

fn moved(point: &[f64], variable: usize, value: f64) -> Vec<f64> {
    let mut point = point.to_vec();
    point[variable] = value;
    point
}

/// Values on both sides of `centre` at growing distances, and just inside any bound that they reach, in rising order.
fn ladder(centre: f64, [lower, upper]: [f64; 2], steps: i32) -> Vec<f64> {
    if lower >= upper {
        return Vec::new();
    }
    let distances = (0..steps).map(|step| 0.01 * centre.abs().max(1.0) * LADDER_RATIO.powi(step));
    let within = |value: f64| match value {
        _ if value <= lower => lower + 1e-4 * (centre - lower),
        _ if value >= upper => upper - 1e-4 * (upper - centre),
        _ => value,
    };
    let mut values: Vec<_> =
        distances.flat_map(|it| [centre - it, centre + it]).map(within).chain([centre]).collect();
    values.sort_by(f64::total_cmp);
    values.dedup();
    values
}

/// A value in an interval that is no round number, and not far from a finite end.
fn inside([low, high]: [f64; 2]) -> f64 {
    let (end, direction) = if low.abs() <= high.abs() { (low, 1.0) } else { (high, -1.0) };
    end + direction * 0.437 * (high - low).min(end.abs().max(1.0))
}

/// The margins of the branches, and the other features.
fn features(graph: &mut Graph, roots: &[Id], variables: usize) -> (Vec<Id>, Vec<Id>) {
    let nodes = graph.reachable(roots.iter().copied(), |_| false);
    let mut varies = vec![false; graph.len()];
    let (mut margins, mut exponents, mut shaped) = (Vec::new(), Vec::new(), Vec::new());
    for id in nodes {
        let node = graph.node(id);
        varies[id] =
            matches!(node, Node::Input(at) if at < variables) || node.operands().any(|it| varies[it]);
        match node {
            _ if !varies[id] => {}
            Node::Unary(Unary::Abs | Unary::Signum, a) => margins.push(a),
            Node::Unary(operator, a) if operator.is_stepwise() && !operator.is_logical() => {
                margins.extend(steps(graph, a))
            }
            Node::Unary(Unary::Exp, a) => exponents.push(a),
            Node::Unary(Unary::Negate | Unary::Not | Unary::Sin | Unary::Cos, _) => {}
            Node::Unary(_, a) | Node::Binary(Binary::Divide, _, a) => shaped.push(a),
            Node::Binary(Binary::Power, a, b)
                if graph.value(b).is_none_or(|it| it < 0.0 || it.fract() != 0.0) =>
            {
                shaped.push(a)
            }
            Node::Binary(Binary::Atan2 | Binary::Hypot, a, b) => margins.extend([a, b]),
            Node::Binary(Binary::Remainder | Binary::Modulo, a, b) => {
                let quotient = graph.binary(Binary::Divide, a, b);
                margins.extend(steps(graph, quotient));
            }
            Node::Binary(Binary::Equal | Binary::NotEqual, a, b) => {
                margins.extend([(a, b), (b, a)].map(|(a, b)| graph.binary(Binary::Subtract, a, b)));
            }
            Node::Binary(Binary::Less | Binary::LessOrEqual | Binary::Max | Binary::Min, a, b) => {
                margins.push(graph.binary(Binary::Subtract, a, b));
            }
            _ => {}
        }
    }
    let peaked: Vec<_> = margins.iter().chain(&exponents).chain(&shaped).copied().collect();
    let is_sum = |&id: &Id| {
        matches!(graph.node(id), Node::Input(_) | Node::Binary(Binary::Add | Binary::Subtract, ..))
    };
    let inner = graph.reachable(peaked.iter().copied(), |_| false).into_iter();
    let mut others: Vec<_> = inner.filter(|&id| varies.get(id) == Some(&true)).filter(is_sum).collect();
    if variables <= MOST_FOR_EXTREMES {
        let inputs: Vec<_> = (0..variables).map(|at| graph.add(Node::Input(at))).collect();
        for &feature in peaked.iter().take(MOST_FEATURES / MOST_FOR_EXTREMES) {
            let slopes = differentiate(graph, feature, &inputs, Order::Gradient).unwrap_or_default();
            others.extend(slopes.into_iter().skip(1).filter(|&slope| graph.value(slope).is_none()));
        }
    }
    (margins, others)
}

/// Margins for the first steps of a rounded value, on both sides of zero.
fn steps(graph: &mut Graph, a: Id) -> [Id; 5] {
    [0.0, 1.0, -1.0, 2.0, 0.5].map(|step| {
        let step = graph.constant(step);
        graph.binary(Binary::Subtract, a, step)
    })
}
