//! The names of one kind of thing, in the order of their first cards.

use indexmap::IndexSet;
use sif_syntax::{Field, Namespace};

use crate::cards::reporter::Reporter;
use crate::{Name, Origin};

#[derive(Default)]
pub(super) struct Registry {
    names: IndexSet<Name, foldhash::fast::RandomState>,
    origins: Vec<Origin>,
    /// The last name found. Loops mostly ask for it or a neighbour, which spares a miss in the hash table.
    recent: usize,
}

impl Registry {
    pub(super) fn len(&self) -> usize {
        self.names.len()
    }

    pub(super) fn name(&self, index: usize) -> Name {
        self.names[index]
    }

    pub(super) fn names(&self) -> impl ExactSizeIterator<Item = &Name> + Clone {
        self.names.iter()
    }

    pub(super) fn origin(&self, index: usize) -> Origin {
        self.origins[index]
    }

    #[inline]
    fn nearby(&self, name: &Name) -> Option<usize> {
        let candidates = [self.recent, self.recent + 1, self.recent.wrapping_sub(1)];
        candidates.into_iter().find(|&index| self.names.get_index(index) == Some(name))
    }

    #[inline]
    pub(super) fn find(&mut self, name: &Name) -> Option<usize> {
        self.recent = self.nearby(name).or_else(|| self.names.get_index_of(name))?;
        Some(self.recent)
    }

    /// Like `find`, but reports a name that is unknown.
    #[inline]
    pub(super) fn require(
        &mut self,
        namespace: Namespace,
        name: &Name,
        (at, field): (Origin, Field),
        reporter: &mut Reporter,
    ) -> Option<usize> {
        let found = self.find(name);
        if found.is_none() {
            reporter.unknown(at, field, (namespace, *name), self.names.iter());
        }
        found
    }

    /// The index of a name, and whether it is new.
    #[inline]
    pub(super) fn declare(&mut self, name: &Name, origin: Origin) -> (usize, bool) {
        let (index, is_new) =
            self.nearby(name).map_or_else(|| self.names.insert_full(*name), |index| (index, false));
        if is_new {
            self.origins.push(origin);
        }
        self.recent = index;
        (index, is_new)
    }

    pub(super) fn take(&mut self) -> (Vec<Name>, Vec<Origin>) {
        let Self { names, origins, .. } = std::mem::take(self);
        (names.into_iter().collect(), origins)
    }
}

/// The entry of a list that grows on demand, for data that most names lack.
#[inline]
pub(super) fn entry<T: Default>(list: &mut Vec<T>, index: usize) -> &mut T {
    if index >= list.len() {
        list.resize_with(index + 1, T::default);
    }
    &mut list[index]
}
