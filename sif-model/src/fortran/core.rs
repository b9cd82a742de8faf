//! The machine's inner loop: everything between one call or return and the next.

use super::program::{Access, Axis, Storage};
use super::{Binary, Cell, Instruction, Number, Program};

/// What a call of the mathematical library is charged, so that the budget bounds the time.
const COSTLY: u64 = 8;

pub(super) struct Core<'c, N> {
    pub(super) program: &'c Program,
    pub(super) memory: &'c mut [N],
    pub(super) slots: &'c [Storage],
}

impl<N: Number> Core<'_, N> {
    /// Runs up to a call, a return or a stop, or for about `allowance` steps, and returns the steps taken.
    ///
    /// `next` is left at the instruction that has not run, also after a fault.
    pub(super) fn run(&mut self, next: &mut usize, allowance: u64) -> Result<u64, String> {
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
        let jump = |is_taken: bool, target: u32| Ok(Some(if is_taken { target as usize } else { at + 1 }));
        *steps += 1;
        let (to, value) = match instruction {
            Instruction::Copy(to, a) => (to as usize, cell(a)),
            Instruction::Add(to, a, b) => (to as usize, N::binary(Binary::Add, cell(a), cell(b))),
            Instruction::Subtract(to, a, b) => (to as usize, N::binary(Binary::Subtract, cell(a), cell(b))),
            Instruction::Multiply(to, a, b) => (to as usize, N::binary(Binary::Multiply, cell(a), cell(b))),
            Instruction::Unary(operation, to, a) => {
                *steps += COSTLY * u64::from(operation.is_costly());
                (to as usize, N::unary(operation, cell(a)))
            }
            Instruction::Binary(operation, to, a, b) => {
                *steps += COSTLY * u64::from(operation.is_costly());
                (to as usize, N::binary(operation, cell(a), cell(b)))
            }
            Instruction::Integer(operation, to, a, b) => {
                (to as usize, N::constant(operation.apply_to_integers(cell(a).value(), cell(b).value())?))
            }
            Instruction::LoadArgument(to, slot, access) => match self.slots[slot as usize] {
                Storage::Cells(first, end) if first < end => (to as usize, cell(first)),
                _ => return Err(self.misplaced(&self.program.accesses[access as usize])),
            },
            Instruction::Load(to, access) => (to as usize, self.memory[self.address(access, steps)?]),
            Instruction::Store(access, from) => (self.address(access, steps)?, cell(from)),
            Instruction::Jump(target) => return jump(true, target),
            Instruction::JumpUnless(condition, target) => {
                return jump(cell(condition).value() == 0.0, target);
            }
            Instruction::Repeat { index, step, trips, body } => {
                let (stepped, left) =
                    (N::binary(Binary::Add, cell(index), cell(step)), cell(trips).value() - 1.0);
                (self.memory[index as usize], self.memory[trips as usize]) = (stepped, N::constant(left));
                return jump(left > 0.0, body);
            }
            Instruction::Call(..) | Instruction::Return | Instruction::Stop => return Ok(None),
        };
        self.memory[to] = value;
        Ok(Some(at + 1))
    }

    #[inline(always)]
    fn address(&self, access: u32, steps: &mut u64) -> Result<usize, String> {
        let access = &self.program.accesses[access as usize];
        *steps += access.axes.len() as u64;
        self.locate(access).map(|(cell, _)| cell).ok_or_else(|| self.misplaced(access))
    }

    /// An element's cell and the end of its array, unless it lies outside.
    ///
    /// A dummy array is held only to the array that was passed, since old code declares it as `A(1)`.
    #[inline(always)]
    pub(super) fn locate(&self, access: &Access) -> Option<(usize, Cell)> {
        let Storage::Cells(first, end) = access.storage.bound(self.slots) else { return None };
        let value = |cell: Cell| self.memory[cell as usize].value();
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
        (0.0..f64::from(end - first)).contains(&offset).then(|| ((first + offset as Cell) as usize, end))
    }

    #[cold]
    fn misplaced(&self, access: &Access) -> String {
        let (name, value) = (&access.name, |cell: Cell| self.memory[cell as usize].value());
        let Storage::Cells(first, end) = access.storage.bound(self.slots) else {
            return format!("`{name}` is used as a variable, but the caller has passed a routine");
        };
        let list =
            |text: &dyn Fn(&Axis) -> String| access.axes.iter().map(text).collect::<Vec<_>>().join(",");
        let subscripts = list(&|axis| value(axis.subscript).to_string());
        match access.storage {
            Storage::Argument(_) if first == end => {
                format!("for `{name}` the caller has passed an element outside its array")
            }
            Storage::Argument(_) => format!(
                "`{name}({subscripts})` is outside the {} entries that the caller has passed",
                end - first
            ),
            _ => {
                let bounds = list(&|axis| format!("{}:{}", value(axis.lower), value(axis.upper)));
                format!("`{name}({subscripts})` is outside the array's bounds, ({bounds})")
            }
        }
    }
}
