//! Writes a part's code for the machine.

use super::code::{Body, Code};
use super::{Definition, Effect, Entry, Part, Sentence};
use crate::Order;
use crate::fortran::{Cell, Emitter, Instruction, Library, NativeCode, Program};
use sif_syntax::{Finding, Span};

type Compiled<T> = Result<T, Box<Finding>>;

impl Part {
    /// Writes the code, drops the definitions that cannot run, and returns the routines that are called.
    pub(crate) fn compile(&mut self, library: &Library, findings: &mut Vec<Finding>) -> Vec<u32> {
        let calls = self.definitions.iter().flatten().any(|definition| definition.needs_machine);
        let mut program = if calls { library.program.clone() } else { Program::default() };
        let mut called = Vec::new();
        let globals = program.here();
        let prepared =
            Emitter::new(&mut program, &self.scope, self.limits.entities).and_then(|mut emitter| {
                stage(&mut emitter, &self.globals, &mut Vec::new())?;
                Ok(emitter)
            });
        let mut bodies = Vec::new();
        match prepared {
            Ok(mut emitter) => {
                called.append(&mut emitter.needs);
                let globals_can_run = library.can_run(&called);
                for definition in &mut self.definitions {
                    let compiled =
                        definition.as_ref().map(|definition| body(&mut emitter, definition)).transpose();
                    if compiled.is_err() || !globals_can_run || !library.can_run(&emitter.needs) {
                        *definition = None;
                    }
                    called.append(&mut emitter.needs);
                    bodies.push(
                        compiled
                            .map_err(|finding| findings.push(*finding))
                            .ok()
                            .flatten()
                            .unwrap_or_default(),
                    );
                }
            }
            Err(finding) => {
                findings.push(*finding);
                self.definitions.clear();
            }
        }
        self.code = Code { program, native: NativeCode::default(), globals, bodies };
        called
    }
}

fn body(emitter: &mut Emitter, definition: &Definition) -> Compiled<Body> {
    let inputs = definition
        .inputs()
        .map(|symbol| emitter.cell_of(symbol).unwrap_or_else(|| emitter.program.allocate(1)));
    let mut body = Body { inputs: inputs.collect(), ..Body::default() };
    let mut rest = &definition.sentences[..];
    for order in [Order::Value, Order::Gradient, Order::Hessian] {
        let gives = |sentence: &Sentence| sentence.entry().is_some_and(|entry| entry.order() == order);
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

fn stage(emitter: &mut Emitter, sentences: &[Sentence], outputs: &mut Vec<(Entry, Cell)>) -> Compiled<()> {
    for Sentence { formula, effect, .. } in sentences {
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
        .push(Instruction::Return, sentences.last().map_or(Span::default(), |last| last.formula.span()));
    Ok(())
}
