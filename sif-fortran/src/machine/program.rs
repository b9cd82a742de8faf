//! Register code for a machine with one flat memory.
//!
//! Fortran 77 has no recursion, so every variable and intermediate result has a cell of its own.

use std::ops::Range;

use foldhash::HashMap;
use sif_expr::{Binary, Unary};
use sif_syntax::Span;

/// An index into the memory.
pub(crate) type Cell = u32;

/// What a call of the mathematical library is charged, so that the budget bounds the time.
pub(crate) const COSTLY: u64 = 8;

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
    pub(crate) fn comparison(self) -> Binary {
        match [f64::NAN, -1.0, 0.0].map(|a| self.hold(a, 0.0)) {
            [true, ..] => Binary::NotEqual,
            [_, true, true] => Binary::LessOrEqual,
            [_, true, false] => Binary::Less,
            [_, false, _] => Binary::Equal,
        }
    }

    #[inline(always)]
    pub(crate) fn hold(self, a: f64, b: f64) -> bool {
        self.0 >> (u8::from(a <= b) | u8::from(a >= b) << 1) & 1 == 1
    }
}

/// What a name stands for at run time.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Storage {
    /// The cells from the first up to the second.
    Cells(Cell, Cell),
    Routine(u32),
    /// Whatever the caller has bound to this slot.
    Argument(u32),
}

impl Storage {
    /// What it is while the slots hold these bindings.
    #[inline]
    pub(crate) fn bound(self, slots: &[Binding]) -> Binding {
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
pub(crate) struct Binding {
    pub(crate) first: Cell,
    pub(crate) length: u32,
}

impl Binding {
    pub(crate) const NOTHING: Self = Self { first: 0, length: 0 };

    #[inline]
    pub(crate) fn routine(self) -> Option<usize> {
        (!self.first < 1 << 30).then_some(!self.first as usize)
    }

    #[inline]
    pub(crate) fn cells(self) -> Range<usize> {
        if self.length == 0 { 0..0 } else { self.first as usize..(self.first + self.length) as usize }
    }
}

/// A call that has not returned.
pub(crate) struct Frame {
    pub(crate) routine: usize,
    pub(crate) resume: usize,
    pub(crate) result: Cell,
    pub(crate) site: usize,
}

/// What the cell of a named scalar holds. Any other cell that an instruction names is a constant or an
/// intermediate result.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Scalar {
    Real,
    /// An integer or a logical.
    Integer,
    /// A member of `COMMON`, which other routines and dummy arguments can reach too.
    Common,
}

/// A variable, an element of an array, or a routine.
#[derive(Clone, Debug)]
pub(crate) struct Access {
    pub(crate) name: String,
    pub(crate) storage: Storage,
    pub(crate) axes: Vec<Axis>,
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Axis {
    pub(crate) subscript: Cell,
    pub(crate) lower: Cell,
    /// For `*`, the lower bound again.
    pub(crate) upper: Cell,
}

/// An [`Access`] to an array of one or two axes that start at constants, in a form that is quick to follow.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Shortcut {
    pub(crate) storage: Storage,
    pub(crate) subscripts: [Cell; 2],
    pub(crate) lowers: [f64; 2],
    /// The upper bound of the first axis.
    pub(crate) upper: Cell,
    /// The access itself, for anything unusual.
    pub(crate) access: u32,
}

#[derive(Clone, Debug)]
pub(crate) struct Call {
    pub(crate) routine: Access,
    pub(crate) arguments: Vec<Access>,
}

#[derive(Clone, Debug)]
pub(crate) struct Entry {
    pub(crate) name: String,
    pub(crate) start: u32,
    /// The slot of the first dummy argument; the others follow it.
    pub(crate) first_slot: u32,
    pub(crate) arguments: usize,
    /// Where a function leaves its value.
    pub(crate) result: Option<Cell>,
    /// The variables of the routine and of all that it calls; `None` if that depends on its arguments.
    pub(crate) reach: Option<Vec<Range<usize>>>,
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Program {
    pub(crate) code: Vec<Instruction>,
    /// By instruction.
    pub(crate) spans: Vec<Span>,
    pub(crate) accesses: Vec<Access>,
    pub(crate) shortcuts: Vec<Shortcut>,
    pub(crate) calls: Vec<Call>,
    pub(crate) entries: Vec<Entry>,
    pub(crate) entry_names: HashMap<String, u32>,
    pub(crate) cells: u32,
    /// Runs of cells with their first values: the first cell, the count and the value. The rest are 0.
    pub(crate) data: Vec<(Cell, u32, f64)>,
    pub(crate) slots: u32,
    pub(crate) scalars: Vec<(Cell, Scalar)>,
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
    pub(crate) fn redirect(&mut self, from: Cell, to: Cell) -> bool {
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
    pub(crate) fn push_jump_unless(&mut self, condition: Cell, is_fresh: bool, span: Span) -> u32 {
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
