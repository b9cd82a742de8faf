//! Compiles the code that runs most to machine code, with Cranelift.
//!
//! Compiled code works on the interpreter's own memory, and handles only what is ordinary. Before a bad
//! subscript, an overflow, the end of the budget or a call that it cannot make, it hands back to the
//! interpreter (deoptimises), which words the fault or carries on. So both give the same results.

mod calls;
mod compiler;
mod flow;
mod operations;
mod places;
mod runtime;
#[cfg(test)]
mod tests;
mod translate;
mod writer;

use std::fmt;
use std::sync::Mutex;

use compiler::Compiler;
use flow::Unit;
use runtime::Tables;

use super::arithmetic::{Arithmetic, State};
use super::operation::{Binary, Unary};
use super::program::Program;

/// Compiling an instruction takes about as long as interpreting this many.
const STEPS_PER_INSTRUCTION: u64 = 4000;
/// Longer code is left to the interpreter, since compiling cannot be cancelled.
const MOST_INSTRUCTIONS: usize = 20_000;

/// The machine code of one program, which all of its machines share.
#[derive(Default)]
pub(crate) struct NativeCode(Mutex<Compiler>);

impl fmt::Debug for NativeCode {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str("NativeCode")
    }
}

/// Arithmetic on doubles, in machine code once interpreting has cost as much as compiling will.
pub(crate) struct Native<'p> {
    program: &'p Program,
    code: &'p NativeCode,
    tables: Tables,
    /// By instruction, whether code has been entered there.
    is_met: Vec<bool>,
    /// What has run and is not compiled, and its length in all.
    pending: Vec<Unit>,
    pending_length: u64,
    steps_per_instruction: u64,
    /// The machine's steps that were compiled ones, or came before the last compilation.
    discounted: u64,
}

/// `code` must serve no other program. Unless it `may_compile`, it only uses what is there already.
pub(crate) fn native<'p>(program: &'p Program, code: &'p NativeCode, may_compile: bool) -> Native<'p> {
    Native {
        program,
        code,
        tables: Tables::new(program),
        is_met: vec![false; program.code.len()],
        pending: Vec::new(),
        pending_length: 0,
        steps_per_instruction: if may_compile { STEPS_PER_INSTRUCTION } else { u64::MAX },
        discounted: 0,
    }
}

impl Native<'_> {
    fn consider(&mut self, start: usize, state: &State<f64>) {
        if !std::mem::replace(&mut self.is_met[start], true) {
            let known = self.code.0.lock().ok().and_then(|compiler| compiler.address(start));
            let length = flow::extent(self.program, start).len();
            match known {
                Some(address) => self.tables.addresses[start] = address,
                None if length <= MOST_INSTRUCTIONS => {
                    self.pending
                        .push(Unit { start, routine: state.frames.last().map(|frame| frame.routine) });
                    self.pending_length += length as u64;
                }
                None => return,
            }
        }
        let interpreted = state.steps.saturating_sub(self.discounted);
        if self.pending.is_empty()
            || interpreted < self.steps_per_instruction.saturating_mul(self.pending_length)
        {
            return;
        }
        let Ok(mut compiler) = self.code.0.lock() else { return };
        for unit in self.pending.drain(..).take_while(|_| !state.cancel.is_cancelled()) {
            self.tables.addresses[unit.start] =
                compiler.compile(self.program, unit, state.memos).unwrap_or(0);
        }
        (self.pending_length, self.discounted) = (0, *state.steps);
    }
}

impl Arithmetic for Native<'_> {
    type Number = f64;

    #[inline(always)]
    fn constant(value: f64) -> f64 {
        value
    }

    #[inline(always)]
    fn value(number: f64) -> f64 {
        number
    }

    #[inline(always)]
    fn unary(&mut self, operation: Unary, a: f64) -> f64 {
        operation.apply(a)
    }

    #[inline(always)]
    fn binary(&mut self, operation: Binary, a: f64, b: f64) -> f64 {
        operation.apply(a, b)
    }

    #[inline]
    fn enter(&mut self, start: usize, mut state: State<f64>) -> Option<usize> {
        if self.tables.addresses[start] == 0 {
            self.consider(start, &state);
        }
        if self.tables.addresses[start] == 0 {
            return Some(start);
        }
        let before = *state.steps;
        // SAFETY: the addresses are of code compiled from this program, and `self.code` keeps it alive.
        let next = unsafe { runtime::run(self.program, &self.tables, start, &mut state) };
        self.discounted += *state.steps - before;
        next
    }
}
