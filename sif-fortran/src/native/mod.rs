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

use std::sync::{LazyLock, Mutex};

use compiler::Compiler;
use flow::Unit;
use runtime::Tables;

use sif_expr::{Binary, Unary};

use crate::machine::arithmetic::{Arithmetic, State};
use crate::machine::program::Program;

/// Compiling an instruction takes about as long as interpreting this many. The fuzzer compiles at once.
const STEPS_PER_INSTRUCTION: u64 = if cfg!(fuzzing) { 0 } else { 4000 };
/// Longer code is left to the interpreter, since compiling cannot be cancelled.
const MOST_INSTRUCTIONS: usize = 20_000;

/// Whether the environment allows machine code: `SIF_JIT=0` forbids it.
static IS_ALLOWED: LazyLock<bool> = LazyLock::new(|| std::env::var_os("SIF_JIT").is_none_or(|it| it != "0"));

/// A finished program with its machine code, which all of its machines share. It cannot be changed.
#[derive(Default)]
pub(crate) struct Executable {
    program: Program,
    compiler: Mutex<Compiler>,
}

impl Executable {
    pub(crate) fn new(program: Program) -> Self {
        Self { program, compiler: Mutex::default() }
    }

    #[inline]
    pub(crate) fn program(&self) -> &Program {
        &self.program
    }
}

/// Arithmetic on doubles, in machine code once interpreting has cost as much as compiling will.
pub struct Native<'p> {
    code: &'p Executable,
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

impl<'p> Native<'p> {
    /// Unless it `may_compile`, it only uses the machine code that is there already.
    pub(crate) fn new(code: &'p Executable, may_compile: bool) -> Self {
        Self {
            code,
            tables: Tables::new(&code.program),
            is_met: vec![false; code.program.code.len()],
            pending: Vec::new(),
            pending_length: 0,
            steps_per_instruction: if may_compile && *IS_ALLOWED { STEPS_PER_INSTRUCTION } else { u64::MAX },
            discounted: 0,
        }
    }

    fn consider(&mut self, start: usize, state: &State<f64>) {
        if !std::mem::replace(&mut self.is_met[start], true) {
            let known = self.code.compiler.lock().ok().and_then(|compiler| compiler.address(start));
            let length = flow::extent(state.program, start).len();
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
        let Ok(mut compiler) = self.code.compiler.lock() else { return };
        for unit in self.pending.drain(..).take_while(|_| !state.cancel.is_cancelled()) {
            self.tables.addresses[unit.start] =
                compiler.compile(state.program, unit, state.memos).unwrap_or(0);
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
        assert!(std::ptr::eq(state.program, &self.code.program), "machine code serves its own program alone");
        if self.tables.addresses[start] == 0 {
            self.consider(start, &state);
        }
        if self.tables.addresses[start] == 0 {
            return Some(start);
        }
        let before = *state.steps;
        // SAFETY: the addresses are of code compiled from this program, and `self.code` keeps it alive.
        let next = unsafe { runtime::run(&self.tables, start, &mut state) };
        self.discounted += *state.steps - before;
        next
    }
}
