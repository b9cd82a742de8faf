//! Functions as sums of terms that both problems share.

use foldhash::HashMap;

use super::matching::Matching;
use super::side::{NEW, OLD, Settings, Side, rounded_bits};
use super::types::Types;

/// What a term multiplies. Elements and groups count by class: those of one class are the same function.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) enum Key {
    One,
    /// By its index in the matching.
    Variable(u32),
    Element(u32),
    /// A group that has a type, before it is scaled.
    Group(u32),
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Term {
    pub(super) key: Key,
    pub(super) factor: f64,
    /// How large the factor would be if nothing had cancelled in it.
    pub(super) size: f64,
}

impl Term {
    pub(super) fn new(key: Key, factor: f64) -> Self {
        Self { key, factor, size: factor.abs() }
    }

    pub(super) fn times(self, factor: f64) -> Self {
        Self { key: self.key, factor: self.factor * factor, size: self.size * factor.abs() }
    }
}

/// The distinct elements or groups of both problems.
#[derive(Default)]
pub(super) struct Classes {
    /// For each of a problem's elements or groups, its class. A group without a type has a meaningless one.
    pub(super) of: [Vec<u32>; 2],
    /// For each class, the side and the index of a member.
    pub(super) members: Vec<(usize, usize)>,
}

impl Classes {
    /// `describe` writes out all that a member's function depends on, or nothing if it has no class.
    fn new(counts: [usize; 2], describe: impl Fn(usize, usize, &mut Vec<u64>)) -> Self {
        let (mut classes, mut known, mut key) =
            (Self::default(), HashMap::<Vec<u64>, u32>::default(), Vec::new());
        for side in [NEW, OLD] {
            for at in 0..counts[side] {
                key.clear();
                describe(side, at, &mut key);
                let class = known.get(&key).copied().unwrap_or_else(|| {
                    known.insert(key.clone(), classes.members.len() as u32);
                    classes.members.push((side, at));
                    classes.members.len() as u32 - 1
                });
                classes.of[side].push(class);
            }
        }
        classes
    }
}

pub(super) struct Terms<'a> {
    pub(super) sides: [Side<'a>; 2],
    pub(super) matching: &'a Matching,
    pub(super) settings: &'a Settings,
    pub(super) elements: Classes,
    pub(super) groups: Classes,
}

impl<'a> Terms<'a> {
    pub(super) fn new(
        sides: [Side<'a>; 2],
        matching: &'a Matching,
        types: &Types,
        settings: &'a Settings,
    ) -> Self {
        let elements = Classes::new(sides.map(|side| side.problem().element_count()), |side, at, key| {
            let elements = sides[side].problem().elements();
            let kind = types.elements[side][elements.types[at] as usize];
            key.push(kind.class.into());
            key.extend(
                elements.variables[at].iter().map(|&it| u64::from(matching.shared[side][it as usize])),
            );
            if kind.heading.is_none() {
                key[1..].sort_unstable();
            }
            key.extend(elements.parameters[at].iter().copied().map(rounded_bits));
        });
        let mut terms = Self { sides, matching, settings, elements, groups: Classes::default() };
        terms.groups = Classes::new(sides.map(|side| side.problem().group_count()), |side, at, key| {
            let groups = sides[side].problem().groups();
            let Some(kind) = groups.types[at] else { return };
            key.push(types.groups[side][kind as usize].class.into());
            key.extend(groups.parameters[at].iter().copied().map(rounded_bits));
            describe(&terms.collected(terms.argument(side, at).collect()), key);
        });
        terms
    }

    fn argument(&self, side: usize, group: usize) -> impl Iterator<Item = Term> {
        let groups = self.sides[side].problem().groups();
        let linear = groups.linear[group].iter().map(move |term| {
            self.variable(self.matching.shared[side][term.index as usize] as usize).times(term.factor)
        });
        let elements = groups.elements[group].iter();
        let elements = elements
            .map(move |it| Term::new(Key::Element(self.elements.of[side][it.index as usize]), it.factor));
        [Term::new(Key::One, -groups.constants[group])].into_iter().chain(linear).chain(elements)
    }

    /// A shared variable, or its value if it is fixed and stays so.
    pub(super) fn variable(&self, shared: usize) -> Term {
        match (!self.settings.moves_fixed).then(|| self.bounds(shared)) {
            Some([lower, upper]) if lower == upper => Term::new(Key::One, lower),
            _ => Term::new(Key::Variable(shared as u32), 1.0),
        }
    }

    /// The least interval that holds a shared variable's bounds in both problems.
    pub(super) fn bounds(&self, shared: usize) -> [f64; 2] {
        let own = [OLD, NEW].into_iter().filter_map(|side| {
            let (variables, at) =
                (self.sides[side].problem().variables(), self.matching.members[shared][side]?);
            Some([variables.lower[at], variables.upper[at]])
        });
        own.fold([f64::INFINITY, f64::NEG_INFINITY], |all, one| [all[0].min(one[0]), all[1].max(one[1])])
    }

    /// The sum of some groups' values.
    pub(super) fn sum(&self, side: usize, members: impl IntoIterator<Item = usize>) -> Vec<Term> {
        let (groups, mut sum) = (self.sides[side].problem().groups(), Vec::new());
        for group in members {
            let factor = groups.scales[group].recip();
            match groups.types[group] {
                Some(_) => sum.push(Term::new(Key::Group(self.groups.of[side][group]), factor)),
                None => sum.extend(self.argument(side, group).map(|term| term.times(factor))),
            }
        }
        self.collected(sum)
    }

    /// `new − factor · old`
    pub(super) fn residual(&self, [old, new]: [&[Term]; 2], factor: f64) -> Vec<Term> {
        self.collected(old.iter().map(|term| term.times(-factor)).chain(new.iter().copied()).collect())
    }

    /// A sum in the order of its keys, with like terms added up and those that cancel left out.
    pub(super) fn collected(&self, mut sum: Vec<Term>) -> Vec<Term> {
        sum.sort_by_key(|term| term.key);
        sum.dedup_by(|next, kept| {
            let is_like = next.key == kept.key;
            if is_like {
                (kept.factor, kept.size) = (kept.factor + next.factor, kept.size.max(next.size));
            }
            is_like
        });
        let tolerance = self.settings.tolerance;
        sum.retain(|term| term.factor.is_infinite() || term.factor.abs() > tolerance * term.size);
        sum
    }

    /// The shared variables that a group has, in order.
    pub(super) fn support(&self, side: usize, group: usize) -> Vec<u32> {
        let (groups, elements) = (self.sides[side].problem().groups(), self.sides[side].problem().elements());
        let linear = groups.linear[group].iter().map(|term| &term.index);
        let nonlinear =
            groups.elements[group].iter().flat_map(|term| &elements.variables[term.index as usize]);
        let mut support: Vec<_> =
            linear.chain(nonlinear).map(|&it| self.matching.shared[side][it as usize]).collect();
        support.sort_unstable();
        support.dedup();
        support
    }
}

/// Appends a collected sum to a hash key.
pub(super) fn describe(sum: &[Term], key: &mut Vec<u64>) {
    for term in sum {
        let (kind, index) = match term.key {
            Key::One => (0, 0),
            Key::Variable(index) => (1, index),
            Key::Element(index) => (2, index),
            Key::Group(index) => (3, index),
        };
        key.extend([kind << 32 | u64::from(index), rounded_bits(term.factor)]);
    }
}
