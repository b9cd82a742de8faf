//! The boundary between compiled code and the machine: what the code is given, and what it calls.

use std::slice;

use crate::integer::apply_to_integers;
use crate::machine::arithmetic::State;
use crate::machine::memo::{Invocation, Memos};
use crate::machine::program::{Binding, Entry, Frame, Instruction, Program};

/// What compiled code returns, unless it returns the instruction at which the interpreter takes over.
pub(super) const RETURNED: i64 = -1;
/// In place of the result's cell, for a subroutine.
pub(super) const NO_RESULT: u32 = u32::MAX;
/// Compiled calls use the thread's stack, so deeper ones go through the interpreter.
const DEEPEST: usize = 16;
/// After this many steps, some hundredths of a second, the interpreter takes over and looks at the cancel flag.
const MOST_STEPS: u64 = 1 << 26;

/// What compiled code needs to call a routine that was passed to it.
#[repr(C)]
pub(super) struct Target {
    pub(super) start: u32,
    pub(super) first_slot: u32,
    pub(super) arguments: u32,
    pub(super) result: u32,
}

impl Target {
    pub(super) fn of(entry: &Entry) -> Self {
        let Entry { start, first_slot, arguments, result, .. } = *entry;
        Self { start, first_slot, arguments: arguments as u32, result: result.unwrap_or(NO_RESULT) }
    }
}

pub(super) struct Tables {
    /// By instruction, the compiled code that starts there, or 0.
    pub(super) addresses: Vec<usize>,
    /// By routine.
    targets: Vec<Target>,
}

impl Tables {
    pub(super) fn new(program: &Program) -> Self {
        Self {
            addresses: vec![0; program.code.len()],
            targets: program.entries.iter().map(Target::of).collect(),
        }
    }
}

/// The first argument of compiled code. The second is the depth of calls that it may still make.
#[repr(C)]
pub(super) struct Context<'c> {
    /// The steps that are left; it may become negative.
    pub(super) fuel: i64,
    pub(super) memory: *mut f64,
    pub(super) slots: *mut Binding,
    pub(super) is_running: *mut bool,
    pub(super) addresses: *const usize,
    pub(super) targets: *const Target,
    /// The machine's count of steps when the fuel is zero.
    last_step: u64,
    program: &'c Program,
    memos: &'c mut Memos<f64>,
    frames: &'c mut Vec<Frame>,
}

/// Runs the compiled code at `start`, and returns the instruction at which the interpreter takes over.
///
/// # Safety
///
/// `start` must have an address, and all addresses must be of live code that was compiled from the state's program.
#[inline]
pub(super) unsafe fn run(tables: &Tables, start: usize, state: &mut State<f64>) -> Option<usize> {
    let program = state.program;
    // Compiled code checks its accesses against the program's own sizes.
    let sizes = [state.memory.len(), state.slots.len(), state.is_running.len()];
    assert!(sizes == [program.cell_count(), program.slots as usize, program.entries.len()]);
    let (depth, fuel) = (state.frames.len(), state.last_step.saturating_sub(*state.steps).min(MOST_STEPS));
    let mut context = Context {
        fuel: fuel as i64,
        memory: state.memory.as_mut_ptr(),
        slots: state.slots.as_mut_ptr(),
        is_running: state.is_running.as_mut_ptr(),
        addresses: tables.addresses.as_ptr(),
        targets: tables.targets.as_ptr(),
        last_step: *state.steps + fuel,
        program,
        memos: state.memos,
        frames: state.frames,
    };
    let room = state.depth_limit.saturating_sub(depth).min(DEEPEST);
    // SAFETY: all compiled code has this signature.
    let status = unsafe {
        let code: unsafe extern "C" fn(*mut Context, usize) -> i64 =
            std::mem::transmute(std::ptr::with_exposed_provenance::<u8>(tables.addresses[start]));
        code(&raw mut context, room)
    };
    *state.steps = context.steps();
    state.frames[depth..].reverse();
    (status != RETURNED).then_some(status as usize)
}

impl Context<'_> {
    fn steps(&self) -> u64 {
        self.last_step.wrapping_sub(self.fuel as u64)
    }

    fn with_call<T>(
        &mut self,
        site: usize,
        routine: usize,
        work: impl FnOnce(&mut Memos<f64>, Invocation, &mut [f64]) -> T,
    ) -> T {
        // SAFETY: `run` has checked the lengths, and the compiled code waits for this to return.
        let (memory, slots) = unsafe {
            let memory = slice::from_raw_parts_mut(self.memory, self.program.cell_count());
            (memory, slice::from_raw_parts(self.slots, self.program.slots as usize))
        };
        work(self.memos, Invocation::new(site, &self.program.entries[routine], slots), memory)
    }
}

/// A function that compiled code calls about a call of its own: with its site or instruction, and the routine.
pub(super) type Hook = extern "C" fn(&mut Context, usize, usize) -> usize;

/// Returns 1 if the call was remembered and need not run.
pub(super) extern "C" fn replay(context: &mut Context, site: usize, routine: usize) -> usize {
    let mut steps = context.steps();
    let is_done =
        context.with_call(site, routine, |memos, call, memory| memos.replay(call, &mut steps, memory));
    context.fuel -= (steps - context.steps()) as i64;
    usize::from(is_done)
}

pub(super) extern "C" fn finish(context: &mut Context, site: usize, routine: usize) -> usize {
    let steps = context.steps();
    context.with_call(site, routine, |memos, call, memory| memos.finish(call, steps, memory));
    0
}

/// Gives the interpreter the frame of a call that it has to complete. The innermost comes first.
pub(super) extern "C" fn unwind(context: &mut Context, at: usize, routine: usize) -> usize {
    if let Instruction::Call(result, site) = context.program.code[at] {
        context.frames.push(Frame { routine, resume: at + 1, result, site: site as usize });
    }
    0
}

/// Carries out an operation that is not worth compiling. Integer arithmetic that fails gives NaN.
pub(super) extern "C" fn operate(context: &Context, at: usize, a: f64, b: f64) -> f64 {
    match context.program.code[at] {
        Instruction::Unary(operation, ..) => operation.apply(a),
        Instruction::Binary(operation, ..) => operation.apply(a, b),
        Instruction::Integer(operation, ..) => apply_to_integers(operation, a, b).unwrap_or(f64::NAN),
        _ => f64::NAN,
    }
}
