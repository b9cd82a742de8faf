//! Gathers the differences of all sizes into one change for each cause.

use std::collections::{BTreeMap, BTreeSet};

use super::causes::{self, Lines};
use super::change::{Change, Diff, Size};
use super::version::Version;
use super::wording::{self, Batch};
use crate::compare::{Aspect, Detail, NEW, OLD, Outcome};

/// What tells one change from another: its new and its old lines, its aspect, and whether it adds or removes.
type Cause = ([BTreeSet<usize>; 2], Aspect, Option<bool>);

#[derive(Default)]
struct Effect {
    lines: [Lines; 2],
    /// By the index of the size.
    batches: BTreeMap<usize, Batch>,
}

pub(super) struct Tally {
    pub(super) changes: Vec<Change>,
    pub(super) notes: Vec<String>,
    pub(super) sizes: Vec<Size>,
    undecided: Vec<String>,
    effects: BTreeMap<Cause, Effect>,
}

impl Tally {
    pub(super) fn new(notes: Vec<String>) -> Self {
        Self {
            changes: Vec::new(),
            notes,
            sizes: Vec::new(),
            undecided: Vec::new(),
            effects: BTreeMap::new(),
        }
    }

    /// Takes in the comparison at one size. Notes are of the first size only.
    pub(super) fn add(&mut self, size: Size, versions: &[Version; 2], outcome: Outcome) {
        let index = self.sizes.len();
        if index == 0 {
            self.notes.extend(wording::of_layout(&outcome));
        }
        if self.undecided.is_empty() {
            let place = if index == 0 { String::new() } else { format!("at {size}, ") };
            self.undecided.extend(wording::of_undecided(&outcome.undecided).map(|text| place + &text));
        }
        self.sizes.push(size);
        causes::each(versions, outcome.differences, |difference, lines| {
            let is_edited = lines.iter().any(|lines| !lines.edited.is_empty());
            let mut key =
                [NEW, OLD].map(|side| if is_edited { &lines[side].edited } else { &lines[side].all }.clone());
            if !key[0].is_empty() {
                key[1].clear();
            }
            let is_added = matches!(difference.detail, Detail::Added);
            let presence = matches!(difference.detail, Detail::Added | Detail::Removed).then_some(is_added);
            let effect = self.effects.entry((key, difference.aspect, presence)).or_default();
            for (all, own) in effect.lines.iter_mut().zip(lines) {
                all.all.extend(own.all);
                all.edited.extend(own.edited);
            }
            match effect.batches.get_mut(&index) {
                Some(batch) => batch.add(&difference),
                None => _ = effect.batches.insert(index, Batch::new(difference)),
            }
        });
    }

    pub(super) fn finish(self) -> Diff {
        let Self { mut changes, notes, sizes, undecided, effects } = self;
        for ((_, what, _), Effect { lines: [old, new], batches }) in effects {
            changes.push(Change {
                what,
                message: wording::across_sizes(&batches, &sizes),
                lines: new.all.into_iter().collect(),
                old_lines: old.all.into_iter().collect(),
                edited_lines: new.edited.into_iter().collect(),
                old_edited_lines: old.edited.into_iter().collect(),
            });
        }
        changes.sort_by_key(|change| {
            let lists = [&change.edited_lines, &change.old_edited_lines, &change.lines, &change.old_lines];
            lists.into_iter().find_map(|lines| lines.first().copied())
        });
        let same = (!changes.is_empty() || undecided.is_empty()).then_some(changes.is_empty());
        Diff { same, changes, notes, undecided, sizes }
    }
}
