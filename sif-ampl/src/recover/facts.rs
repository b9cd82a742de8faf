//! What the data cards state, by array and aspect.

use foldhash::{HashMap, HashSet};
use indexmap::{IndexMap, IndexSet};
use sif_syntax::{BoundKind, CardId, GroupKind, array_root};

use super::symbolic::{Builder, Fact, Table};
use crate::graph::{Id, Op};
use crate::model::Kind;

/// From this many on, variables or groups that are numbered in their names make an array even if no loop says so.
const FEWEST_NUMBERED: usize = 10;

pub(super) const GROUP_KINDS: [GroupKind; 4] =
    [GroupKind::Objective, GroupKind::Equal, GroupKind::AtLeast, GroupKind::AtMost];
pub(super) const BOUND_KINDS: [BoundKind; 6] = {
    use BoundKind::*;
    [Lower, Upper, Fixed, Free, NoLower, NoUpper]
};
/// The type of a group whose function is the identity.
pub(super) const TRIVIAL: f64 = -1.0;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Space {
    Integer,
    Real,
    Variable,
    Group,
    Element,
}

/// An array, or with no subscripts a single name.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(super) struct Family {
    pub(super) space: Space,
    pub(super) stem: String,
    pub(super) arity: usize,
}

/// A member of a family.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(super) struct Place {
    pub(super) family: usize,
    pub(super) key: Vec<Id>,
}

/// What a fact's value is.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Aspect {
    /// For a group, its place in [`GROUP_KINDS`].
    Declaration,
    Scale,
    /// A tuple of a weight and a variable, an element or a whole function.
    Term,
    Constant,
    Range,
    /// A tuple of a place in [`BOUND_KINDS`] and a value.
    Bound,
    Start,
    Integer,
    /// The type's place in the problem's list, or [`TRIVIAL`].
    Type,
    /// The type that holds where no `T` card gives one.
    ImpliedType,
    /// An elemental variable, or a parameter of an element or a group, by its place in [`Facts::slots`].
    Input(usize),
    Parameter(usize),
}

#[derive(Default)]
pub(super) struct Facts {
    pub(super) families: IndexSet<Family, foldhash::fast::RandomState>,
    /// The families that a plain name such as `X12` is a member of.
    arrays: HashSet<Family>,
    pub(super) slots: IndexSet<String>,
    pub(super) tables: HashMap<(usize, Aspect), Table>,
    /// The families of variables in the order of their cards, each with its entity.
    pub(super) variables: IndexMap<usize, usize>,
    pub(super) groups: IndexSet<usize>,
    /// The `'DEFAULT'` cards in their order, with values like those of facts.
    pub(super) defaults: Vec<(Aspect, Id, CardId)>,
    /// The first card that gives a multiplier a start value other than zero.
    pub(super) multiplier: Option<CardId>,
}

/// The numbers of `1,12`, if cards would write them so.
fn subscripts(text: &str) -> Option<Vec<i32>> {
    let is_plain = |part: &str| part == "0" || !part.trim_start_matches('-').starts_with('0');
    text.split(',').map(|part| part.parse().ok().filter(|_| is_plain(part))).collect()
}

impl Facts {
    pub(super) fn note_array(&mut self, space: Space, stem: &str, arity: usize) {
        self.arrays.insert(Family { space, stem: stem.to_owned(), arity });
    }

    /// Takes names for members of arrays where many differ only in the numbers at their ends.
    pub(super) fn note_numbered<'n>(&mut self, space: Space, names: impl Iterator<Item = &'n str>) {
        let (mut counts, mut padded) = (HashMap::<_, usize>::default(), HashSet::default());
        for name in names.collect::<HashSet<_>>() {
            let stem = array_root(name);
            match subscripts(&name[stem.len()..]).filter(|_| !stem.is_empty()) {
                Some(key) => *counts.entry((stem, key.len())).or_default() += 1,
                // `C0999` is no member of an array, so neither should `C1000` be.
                None if name[stem.len()..].starts_with('0') => drop(padded.insert(stem)),
                None => {}
            }
        }
        for ((stem, arity), _) in
            counts.into_iter().filter(|it| it.1 >= FEWEST_NUMBERED && !padded.contains(it.0.0))
        {
            self.note_array(space, stem, arity);
        }
    }

    pub(super) fn family(&mut self, space: Space, stem: &str, arity: usize) -> usize {
        self.families.insert_full(Family { space, stem: stem.to_owned(), arity }).0
    }

    /// The place of a name without brackets. Of the arrays that it could belong to, that with the longest stem counts.
    pub(super) fn plain(&mut self, builder: &mut Builder, space: Space, name: &str) -> Place {
        let root = if name.contains('(') { name.len() } else { array_root(name).len() };
        for end in (root..name.len()).rev() {
            let Some(key) = subscripts(&name[end..]) else { continue };
            let family = Family { space, stem: name[..end].to_owned(), arity: key.len() };
            if self.arrays.contains(&family) {
                let key = key.into_iter().map(|subscript| builder.number(subscript.into())).collect();
                return Place { family: self.families.insert_full(family).0, key };
            }
        }
        Place { family: self.family(space, name, 0), key: Vec::new() }
    }

    pub(super) fn slot(&mut self, name: &str) -> usize {
        self.slots.get_index_of(name).unwrap_or_else(|| self.slots.insert_full(name.to_owned()).0)
    }

    pub(super) fn add(&mut self, builder: &mut Builder, family: usize, aspect: Aspect, fact: Fact) {
        if aspect == Aspect::Declaration && self.families[family].space == Space::Group {
            self.groups.insert(family);
        } else if aspect == Aspect::Declaration {
            self.entity(builder, family);
        }
        builder.record(self.tables.entry((family, aspect)).or_default(), fact);
    }

    fn entity(&mut self, builder: &mut Builder, family: usize) -> usize {
        let stem = &self.families[family].stem;
        *self.variables.entry(family).or_insert_with(|| builder.declare(Kind::Var, stem, Vec::new()))
    }

    pub(super) fn variable(&mut self, builder: &mut Builder, place: &Place) -> Id {
        let entity = self.entity(builder, place.family);
        builder.node(Op::Var(entity), &place.key)
    }

    /// The last default of an aspect.
    pub(super) fn default_of(&self, aspect: Aspect) -> Option<(Id, CardId)> {
        self.defaults.iter().rfind(|default| default.0 == aspect).map(|default| (default.1, default.2))
    }
}

/// The place of a kind in its list, as a number of the graph.
pub(super) fn code<T: PartialEq>(builder: &mut Builder, list: &[T], kind: T) -> Id {
    builder.number(list.iter().position(|other| *other == kind).unwrap_or(0) as f64)
}

/// The kind that [`code`] stands for.
pub(super) fn decoded<T: Copy>(builder: &Builder, list: &[T], code: Id) -> T {
    list[builder.literal(code).unwrap_or(0.0) as usize]
}
