//! Whether the objectives agree, and which of their groups are the cause if not.

use std::collections::{BTreeMap, BTreeSet};

use foldhash::HashMap;
use sif_model::{GroupKind, Name};
use sif_syntax::CardId;

use super::aspect::Aspect;
use super::difference::{Detail, Difference, Fact, Outcome};
use super::items;
use super::names::Pairing;
use super::pair::Pair;
use super::sampler::{Verdict, Witness};
use super::side::{NEW, OLD};
use super::terms::{Key, Term, describe};

type Members = [Vec<usize>; 2];

pub(super) fn compare(pair: &Pair, outcome: &mut Outcome) {
    let all: Members = [OLD, NEW].map(|side| {
        let kinds = &pair.groups(side).kinds;
        (0..kinds.len()).filter(|&group| kinds[group] == GroupKind::Objective).collect()
    });
    let objective = Objective::new(pair, &all);
    let whole = objective.judge(&all, objective.sign);
    let is_reversed =
        || matches!(objective.judge(&all, -objective.sign), Verdict::Identical | Verdict::Agrees);
    match whole {
        Verdict::Identical => return,
        Verdict::Differs(_) if is_reversed() => return outcome.differences.push(objective.reversal()),
        _ => {}
    }
    let mut pairing = objective.pair_groups();
    // The groups that differ one by one, each with what differs in it where that can be said.
    let mut differing = Vec::new();
    let count = outcome.differences.len();
    for &groups in &pairing.pairs {
        match objective.judge(&groups.map(|group| vec![group]), objective.sign) {
            Verdict::Identical => {}
            Verdict::Agrees => {
                outcome.differences.extend(objective.items(groups, items::of_agreeing).into_iter().flatten())
            }
            Verdict::Differs(_) | Verdict::Unknown => {
                differing.push((groups, objective.items(groups, items::of_differing)))
            }
        }
    }
    let mut rest = pairing.left.clone();
    differing
        .iter()
        .for_each(|(groups, _)| [OLD, NEW].into_iter().for_each(|side| rest[side].push(groups[side])));
    let witness = match objective.judge(&rest, objective.sign) {
        Verdict::Differs(witness) => witness,
        Verdict::Unknown => {
            let found =
                differing.iter().filter_map(|(groups, _)| objective.items(*groups, items::of_agreeing));
            outcome.differences.extend(found.flatten());
            return outcome.undecided.extend((outcome.differences.len() == count).then(Name::default));
        }
        _ => return outcome.rewritten.extend((outcome.differences.len() == count).then(Name::default)),
    };
    for (groups, found) in &differing {
        if found.is_none() {
            [OLD, NEW].into_iter().for_each(|side| pairing.left[side].push(groups[side]));
        }
    }
    let unlike = objective.judge(&pairing.left, objective.sign);
    // Terms that one side has in groups of their own may have moved into a group that both have.
    let has_moved = |side: usize| {
        let mut items = differing.iter().filter_map(|(_, found)| found.as_ref()).flatten();
        !pairing.left[side].is_empty()
            && items.any(|it| matches!(it.detail, Detail::Numbers(values) if values[side] == 0.0))
    };
    if !pair.settings.itemizes
        || has_moved(OLD)
        || has_moved(NEW)
        || pairing.is_open() && matches!(unlike, Verdict::Differs(_))
    {
        return outcome.differences.push(objective.as_a_whole(&rest, &witness));
    }
    outcome.differences.extend(differing.into_iter().filter_map(|(_, found)| found).flatten());
    if !pairing.is_open() && !matches!(unlike, Verdict::Identical | Verdict::Agrees) {
        for (side, detail) in [(OLD, Detail::Removed), (NEW, Detail::Added)] {
            outcome.differences.extend(pairing.left[side].iter().map(|&group| Difference {
                aspect: Aspect::Objective,
                name: pair.groups(side).names[group],
                owner: None,
                detail: detail.clone(),
                places: [OLD, NEW].map(|it| (it == side).then(|| pair.place(side, group, Fact::Group))),
            }));
        }
    }
}

struct Objective<'p, 'a> {
    pair: &'p Pair<'a>,
    all: &'p Members,
    /// -1 if only one problem asks for a maximum.
    sign: f64,
}

impl<'p, 'a> Objective<'p, 'a> {
    fn new(pair: &'p Pair<'a>, all: &'p Members) -> Self {
        let [old, new] = pair.sides.map(|side| side.problem().is_maximized());
        Self { pair, all, sign: if old == new { 1.0 } else { -1.0 } }
    }

    fn sums(&self, members: &Members) -> [Vec<Term>; 2] {
        [OLD, NEW].map(|side| self.pair.terms.sum(side, members[side].iter().copied()))
    }

    fn judge(&self, members: &Members, factor: f64) -> Verdict {
        let [old, new] = self.sums(members);
        self.pair.sampler.judge([&old, &new], factor)
    }

    fn items(
        &self,
        groups: [usize; 2],
        list: fn(&Pair, [usize; 2]) -> Option<Vec<Difference>>,
    ) -> Option<Vec<Difference>> {
        (self.sign > 0.0).then(|| list(self.pair, groups))?.filter(|found| !found.is_empty())
    }

    fn pair_groups(&self) -> Pairing {
        let (pair, mut pairing) = (self.pair, Pairing::new(self.all.clone()));
        let name = |side: usize, group: usize| pair.groups(side).names[group];
        let content = |side, group| {
            let mut key = Vec::new();
            describe(&pair.terms.sum(side, [group]), &mut key);
            key
        };
        let is_typed = |side: usize, group: usize| pair.groups(side).types[group].is_some();
        pairing.by_key(|side, group| (name(side, group), content(side, group)));
        pairing.by_key(content);
        pairing.by_key(|side, group| (name(side, group), pair.terms.support(side, group)));
        pairing.by_balanced_key(|side, group| (is_typed(side, group), pair.terms.support(side, group)));
        pairing.by_name(name, &HashMap::default());
        pairing
    }

    fn difference(
        &self,
        aspect: Aspect,
        detail: Detail,
        groups: [Option<usize>; 2],
        fact: fn(Name) -> Fact,
    ) -> Difference {
        let place = |side: usize| {
            Some(self.pair.place(side, groups[side].or(self.all[side].first().copied())?, fact))
        };
        Difference { aspect, name: Name::default(), owner: None, detail, places: [OLD, NEW].map(place) }
    }

    /// One problem maximises what the other minimises.
    fn reversal(&self) -> Difference {
        if self.sign > 0.0 {
            return self.difference(Aspect::Objective, Detail::Factor(-1.0), [None; 2], Fact::WholeGroup);
        }
        let words =
            self.pair.sides.map(|side| if side.problem().is_maximized() { "maximum" } else { "minimum" });
        self.difference(Aspect::Sense, Detail::Texts(Box::new(words.map(str::to_owned))), [None; 2], |_| {
            Fact::Sense
        })
    }

    /// `rest` are the groups that have no equal.
    fn as_a_whole(&self, rest: &Members, witness: &Witness) -> Difference {
        let [mut old, new] = self.sums(self.all);
        old.iter_mut().for_each(|term| *term = term.times(self.sign));
        let offset = self.pair.sampler.value(&self.pair.terms.residual([&old, &new], 1.0), witness.point);
        let shifted = [&old[..], &[Term::new(Key::One, offset)]].concat();
        let is_constant = witness.variables.is_empty()
            && offset.is_finite()
            && matches!(self.pair.sampler.judge([&shifted, &new], 1.0), Verdict::Identical | Verdict::Agrees);
        let detail =
            if is_constant { Detail::Offset(offset) } else { self.pair.sampled([&old, &new], witness, None) };
        let groups = [OLD, NEW].map(|side| self.likeliest_cause(side, &rest[side], &witness.variables));
        self.difference(Aspect::Objective, detail, groups, Fact::WholeGroup)
    }

    /// A group of the card whose groups' variables are most nearly those in which the objectives differ.
    fn likeliest_cause(&self, side: usize, groups: &[usize], variables: &[u32]) -> Option<usize> {
        let mut cards = BTreeMap::<CardId, (usize, BTreeSet<u32>)>::new();
        for &group in groups {
            let card = self.pair.sides[side].decoded.origins.groups[group].card;
            cards
                .entry(card)
                .or_insert_with(|| (group, BTreeSet::new()))
                .1
                .extend(self.pair.terms.support(side, group));
        }
        let likeness = |own: &BTreeSet<u32>| {
            let shared = own.iter().filter(|it| variables.binary_search(it).is_ok()).count();
            shared as f64 / (own.len() + variables.len() - shared).max(1) as f64
        };
        let best = cards.values().rev().max_by(|one, other| likeness(&one.1).total_cmp(&likeness(&other.1)));
        best.map(|&(group, _)| group)
    }
}
