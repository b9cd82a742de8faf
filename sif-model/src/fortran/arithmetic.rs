//! What the machine computes with.

use std::marker::PhantomData;

use super::memo::Memos;
use super::operation::{Binary, Number, Unary};
use super::program::{Binding, Frame};
use crate::budget::Cancel;

/// Numbers, and whatever their operations need besides.
pub(crate) trait Arithmetic {
    type Number: Copy + PartialEq;

    fn constant(value: f64) -> Self::Number;
    fn value(number: Self::Number) -> f64;
    fn unary(&mut self, operation: Unary, a: Self::Number) -> Self::Number;
    fn binary(&mut self, operation: Binary, a: Self::Number, b: Self::Number) -> Self::Number;

    /// May run the code at `start` in place of the interpreter, or the beginning of it.
    ///
    /// Returns the instruction at which the interpreter takes over, or `None` if the code has returned.
    #[inline(always)]
    fn enter(&mut self, start: usize, _state: State<'_, Self::Number>) -> Option<usize> {
        Some(start)
    }
}

/// The machine's state, on loan to compiled code.
pub(crate) struct State<'s, N> {
    pub(super) memory: &'s mut [N],
    pub(super) slots: &'s mut [Binding],
    pub(super) frames: &'s mut Vec<Frame>,
    pub(super) is_running: &'s mut [bool],
    pub(super) memos: &'s mut Memos<N>,
    pub(super) steps: &'s mut u64,
    /// The count of steps at which the budget is spent.
    pub(super) last_step: u64,
    pub(super) depth_limit: usize,
    pub(super) cancel: &'s Cancel,
}

/// Numbers that need nothing besides themselves.
pub(crate) struct Direct<N>(PhantomData<N>);

impl<N> Default for Direct<N> {
    fn default() -> Self {
        Self(PhantomData)
    }
}

impl<N: Number> Arithmetic for Direct<N> {
    type Number = N;

    #[inline(always)]
    fn constant(value: f64) -> N {
        N::constant(value)
    }

    #[inline(always)]
    fn value(number: N) -> f64 {
        number.value()
    }

    #[inline(always)]
    fn unary(&mut self, operation: Unary, a: N) -> N {
        N::unary(operation, a)
    }

    #[inline(always)]
    fn binary(&mut self, operation: Binary, a: N, b: N) -> N {
        N::binary(operation, a, b)
    }
}
