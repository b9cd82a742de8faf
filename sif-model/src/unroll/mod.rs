//! Runs the parameter and loop cards of the data part, and hands on each card with its names and values put in.
//!
//! A card, or an outermost loop, is compiled to [`step`]s in which parameters are slots, and then run.

mod compile;
mod forecast;
mod instance;
mod machine;
mod step;

use std::ops::ControlFlow;

use sif_syntax::{Card, Finding, PartKind, Tree};

use crate::cards::reporter::Reporter;
use crate::{Activity, DecodeError, DecodeOptions};
pub(crate) use instance::Sink;
pub use instance::{Entry, Instance};
use machine::{Halt, Machine};

struct Visitor<F>(F);

impl<'t, F: FnMut(&Instance) -> ControlFlow<()>> Sink<'t> for Visitor<F> {
    const SEES_PARAMETERS: bool = true;

    fn accept(&mut self, instance: &Instance, _: &mut Reporter<'t>) -> ControlFlow<()> {
        self.0(instance)
    }
}

/// Visits every execution of a data or parameter card in the data part, until `visit` breaks.
///
/// No problem is built, so the findings are only those of parameters and loops.
pub fn unroll(
    tree: &Tree,
    options: &DecodeOptions,
    visit: impl FnMut(&Instance) -> ControlFlow<()>,
) -> Result<Vec<Finding>, DecodeError> {
    let mut reporter = Reporter::new(tree);
    run(tree, options, &mut Visitor(visit), &mut reporter)?;
    Ok(reporter.into_findings())
}

/// Runs the data part into `sink`, and returns what each card did.
pub(crate) fn run<'t>(
    tree: &'t Tree,
    options: &DecodeOptions,
    sink: &mut impl Sink<'t>,
    reporter: &mut Reporter<'t>,
) -> Result<Vec<Activity>, DecodeError> {
    let mut machine = Machine::new(tree, options, options.overrides(tree)?, reporter);
    let mut cards = tree.cards().take_while(|card: &Card| card.context().part == PartKind::Data).peekable();
    while let Some(card) = cards.next() {
        let Some(step) = machine.compile(card, &mut cards) else { continue };
        match machine.execute(&step, sink) {
            Ok(()) => {}
            Err(Halt::Stopped) => break,
            Err(Halt::Cancelled) => return Err(DecodeError::Cancelled),
        }
    }
    Ok(machine.activity)
}
