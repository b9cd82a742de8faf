//! What the machine computes with.

use std::marker::PhantomData;

use sif_expr::{Binary, Number, Unary};

use super::memo::Memos;
use super::program::{Binding, Frame, Program};
use crate::budget::Cancel;

/// Numbers, and whatever their operations need besides.
#[allow(missing_docs, reason = "these are the methods of `Number`")]
pub trait Arithmetic {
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
pub struct State<'s, N> {
    pub(crate) program: &'s Program,
    pub(crate) memory: &'s mut [N],
    pub(crate) slots: &'s mut [Binding],
    pub(crate) frames: &'s mut Vec<Frame>,
    pub(crate) is_running: &'s mut [bool],
    pub(crate) memos: &'s mut Memos<N>,
    pub(crate) steps: &'s mut u64,
    /// The count of steps at which the budget is spent.
    pub(crate) last_step: u64,
    pub(crate) depth_limit: usize,
    pub(crate) cancel: &'s Cancel,
}

/// Numbers that need nothing besides themselves.
pub struct Direct<N>(PhantomData<N>);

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
