//! Which variable of the old problem is which of the new.

use super::colours;
use super::names::Pairing;
use super::side::{NEW, OLD, Settings, Side};

/// The variables of both problems in one list, in which a matched pair counts once.
pub(super) struct Matching {
    /// For each of that list, its index in each problem.
    pub(super) members: Vec<[Option<usize>; 2]>,
    /// For each variable of a problem, its index in that list.
    pub(super) shared: [Vec<u32>; 2],
}

impl Matching {
    fn new(Pairing { mut pairs, left: [removed, added] }: Pairing) -> Self {
        let mut shared = [&removed, &added].map(|left| vec![0; pairs.len() + left.len()]);
        pairs.sort_unstable_by_key(|pair| pair[NEW]);
        let mut members: Vec<_> = pairs.into_iter().map(|pair| pair.map(Some)).collect();
        members.extend(added.into_iter().map(|new| [None, Some(new)]));
        members.extend(removed.into_iter().map(|old| [Some(old), None]));
        for (member, index) in members.iter().zip(0..) {
            for side in [OLD, NEW] {
                member[side].into_iter().for_each(|variable| shared[side][variable] = index);
            }
        }
        Self { members, shared }
    }

    /// A problem that has a shared variable, the new one if it can be, and the variable's index there.
    pub(super) fn member(&self, shared: usize) -> (usize, usize) {
        match self.members[shared] {
            [_, Some(new)] => (NEW, new),
            [old, None] => (OLD, old.unwrap_or_default()),
        }
    }
}

/// The matchings that are worth a comparison, the likeliest first. There is only one unless names have changed.
pub(super) fn candidates<'a>(sides: [Side<'a>; 2], settings: &'a Settings) -> impl Iterator<Item = Matching> {
    let unnamed = Pairing::new(sides.map(|side| (0..side.problem().variable_count()).collect()));
    let mut named = unnamed.clone();
    named.by_name(|side, at| sides[side].problem().variables().names[at], &settings.long_names.variables);
    // Names mislead where `X0..X9` have become `X1..X10`.
    let count = match (named.is_open(), named.pairs.is_empty()) {
        (false, _) => 1,
        (true, true) => 2,
        (true, false) => 4,
    };
    let mut tried: Vec<Vec<[usize; 2]>> = Vec::new();
    (0..count).filter_map(move |attempt| {
        let mut pairing = if attempt < 2 { named.clone() } else { unnamed.clone() };
        if attempt % 2 == 1 {
            colours::pair_variables(sides, &mut pairing, &settings.cancel);
        }
        pairing.by_order();
        pairing.pairs.sort_unstable();
        (!tried.contains(&pairing.pairs)).then(|| {
            tried.push(pairing.pairs.clone());
            Matching::new(pairing)
        })
    })
}
