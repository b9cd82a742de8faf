//! Register code for a machine with one flat memory.
//!
//! Fortran 77 has no recursion, so every variable and intermediate result has a cell of its own.

use std::ops::Range;

use foldhash::HashMap;
use sif_syntax::Span;

use super::operation::{Binary, Unary};

/// An index into the memory.
pub(crate) type Cell = u32;

/// What a call of the mathematical library is charged, so that the budget bounds the time.
pub(super) const COSTLY: u64 = 8;

/// The first cell is the one written to.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Instruction {
    Copy(Cell, Cell),
    Unary(Unary, Cell, Cell),
    Binary(Binary, Cell, Cell, Cell),
    /// The commonest operations have instructions of their own, which saves a second dispatch.
    Add(Cell, Cell, Cell),
    Subtract(Cell, Cell, Cell),
    Multiply(Cell, Cell, Cell),
    Divide(Cell, Cell, Cell),
    AddIntegers(Cell, Cell, Cell),
    Integer(Binary, Cell, Cell, Cell),
    /// The second operand where the first is true, and else the third.
    Select(Cell, Cell, Cell, Cell),
    /// Reads the scalar that is bound to a slot. The access words a fault.
    LoadArgument(Cell, u32, u32),
    /// Reads through the access with this index.
    Load(Cell, u32),
    Store(u32, Cell),
    /// The same through a [`Shortcut`] of one or two subscripts.
    LoadVector(Cell, u32),
    LoadMatrix(Cell, u32),
    StoreVector(u32, Cell),
    StoreMatrix(u32, Cell),
    Jump(u32),
    JumpUnless(Cell, u32),
    /// Jumps unless the outcome of comparing two cells is among these.
    Branch(Outcomes, Cell, Cell, u32),
    /// Ends a trip of a counted loop: steps the index, and goes back while trips are left.
    Repeat {
        index: Cell,
        step: Cell,
        trips: Cell,
        body: u32,
    },
    /// Makes the call with this index, and keeps a function's result.
    Call(Cell, u32),
    Return,
    Stop,
}

/// The outcomes that make a comparison true, a bit each: unordered, less, greater and equal.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Outcomes(u8);

impl Outcomes {
    fn of(comparison: Binary) -> Option<Self> {
        let holds = |a: f64| u8::from(comparison.apply(a, 0.0) != 0.0);
        matches!(comparison, Binary::Less | Binary::LessOrEqual | Binary::Equal | Binary::NotEqual)
            .then(|| Self(holds(f64::NAN) | holds(-1.0) << 1 | holds(0.0) << 3 | holds(1.0) << 2))
    }

    /// The comparison that they were made from.
    pub(super) fn comparison(self) -> Binary {
        match [f64::NAN, -1.0, 0.0].map(|a| self.hold(a, 0.0)) {
            [true, ..] => Binary::NotEqual,
            [_, true, true] => Binary::LessOrEqual,
            [_, true, false] => Binary::Less,
            [_, false, _] => Binary::Equal,
        }
    }

    #[inline(always)]
    pub(super) fn hold(self, a: f64, b: f64) -> bool {
        self.0 >> (u8::from(a <= b) | u8::from(a >= b) << 1) & 1 == 1
    }
}

/// What a name stands for at run time.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Storage {
    /// The cells from the first up to the second.
    Cells(Cell, Cell),
    Routine(u32),
    /// Whatever the caller has bound to this slot.
    Argument(u32),
}

impl Storage {
    /// What it is while the slots hold these bindings.
    #[inline]
    pub(super) fn bound(self, slots: &[Binding]) -> Binding {
        match self {
            Self::Cells(first, end) => Binding { first, length: end - first },
            Self::Routine(routine) => Binding { first: !routine, length: 0 },
            Self::Argument(slot) => slots[slot as usize],
        }
    }
}

/// The cells that a dummy argument stands for.
///
/// A routine has no cells, so that no access to it passes its check. `first` is then its index, inverted.
#[derive(Clone, Copy, Debug, PartialEq)]
#[repr(C, align(8))]
pub(super) struct Binding {
    pub(super) first: Cell,
    pub(super) length: u32,
}

impl Binding {
    pub(super) const NOTHING: Self = Self { first: 0, length: 0 };

    pub(super) fn routine(self) -> Option<usize> {
        (!self.first < 1 << 30).then_some(!self.first as usize)
    }

    pub(super) fn cells(self) -> Range<usize> {
        if self.length == 0 { 0..0 } else { self.first as usize..(self.first + self.length) as usize }
    }
}

/// A call that has not returned.
pub(super) struct Frame {
    pub(super) routine: usize,
    pub(super) resume: usize,
    pub(super) result: Cell,
    pub(super) site: usize,
}

/// What the cell of a named scalar holds. Any other cell that an instruction names is a constant or an
/// intermediate result.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Scalar {
    Real,
    /// An integer or a logical.
    Integer,
    /// A member of `COMMON`, which other routines and dummy arguments can reach too.
    Common,
}

/// A variable, an element of an array, or a routine.
#[derive(Clone, Debug)]
pub(super) struct Access {
    pub(super) name: String,
    pub(super) storage: Storage,
    pub(super) axes: Vec<Axis>,
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Axis {
    pub(super) subscript: Cell,
    pub(super) lower: Cell,
    /// For `*`, the lower bound again.
    pub(super) upper: Cell,
}

/// An [`Access`] to an array of one or two axes that start at constants, in a form that is quick to follow.
#[derive(Clone, Copy, Debug)]
pub(super) struct Shortcut {
    pub(super) storage: Storage,
    pub(super) subscripts: [Cell; 2],
    pub(super) lowers: [f64; 2],
    /// The upper bound of the first axis.
    pub(super) upper: Cell,
    /// The access itself, for anything unusual.
    pub(super) access: u32,
}

#[derive(Clone, Debug)]
pub(super) struct Call {
    pub(super) routine: Access,
    pub(super) arguments: Vec<Access>,
}

#[derive(Clone, Debug)]
pub(super) struct Entry {
    pub(super) name: String,
    pub(super) start: u32,
    /// The slot of the first dummy argument; the others follow it.
    pub(super) first_slot: u32,
    pub(super) arguments: usize,
    /// Where a function leaves its value.
    pub(super) result: Option<Cell>,
    /// The variables of the routine and of all that it calls; `None` if that depends on its arguments.
    pub(super) reach: Option<Vec<Range<usize>>>,
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Program {
    pub(super) code: Vec<Instruction>,
    /// By instruction.
    pub(super) spans: Vec<Span>,
    pub(super) accesses: Vec<Access>,
    pub(super) shortcuts: Vec<Shortcut>,
    pub(super) calls: Vec<Call>,
    pub(super) entries: Vec<Entry>,
    pub(super) entry_names: HashMap<String, u32>,
    pub(super) cells: u32,
    /// Runs of cells with their first values: the first cell, the count and the value. The rest are 0.
    pub(super) data: Vec<(Cell, u32, f64)>,
    pub(super) slots: u32,
    pub(super) scalars: Vec<(Cell, Scalar)>,
}

impl Program {
    pub(crate) fn allocate(&mut self, count: u32) -> Cell {
        self.cells += count;
        self.cells - count
    }

    pub(crate) fn cell_count(&self) -> usize {
        self.cells as usize
    }

    pub(crate) fn has_calls(&self) -> bool {
        !self.calls.is_empty()
    }

    /// Where the next instruction will stand.
    pub(crate) fn here(&self) -> u32 {
        self.code.len() as u32
    }

    pub(crate) fn push(&mut self, instruction: Instruction, span: Span) -> u32 {
        self.code.push(instruction);
        self.spans.push(span);
        self.here() - 1
    }

    /// Makes the last instruction write to `to`, if it computes `from`.
    pub(super) fn redirect(&mut self, from: Cell, to: Cell) -> bool {
        use Instruction::*;
        match self.code.last_mut() {
            Some(
                Unary(_, cell, _)
                | Binary(_, cell, ..)
                | Integer(_, cell, ..)
                | Select(cell, ..)
                | Add(cell, ..)
                | Subtract(cell, ..)
                | Multiply(cell, ..)
                | Divide(cell, ..)
                | AddIntegers(cell, ..)
                | Load(cell, _)
                | LoadVector(cell, _)
                | LoadMatrix(cell, _)
                | LoadArgument(cell, ..),
            ) if *cell == from => *cell = to,
            _ => return false,
        }
        true
    }

    /// Writes a jump, to be aimed later, that is taken unless `condition` holds.
    ///
    /// `is_fresh` says that the last instruction has computed the condition for this jump alone.
    pub(super) fn push_jump_unless(&mut self, condition: Cell, is_fresh: bool, span: Span) -> u32 {
        if let (true, Some(last)) = (is_fresh, self.code.last_mut())
            && let Instruction::Binary(comparison, to, a, b) = *last
            && let Some(outcomes) = Outcomes::of(comparison).filter(|_| to == condition)
        {
            *last = Instruction::Branch(outcomes, a, b, 0);
            return self.here() - 1;
        }
        self.push(Instruction::JumpUnless(condition, 0), span)
    }

    /// Gives an earlier jump its target.
    pub(crate) fn aim(&mut self, jump: u32, target: u32) {
        if let Instruction::Jump(old) | Instruction::JumpUnless(_, old) | Instruction::Branch(.., old) =
            &mut self.code[jump as usize]
        {
            *old = target;
        }
    }
}
