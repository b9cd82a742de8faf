//! Turns the conditions on an index into the bounds and the step of its loop.

use super::cases::remainder;
use super::proof::{Facts, Open};
use super::statement::Trips;
use crate::graph::{Id, Op};
use crate::structure::affine::{Affine, shifted};
use crate::vocabulary::Function;
use crate::workspace::Workspace;

pub(super) enum Narrowed {
    Empty,
    Trips(Trips, Open),
    /// Some condition cannot be expressed as a bound or a step.
    Impossible,
}

struct Range<'r> {
    work: &'r mut Workspace,
    facts: &'r mut Facts,
    open: Open,
    /// The members are `origin` plus multiples of `step`.
    origin: Id,
    step: Id,
}

/// The loop of `index` over those members of an integer range for which all tests hold.
pub(super) fn narrow(
    work: &mut Workspace,
    facts: &mut Facts,
    index: Id,
    range: Id,
    tests: &[Id],
) -> Narrowed {
    let (mut ends, zero) = (work.operands(range).to_vec(), work.number(0.0));
    // SIFDecode never runs an inner loop backwards.
    if work.is(ends[2], -1.0) && work.is_integral(ends[1]) {
        ends = vec![ends[1], ends[0], work.number(1.0)];
    }
    if !facts.is_below(work, zero, 1.0, ends[2]) {
        return Narrowed::Impossible;
    }
    let [origin, step] = [ends[0], ends[2]].map(|end| rounded(work, Function::Truncate, end));
    let mut range =
        Range { work, facts, open: Open { index, lows: Vec::new(), highs: Vec::new() }, origin, step };
    range.bound(origin, true, false);
    range.bound(ends[1], false, false);
    if tests.iter().all(|&test| range.restrict(test)) { range.trips() } else { Narrowed::Impossible }
}

fn rounded(work: &mut Workspace, function: Function, id: Id) -> Id {
    match (work.is_integral(id), work.known(id)) {
        (true, _) => id,
        (false, Some(value)) => work.number(function.apply(value)),
        (false, None) => work.make(Op::Function(function), &[id]),
    }
}

impl Range<'_> {
    /// Adds a lower or an upper limit, rounded inwards to an integer.
    fn bound(&mut self, limit: Id, is_low: bool, is_strict: bool) {
        if self.work[limit].op == if is_low { Op::Max } else { Op::Min } {
            return self.work.operands(limit).iter().for_each(|&each| self.bound(each, is_low, is_strict));
        }
        let whole =
            rounded(self.work, if is_low == is_strict { Function::Floor } else { Function::Ceiling }, limit);
        let (all, inwards) = if is_low { (&mut self.open.lows, 1.0) } else { (&mut self.open.highs, -1.0) };
        all.push(shifted(self.work, whole, if is_strict { inwards } else { 0.0 }));
    }

    /// Runs `work` with the loop open.
    fn inside<T>(&mut self, work: impl FnOnce(&mut Facts, &mut Workspace) -> T) -> T {
        self.facts.open.push(self.open.clone());
        let result = work(self.facts, self.work);
        self.facts.open.pop();
        result
    }

    /// Solves a test for the index and adds the limit that it gives; false if it gives none.
    fn restrict(&mut self, test: Id) -> bool {
        if let Some((dividend, divisor, rest)) = remainder(self.work, test) {
            return self.keep_remainder(dividend, divisor, rest);
        }
        let (op @ (Op::Less | Op::LessEq | Op::Equal), &[a, b]) =
            (self.work[test].op, &*self.work.operands(test))
        else {
            return false;
        };
        let (index, mut rest) = (self.open.index, Affine::difference(self.work, b, a));
        let multiple = rest.take(index);
        if multiple == 0.0 || rest.terms.iter().any(|term| self.work[term.0].free.contains(&index)) {
            let holds = self.inside(|facts, work| facts.decide(work, test));
            if holds == Some(false) {
                self.bound(self.origin, false, true);
            }
            return holds.is_some();
        }
        let limit = match [a, b].map(|side| self.work[side].free.contains(&index)) {
            [true, false] if a == index => b,
            [false, true] if b == index => a,
            _ => {
                let parts =
                    [rest.scaled(-multiple.signum()).node(self.work), self.work.number(multiple.abs())];
                self.work.make(Op::Div, &parts)
            }
        };
        // A limit is computed before the loop, and might read a member that the test would never have reached.
        if self
            .work
            .contains(limit, |node| !node.free.is_empty() && matches!(node.op, Op::Param(_) | Op::Fold(_)))
        {
            return false;
        }
        self.bound(limit, multiple > 0.0, op == Op::Less);
        if op == Op::Equal {
            self.bound(limit, multiple < 0.0, false);
        }
        true
    }

    /// Turns `dividend mod divisor = rest` into a first member and a step; false if that cannot be done.
    fn keep_remainder(&mut self, dividend: Id, divisor: f64, rest: f64) -> bool {
        let (mut offset, zero) = (Affine::of(self.work, dividend), self.work.number(0.0));
        let is_plain = self.work.is(self.step, 1.0)
            && self.work.is_integral(dividend)
            && offset.take(self.open.index) == 1.0
            && offset.terms.iter().all(|term| !self.work[term.0].free.contains(&self.open.index));
        if !is_plain || !self.inside(|facts, work| facts.is_below(work, zero, 0.0, dividend)) {
            return false;
        }
        // The dividend is not negative, so the first member with this remainder is where it equals `rest`.
        (self.origin, self.step) =
            (offset.scaled(-1.0).plus(rest).node(self.work), self.work.number(divisor));
        self.open.lows.push(self.origin);
        true
    }

    /// Drops each limit that another one implies.
    fn tightest(&mut self, limits: &[Id], op: Op) -> Vec<Id> {
        let mut kept: Vec<Id> = Vec::new();
        for &limit in limits {
            let mut yields = |weak: Id, strong: Id| {
                let (a, b) = if op == Op::Max { (weak, strong) } else { (strong, weak) };
                self.facts.is_below(self.work, a, 0.0, b)
            };
            if !kept.iter().any(|&other| yields(limit, other)) {
                kept.retain(|&other| !yields(other, limit));
                kept.push(limit);
            }
        }
        kept
    }

    fn trips(mut self) -> Narrowed {
        let Open { index, lows, highs } = self.open.clone();
        if lows.iter().any(|&low| highs.iter().any(|&high| self.facts.is_below(self.work, high, 1.0, low))) {
            return Narrowed::Empty;
        }
        let (lows, highs) = (self.tightest(&lows, Op::Max), self.tightest(&highs, Op::Min));
        let (mut first, last, work) =
            (self.work.make(Op::Max, &lows), self.work.make(Op::Min, &highs), self.work);
        // With a step, the loop starts at the first member that is not below `first`.
        if first != self.origin && !work.is(self.step, 1.0) {
            let mut distance = Affine::difference(work, first, self.origin).plus(-1.0);
            distance.add(work, 1.0, self.step);
            let distance = distance.node(work);
            let skipped = work.make(Op::Quotient, &[distance, self.step]);
            let advance = work.make(Op::Mul, &[self.step, skipped]);
            first = work.make(Op::Add, &[self.origin, advance]);
        }
        Narrowed::Trips(Trips { index, first, last, step: self.step }, Open { index, lows, highs })
    }
}
