//! Runs register code within a budget: calls, returns, and the memory that outlasts them.

use sif_syntax::Span;

use super::core::Core;
use super::memo::{Invocation, Memos};
use super::program::{Entry, Storage};
use super::{Cell, Instruction, Number, Program};
use crate::{Cancel, Limits};

/// Steps between two looks at the budget and the cancel flag.
const STINT: u64 = 1 << 14;

/// Why code did not run to its end.
#[derive(Debug)]
pub(crate) enum Fault {
    At(Span, String),
    Cancelled,
}

/// A call that has not returned.
struct Frame {
    routine: usize,
    resume: usize,
    result: Cell,
    site: usize,
    /// The machine's steps when the call was made.
    steps: u64,
}

pub(crate) struct Machine<'p, N> {
    program: &'p Program,
    pub(crate) memory: Vec<N>,
    /// What the dummy arguments are bound to.
    slots: Vec<Storage>,
    frames: Vec<Frame>,
    memos: Memos<N>,
    /// The steps that one run may take.
    pub(crate) budget: u64,
    depth_limit: usize,
    /// The steps of all runs so far.
    pub(crate) steps: u64,
}

impl<'p, N: Number> Machine<'p, N> {
    pub(crate) fn new(program: &'p Program, limits: &Limits) -> Self {
        let mut machine = Self {
            program,
            memory: Vec::new(),
            slots: vec![Storage::Cells(0, 0); program.slots as usize],
            frames: Vec::new(),
            memos: Memos::new(program.calls.len()),
            budget: limits.fortran_steps,
            depth_limit: limits.call_depth,
            steps: 0,
        };
        machine.reset();
        machine
    }

    /// Gives all cells their first values.
    pub(crate) fn reset(&mut self) {
        self.memory.clear();
        self.memory.resize(self.program.cell_count(), N::constant(0.0));
        for &(first, count, value) in &self.program.data {
            self.memory[first as usize..][..count as usize].fill(N::constant(value));
        }
        self.steps += self.memory.len() as u64;
    }

    /// Runs from the instruction `start` until it returns.
    pub(crate) fn run(&mut self, start: u32, cancel: &Cancel) -> Result<(), Fault> {
        self.frames.clear();
        let (mut next, end) = (start as usize, self.steps.saturating_add(self.budget));
        loop {
            let message = match self.run_stint(&mut next, STINT.min(end.saturating_sub(self.steps))) {
                Ok(true) => return Ok(()),
                Ok(false) if cancel.is_cancelled() => return Err(Fault::Cancelled),
                Ok(false) if self.steps < end => continue,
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

    /// Takes about `allowance` steps, and says whether the code has ended. A fault leaves `next` at its cause.
    fn run_stint(&mut self, next: &mut usize, allowance: u64) -> Result<bool, String> {
        let end = self.steps + allowance;
        while self.steps < end {
            let mut core = Core { program: self.program, memory: &mut self.memory, slots: &self.slots };
            self.steps += core.run(next, end - self.steps)?;
            match self.program.code[*next] {
                Instruction::Call(result, site) => *next = self.call(site as usize, result, *next + 1)?,
                Instruction::Return => match self.leave() {
                    Some(resume) => *next = resume,
                    None => return Ok(true),
                },
                Instruction::Stop => return Err("the routine has reached a STOP statement".to_owned()),
                _ => {}
            }
        }
        Ok(false)
    }

    /// Binds the arguments, and returns the routine's first instruction.
    fn call(&mut self, site: usize, result: Cell, resume: usize) -> Result<usize, String> {
        let call = &self.program.calls[site];
        let Storage::Routine(routine) = call.routine.storage.bound(&self.slots) else {
            return Err(format!(
                "`{}` is called, but the caller has not passed a routine",
                call.routine.name
            ));
        };
        let (routine, entry) = (routine as usize, &self.program.entries[routine as usize]);
        if entry.arguments != call.arguments.len() {
            return Err(format!(
                "`{}` takes {} arguments, not {}",
                entry.name,
                entry.arguments,
                call.arguments.len()
            ));
        }
        if self.frames.iter().any(|frame| frame.routine == routine) {
            return Err(format!("`{}` is called while it runs, and Fortran 77 has no recursion", entry.name));
        }
        if self.frames.len() >= self.depth_limit {
            return Err(format!("calls are nested deeper than the limit of {}", self.depth_limit));
        }
        self.steps += (1 + call.arguments.len() + self.frames.len()) as u64;
        for (argument, slot) in call.arguments.iter().zip(entry.first_slot as usize..) {
            let core = Core { program: self.program, memory: &mut self.memory, slots: &self.slots };
            self.slots[slot] = match argument.axes[..] {
                [] => argument.storage.bound(&self.slots),
                // Old code passes the place just past an array, and then does not use it.
                _ => core
                    .locate(argument)
                    .map_or(Storage::Cells(0, 0), |(first, end)| Storage::Cells(first as Cell, end)),
            };
        }
        if let Some(copied) = self.memos.replay(invocation(site, entry, &self.slots), &mut self.memory) {
            self.steps += copied as u64;
            self.take_result(entry, result);
            return Ok(resume);
        }
        self.frames.push(Frame { routine, resume, result, site, steps: self.steps });
        Ok(entry.start as usize)
    }

    fn take_result(&mut self, entry: &Entry, result: Cell) {
        if let Some(value) = entry.result {
            self.memory[result as usize] = self.memory[value as usize];
        }
    }

    /// Ends the innermost call, and returns where its caller goes on.
    fn leave(&mut self) -> Option<usize> {
        let frame = self.frames.pop()?;
        let entry = &self.program.entries[frame.routine];
        self.memos.finish(
            invocation(frame.site, entry, &self.slots),
            (self.steps - frame.steps) as usize,
            &self.memory,
        );
        self.take_result(entry, frame.result);
        Some(frame.resume)
    }
}

fn invocation<'i>(site: usize, entry: &'i Entry, slots: &'i [Storage]) -> Invocation<'i> {
    Invocation { site, entry, arguments: &slots[entry.first_slot as usize..][..entry.arguments] }
}
