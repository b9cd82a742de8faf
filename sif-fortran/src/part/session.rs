//! Runs a part's functions one element after another, as compiled Fortran would.

use sif_expr::{Entry, Order};

use super::compiled::{Cards, Part};
use crate::budget::Cancel;
use crate::error::EvaluationError;
use crate::machine::arithmetic::Arithmetic;
use crate::machine::run::Machine;

/// A machine for one part. Its memory lasts from run to run.
pub struct Session<'p, A: Arithmetic> {
    /// The part.
    pub part: &'p Part,
    /// The machine.
    pub machine: Machine<'p, A>,
}

impl<'p, A: Arithmetic> Session<'p, A> {
    /// A session with fresh memory.
    pub fn new(part: &'p Part, arithmetic: A) -> Self {
        Self { part, machine: Machine::new(part.code.executable.program(), arithmetic, &part.limits) }
    }

    /// Starts a pass over the elements: runs GLOBALS.
    pub fn begin(&mut self, cancel: &Cancel) -> Result<(), EvaluationError> {
        self.machine.run(self.part.code.globals, cancel).map_err(|fault| self.part.error(fault))
    }

    /// Runs a function's cards up to an order, on the elemental variables and then the parameters.
    ///
    /// `seed` makes a number of each variable that derivatives are taken in, given its index and value.
    pub fn run(
        &mut self,
        cards: Cards,
        inputs: &[f64],
        seed: impl Fn(usize, f64) -> A::Number,
        order: Order,
        cancel: &Cancel,
    ) -> Result<(), EvaluationError> {
        let (body, definition) = (&self.part.code.bodies[cards.index], cards.definition);
        let (memory, slots) = (&mut self.machine.memory, definition.variables.len());
        for (index, (&cell, &value)) in body.inputs.iter().zip(inputs).enumerate() {
            let is_own = index < slots && definition.internal.is_empty();
            memory[cell as usize] = if is_own { seed(index, value) } else { A::constant(value) };
        }
        let rows = definition.range.chunks(slots.max(1));
        for (index, (&cell, row)) in body.inputs[inputs.len()..].iter().zip(rows).enumerate() {
            let terms = row.iter().zip(inputs).filter(|(factor, _)| **factor != 0.0);
            memory[cell as usize] = seed(index, terms.fold(0.0, |sum, (factor, value)| sum + factor * value));
        }
        let mut stages = body.stages[..=order as usize].iter();
        stages.try_for_each(|&start| self.machine.run(start, cancel)).map_err(|fault| self.part.error(fault))
    }

    /// The entries that have cards, with the values that their last runs gave them.
    pub fn outputs(&self, cards: Cards) -> impl Iterator<Item = (Entry, A::Number)> {
        let outputs = self.part.code.bodies[cards.index].outputs.iter();
        outputs.map(|&(entry, cell)| (entry, self.machine.memory[cell as usize]))
    }

    /// The value of the `F` card in the last run.
    pub fn value(&self, cards: Cards) -> A::Number {
        self.outputs(cards)
            .find(|output| output.0 == Entry::Value)
            .map_or(A::constant(f64::NAN), |output| output.1)
    }
}
