//! Whether a sum of terms is zero, by its values and its gradient at sample points.
//!
//! The gradient shows a small term in one variable that the other variables' terms would drown in the value.

use std::cell::{OnceCell, RefCell};

use sif_model::{Derivatives, Evaluator};

use super::aims::{self, Aim};
use super::points::{NEAR, STYLES, Style, unit};
use super::terms::{Key, Term, Terms};
use super::values::Values;

/// No smaller relative difference can be told from the rounding in a function.
const LEAST_TOLERANCE: f64 = 1e-9;
/// Far from the origin, a slightly rounded constant in `SIN(C * X)` changes the gradient by much more.
const FAR_GRADIENT_TOLERANCE: f64 = 1e-3;
/// What rounding leaves of a function that levels off, such as `1 - TANH(X)**2`, relative to its factor.
const FLOOR: f64 = 1e-12;
/// The relative distance to a point's twin, at which a real difference is the same and a rounding error is not.
const TWIN_DISTANCE: f64 = 1e-7;
/// The most points that are aimed at branches.
const MOST_AIMED: usize = 40;
/// The most points times the number of elements and groups.
const WORK: usize = 20_000_000;

pub(super) enum Verdict {
    /// The terms cancel.
    Identical,
    /// They add up to zero at every point at which they have values.
    Agrees,
    Differs(Witness),
    /// No point gives a value.
    Unknown,
}

/// A point at which two functions differ.
#[derive(Default)]
pub(super) struct Witness {
    pub(super) point: usize,
    pub(super) shows_in_value: bool,
    /// The shared variables by which the derivatives differ, in order.
    pub(super) variables: Vec<u32>,
}

/// A sum of numbers, and the sum of their sizes.
#[derive(Clone, Copy, Default)]
struct Total {
    value: f64,
    size: f64,
}

#[derive(Default)]
struct Measure {
    total: Total,
    /// By shared variable, in order.
    gradient: Vec<(u32, Total)>,
}

/// Nothing is worked out before it is needed.
#[derive(Default)]
struct Point {
    x: OnceCell<Vec<f64>>,
    values: [OnceCell<Option<Values>>; 2],
}

pub(super) struct Sampler<'a> {
    terms: &'a Terms<'a>,
    /// Each point and its twin: one for each style, and then those that are aimed.
    points: Vec<[Point; 2]>,
    aims: OnceCell<Vec<Aim>>,
    evaluators: [OnceCell<RefCell<Evaluator<'a>>>; 2],
}

impl<'a> Sampler<'a> {
    pub(super) fn new(terms: &'a Terms<'a>) -> Self {
        let sizes = terms.sides.map(|side| side.problem().element_count() + side.problem().group_count());
        let count = (WORK / (sizes[0] + sizes[1] + 1)).clamp(2 * NEAR, STYLES.len() + MOST_AIMED);
        Self {
            terms,
            points: (0..count).map(|_| Default::default()).collect(),
            aims: OnceCell::new(),
            evaluators: Default::default(),
        }
    }

    /// Whether `new` is `factor` times `old`.
    pub(super) fn judge(&self, sums: [&[Term]; 2], factor: f64) -> Verdict {
        let residual = self.terms.residual(sums, factor);
        match residual.last().map(|term| term.key) {
            None => return Verdict::Identical,
            Some(Key::One | Key::Variable(_)) => {
                let variable = |term: &Term| if let Key::Variable(it) = term.key { Some(it) } else { None };
                let variables: Vec<_> = residual.iter().filter_map(variable).collect();
                return Verdict::Differs(Witness {
                    point: 0,
                    shows_in_value: variables.is_empty(),
                    variables,
                });
            }
            Some(_) => {}
        }
        let mut has_value = false;
        let exists = |&point: &usize| point < STYLES.len() || point - STYLES.len() < self.aims().len();
        let points = || {
            (0..self.points.len()).take_while(|it| !self.terms.settings.cancel.is_cancelled() && exists(it))
        };
        for point in points() {
            let measure = self.measure(&residual, point, 0);
            has_value |= measure.total.value.is_finite();
            if let Some(witness) = self.witness(&residual, point, &measure) {
                return Verdict::Differs(witness);
            }
        }
        // Two ways to write a function may differ in where it has a value, but not everywhere.
        if has_value {
            return Verdict::Agrees;
        }
        let is_evaluated =
            |point: usize| self.points[point][0].values.iter().all(|it| !matches!(it.get(), Some(None)));
        let is_one_sided = |&point: &usize| {
            let [old, new] = sums.map(|sum| self.value(sum, point).is_finite());
            old != new && is_evaluated(point)
        };
        points().find(is_one_sided).map_or(Verdict::Unknown, |point| {
            Verdict::Differs(Witness { point, shows_in_value: true, variables: Vec::new() })
        })
    }

    pub(super) fn value(&self, sum: &[Term], point: usize) -> f64 {
        self.measure(sum, point, 0).total.value
    }

    pub(super) fn slope(&self, sum: &[Term], point: usize, variable: u32) -> f64 {
        let gradient = self.measure(sum, point, 0).gradient;
        gradient.iter().find(|entry| entry.0 == variable).map_or(0.0, |entry| entry.1.value)
    }

    fn witness(&self, residual: &[Term], point: usize, measure: &Measure) -> Option<Witness> {
        let tolerance = self.terms.settings.tolerance.max(LEAST_TOLERANCE);
        let of_gradient = (10.0 * tolerance).max(if point < NEAR { 0.0 } else { FAR_GRADIENT_TOLERANCE });
        let nonlinear = residual.iter().filter(|term| term.key > Key::Variable(u32::MAX));
        let floor = match STYLES.get(point).is_some_and(|style| style.is_moderate()) {
            true => f64::MIN_POSITIVE,
            false => FLOOR * nonlinear.fold(0.0, |most, term| term.size.max(most)),
        };
        let twin = OnceCell::new();
        let twin = || twin.get_or_init(|| self.measure(residual, point, 1));
        let is_large = |total: Total, tolerance: f64| total.value.abs() > tolerance * total.size + floor;
        let is_steady =
            |here: Total, there: Total| (here.value - there.value).abs() <= 0.01 * here.value.abs();
        let shows_in_value = is_large(measure.total, tolerance) && is_steady(measure.total, twin().total);
        let differing = measure.gradient.iter().enumerate().filter(|&(at, &(_, total))| {
            is_large(total, of_gradient) && twin().gradient.get(at).is_some_and(|it| is_steady(total, it.1))
        });
        let is_free = |&variable: &u32| self.terms.variable(variable as usize).key != Key::One;
        let variables: Vec<_> = differing.map(|(_, entry)| entry.0).filter(is_free).collect();
        (shows_in_value || !variables.is_empty()).then_some(Witness { point, shows_in_value, variables })
    }

    fn measure(&self, sum: &[Term], point: usize, twin: usize) -> Measure {
        let (x, mut measure) = (self.x(point, twin), Measure::default());
        for term in sum {
            let first = measure.gradient.len();
            let gradient = &mut measure.gradient;
            let own = match term.key {
                Key::One => Some(Total { value: 1.0, size: 1.0 }),
                Key::Variable(shared) => Some(variable(shared, 1.0, x, gradient)),
                Key::Element(class) => {
                    let (side, element) = self.terms.elements.members[class as usize];
                    self.values(side, point, twin)
                        .map(|values| self.element(side, element, 1.0, x, values, gradient))
                }
                Key::Group(class) => {
                    let (side, group) = self.terms.groups.members[class as usize];
                    self.values(side, point, twin).map(|values| self.group(side, group, x, values, gradient))
                }
            };
            let Some(own) = own else {
                return Measure { total: Total { value: f64::NAN, size: f64::NAN }, gradient: Vec::new() };
            };
            measure.total.add(own.times(term.factor, term.size));
            measure.gradient[first..].iter_mut().for_each(|it| it.1 = it.1.times(term.factor, term.size));
        }
        measure.gradient.sort_by_key(|entry| entry.0);
        measure.gradient.dedup_by(|next, kept| {
            let is_like = next.0 == kept.0;
            if is_like {
                kept.1.add(next.1);
            }
            is_like
        });
        measure
    }

    /// The size counts what rounding the variables would do to the value.
    fn element(
        &self,
        side: usize,
        element: usize,
        weight: f64,
        x: &[f64],
        values: &Values,
        gradient: &mut Vec<(u32, Total)>,
    ) -> Total {
        let variables = &self.terms.sides[side].problem().elements().variables;
        let mut total = Total::of(weight * values.elements[element]);
        for (&own, slope) in variables[element].iter().zip(&values.gradients[variables.range(element)]) {
            let shared = self.terms.matching.shared[side][own as usize];
            let size = variable(shared, weight * slope, x, gradient).size;
            total.size += if size.is_finite() { size } else { 0.0 };
        }
        total
    }

    fn group(
        &self,
        side: usize,
        group: usize,
        x: &[f64],
        values: &Values,
        gradient: &mut Vec<(u32, Total)>,
    ) -> Total {
        let (groups, first) = (self.terms.sides[side].problem().groups(), gradient.len());
        let [argument, value, slope] = values.groups[group];
        let mut terms = groups.constants[group].abs();
        for term in &groups.linear[group] {
            terms +=
                variable(self.terms.matching.shared[side][term.index as usize], term.factor, x, gradient)
                    .size;
        }
        for term in &groups.elements[group] {
            terms += self.element(side, term.index as usize, term.factor, x, values, gradient).size;
        }
        let cancellation = (terms / argument.abs()).max(1.0);
        gradient[first..].iter_mut().for_each(|it| it.1 = it.1.times(slope, slope.abs() * cancellation));
        Total { value, size: value.abs() + (slope * terms).abs().max(0.0) }
    }

    fn aims(&self) -> &[Aim] {
        let argument =
            |side, group: usize| self.values(side, 0, 0).map_or(f64::NAN, |it| it.groups[group][0]);
        self.aims.get_or_init(|| {
            aims::choose(self.terms, self.x(0, 0), argument, self.points.len() - STYLES.len())
        })
    }

    fn x(&self, point: usize, twin: usize) -> &[f64] {
        self.points[point][twin].x.get_or_init(|| {
            if twin > 0 {
                let moved = |(shared, x): (usize, &f64)| x * (1.0 + TWIN_DISTANCE * unit(point, shared));
                return self.x(point, 0).iter().enumerate().map(moved).collect();
            }
            let style = match STYLES.get(point) {
                Some(Style::Unfixed) if !self.terms.settings.moves_fixed => STYLES[0],
                Some(&style) => style,
                None => {
                    let mut x = self.x(0, 0).to_vec();
                    self.aims()[point - STYLES.len()].iter().for_each(|&(shared, value)| x[shared] = value);
                    return x;
                }
            };
            let draw = |shared: usize| {
                let (side, at) = self.terms.matching.member(shared);
                let start = self.terms.sides[side].problem().variables().start[at];
                style.draw(self.terms.bounds(shared), start, unit(point, shared))
            };
            (0..self.terms.matching.members.len()).map(draw).collect()
        })
    }

    /// `None` if the problem's routines fail or take too long.
    fn values(&self, side: usize, point: usize, twin: usize) -> Option<&Values> {
        let evaluate = || {
            let (problem, settings) = (self.terms.sides[side].problem(), self.terms.settings);
            let evaluator = self.evaluators[side].get_or_init(|| {
                let mut evaluator = Evaluator::new(problem, Derivatives::Exact);
                evaluator.set_cancel(settings.cancel.clone());
                evaluator.set_patience(settings.patience);
                RefCell::new(evaluator)
            });
            let shared = self.x(point, twin);
            let x: Vec<_> = self.terms.matching.shared[side].iter().map(|&at| shared[at as usize]).collect();
            Values::new(&mut evaluator.borrow_mut(), &x)
        };
        self.points[point][twin].values[side].get_or_init(evaluate).as_ref()
    }
}

fn variable(shared: u32, factor: f64, x: &[f64], gradient: &mut Vec<(u32, Total)>) -> Total {
    gradient.push((shared, Total::of(factor)));
    Total::of(factor * x[shared as usize])
}

impl Total {
    fn of(value: f64) -> Self {
        Self { value, size: value.abs() }
    }

    fn add(&mut self, other: Self) {
        (self.value, self.size) = (self.value + other.value, self.size + other.size);
    }

    fn times(self, factor: f64, size: f64) -> Self {
        Self { value: self.value * factor, size: self.size * size }
    }
}
