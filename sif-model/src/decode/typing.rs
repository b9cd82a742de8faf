//! What ELEMENT USES and GROUP USES share: choosing a type, and filling in what the type declares.

use indexmap::IndexSet;
use sif_syntax::{Field, Namespace, nearest};

use crate::cards::reporter::Reporter;
use crate::unroll::{Entry, Instance};
use crate::{Name, fields, rules};

/// The types on offer, and the default among them.
pub(super) struct Typing {
    namespace: Namespace,
    names: IndexSet<Name, foldhash::fast::RandomState>,
    pub(super) default: Option<u32>,
}

impl Typing {
    pub(super) fn new(namespace: Namespace, names: impl Iterator<Item = Name>) -> Self {
        Self { namespace, names: names.collect(), default: None }
    }

    /// The type in field 3.
    #[inline]
    pub(super) fn named(&self, card: &Instance, reporter: &mut Reporter) -> Option<u32> {
        let name = card.first().name;
        let found = self.names.get_index_of(&name);
        if found.is_none() {
            reporter.unknown(card.origin, Field::F3, (self.namespace, name), self.names.iter());
            reporter.skip_once(card.origin.card);
        }
        found.map(|index| index as u32)
    }

    pub(super) fn set_default(&mut self, card: &Instance, reporter: &mut Reporter) {
        if self.default.is_some() {
            reporter.report(&rules::SET_TWICE, card.origin, Field::F2, |site| {
                site.finding("a default type is set already")
            });
        }
        self.default = self.named(card, reporter).or(self.default);
    }
}

/// How SIFDecode marks a parameter that has no value.
const UNSET: f64 = 1e20;

/// Puts a value into the slot of the variable or parameter that an entry names.
#[inline]
pub(super) fn assign<T>(
    slots: &mut [Option<T>],
    (namespace, names): (Namespace, &[Name]),
    (card, entry): (&Instance, &Entry),
    value: T,
    reporter: &mut Reporter,
) {
    let Some(position) = names.iter().position(|name| *name == entry.name) else {
        return report_unknown_member(card, entry, (namespace, names), reporter);
    };
    if entry.value == UNSET {
        reporter.report(&rules::DECODER_DEFECT, card.origin, entry.field, |site| {
            site.finding("SIFDecode takes a parameter of exactly 1e20 for one that is not set, and stops")
        });
    }
    if slots[position].replace(value).is_some() {
        reporter.report(&rules::SET_TWICE, card.origin, entry.field, |site| {
            site.finding(format!("`{}` of `{}` is set already", entry.name, card.subject))
        });
    }
}

#[cold]
fn report_unknown_member(
    card: &Instance,
    entry: &Entry,
    (namespace, names): (Namespace, &[Name]),
    reporter: &mut Reporter,
) {
    let source = reporter.tree.card(card.origin.card);
    reporter.report(&rules::UNKNOWN_NAME, card.origin, entry.field, |site| {
        let known = || names.iter().map(Name::as_str);
        let has = if names.is_empty() { "none".to_owned() } else { known().collect::<Vec<_>>().join(", ") };
        fields::unknown(
            source,
            site.span,
            namespace,
            entry.name.as_str(),
            nearest(entry.name.as_str(), known()),
        )
        .with_help(format!("the type of `{}` has {has}", card.subject))
    });
}
