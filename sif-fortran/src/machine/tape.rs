//! Reverse-mode differentiation: a run is recorded on a tape, which is then swept.
//!
//! The Hessian comes from forward-over-reverse sweeps,
//! whose cost grows with the number of variables, where that of dual numbers grows with its square.

use std::array::from_fn;

use sif_expr::special::power_derivatives;
use sif_expr::{Binary, Unary};

use super::arithmetic::Arithmetic;

/// The most operations that a tape holds, at 48 bytes each and about 200 in a sweep.
const MOST_NODES: usize = 1 << 19;
/// The node of all numbers that do not depend on the variables.
const PASSIVE: usize = 0;
/// The node of all numbers whose history is not on the tape.
const LOST: usize = 1;
const FIRST_VARIABLE: usize = 2;

/// A value, and the node that gave it.
#[derive(Clone, Copy, PartialEq)]
pub struct Taped {
    value: f64,
    /// Counted over all recordings, so that what an earlier one has left in memory can be told apart.
    serial: u64,
}

/// An operation: its operands' nodes, and its derivatives by them.
#[derive(Clone, Copy, Default)]
struct Node {
    a: u32,
    /// Passive if only one operand is active.
    b: u32,
    slopes: [f64; 2],
    /// By `aa`, `ab` and `bb`.
    curvatures: [f64; 3],
}

/// Why a tape gives no derivatives. Dual numbers still do.
pub enum Unfit {
    /// The run was too long, or its result depends on the variables of an earlier one.
    Code,
    /// A derivative is not finite, perhaps only because an infinite slope has met a zero.
    Point,
}

/// Arithmetic that records its operations.
#[derive(Default)]
pub struct Tape {
    nodes: Vec<Node>,
    /// The serial number of the first node.
    base: u64,
    dimension: usize,
    /// The operations that the result depends on, last first.
    live: Vec<u32>,
    // The rest is by node.
    is_live: Vec<bool>,
    adjoints: Vec<f64>,
    tangents: Vec<f64>,
    second_adjoints: Vec<f64>,
}

impl Tape {
    /// Starts a recording, and returns what makes a variable of an index and a value.
    pub fn begin(&mut self, dimension: usize) -> impl Fn(usize, f64) -> Taped + use<> {
        self.base += self.nodes.len() as u64;
        self.nodes.clear();
        self.nodes.resize(FIRST_VARIABLE + dimension, Node::default());
        self.dimension = dimension;
        let first = self.base + FIRST_VARIABLE as u64;
        move |index, value| Taped { value, serial: first + index as u64 }
    }

    #[inline(always)]
    fn node_of(&self, number: Taped) -> u32 {
        number.serial.checked_sub(self.base).unwrap_or(LOST as u64) as u32
    }

    #[inline(always)]
    fn push(&mut self, value: f64, node: Node) -> Taped {
        if self.nodes.len() >= MOST_NODES {
            return Taped { value, serial: self.base + LOST as u64 };
        }
        self.nodes.push(node);
        Taped { value, serial: self.base + self.nodes.len() as u64 - 1 }
    }

    /// Records a function of one active number.
    #[inline(always)]
    fn chain(&mut self, value: f64, a: Taped, (slope, curvature): (f64, f64)) -> Taped {
        let (a, b) = (self.node_of(a), PASSIVE as u32);
        self.push(value, Node { a, b, slopes: [slope, 0.0], curvatures: [curvature, 0.0, 0.0] })
    }

    /// The gradient of a result of the current recording.
    pub fn gradient(&mut self, result: Taped) -> Result<&[f64], Unfit> {
        let last = if result.is_active() { self.node_of(result) as usize } else { PASSIVE };
        let Self { nodes, live, is_live, adjoints, .. } = self;
        let variables = FIRST_VARIABLE..FIRST_VARIABLE + self.dimension;
        refill(is_live, nodes.len(), false);
        refill(adjoints, nodes.len(), 0.0);
        (is_live[last], adjoints[last]) = (true, 1.0);
        live.clear();
        for at in (variables.end..=last).rev() {
            if is_live[at] {
                live.push(at as u32);
                for (operand, slope) in [nodes[at].a, nodes[at].b].into_iter().zip(nodes[at].slopes) {
                    is_live[operand as usize] = true;
                    adjoints[operand as usize] += slope * adjoints[at];
                }
            }
        }
        if is_live[LOST] {
            return Err(Unfit::Code);
        }
        finite(&adjoints[variables])
    }

    /// Writes the lower triangle of the Hessian of the result whose gradient was last taken.
    pub fn hessian(&mut self, packed: &mut [f64]) -> Result<(), Unfit> {
        match self.dimension {
            ..=4 => self.sweep::<4>(packed),
            5..=8 | 13..=16 => self.sweep::<8>(packed),
            _ => self.sweep::<12>(packed),
        }
        finite(packed).map(drop)
    }

    /// Each sweep there and back gives as many columns as it has lanes.
    fn sweep<const LANES: usize>(&mut self, packed: &mut [f64]) {
        let Self { nodes, live, adjoints, dimension, .. } = self;
        let [tangents, seconds] = [&mut self.tangents, &mut self.second_adjoints].map(|numbers| {
            numbers.resize(numbers.len().max(LANES * nodes.len()), 0.0);
            numbers.as_chunks_mut::<LANES>().0
        });
        for first in (0..*dimension).step_by(LANES) {
            for variable in 0..*dimension {
                tangents[FIRST_VARIABLE + variable] = from_fn(|lane| f64::from(first + lane == variable));
            }
            tangents[PASSIVE] = [0.0; LANES];
            seconds[..FIRST_VARIABLE + *dimension].fill([0.0; LANES]);
            for at in live.iter().rev().map(|&at| at as usize) {
                let Node { a, b, slopes: [by_a, by_b], .. } = nodes[at];
                let (a, b) = (tangents[a as usize], tangents[b as usize]);
                (tangents[at], seconds[at]) = (from_fn(|lane| by_a * a[lane] + by_b * b[lane]), [0.0; LANES]);
            }
            for at in live.iter().map(|&at| at as usize) {
                let Node { a, b, slopes: [by_a, by_b], curvatures } = nodes[at];
                let [by_aa, by_ab, by_bb] = curvatures.map(|curvature| curvature * adjoints[at]);
                let (own, of_a, of_b) = (seconds[at], tangents[a as usize], tangents[b as usize]);
                let mut add = |operand: u32, slope: f64, with_a: f64, with_b: f64| {
                    let sum = &mut seconds[operand as usize];
                    *sum = from_fn(|i| sum[i] + slope * own[i] + with_a * of_a[i] + with_b * of_b[i]);
                };
                add(a, by_a, by_aa, by_ab);
                if b as usize != PASSIVE {
                    add(b, by_b, by_ab, by_bb);
                }
            }
            for row in first..*dimension {
                let (start, count) = (row * (row + 1) / 2 + first, LANES.min(row + 1 - first));
                packed[start..][..count].copy_from_slice(&seconds[FIRST_VARIABLE + row][..count]);
            }
        }
    }
}

fn refill<T: Copy>(values: &mut Vec<T>, count: usize, value: T) {
    values.clear();
    values.resize(count, value);
}

fn finite(entries: &[f64]) -> Result<&[f64], Unfit> {
    if entries.iter().all(|entry| entry.is_finite()) { Ok(entries) } else { Err(Unfit::Point) }
}

impl Taped {
    #[inline(always)]
    fn is_active(self) -> bool {
        self.serial != PASSIVE as u64
    }
}

impl Arithmetic for Tape {
    type Number = Taped;

    #[inline(always)]
    fn constant(value: f64) -> Taped {
        Taped { value, serial: PASSIVE as u64 }
    }

    #[inline(always)]
    fn value(number: Taped) -> f64 {
        number.value
    }

    #[inline(always)]
    fn unary(&mut self, operation: Unary, a: Taped) -> Taped {
        let value = operation.apply(a.value);
        if !a.is_active() || operation.is_stepwise() {
            return Self::constant(value);
        }
        self.chain(value, a, operation.derivatives(a.value, value))
    }

    #[inline(always)]
    fn binary(&mut self, operation: Binary, a: Taped, b: Taped) -> Taped {
        let value = operation.apply(a.value, b.value);
        let derivatives = || operation.derivatives(a.value, b.value, value);
        match (operation, a.is_active(), b.is_active()) {
            (_, false, false) => Self::constant(value),
            _ if operation.is_logical() => Self::constant(value),
            // These have the derivatives of an operand, and so can share its node.
            (Binary::Add | Binary::Subtract, true, false) => Taped { value, ..a },
            (Binary::Add, false, true) => Taped { value, ..b },
            (Binary::Max | Binary::Min, ..) => Taped { value, ..if value == a.value { a } else { b } },
            (Binary::Power, true, false) => self.chain(value, a, power_derivatives(a.value, b.value)),
            (_, true, false) => {
                let ([slope, _], [curvature, ..]) = derivatives();
                self.chain(value, a, (slope, curvature))
            }
            (_, false, true) => {
                let ([_, slope], [.., curvature]) = derivatives();
                self.chain(value, b, (slope, curvature))
            }
            (_, true, true) => {
                let (slopes, curvatures) = derivatives();
                self.push(value, Node { a: self.node_of(a), b: self.node_of(b), slopes, curvatures })
            }
        }
    }
}
