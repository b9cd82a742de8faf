//! What expressions can be evaluated with.

mod bounded;
mod dual;

pub use bounded::Bounded;
pub use dual::{Dual, Tile};

use crate::operator::{Binary, Unary};

/// What code can compute with: a double, or a double that carries more.
#[allow(missing_docs, reason = "each method is what its name says")]
pub trait Number: Copy + PartialEq {
    fn constant(value: f64) -> Self;
    fn value(self) -> f64;
    fn unary(operation: Unary, a: Self) -> Self;
    fn binary(operation: Binary, a: Self, b: Self) -> Self;
}

impl Number for f64 {
    #[inline(always)]
    fn constant(value: f64) -> Self {
        value
    }

    #[inline(always)]
    fn value(self) -> f64 {
        self
    }

    #[inline(always)]
    fn unary(operation: Unary, a: Self) -> Self {
        operation.apply(a)
    }

    #[inline(always)]
    fn binary(operation: Binary, a: Self, b: Self) -> Self {
        operation.apply(a, b)
    }
}
