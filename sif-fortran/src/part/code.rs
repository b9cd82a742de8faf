//! A part's cards as code for the machine.

use sif_expr::{Entry, Order};
use sif_syntax::Span;

use super::definition::{Definition, Effect, Statement};
use crate::checked::Checked;
use crate::compile::emit::Emitter;
use crate::machine::program::{Cell, Instruction};
use crate::native::Executable;

/// The code of a [`Part`](super::Part); empty until that is compiled.
#[derive(Default)]
pub struct Code {
    pub(crate) executable: Executable,
    pub(super) globals: u32,
    /// By definition.
    pub(super) bodies: Vec<Body>,
}

#[derive(Default)]
pub(super) struct Body {
    /// The cells of the elemental variables, the parameters and the internal variables.
    pub(super) inputs: Vec<Cell>,
    /// Where the cards for the value, the gradient and the Hessian start. Each stage needs those before.
    pub(super) stages: [u32; 3],
    pub(super) outputs: Vec<(Entry, Cell)>,
}

pub(super) fn body(emitter: &mut Emitter, definition: &Definition) -> Checked<Body> {
    let inputs = definition
        .inputs()
        .map(|symbol| emitter.cell_of(symbol).unwrap_or_else(|| emitter.program.allocate(1)));
    let mut body = Body { inputs: inputs.collect(), ..Body::default() };
    let mut rest = &definition.statements[..];
    for order in [Order::Value, Order::Gradient, Order::Hessian] {
        let gives = |statement: &Statement| statement.entry().is_some_and(|entry| entry.order() == order);
        let length = if order == Order::Hessian {
            rest.len()
        } else {
            rest.iter().rposition(gives).map_or(0, |last| last + 1)
        };
        body.stages[order as usize] = emitter.program.here();
        stage(emitter, rest.split_off(..length).unwrap_or_default(), &mut body.outputs)?;
    }
    Ok(body)
}

pub(super) fn stage(
    emitter: &mut Emitter,
    statements: &[Statement],
    outputs: &mut Vec<(Entry, Cell)>,
) -> Checked<()> {
    for Statement { formula, effect, .. } in statements {
        match effect {
            Effect::Output(entry) => {
                let (value, cell) = (emitter.value(formula)?, emitter.program.allocate(1));
                emitter.program.push(Instruction::Copy(cell, value), formula.span());
                outputs.push((*entry, cell));
            }
            Effect::Assign { target, guard } => {
                let skip = guard
                    .as_ref()
                    .map(|(condition, wanted)| emitter.skip_unless(condition, *wanted))
                    .transpose()?;
                emitter.assign(target, formula)?;
                let here = emitter.program.here();
                skip.into_iter().for_each(|jump| emitter.program.aim(jump, here));
            }
        }
    }
    emitter
        .program
        .push(Instruction::Return, statements.last().map_or(Span::default(), |last| last.formula.span()));
    Ok(())
}
