//! Where a name is unknown, the typo may be on the card that was meant to declare it.

use sif_model::{Names, array_root};
use sif_syntax::{Card, Edit, Finding, Namespace, PartKind, Property, Tree};

use super::screen::spells_value;
use super::suspects::stem;
use super::vocabulary::{Declaration, Vocabulary};
use crate::repair::choice::Likelihood;
use crate::spelling::{Difference, difference};

/// How many gaps in a series of names are tried.
const MOST_GAPS: usize = 4;

/// The edits that make a spare declaration into the missing one, if the two are a keystroke apart.
pub(super) fn respellings<'t>(
    tree: &'t Tree,
    names: &Names,
    vocabulary: &Vocabulary<'t>,
    finding: &Finding,
) -> Vec<(Card<'t>, Edit, Likelihood)> {
    let is_about_name =
        [Property::UnknownName, Property::WrongName, Property::Loop].iter().any(|&it| finding.rule.has(it));
    // The typo may as well be on the card that uses the name, so its edits must be among the rivals.
    let has_rivals = |card: &Card| !card.is_free() && tree.slice(card.whole_span()).is_ascii();
    let user = tree.card_at(finding.span.start).filter(|card| is_about_name && has_rivals(card));
    let Some(user) = user else { return Vec::new() };
    let namespace = names.at(finding.span.start).map(|it| names.symbol(it.symbol).namespace);
    let is_peer = |it: &&Declaration| {
        let is_of_functions =
            user.context().part != PartKind::Data && it.namespace >= Namespace::ElementalVariable;
        (Some(it.namespace) == namespace || is_of_functions)
            && it.card.id() != user.id()
            && !it.card.is_free()
    };
    let (stem, peers) = (stem(tree, finding), vocabulary.declarations.iter().filter(is_peer));
    let mut wanted = vec![stem.to_owned()];
    let series = Series::of(stem, peers.clone());
    if tree.slice(finding.span).contains('(') {
        wanted.extend(series.gaps().take(MOST_GAPS).map(|number| format!("{stem}{number}")));
    }
    let is_spare = |it: &&Declaration| {
        let usage = vocabulary.usage(it.namespace, it.stem);
        // Elements, and names with coefficients, are declared on each of their cards.
        let may_repeat = it.namespace == Namespace::Element || it.card.context().holds_coefficients;
        usage.mentions == 1 && !series.continues_with(it.stem) || usage.declarations > 1 && !may_repeat
    };
    let respelt = |it: &Declaration<'t>| {
        // An entry of a series has no indices.
        let count = if it.card.text(it.field) == it.stem { wanted.len() } else { 1 };
        wanted[..count].iter().filter_map(|name| respell(it, name)).collect::<Vec<_>>()
    };
    peers.filter(is_spare).flat_map(respelt).collect()
}

fn respell<'t>(declaration: &Declaration<'t>, wanted: &str) -> Option<(Card<'t>, Edit, Likelihood)> {
    let Declaration { card, field, stem, .. } = *declaration;
    let Difference { is_swap, keeps_first, .. } = difference(stem, wanted)?;
    // Temporaries often come in families, as `GXX` and `HXX` do, and a missing one is simply declared.
    if declaration.namespace == Namespace::Temporary && !keeps_first && !is_swap && stem.len() == wanted.len()
    {
        return None;
    }
    let (spec, text) = (card.spec()?, [wanted, &card.text(field)[stem.len()..]].concat());
    if spells_value(spec, |field| card.text(field)) {
        return None;
    }
    let likelihood = if spells_value(spec, |other| if other == field { &text } else { card.text(other) }) {
        Likelihood::Evident
    } else if is_swap || wanted.len() > stem.len() {
        Likelihood::Likely
    } else {
        Likelihood::Possible
    };
    Some((card, card.replace(field, &text)?, likelihood))
}

/// The entries of an array that are declared one by one: `Y1`, `Y2` and so on.
struct Series<'s> {
    stem: &'s str,
    /// In order.
    numbers: Vec<u32>,
}

impl<'s> Series<'s> {
    fn of<'d>(stem: &'s str, declarations: impl Iterator<Item = &'d Declaration<'d>>) -> Self {
        let mut series = Self { stem, numbers: Vec::new() };
        series.numbers = declarations.filter_map(|it| series.number(it.stem)).collect();
        series.numbers.sort_unstable();
        series.numbers.dedup();
        series
    }

    fn number(&self, name: &str) -> Option<u32> {
        name.strip_prefix(self.stem).filter(|_| array_root(name) == self.stem)?.parse().ok()
    }

    fn has(&self, number: u32) -> bool {
        self.numbers.binary_search(&number).is_ok()
    }

    /// Whether a name is an entry, and so is the one before or after it.
    fn continues_with(&self, name: &str) -> bool {
        self.number(name).is_some_and(|it| self.has(it.wrapping_sub(1)) || self.has(it.wrapping_add(1)))
    }

    /// The numbers that are missing right after an entry, and 1 if the series starts at 2.
    fn gaps(&self) -> impl Iterator<Item = u32> {
        let first = (self.numbers.first() == Some(&2)).then_some(1);
        first
            .into_iter()
            .chain(self.numbers.iter().map(|it| it.saturating_add(1)).filter(|&it| !self.has(it)))
    }
}
