//! Runs register code within a budget: calls, returns, and the memory that outlasts them.

use sif_syntax::Span;

use super::arithmetic::{Arithmetic, State};
use super::core::Core;
use super::memo::{Invocation, Memos};
use super::program::{Binding, Cell, Frame, Instruction, Program};
use crate::budget::{Cancel, Limits};

/// Steps between two looks at the budget and the cancel flag.
const STINT: u64 = 1 << 14;

/// Why code did not run to its end.
#[derive(Debug)]
pub(crate) enum Fault {
    At(Span, String),
    Cancelled,
}

/// An interpreter, with the memory of one program.
pub struct Machine<'p, A: Arithmetic> {
    program: &'p Program,
    /// What it computes with.
    pub arithmetic: A,
    pub(crate) memory: Vec<A::Number>,
    /// What the dummy arguments are bound to.
    slots: Vec<Binding>,
    frames: Vec<Frame>,
    /// By routine.
    is_running: Vec<bool>,
    memos: Memos<A::Number>,
    /// The steps that one run may take.
    pub budget: u64,
    depth_limit: usize,
    /// The steps of all runs so far.
    pub steps: u64,
    /// The count of steps at which the current run has spent its budget.
    last_step: u64,
}

impl<'p, A: Arithmetic> Machine<'p, A> {
    pub(crate) fn new(program: &'p Program, arithmetic: A, limits: &Limits) -> Self {
        let mut machine = Self {
            program,
            arithmetic,
            memory: Vec::new(),
            slots: vec![Binding::NOTHING; program.slots as usize],
            frames: Vec::new(),
            is_running: vec![false; program.entries.len()],
            memos: Memos::new(program.calls.len()),
            budget: limits.fortran_steps,
            depth_limit: limits.call_depth,
            steps: 0,
            last_step: 0,
        };
        machine.reset();
        machine
    }

    /// Gives all cells their first values.
    pub fn reset(&mut self) {
        self.memory.clear();
        self.memory.resize(self.program.cell_count(), A::constant(0.0));
        for &(first, count, value) in &self.program.data {
            self.memory[first as usize..][..count as usize].fill(A::constant(value));
        }
        self.steps += self.memory.len() as u64;
    }

    /// Runs from the instruction `start` until it returns.
    pub(crate) fn run(&mut self, start: u32, cancel: &Cancel) -> Result<(), Fault> {
        if !self.frames.is_empty() {
            self.frames.clear();
            self.is_running.fill(false);
        }
        self.last_step = self.steps.saturating_add(self.budget);
        let Some(mut next) = self.enter(start, cancel) else { return Ok(()) };
        loop {
            let message = match self.run_stint(&mut next, cancel) {
                Ok(true) => return Ok(()),
                Ok(false) if cancel.is_cancelled() => return Err(Fault::Cancelled),
                Ok(false) if self.steps < self.last_step => continue,
                Ok(false) => {
                    let name = self
                        .frames
                        .last()
                        .map_or("the function", |frame| &self.program.entries[frame.routine].name);
                    format!("{name} has not returned within the limit of {} steps", self.budget)
                }
                Err(message) => message,
            };
            return Err(Fault::At(self.program.spans[next], message));
        }
    }

    /// Takes a stint of steps, and says whether the code has ended. A fault leaves `next` at its cause.
    fn run_stint(&mut self, next: &mut usize, cancel: &Cancel) -> Result<bool, String> {
        let end = self.last_step.min(self.steps + STINT);
        while self.steps < end {
            let allowance = end - self.steps;
            self.steps += self.core().run(next, allowance)?;
            let following = match self.program.code[*next] {
                Instruction::Call(result, site) => self.call(site as usize, result, *next + 1, cancel)?,
                Instruction::Return => self.leave(),
                Instruction::Stop => return Err("the routine has reached a STOP statement".to_owned()),
                _ => Some(*next),
            };
            let Some(following) = following else { return Ok(true) };
            *next = following;
        }
        Ok(false)
    }

    fn core(&mut self) -> Core<'_, A> {
        let Self { program, arithmetic, memory, slots, .. } = self;
        Core { program, arithmetic, memory, slots }
    }

    #[inline(always)]
    fn enter(&mut self, start: u32, cancel: &Cancel) -> Option<usize> {
        let Self { program, arithmetic, memory, slots, frames, is_running, memos, steps, .. } = self;
        let (last_step, depth_limit) = (self.last_step, self.depth_limit);
        let state = State {
            program,
            memory,
            slots,
            frames,
            is_running,
            memos,
            steps,
            last_step,
            depth_limit,
            cancel,
        };
        arithmetic.enter(start as usize, state)
    }

    /// Binds the arguments, and returns the next instruction to interpret.
    fn call(
        &mut self,
        site: usize,
        result: Cell,
        resume: usize,
        cancel: &Cancel,
    ) -> Result<Option<usize>, String> {
        let call = &self.program.calls[site];
        let Some(routine) = call.routine.storage.bound(&self.slots).routine() else {
            return Err(format!(
                "`{}` is called, but the caller has not passed a routine",
                call.routine.name
            ));
        };
        let entry = &self.program.entries[routine];
        if entry.arguments != call.arguments.len() {
            return Err(format!(
                "`{}` takes {} arguments, not {}",
                entry.name,
                entry.arguments,
                call.arguments.len()
            ));
        }
        if self.is_running[routine] {
            return Err(format!("`{}` is called while it runs, and Fortran 77 has no recursion", entry.name));
        }
        if self.frames.len() >= self.depth_limit {
            return Err(format!("calls are nested deeper than the limit of {}", self.depth_limit));
        }
        self.steps += call.arguments.len() as u64;
        for (argument, slot) in call.arguments.iter().zip(entry.first_slot as usize..) {
            self.slots[slot] = match argument.axes[..] {
                [] => argument.storage.bound(&self.slots),
                // Old code passes the place just past an array, and then does not use it.
                _ => self.core().locate(argument).unwrap_or(Binding::NOTHING),
            };
        }
        let invocation = Invocation::new(site, entry, &self.slots);
        if self.memos.replay(invocation, &mut self.steps, &mut self.memory) {
            self.take_result(routine, result);
            return Ok(Some(resume));
        }
        self.is_running[routine] = true;
        self.frames.push(Frame { routine, resume, result, site });
        Ok(self.enter(entry.start, cancel).or_else(|| self.leave()))
    }

    fn take_result(&mut self, routine: usize, result: Cell) {
        if let Some(value) = self.program.entries[routine].result {
            self.memory[result as usize] = self.memory[value as usize];
        }
    }

    /// Ends the innermost call, and returns where its caller goes on.
    fn leave(&mut self) -> Option<usize> {
        let Frame { routine, resume, result, site } = self.frames.pop()?;
        self.is_running[routine] = false;
        let invocation = Invocation::new(site, &self.program.entries[routine], &self.slots);
        self.memos.finish(invocation, self.steps, &self.memory);
        self.take_result(routine, result);
        Some(resume)
    }
}
