//! Runs the parameter and loop cards of the data part, and hands on each card with its names and values put in.
//!
//! A card, or an outermost loop, is compiled to [`step`]s in which parameters are slots, and then run.

mod compile;
mod forecast;
mod machine;
mod step;

use std::ops::ControlFlow;

use sif_syntax::{Card, CardKind, Field, Finding, Form, PartKind, Tree};

use crate::reporter::Reporter;
use crate::{Activity, DecodeError, DecodeOptions, Name, Origin};
use machine::{Halt, Machine};

/// One execution of a card, with array names expanded and parameters replaced by their values.
#[derive(Clone, Copy, Debug)]
pub struct Instance {
    /// The card and the trip.
    pub origin: Origin,
    /// What the card does.
    pub kind: CardKind,
    pub(crate) form: Form,
    /// Field 2: what the card is about.
    pub subject: Name,
    entries: [Entry; 2],
    entry_count: u8,
}

/// A name with a value: fields 3 and 4, or 5 and 6.
///
/// A parameter card has one entry, whose value is the result. An element's `V` card has two, with no
/// values. A Z card has one, with the value of its parameter.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Entry {
    /// The field of the name.
    pub field: Field,
    /// The name; empty if the card has none there.
    pub name: Name,
    /// The value; 0 if the card has none.
    pub value: f64,
}

impl Instance {
    fn blank() -> Self {
        let entries = [Field::F3, Field::F5].map(|field| Entry { field, name: Name::default(), value: 0.0 });
        Self {
            origin: Origin::default(),
            kind: CardKind::Variable,
            form: Form::Plain,
            subject: Name::default(),
            entries,
            entry_count: 0,
        }
    }

    /// The card's entries, of which it has up to two.
    #[inline]
    pub fn entries(&self) -> &[Entry] {
        &self.entries[..usize::from(self.entry_count)]
    }

    /// The first entry, or an empty one.
    #[inline]
    pub(crate) fn first(&self) -> &Entry {
        &self.entries[0]
    }
}

/// Takes the cards as they are carried out.
pub(crate) trait Sink<'t> {
    /// Whether parameter cards are wanted too.
    const SEES_PARAMETERS: bool;

    fn accept(&mut self, instance: &Instance, reporter: &mut Reporter<'t>) -> ControlFlow<()>;
}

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
