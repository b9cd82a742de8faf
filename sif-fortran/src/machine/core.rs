//! The machine's inner loop: everything between one call or return and the next.

use sif_expr::Binary;

use super::arithmetic::Arithmetic;
use super::program::{Access, Axis, Binding, COSTLY, Cell, Instruction, Program, Shortcut, Storage};
use crate::integer::{INTEGER_RANGE, ROUNDING_SHIFT, apply_to_integers};

pub(crate) struct Core<'c, A: Arithmetic> {
    pub(crate) program: &'c Program,
    pub(crate) arithmetic: &'c mut A,
    pub(crate) memory: &'c mut [A::Number],
    pub(crate) slots: &'c [Binding],
}

impl<A: Arithmetic> Core<'_, A> {
    /// Runs up to a call, a return or a stop, or for about `allowance` steps, and returns the steps taken.
    ///
    /// `next` is left at the instruction that has not run, also after a fault.
    pub(crate) fn run(&mut self, next: &mut usize, allowance: u64) -> Result<u64, String> {
        let (code, mut at, mut steps) = (&self.program.code[..], *next, 0);
        let outcome = loop {
            match self.step(code[at], at, &mut steps) {
                Ok(Some(following)) => at = following,
                Ok(None) => break Ok(steps),
                Err(message) => break Err(message),
            }
            if steps >= allowance {
                break Ok(steps);
            }
        };
        *next = at;
        outcome
    }

    /// Carries out one instruction, unless it is for the machine, and says which follows.
    #[inline(always)]
    fn step(
        &mut self,
        instruction: Instruction,
        at: usize,
        steps: &mut u64,
    ) -> Result<Option<usize>, String> {
        let cell = |cell: Cell| self.memory[cell as usize];
        let value = |index: Cell| A::value(cell(index));
        let jump = |is_taken: bool, target: u32| {
            if is_taken {
                return Ok(Some(target as usize));
            }
            // Without the hint this becomes a conditional move, which all later instructions wait for.
            std::hint::cold_path();
            Ok(Some(at + 1))
        };
        *steps += 1;
        let (to, value) = match instruction {
            Instruction::Copy(to, a) => (to as usize, cell(a)),
            Instruction::Add(to, a, b) => {
                (to as usize, self.arithmetic.binary(Binary::Add, cell(a), cell(b)))
            }
            Instruction::Subtract(to, a, b) => {
                (to as usize, self.arithmetic.binary(Binary::Subtract, cell(a), cell(b)))
            }
            Instruction::Multiply(to, a, b) => {
                (to as usize, self.arithmetic.binary(Binary::Multiply, cell(a), cell(b)))
            }
            Instruction::Divide(to, a, b) => {
                (to as usize, self.arithmetic.binary(Binary::Divide, cell(a), cell(b)))
            }
            Instruction::AddIntegers(to, a, b) => {
                let (a, b) = (value(a), value(b));
                let is_in_range = INTEGER_RANGE.contains(&(a + b));
                (
                    to as usize,
                    A::constant(if is_in_range { a + b } else { apply_to_integers(Binary::Add, a, b)? }),
                )
            }
            Instruction::Unary(operation, to, a) => {
                *steps += COSTLY * u64::from(operation.is_costly());
                (to as usize, self.arithmetic.unary(operation, cell(a)))
            }
            Instruction::Binary(operation, to, a, b) => {
                *steps += COSTLY * u64::from(operation.is_costly());
                (to as usize, self.arithmetic.binary(operation, cell(a), cell(b)))
            }
            Instruction::Integer(operation, to, a, b) => {
                (to as usize, A::constant(apply_to_integers(operation, value(a), value(b))?))
            }
            Instruction::Select(to, condition, a, b) => {
                (to as usize, cell(if value(condition) != 0.0 { a } else { b }))
            }
            Instruction::LoadArgument(to, slot, access) => match self.slots[slot as usize] {
                Binding { first, length: 1.. } => (to as usize, cell(first)),
                _ => return Err(self.misplaced(&self.program.accesses[access as usize])),
            },
            Instruction::Load(to, access) => (to as usize, self.memory[self.address(access, steps)?]),
            Instruction::Store(access, from) => (self.address(access, steps)?, cell(from)),
            Instruction::LoadVector(to, shortcut) => (to as usize, self.memory[self.follow::<1>(shortcut)?]),
            Instruction::LoadMatrix(to, shortcut) => (to as usize, self.memory[self.follow::<2>(shortcut)?]),
            Instruction::StoreVector(shortcut, from) => (self.follow::<1>(shortcut)?, cell(from)),
            Instruction::StoreMatrix(shortcut, from) => (self.follow::<2>(shortcut)?, cell(from)),
            Instruction::Branch(outcomes, a, b, target) => {
                return jump(!outcomes.hold(value(a), value(b)), target);
            }
            Instruction::Jump(target) => return jump(true, target),
            Instruction::JumpUnless(condition, target) => {
                return jump(value(condition) == 0.0, target);
            }
            Instruction::Repeat { index, step, trips, body } => {
                let (stepped, left) =
                    (self.arithmetic.binary(Binary::Add, cell(index), cell(step)), value(trips) - 1.0);
                (self.memory[index as usize], self.memory[trips as usize]) = (stepped, A::constant(left));
                return jump(left > 0.0, body);
            }
            Instruction::Call(..) | Instruction::Return | Instruction::Stop => return Ok(None),
        };
        self.memory[to] = value;
        Ok(Some(at + 1))
    }

    /// The cell of an element of an array with this many axes.
    #[inline(always)]
    fn follow<const AXES: usize>(&self, shortcut: u32) -> Result<usize, String> {
        let Shortcut { storage, subscripts, lowers, upper, access } =
            self.program.shortcuts[shortcut as usize];
        let offset = |cell: Cell, axis: usize| whole(A::value(self.memory[cell as usize]) - lowers[axis]);
        let row = offset(subscripts[0], 0);
        let (offset, is_in_column) = if AXES == 1 {
            (row, true)
        } else {
            let (last_row, column) = (offset(upper, 0), offset(subscripts[1], 1));
            (
                column.wrapping_mul(last_row.wrapping_add(1)).wrapping_add(row),
                row <= last_row && (last_row | column) >> 31 == 0,
            )
        };
        match storage.bound(self.slots) {
            Binding { first, length } if is_in_column && offset < u64::from(length) => {
                Ok(first as usize + offset as usize)
            }
            _ => self.unusual_address(access),
        }
    }

    #[inline(never)]
    fn unusual_address(&self, access: u32) -> Result<usize, String> {
        self.address(access, &mut 0)
    }

    #[inline(always)]
    fn address(&self, access: u32, steps: &mut u64) -> Result<usize, String> {
        let access = &self.program.accesses[access as usize];
        *steps += access.axes.len() as u64;
        self.locate(access).map(|place| place.first as usize).ok_or_else(|| self.misplaced(access))
    }

    /// The cells from an element to the end of its array, unless it lies outside.
    ///
    /// A dummy array is held only to the array that was passed, since old code declares it as `A(1)`.
    #[inline(always)]
    pub(crate) fn locate(&self, access: &Access) -> Option<Binding> {
        let Binding { first, length } = access.storage.bound(self.slots);
        let value = |cell: Cell| A::value(self.memory[cell as usize]);
        let mut offset = 0.0;
        if let Some((last, inner)) = access.axes.split_last() {
            // The array's end bounds the last subscript.
            offset = value(last.subscript) - value(last.lower);
            for axis in inner.iter().rev() {
                let lower = value(axis.lower);
                let (index, extent) = (value(axis.subscript) - lower, value(axis.upper) - lower + 1.0);
                if !(0.0..extent).contains(&index) && matches!(access.storage, Storage::Cells(..)) {
                    return None;
                }
                offset = offset * extent + index;
            }
        }
        let is_inside = (0.0..f64::from(length)).contains(&offset);
        is_inside.then(|| Binding { first: first + offset as u32, length: length - offset as u32 })
    }

    #[cold]
    fn misplaced(&self, access: &Access) -> String {
        let (name, value) = (&access.name, |cell: Cell| A::value(self.memory[cell as usize]));
        let binding = access.storage.bound(self.slots);
        if binding.routine().is_some() {
            return format!("`{name}` is used as a variable, but the caller has passed a routine");
        }
        let list =
            |text: &dyn Fn(&Axis) -> String| access.axes.iter().map(text).collect::<Vec<_>>().join(",");
        let subscripts = list(&|axis| value(axis.subscript).to_string());
        match access.storage {
            Storage::Argument(_) if binding.length == 0 => {
                format!("for `{name}` the caller has passed an element outside its array")
            }
            Storage::Argument(_) => format!(
                "`{name}({subscripts})` is outside the {} entries that the caller has passed",
                binding.length
            ),
            _ => {
                let bounds = list(&|axis| format!("{}:{}", value(axis.lower), value(axis.upper)));
                format!("`{name}({subscripts})` is outside the array's bounds, ({bounds})")
            }
        }
    }
}

/// A whole number as an index. One that is negative or not finite becomes a huge index.
#[inline(always)]
fn whole(number: f64) -> u64 {
    (number + ROUNDING_SHIFT).to_bits().wrapping_sub(ROUNDING_SHIFT.to_bits())
}
