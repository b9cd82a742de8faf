//! Misspelt names in field 2. That field declares what it names, so a typo there causes no error.
//!
//! A name is suspect if only one card has it, and exactly one other name is a keystroke away. Authors do
//! that on purpose too (`XMIN` and `YMIN`), so it is reported only with a further sign of a slip.

mod likeness;

use foldhash::{HashMap, HashSet};
use sif_ampl::{CardsState, cards_state};
use sif_model::{Names, Occurrence, Scope, array_root};
use sif_syntax::{Card, CardKind, Dialect, Edit, Field, Finding, Fix, Namespace, SCALE, Safety, Span, Tree};

use crate::rules;
pub(crate) use likeness::{Difference, difference, rare_pairs};

/// Shorter names are all a keystroke away from each other.
const SHORTEST_NAME: usize = 3;
/// From this length on, the spelling alone can show a slip.
const SHORTEST_WORD: usize = 4;
/// A file with more pairs of names than this to compare was not typed by hand.
const MOST_PAIRS: usize = 100_000;

/// A name that one card declares and no other has, beside the only name that is like it.
pub(crate) struct NearMiss<'t> {
    card: Card<'t>,
    namespace: Namespace,
    /// The two names, without their indices and the digits at their end.
    typed: &'t str,
    meant: &'t str,
    /// The cards that have the name `meant`.
    mentions: Mentions,
    difference: Difference,
}

#[derive(Clone, Copy)]
struct Mentions {
    first: Occurrence,
    count: usize,
}

/// The near misses that are reported by themselves.
pub(crate) fn check(tree: &Tree, names: &Names) -> Vec<Finding> {
    let finding = |miss: &NearMiss| {
        let fix = miss.edit().map(|edit| Fix::new(format!("Write `{}`", miss.meant), Safety::Unsafe, [edit]));
        let finding = misspelt(miss.span(), miss.typed, miss.meant)
            .with_related(miss.mentions.first.span, "the other spelling")
            .with_help(format!("as it stands, the card makes a new {}", miss.namespace.noun()));
        finding.with_fix(fix)
    };
    let mut misses = near_misses(tree, names);
    misses.retain(NearMiss::looks_unintended);
    // Nobody has typed the cards that are written from formulas.
    if !misses.is_empty() && cards_state(tree.text()) == CardsState::Generated {
        return Vec::new();
    }
    misses.iter().map(finding).collect()
}

/// The finding for a name that stands where another was meant.
pub(crate) fn misspelt(span: Span, typed: &str, meant: &str) -> Finding {
    Finding::new(&rules::MISSPELT, span, format!("`{typed}` looks like a slip for `{meant}`"))
}

/// All near misses, in the order of the text. Many are intended.
pub(crate) fn near_misses<'t>(tree: &'t Tree, names: &'t Names) -> Vec<NearMiss<'t>> {
    let roots = roots(names);
    let is_lone = |(_, mentions): &(_, &Mentions)| mentions.count == 1 && mentions.first.is_definition;
    let lone: Vec<_> = roots.iter().filter(is_lone).collect();
    let is_word = |((_, root), _): &(&(_, &str), _)| root.bytes().all(|byte| byte.is_ascii_alphabetic());
    let words: Vec<_> = roots.iter().filter(is_word).collect();
    if tree.dialect() == Dialect::Mps || lone.len() * words.len() > MOST_PAIRS {
        return Vec::new();
    }
    let near_miss = |(&(namespace, typed), own): (&(Namespace, &'t str), &Mentions)| {
        let mut near = words.iter().copied().filter(|((other, _), _)| *other == namespace).filter_map(
            |(&(_, meant), &mentions)| {
                let (card, difference) = (tree.card(own.first.card), difference(typed, meant)?);
                Some(NearMiss { card, namespace, typed, meant, mentions, difference })
            },
        );
        near.next().filter(|_| near.next().is_none())
    };
    let mut misses: Vec<_> = lone.into_iter().filter_map(near_miss).collect();
    if !misses.is_empty() {
        let symbols = names.symbols().map(|(_, it)| (it.namespace, it.scope, it.name.as_str(), it.is_array));
        let symbols: HashSet<_> = symbols.collect();
        misses.retain(|miss| miss.would_merge(&symbols));
        misses.sort_by_key(|miss| miss.card.id());
    }
    misses
}

/// The mentions of the names that field 2 can declare. `CON1` and `CON(I)` both count for `CON`.
fn roots(names: &Names) -> HashMap<(Namespace, &str), Mentions> {
    use Namespace::{Element, Group, Integer, Real, Variable, Vector};
    let mut by_symbol: Vec<Option<Mentions>> = vec![None; names.symbols().count()];
    for &first in names.occurrences() {
        by_symbol[first.symbol.index()].get_or_insert(Mentions { first, count: 0 }).count += 1;
    }
    let mut roots = HashMap::default();
    for ((_, symbol), mentions) in names.symbols().zip(by_symbol) {
        let root = array_root(symbol.name.as_str());
        let is_compared = matches!(symbol.namespace, Variable | Group | Element | Integer | Real | Vector)
            && root.len() >= SHORTEST_NAME;
        if let Some(mentions) = mentions.filter(|_| is_compared) {
            let total = roots.entry((symbol.namespace, root)).or_insert(Mentions { count: 0, ..mentions });
            total.count += mentions.count;
        }
    }
    roots
}

impl NearMiss<'_> {
    pub(crate) fn line(&self) -> usize {
        self.card.line()
    }

    /// The edit that writes the other name.
    pub(crate) fn edit(&self) -> Option<Edit> {
        self.card.replace(Field::F2, &self.respelt()?)
    }

    fn respelt(&self) -> Option<String> {
        Some([self.meant, self.card.text(Field::F2).strip_prefix(self.typed)?].concat())
    }

    fn span(&self) -> Span {
        let start = self.card.span(Field::F2).start;
        Span { start, end: start + self.typed.len() as u32 }
    }

    /// Whether the respelt card would be about something that exists. If not, the slip only renames.
    fn would_merge(&self, symbols: &HashSet<(Namespace, Scope, &str, bool)>) -> bool {
        let other = self.card.tree().card(self.mentions.first.card);
        let is_other_kind = matches!(
            (self.card.kind(), other.kind()),
            (Some(CardKind::Group(own)), Some(CardKind::Group(kind))) if own != kind
        );
        let is_vector = self.namespace == Namespace::Vector;
        let scope = if is_vector { Scope::Section(self.card.context().section) } else { Scope::File };
        let exists = |name: String| {
            symbols.contains(&(self.namespace, scope, self.meant, true))
                || symbols.contains(&(self.namespace, scope, &name, false))
        };
        !is_other_kind && self.respelt().is_some_and(exists)
    }

    fn looks_unintended(&self) -> bool {
        let is_parameter = matches!(self.namespace, Namespace::Integer | Namespace::Real);
        let is_odd_one_out = self.mentions.count > 1 || self.is_worse_spelling();
        is_odd_one_out && (self.shows_in_spelling() || !is_parameter && self.interrupts_run())
            || self.declares_empty_group() && (is_odd_one_out || !self.shows_in_spelling())
    }

    /// Of two names that have one card each, the one less like a word, or else the later one.
    fn is_worse_spelling(&self) -> bool {
        (rare_pairs(self.typed), self.card.id()) > (rare_pairs(self.meant), self.mentions.first.card)
    }

    /// Names that are alike on purpose differ at one end, as `FLOWAB` and `FLOWBA` do, or are no words.
    fn shows_in_spelling(&self) -> bool {
        let Difference { is_swap, keeps_first, keeps_last } = self.difference;
        let is_word = rare_pairs(self.meant) == 0;
        let spoils_word = is_word && rare_pairs(self.typed) > 0;
        let is_inside = keeps_first && keeps_last;
        // One word with a letter changed is often another word, but seldom one that the file uses just once.
        let is_common_word = is_word && self.meant.len() > SHORTEST_WORD && self.mentions.count > 1;
        self.meant.len() >= SHORTEST_WORD
            && if is_swap {
                is_inside || keeps_last && spoils_word
            } else {
                is_inside && (spoils_word || is_common_word)
            }
    }

    /// Whether the cards before and after this one both have the other name.
    fn interrupts_run(&self) -> bool {
        let respelt = self.respelt();
        let has_meant = |card: Option<Card>| card.map(|card| card.text(Field::F2)) == respelt.as_deref();
        has_meant(self.card.previous()) && has_meant(self.card.next())
    }

    /// No other card has the name, so a group without a term on this one has none at all.
    fn declares_empty_group(&self) -> bool {
        self.card.context().holds_coefficients
            && matches!(self.card.kind(), Some(CardKind::Group(_)))
            && ["", SCALE].contains(&self.card.text(Field::F3))
    }
}
