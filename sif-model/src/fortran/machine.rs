//! Runs register code, with checked subscripts, a budget, and no access to the world.

use std::ops::Range;

use sif_syntax::Span;

use super::memo::Memos;
use super::program::{Access, Axis, Entry, Storage};
use super::{Cell, Instruction, Number, Program};
use crate::{Cancel, Limits};

/// Steps between two looks at the budget and the cancel flag.
const STINT: u64 = 1 << 14;
/// What a call of the mathematical library is charged, so that the budget bounds the time.
const COSTLY: u64 = 8;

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
        let (program, mut steps) = (self.program, 0);
        while steps < allowance {
            let cell = |cell: Cell| self.memory[cell as usize];
            let mut following = *next + 1;
            steps += 1;
            match program.code[*next] {
                Instruction::Copy(to, a) => self.memory[to as usize] = cell(a),
                Instruction::Unary(operation, to, a) => {
                    steps += COSTLY * u64::from(operation.is_costly());
                    self.memory[to as usize] = N::unary(operation, cell(a));
                }
                Instruction::Binary(operation, to, a, b) => {
                    steps += COSTLY * u64::from(operation.is_costly());
                    self.memory[to as usize] = N::binary(operation, cell(a), cell(b));
                }
                Instruction::Integer(operation, to, a, b) => {
                    self.memory[to as usize] =
                        N::constant(operation.apply_to_integers(cell(a).value(), cell(b).value())?);
                }
                Instruction::Load(to, access) => {
                    let access = &program.accesses[access as usize];
                    steps += access.axes.len() as u64;
                    self.memory[to as usize] = cell(self.locate(access)?.0);
                }
                Instruction::Store(access, from) => {
                    let access = &program.accesses[access as usize];
                    steps += access.axes.len() as u64;
                    let to = self.locate(access)?.0;
                    self.memory[to as usize] = cell(from);
                }
                Instruction::Jump(target) => following = target as usize,
                Instruction::JumpUnless(condition, target) if cell(condition).value() == 0.0 => {
                    following = target as usize
                }
                Instruction::JumpUnless(..) => {}
                Instruction::Call(result, call) => {
                    steps += (program.calls[call as usize].arguments.len() + self.frames.len()) as u64;
                    following = self.call(call as usize, result, following)?;
                }
                Instruction::Return => match self.leave() {
                    Some(resume) => following = resume,
                    None => {
                        self.steps += steps;
                        return Ok(true);
                    }
                },
                Instruction::Stop => return Err("the routine has reached a STOP statement".to_owned()),
            }
            *next = following;
        }
        self.steps += steps;
        Ok(false)
    }

    /// Binds the arguments, and returns the routine's first instruction.
    fn call(&mut self, site: usize, result: Cell, resume: usize) -> Result<usize, String> {
        let call = &self.program.calls[site];
        let Storage::Routine(routine) = self.bound(call.routine.storage) else {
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
        for (argument, slot) in call.arguments.iter().zip(entry.first_slot as usize..) {
            self.slots[slot] = match argument.axes[..] {
                [] => self.bound(argument.storage),
                // Old code passes the place just past an array, and then does not use it.
                _ => self
                    .locate(argument)
                    .map_or(Storage::Cells(0, 0), |(first, end)| Storage::Cells(first, end)),
            };
        }
        let is_replayed = self.memos.watches(site) && {
            let arguments = &self.slots[entry.first_slot as usize..][..entry.arguments];
            let bindings = arguments.iter().copied().chain([Storage::Routine(routine as u32)]).collect();
            self.steps += self.memory.len() as u64;
            self.memos.replay(site, bindings, self.reach(arguments), &mut self.memory)
        };
        if is_replayed {
            self.take_result(entry, result);
            return Ok(resume);
        }
        self.frames.push(Frame { routine, resume, result, site, steps: self.steps });
        Ok(entry.start as usize)
    }

    /// The cells that a call can read or write: its arguments, and those of routines that are not running.
    fn reach(&self, arguments: &[Storage]) -> Vec<Range<usize>> {
        let mut busy: Vec<_> =
            self.frames.iter().map(|frame| &self.program.entries[frame.routine].own_cells).collect();
        busy.sort_by_key(|cells| cells.start);
        let starts = [0].into_iter().chain(busy.iter().map(|cells| cells.end));
        let ends = busy.iter().map(|cells| cells.start).chain([self.program.routine_cells]);
        let passed = arguments.iter().filter_map(|argument| match *argument {
            Storage::Cells(first, end) => Some(first as usize..end as usize),
            _ => None,
        });
        starts.zip(ends).map(|(start, end)| start..end).chain(passed).collect()
    }

    fn take_result(&mut self, entry: &Entry, result: Cell) {
        if let Some(value) = entry.result {
            self.memory[result as usize] = self.memory[value as usize];
        }
    }

    /// Ends the innermost call, and returns where its caller goes on.
    fn leave(&mut self) -> Option<usize> {
        let frame = self.frames.pop()?;
        self.memos.finish(frame.site, self.steps - frame.steps, &self.memory);
        self.take_result(&self.program.entries[frame.routine], frame.result);
        Some(frame.resume)
    }

    #[inline]
    fn bound(&self, storage: Storage) -> Storage {
        if let Storage::Argument(slot) = storage { self.slots[slot as usize] } else { storage }
    }

    /// An element's cell and the end of its array.
    ///
    /// A dummy array is held only to the array that was passed, since old code declares it as `A(1)`.
    #[inline(always)]
    fn locate(&self, access: &Access) -> Result<(Cell, Cell), String> {
        let Storage::Cells(first, end) = self.bound(access.storage) else {
            return Err(self.misplaced(access));
        };
        let is_dummy = matches!(access.storage, Storage::Argument(_));
        let integer = |cell: Cell| i64::from(self.memory[cell as usize].value() as i32);
        let (mut offset, mut is_inside) = (0i64, true);
        for axis in access.axes.iter().rev() {
            let lower = integer(axis.lower);
            let (index, extent) =
                (integer(axis.subscript) - lower, axis.upper.map_or(0, integer) - lower + 1);
            is_inside &= is_dummy || (0..extent).contains(&index);
            offset = offset.saturating_mul(extent).saturating_add(index);
        }
        if is_inside && (0..i64::from(end - first)).contains(&offset) {
            Ok((first + offset as Cell, end))
        } else {
            Err(self.misplaced(access))
        }
    }

    #[cold]
    fn misplaced(&self, access: &Access) -> String {
        let (name, value) = (&access.name, |cell: Cell| self.memory[cell as usize].value());
        let Storage::Cells(first, end) = self.bound(access.storage) else {
            return format!("`{name}` is used as a variable, but the caller has passed a routine");
        };
        let list =
            |text: &dyn Fn(&Axis) -> String| access.axes.iter().map(text).collect::<Vec<_>>().join(",");
        let subscripts = list(&|axis| value(axis.subscript).to_string());
        if let Storage::Argument(_) = access.storage {
            return format!(
                "`{name}({subscripts})` is outside the {} entries that the caller has passed",
                end - first
            );
        }
        let bounds =
            list(&|axis| format!("{}:{}", value(axis.lower), axis.upper.map_or(f64::INFINITY, value)));
        format!("`{name}({subscripts})` is outside the array's bounds, ({bounds})")
    }
}
