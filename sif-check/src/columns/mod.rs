//! Finds text that is not where its card reads it, and works out the card that was meant.

mod reading;
mod remarks;
mod slips;
mod words;

use std::cell::OnceCell;

use foldhash::HashSet;
use sif_model::{Names, array_root};
use sif_syntax::{Card, CardSpec, Edit, Field, Finding, LineKind, Namespace, Role, Tree, plain_characters};

use reading::Reading;
pub(crate) use reading::attach_remark;

/// A card whose text is out of place.
pub(crate) struct Slip {
    pub(crate) finding: Finding,
    pub(crate) line: usize,
    /// The name that the card was meant to declare, which other cards then miss.
    pub(crate) declares: Option<String>,
}

/// The findings of all cards. Slips are apart, since they explain other findings.
pub(crate) fn check(tree: &Tree, names: &Names) -> (Vec<Slip>, Vec<Finding>) {
    let known = Known::new(names);
    let (mut found, mut findings) = (Vec::new(), Vec::new());
    for card in tree.cards().filter(|card| !card.is_free() && !is_plainly_right(*card)) {
        match slips::of_card(card, &known) {
            Some(slip) => found.push(slip),
            None => remarks::of_card(card, &known, &mut findings),
        }
    }
    let is_unread =
        |line: &usize| matches!(tree.lines()[*line].kind, LineKind::Unreadable | LineKind::Skipped);
    found.extend(
        (0..tree.lines().len())
            .filter(is_unread)
            .filter_map(|line| slips::of_unread_line(tree, line, &known)),
    );
    findings.extend(remarks::misplaced_marks(tree));
    (found, findings)
}

/// The edit that lays the words of a line, counted from 0, into the fields of a card.
///
/// `None` if they are there already, or make no card of the line's section.
pub fn realign(tree: &Tree, names: &Names, line: usize) -> Option<Edit> {
    let (known, whole) = (Known::new(names), *tree.lines().get(line)?);
    let slip = match whole.kind {
        LineKind::Card => tree.card_at(whole.span.start).and_then(|card| slips::of_card(card, &known)),
        LineKind::Unreadable | LineKind::Skipped => slips::of_unread_line(tree, line, &known),
        _ => None,
    };
    let is_about_line =
        |finding: &&Finding| finding.rule.family() == "column" && whole.span.touches(finding.span.start);
    let finding =
        slip.map(|slip| slip.finding).or_else(|| tree.findings().iter().find(is_about_line).cloned())?;
    finding.fixes.into_iter().next()?.edits.pop()
}

/// The card that a line's words make, whatever their columns.
fn typed_reading(tree: &Tree, line: usize, known: &Known) -> Option<Reading> {
    let span = tree.lines()[line].span;
    let text = plain_characters(tree.slice(span));
    Reading::in_sequence(&text, tree.section_at(span.start)?.context, known)
}

/// A quick test that nearly all cards pass: each field that is needed holds one word, and nothing else is there.
#[inline]
pub(crate) fn is_plainly_right(card: Card) -> bool {
    let (Some(spec), content) = (card.spec(), card.content().as_bytes()) else { return false };
    let Some(filled) = filled_columns(content) else { return false };
    let mut rest = filled & !mask(Field::F1);
    let mut previous = 0;
    for (field, role) in spec.used_fields() {
        let (word, start) = (filled & mask(field), field.columns().start);
        let is_one_word = (word + (word & word.wrapping_neg())) & word == 0;
        let follows_full_field = (previous >> (start - 1)) & (word >> start) & 1 == 1;
        let is_right = match role.role {
            _ if follows_full_field => false,
            _ if word == 0 => role.optional && !needs_number(spec, field, previous != 0),
            Role::Expression => true,
            Role::Integer | Role::Real => {
                is_one_word && (previous != 0 || spec.field(name_before(field)).role == Role::Unused)
            }
            Role::Keyword => false,
            _ => {
                let text = card.text(field).as_bytes();
                let has_tail = role.expands && text.last() != Some(&b')') && text.contains(&b')');
                let hides_entry = text.first() == Some(&b'\'') && filled & mask(Field::F5) != 0;
                is_one_word
                    && word >> start & 1 == 1
                    && !has_tail
                    && !hides_entry
                    && (field != Field::F5
                        || spec.field(Field::F3).role == Role::Unused
                        || filled & mask(Field::F3) != 0)
            }
        };
        if !is_right {
            return false;
        }
        (rest, previous) = (rest & !mask(field), word);
    }
    rest == 0 && !card.is_broken()
}

/// A bit for each column that is not blank; `None` if there is more than printable ASCII, or much of it.
#[inline]
fn filled_columns(content: &[u8]) -> Option<u128> {
    const ONES: u64 = 0x0101_0101_0101_0101;
    const HIGH: u64 = 0x80 * ONES;
    let mut padded = [b' '; 72];
    padded.get_mut(..content.len())?.copy_from_slice(content);
    let (mut filled, mut odd) = (0, 0);
    for (index, chunk) in padded.as_chunks::<8>().0.iter().enumerate().take(content.len().div_ceil(8)) {
        // Eight columns at a time: adding carries into a byte's high bit if the byte is large enough.
        let bytes = u64::from_le_bytes(*chunk);
        odd |= bytes | !bytes.wrapping_add(0x60 * ONES);
        let above_blank = (bytes.wrapping_add(0x5f * ONES) & HIGH) >> 7;
        filled |= u128::from(above_blank.wrapping_mul(0x0102_0408_1020_4080) >> 56) << (8 * index);
    }
    (odd & HIGH == 0).then_some(filled)
}

const fn mask(field: Field) -> u128 {
    ((1 << field.width()) - 1) << field.columns().start
}

/// The name that a number of field 4 or 6 goes with.
fn name_before(number: Field) -> Field {
    if number == Field::F6 { Field::F5 } else { Field::F3 }
}

/// Whether a number field must be filled, given whether the name before it is.
fn needs_number(spec: &CardSpec, field: Field, has_name: bool) -> bool {
    let role = spec.field(field);
    role.role.is_number() && spec.kind != sif_syntax::CardKind::GroupElements && (!role.optional || has_name)
}

/// The names that the file defines. Few files have a card that needs them.
struct Known<'n> {
    names: &'n Names,
    /// Each name, with whether it is an array.
    defined: OnceCell<HashSet<(Namespace, &'n str, bool)>>,
    mentioned: OnceCell<HashSet<(Namespace, &'n str)>>,
}

impl<'n> Known<'n> {
    fn new(names: &'n Names) -> Self {
        Self { names, defined: OnceCell::new(), mentioned: OnceCell::new() }
    }

    /// Whether a name is defined, or looks like an entry of an array that is.
    fn defines(&self, namespace: Namespace, name: &str) -> bool {
        let defined = self.defined.get_or_init(|| {
            let symbols =
                self.names.symbols().map(|(_, symbol)| symbol).filter(|symbol| symbol.definition.is_some());
            symbols.map(|symbol| (symbol.namespace, symbol.name.as_str(), symbol.is_array)).collect()
        });
        let stem = name.split('(').next().unwrap_or(name);
        let has = |namespace| {
            let as_array = |length| defined.contains(&(namespace, &name[..length], true));
            defined.contains(&(namespace, name, false)) || (array_root(name).len()..=stem.len()).any(as_array)
        };
        alternatives(namespace).into_iter().any(has)
    }

    /// Whether any card has this name, or an array of it.
    fn mentions(&self, namespace: Namespace, name: &str) -> bool {
        let mentioned = self.mentioned.get_or_init(|| {
            self.names.symbols().map(|(_, symbol)| (symbol.namespace, symbol.name.as_str())).collect()
        });
        let stem = name.split('(').next().unwrap_or(name);
        self.defines(namespace, name)
            || alternatives(namespace).into_iter().any(|namespace| mentioned.contains(&(namespace, stem)))
    }
}

fn alternatives(namespace: Namespace) -> [Namespace; 2] {
    match namespace {
        Namespace::VariableOrGroup => [Namespace::Variable, Namespace::Group],
        Namespace::DerivativeVariable => [Namespace::InternalVariable, Namespace::ElementalVariable],
        other => [other; 2],
    }
}
