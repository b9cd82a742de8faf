//! Which cards of one text the other lacks, whatever their layout.

use std::hash::{BuildHasher, Hash, Hasher};

use foldhash::quality::FixedState;
use foldhash::{HashMap, HashSet};
use sif_syntax::{Card, CardId, CardKind, Field, Span, Tree, parse_real};

use super::version::Version;
use crate::compare::{NEW, OLD};

/// The edits, seen from one side.
#[derive(Default)]
pub(super) struct Edits {
    pub(super) cards: HashSet<CardId>,
    /// For a card that was rewritten in its place, the other side's card.
    pub(super) counterparts: HashMap<CardId, CardId>,
    /// Lines of the trailing Fortran.
    pub(super) fortran: Vec<Span>,
}

pub(super) fn between(versions: &[Version; 2]) -> [Edits; 2] {
    let trees = versions.each_ref().map(Version::tree);
    let keys = [OLD, NEW].map(|side| {
        let version = &versions[side];
        let live: HashSet<_> = trees[side].settings().iter().filter_map(|setting| setting.card).collect();
        // A `$-PARAMETER` counts with the value that it was given.
        let given = |card: Card| Some(version.decoded.activity(*live.get(&card.id())?)?.least);
        trees[side].cards().map(|card| key(card, given(card))).collect::<Vec<_>>()
    });
    let twins = twins(&keys);
    let lines = trees.map(fortran_lines);
    let line_twins = self::twins(&lines.each_ref().map(|lines| lines.iter().map(|line| line.1).collect()));
    let mut edits = [OLD, NEW].map(|side| Edits {
        cards: trees[side]
            .cards()
            .filter(|card| twins[side][card.id().index()].is_none())
            .map(Card::id)
            .collect(),
        counterparts: counterparts([trees[side], trees[1 - side]], [&twins[side], &twins[1 - side]]),
        fortran: lines[side]
            .iter()
            .zip(&line_twins[side])
            .filter(|(_, twin)| twin.is_none())
            .map(|(line, _)| line.0)
            .collect(),
    });
    for side in [OLD, NEW] {
        let uncovered = uncovered(trees[side], &edits[side], trees[1 - side], &edits[1 - side]);
        edits[side].cards.extend(uncovered);
    }
    edits
}

fn key(card: Card, given: Option<f64>) -> u64 {
    let mut hasher = FixedState::with_seed(0).build_hasher();
    for &field in card.spec().map_or(&Field::OF_DATA[..], |spec| spec.layout()) {
        let text = card.text(field).trim_start();
        match field {
            Field::F4 | Field::F6 => given.or_else(|| parse_real(text)).map(f64::to_bits).hash(&mut hasher),
            Field::F7 => text.replace(' ', "").hash(&mut hasher),
            _ => text.hash(&mut hasher),
        }
    }
    hasher.finish()
}

fn fortran_lines(tree: &Tree) -> Vec<(Span, u64)> {
    let Some(fortran) = tree.fortran() else { return Vec::new() };
    let spans = tree.lines()[tree.line_of(fortran.start)..].iter().map(|line| line.span);
    let code = spans.filter(|&span| {
        !tree.slice(span).starts_with(['C', 'c', '*', '!']) && !tree.slice(span).trim().is_empty()
    });
    code.map(|span| (span, FixedState::with_seed(0).hash_one(tree.slice(span).replace(' ', "")))).collect()
}

/// For each key, its place on the other side. In linear time, where a longest common subsequence is not.
///
/// Between the common head and tail, a key that is not equally frequent on both sides has no twin anywhere.
fn twins(keys: &[Vec<u64>; 2]) -> [Vec<Option<usize>>; 2] {
    let [old, new] = keys;
    let head = old.iter().zip(new).take_while(|(old, new)| old == new).count();
    let tail =
        old[head..].iter().rev().zip(new[head..].iter().rev()).take_while(|(old, new)| old == new).count();
    let mut places: HashMap<u64, [Vec<usize>; 2]> = HashMap::default();
    for side in [OLD, NEW] {
        (head..keys[side].len() - tail)
            .for_each(|at| places.entry(keys[side][at]).or_default()[side].push(at));
    }
    let ends =
        (0..head).map(|at| (at, at)).chain((1..=tail).map(|back| (old.len() - back, new.len() - back)));
    let middle = places
        .into_values()
        .filter(|[old, new]| old.len() == new.len())
        .flat_map(|[old, new]| old.into_iter().zip(new));
    let mut twins = [vec![None; old.len()], vec![None; new.len()]];
    for (old, new) in ends.chain(middle) {
        (twins[OLD][old], twins[NEW][new]) = (Some(new), Some(old));
    }
    twins
}

/// The edited cards of the first tree that stand where an edited card of their kind stands in the second.
fn counterparts([own, other]: [&Tree; 2], [twins, others]: [&[Option<usize>]; 2]) -> HashMap<CardId, CardId> {
    let (mut found, mut next, cards) = (HashMap::default(), 0, other.cards().collect::<Vec<_>>());
    let family = |card: Card| card.kind().map(|kind| std::mem::discriminant(&kind));
    for (card, twin) in own.cards().zip(twins) {
        if let Some(twin) = twin {
            next = twin + 1;
        } else if others.get(next) == Some(&None) && family(cards[next]) == family(card) {
            found.insert(card.id(), cards[next].id());
            next += 1;
        }
    }
    found
}

/// The parameter cards that take over from cards which only the other side has.
fn uncovered(own: &Tree, edits: &Edits, other: &Tree, others: &Edits) -> Vec<CardId> {
    fn target(card: Card<'_>) -> Option<&str> {
        matches!(card.kind()?, CardKind::Integer(_) | CardKind::Real(_)).then(|| card.text(Field::F2))
    }
    let mut names: HashSet<_> = others.cards.iter().filter_map(|&card| target(other.card(card))).collect();
    edits.cards.iter().filter_map(|&card| target(own.card(card))).for_each(|name| _ = names.remove(name));
    own.cards().filter(|&card| target(card).is_some_and(|name| names.contains(name))).map(Card::id).collect()
}
