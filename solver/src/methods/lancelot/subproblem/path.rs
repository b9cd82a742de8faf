//! The first minimum of the model along a projected path.
//!
//! The path is straight, and the model on it quadratic, between *breakpoints*: where a variable
//! meets a bound, or a slack variable meets or leaves one. Slope and curvature are carried over
//! each breakpoint at the cost of one sparse column.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use super::Region;
use crate::linear::vector::dot;
use crate::methods::lancelot::TrustRegion;
use crate::methods::lancelot::model::{Model, Step, Term};
use crate::{Status, Stop};

const BREAKPOINTS_BETWEEN_POLLS: usize = 256;

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Breakpoint {
    Variable(u32),
    Row(u32),
}

/// The earliest first. Times are not negative, so their bits are in their order.
type Queue = BinaryHeap<Reverse<(u64, Breakpoint)>>;

/// Where a row's value lies against its term's interval.
#[derive(Clone, Copy, Default, PartialEq)]
enum Side {
    #[default]
    Below,
    Within,
    Above,
}

/// A row's value along the path: `base + time · rate`.
#[derive(Clone, Copy, Default)]
struct RowMotion {
    base: f64,
    rate: f64,
    side: Side,
    /// The time of its next breakpoint. Others in the queue are out of date.
    due: f64,
}

impl RowMotion {
    fn curvature(self, term: Term) -> f64 {
        if self.side == Side::Within { 0.0 } else { term.weight * self.rate * self.rate }
    }

    /// The end of the interval that the row crosses next, and the side beyond it.
    fn next_crossing(self, term: Term) -> Option<(f64, Side)> {
        match self.side {
            Side::Below if self.rate > 0.0 => Some((term.lower, Side::Within)),
            Side::Above if self.rate < 0.0 => Some((term.upper, Side::Within)),
            Side::Within if self.rate > 0.0 => Some((term.upper, Side::Above)),
            Side::Within if self.rate < 0.0 => Some((term.lower, Side::Below)),
            _ => None,
        }
    }
}

/// The storage of a search.
pub(super) struct PathSearch {
    /// Where the path sets out to. The caller fills it, and a search uses it up.
    pub direction: Vec<f64>,
    rows: Vec<RowMotion>,
    queue: Queue,
}

impl PathSearch {
    pub(super) fn new(model: &Model) -> Self {
        let rows = vec![RowMotion::default(); model.terms.len()];
        Self { direction: vec![0.0; model.size()], rows, queue: Queue::new() }
    }

    /// Moves `step` to the first minimum of the model plus `shift · |s|² / 2`, within `region`.
    pub(super) fn run(
        &mut self,
        model: &Model,
        region: Region,
        shift: f64,
        step: &mut Step,
        stop: &Stop,
    ) -> Result<(), Status> {
        let mut walk = Walk::start(self, model, region, shift, step);
        let mut passed = 0;
        while walk.pass_next_breakpoint() {
            passed += 1;
            if passed % BREAKPOINTS_BETWEEN_POLLS == 0 {
                stop.check()?;
            }
        }
        let time = walk.time;
        for (variable, (change, rate)) in step.change.iter_mut().zip(&self.direction).enumerate() {
            *change = region.project(model, variable, *change + time * rate);
        }
        step.evaluate(model);
        Ok(())
    }

    /// Points the direction down the gradient at `step`.
    pub(super) fn steepest_descent(&mut self, step: &Step) {
        self.direction.iter_mut().zip(&step.gradient).for_each(|(rate, slope)| *rate = -slope);
    }
}

/// A search under way. A variable is at `base + time · direction`.
struct Walk<'a> {
    search: &'a mut PathSearch,
    model: &'a Model,
    region: Region,
    shift: f64,
    base: &'a mut [f64],
    moving: usize,
    time: f64,
    slope: f64,
    curvature: f64,
    /// The squared lengths of the step and of the direction, and their product.
    length: f64,
    speed: f64,
    outwards: f64,
}

impl<'a> Walk<'a> {
    fn start(
        search: &'a mut PathSearch,
        model: &'a Model,
        region: Region,
        shift: f64,
        step: &'a mut Step,
    ) -> Self {
        let mut breakpoints = std::mem::take(&mut search.queue).into_vec();
        breakpoints.clear();
        let mut moving = 0;
        for (variable, (rate, change)) in search.direction.iter_mut().zip(&step.change).enumerate() {
            let (lower, upper) = region.limits(model, variable);
            let time = (if *rate > 0.0 { upper } else { lower } - change) / *rate;
            if *rate == 0.0 || time.is_nan() || time <= 0.0 {
                *rate = 0.0;
                continue;
            }
            moving += 1;
            if time.is_finite() {
                breakpoints.push(Reverse((time.to_bits(), Breakpoint::Variable(variable as u32))));
            }
        }
        search.queue = Queue::from(breakpoints);

        let direction = &search.direction;
        let (speed, outwards) = (dot(direction, direction), dot(direction, &step.change));
        let rates = direction.iter().enumerate().filter(|(_, rate)| **rate != 0.0);
        let bend: f64 =
            rates.map(|(variable, rate)| rate * model.elements.row(variable).dot(direction)).sum();
        let mut walk = Self {
            slope: dot(direction, &step.gradient) + shift * outwards,
            curvature: bend + shift * speed,
            length: dot(&step.change, &step.change),
            base: &mut step.change,
            time: 0.0,
            search,
            model,
            region,
            shift,
            moving,
            speed,
            outwards,
        };
        walk.start_rows(&step.row_values);
        walk
    }

    fn start_rows(&mut self, values: &[f64]) {
        for (row, (&term, &base)) in self.model.terms.iter().zip(values).enumerate() {
            let side = match base {
                _ if base <= term.lower => Side::Below,
                _ if base >= term.upper => Side::Above,
                _ => Side::Within,
            };
            let rate = self.model.rows.row(row).dot(&self.search.direction);
            self.search.rows[row] = RowMotion { base, rate, side, due: f64::INFINITY };
            self.curvature += self.search.rows[row].curvature(term);
            self.schedule(row);
        }
    }

    fn schedule(&mut self, row: usize) {
        let (motion, term) = (&mut self.search.rows[row], self.model.terms[row]);
        if !term.has_slack() {
            return;
        }
        let time =
            motion.next_crossing(term).map_or(f64::INFINITY, |(end, _)| (end - motion.base) / motion.rate);
        motion.due = if time > self.time { time } else { self.time };
        if motion.due.is_finite() {
            self.search.queue.push(Reverse((motion.due.to_bits(), Breakpoint::Row(row as u32))));
        }
    }

    /// Goes on to the next breakpoint and over it. False if the search ends first.
    fn pass_next_breakpoint(&mut self) -> bool {
        if self.moving == 0
            || self.slope > 0.0
            || self.slope.is_nan()
            || (self.slope == 0.0 && self.curvature >= 0.0)
        {
            return false;
        }
        let to_minimum = if self.curvature > 0.0 { -self.slope / self.curvature } else { f64::INFINITY };
        let to_end = to_minimum.min(self.time_to_ball());
        let next =
            self.search.queue.pop().map(|Reverse((time, breakpoint))| (f64::from_bits(time), breakpoint));
        let Some((time, breakpoint)) = next.filter(|&(time, _)| time - self.time <= to_end) else {
            self.time += if to_end.is_finite() { to_end } else { 0.0 };
            return false;
        };
        let elapsed = time - std::mem::replace(&mut self.time, time);
        self.slope += elapsed * self.curvature;
        self.length += elapsed * (2.0 * self.outwards + elapsed * self.speed);
        self.outwards += elapsed * self.speed;
        match breakpoint {
            Breakpoint::Variable(variable) => self.stop_variable(variable as usize),
            Breakpoint::Row(row) => self.cross(row as usize),
        }
        true
    }

    fn time_to_ball(&self) -> f64 {
        match self.region.shape {
            TrustRegion::Box => f64::INFINITY,
            TrustRegion::Ball => self.region.distance_to_sphere(self.length, self.outwards, self.speed),
        }
    }

    fn stop_variable(&mut self, variable: usize) {
        let (model, time) = (self.model, self.time);
        let rate = std::mem::take(&mut self.search.direction[variable]);
        let (lower, upper) = self.region.limits(model, variable);
        let bound = if rate > 0.0 { upper } else { lower };
        self.base[variable] = bound;

        let mut gradient = model.gradient[variable] + self.shift * bound;
        let mut bend = self.shift * rate;
        for (other, value) in model.elements.row(variable).entries() {
            let other_rate = self.search.direction[other];
            gradient += value * (self.base[other] + time * other_rate);
            bend += value * if other == variable { rate } else { 2.0 * other_rate };
        }
        self.curvature -= rate * bend;
        for link in &model.columns[variable] {
            let (row, value) = (link.row as usize, model.rows.values[link.place as usize]);
            let (motion, term) = (&mut self.search.rows[row], model.terms[row]);
            gradient += value * term.slope(motion.base + time * motion.rate);
            let before = motion.curvature(term);
            motion.rate -= value * rate;
            motion.base += time * value * rate;
            self.curvature += motion.curvature(term) - before;
            self.schedule(row);
        }
        self.slope -= rate * gradient;
        self.outwards -= rate * bound;
        self.speed -= rate * rate;
        self.moving -= 1;
        if self.speed < 1e-8 * rate * rate {
            self.measure_direction();
        }
    }

    /// Sums afresh what was lost to cancellation when by far the fastest variable stopped.
    fn measure_direction(&mut self) {
        let direction = &self.search.direction;
        self.speed = dot(direction, direction);
        self.outwards = dot(direction, self.base) + self.time * self.speed;
        self.slope = self.shift * self.outwards;
        self.curvature = self.shift * self.speed;
        for (variable, rate) in direction.iter().enumerate().filter(|(_, rate)| **rate != 0.0) {
            let row = self.model.elements.row(variable);
            let bend = row.dot(direction);
            self.slope += rate * (self.model.gradient[variable] + row.dot(self.base) + self.time * bend);
            self.curvature += rate * bend;
        }
        for (row, &term) in self.model.terms.iter().enumerate() {
            let (entries, motion) = (self.model.rows.row(row), &mut self.search.rows[row]);
            (motion.base, motion.rate) = (entries.dot(self.base), entries.dot(&self.search.direction));
            self.slope += motion.rate * term.slope(motion.base + self.time * motion.rate);
            self.curvature += motion.curvature(term);
            self.schedule(row);
        }
    }

    fn cross(&mut self, row: usize) {
        let (motion, term) = (&mut self.search.rows[row], self.model.terms[row]);
        if let Some((_, side)) = motion.next_crossing(term).filter(|_| motion.due == self.time) {
            let before = motion.curvature(term);
            motion.side = side;
            self.curvature += motion.curvature(term) - before;
            self.schedule(row);
        }
    }
}
