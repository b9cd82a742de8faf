//! One execution of a card.

use crate::cards::reporter::Reporter;
use crate::{Name, Origin};
use sif_syntax::{CardKind, Field, Form};
use std::ops::ControlFlow;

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
    pub(super) entries: [Entry; 2],
    pub(super) entry_count: u8,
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
    pub(super) fn blank() -> Self {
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
