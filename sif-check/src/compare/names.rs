//! Pairing the things of two problems, by name or by another key.

use std::hash::Hash;

use foldhash::HashMap;
use sif_model::Name;

use super::side::{NEW, OLD};

/// Things of the two problems, by index: those that have a partner, and those that have none yet.
#[derive(Clone, Default)]
pub(super) struct Pairing {
    pub(super) pairs: Vec<[usize; 2]>,
    pub(super) left: [Vec<usize>; 2],
}

impl Pairing {
    pub(super) fn new(left: [Vec<usize>; 2]) -> Self {
        Self { pairs: Vec::new(), left }
    }

    /// Whether both sides have something left.
    pub(super) fn is_open(&self) -> bool {
        self.left.iter().all(|left| !left.is_empty())
    }

    /// Pairs things of equal key, in their order.
    pub(super) fn by_key<K: Eq + Hash>(&mut self, key: impl Fn(usize, usize) -> K) {
        self.pair(key, |_, _| true);
    }

    /// As [`Pairing::by_key`], for the keys that are equally frequent on the two sides.
    pub(super) fn by_balanced_key<K: Eq + Hash>(&mut self, key: impl Fn(usize, usize) -> K) {
        self.pair(key, |old, new| old == new);
    }

    /// Pairs all that is left, if the two sides have equally many.
    pub(super) fn by_order(&mut self) {
        self.by_balanced_key(|_, _| ());
    }

    /// Pairs equal names, and then names that differ only in case and punctuation.
    pub(super) fn by_name(
        &mut self,
        name: impl Fn(usize, usize) -> Name,
        long_names: &HashMap<Name, String>,
    ) {
        let [old, new] = &self.left;
        if old.len() == new.len() && old.iter().zip(new).all(|(&old, &new)| name(OLD, old) == name(NEW, new))
        {
            let [old, new] = std::mem::take(&mut self.left);
            return self.pairs.extend(old.into_iter().zip(new).map(<[usize; 2]>::from));
        }
        self.by_key(&name);
        for spell in [with_commas, bare] {
            let spelling = |side: usize, at: usize| {
                let name = name(side, at);
                spell(long_names.get(&name).filter(|_| side == OLD).map_or(name.as_str(), String::as_str))
            };
            self.pair(spelling, |old, new| old == 1 && new == 1);
        }
    }

    /// `admits` is given how often each side has a key.
    fn pair<K: Eq + Hash>(&mut self, key: impl Fn(usize, usize) -> K, admits: fn(usize, usize) -> bool) {
        if !self.is_open() {
            return;
        }
        let mut classes: HashMap<K, [Vec<usize>; 2]> = HashMap::default();
        for side in [OLD, NEW] {
            for at in std::mem::take(&mut self.left[side]) {
                classes.entry(key(side, at)).or_default()[side].push(at);
            }
        }
        let first = self.pairs.len();
        for [mut old, mut new] in classes.into_values() {
            let count = if admits(old.len(), new.len()) { old.len().min(new.len()) } else { 0 };
            self.pairs.extend(old.drain(..count).zip(new.drain(..count)).map(<[usize; 2]>::from));
            self.left[OLD].extend(old);
            self.left[NEW].extend(new);
        }
        self.pairs[first..].sort_unstable();
        self.left.iter_mut().for_each(|left| left.sort_unstable());
    }
}

/// `x[2,3]` and `X_02_03` as `X2,3`, which is what `X(I,J)` gives on a card.
fn with_commas(name: &str) -> String {
    let mut spelling = String::new();
    for word in name.split(|letter: char| !letter.is_alphanumeric() && letter != '-') {
        let stem = word.trim_end_matches(|letter: char| letter.is_ascii_digit());
        let number = word[stem.len()..].parse::<u64>().map(|number| number.to_string()).unwrap_or_default();
        if spelling.ends_with(|letter: char| letter.is_ascii_digit()) && !word.is_empty() {
            spelling.push(',');
        }
        spelling.extend([stem.to_uppercase(), number]);
    }
    spelling
}

/// `x[2,3]` and `X_2_3` as `X23`.
fn bare(name: &str) -> String {
    name.replace(|letter: char| !letter.is_alphanumeric() && letter != '-', "").to_uppercase()
}
