//! Proposes a keyword that was left out. Without it, the cards of its section stand in the section before.

use sif_syntax::{
    Card, CardKind, CardSpec, Context, Field, Finding, LineKind, PartKind, Role, SectionKind, Tree,
    parse_real,
};

use super::candidate::{Candidate, Symptom};
use super::choice::Likelihood;
use crate::rules;
use crate::source::cards::insert_lines;

/// How many places are tried for one keyword, and how many cards before the finding they may lie.
const MOST_PLACES: usize = 4;
const REACH: usize = 2000;

pub(super) fn propose(symptom: &Symptom) -> Vec<Candidate> {
    let (card, tree) = (symptom.card, symptom.card.tree());
    let part = card.context().part;
    let candidates = |kind: SectionKind| {
        places(card, Context::new(part, kind)).into_iter().map(move |(first, gap)| {
            let likelihood = match kind {
                // These take the cards of CONSTANTS too, which is far more common.
                SectionKind::Ranges | SectionKind::StartPoint if reads_as_constant(card) => {
                    Likelihood::Possible
                }
                // Several sections have the card's code, and not all of them would read the whole card.
                _ if card_of(Context::new(part, kind), card.text(Field::F1).trim())
                    .is_some_and(|spec| !suits(card, spec))
                    && card.spec().is_some() =>
                {
                    Likelihood::Possible
                }
                _ if gap > 0 && card.spec().is_none() => Likelihood::Evident,
                _ => Likelihood::Likely,
            };
            let keyword = kind.keyword();
            let message = format!("the keyword {keyword} is missing before this card");
            let finding = Finding::new(&rules::MISSING_KEYWORD, first.content_span(), message);
            let comments =
                tree.lines()[..first.line()].iter().rev().take_while(|line| line.kind == LineKind::Comment);
            let edit = insert_lines(tree, first.line() - comments.count(), &[keyword]);
            Candidate::new(likelihood, finding, format!("Add {keyword}"), [edit])
        })
    };
    absent(tree, part).flat_map(candidates).collect()
}

/// The sections that a part could have, and has not.
fn absent(tree: &Tree, part: PartKind) -> impl Iterator<Item = SectionKind> {
    SectionKind::ALL.into_iter().filter(move |kind| {
        let mut sections = tree.sections().iter();
        kind.belongs_to(part)
            && !sections.any(|section| section.context.part == part && section.kind() == *kind)
    })
}

fn reads_as_constant(card: Card) -> bool {
    card.context().section < SectionKind::Constants
        && absent(card.tree(), PartKind::Data).any(|kind| kind == SectionKind::Constants)
        && card_of(Context::new(PartKind::Data, SectionKind::Constants), card.text(Field::F1).trim())
            .is_some()
}

/// The card that a code stands for. In CONSTANTS and RANGES many write the group's kind after an X or a Z.
fn card_of(context: Context, code: &str) -> Option<&'static CardSpec> {
    let has_kind = matches!(context.section, SectionKind::Constants | SectionKind::Ranges)
        && code.starts_with(['X', 'Z'])
        && code.ends_with(['N', 'E', 'G', 'L']);
    context.card(if has_kind { &code[..1] } else { code })
}

/// Whether a card of this kind would read all that is written, and find all that it needs.
fn suits(card: Card, spec: &CardSpec) -> bool {
    let is_comment =
        |field: &&Field| matches!(field, Field::F3 | Field::F5) && card.text(**field).starts_with('$');
    let read = spec.layout()[1..].iter().take_while(|field| !is_comment(field));
    read.copied().all(|field| {
        let (text, role) = (card.text(field), spec.field(field));
        match role.role {
            _ if text.is_empty() => role.optional,
            Role::Unused => false,
            Role::Integer | Role::Real => parse_real(text).is_some(),
            Role::Keyword => role.keywords.contains(&text),
            Role::Defines(_) | Role::Uses(_) if text.ends_with(')') => {
                role.expands || card.context().part != PartKind::Data
            }
            _ => true,
        }
    })
}

/// The cards at which a section that holds `card` could start, the earliest first.
///
/// Each comes with the number of blank lines before it, since authors leave some around a keyword.
fn places(card: Card<'_>, mut context: Context) -> Vec<(Card<'_>, usize)> {
    context.holds_coefficients = matches!(context.section, SectionKind::Variables | SectionKind::Groups);
    let is_data = |card: &Card| !card.kind().is_some_and(CardKind::is_control);
    let belongs = |other: &Card| {
        let code = other.text(Field::F1).trim();
        let is_foreign = || other.context().card(code).is_none();
        card_of(context, code)
            .is_some_and(|spec| !spec.kind.is_control() && (is_foreign() || suits(*other, spec)))
    };
    let earlier = std::iter::successors(Some(card), |card| card.previous()).take(REACH).filter(is_data);
    let run: Vec<_> = earlier.take_while(belongs).collect();
    let starts = run.iter().enumerate().filter_map(|(at, &first)| {
        let (start, gap) = start_of(first)?;
        (at == 0 || at + 1 == run.len() || gap > 0).then_some((start, gap))
    });
    let mut starts: Vec<_> = starts.collect();
    if starts.len() > MOST_PLACES {
        starts.drain(MOST_PLACES - 1..starts.len() - 1);
    }
    starts.reverse();
    starts
}

/// Where a section starts if `first` is its first data card.
///
/// Parameter and loop cards before it may belong to either section. The most blank lines among them mark the border.
fn start_of(first: Card<'_>) -> Option<(Card<'_>, usize)> {
    let tree = first.tree();
    let is_control = |card: &Card| card.kind().is_some_and(CardKind::is_control);
    let cards = std::iter::successors(Some(first), |card| card.previous().filter(is_control));
    let is_outside_loops = |card: &Card| crate::source::cards::loops_repeating(*card).next().is_none();
    let gap = |card: Card| {
        let earlier = &tree.lines()[..card.line()];
        let text = earlier.iter().rposition(|line| !matches!(line.kind, LineKind::Blank | LineKind::Comment));
        let between = &earlier[text.map_or(0, |at| at + 1)..];
        between.split(|line| line.kind == LineKind::Comment).map(<[_]>::len).max().unwrap_or(0)
    };
    cards
        .filter(is_outside_loops)
        .map(|card| (card, gap(card)))
        .min_by_key(|&(_, gap)| std::cmp::Reverse(gap))
}

/// The card that opens the ELEMENTS or GROUPS part, where the parser has missed it.
pub(super) fn of_part(tree: &Tree, finding: &Finding) -> Option<Candidate> {
    let mut later = tree.parts().iter().skip(1);
    let part = later.find(|part| part.keyword.is_empty() && part.keyword.start == finding.span.start)?;
    let card = format!("{:14}{}", part.kind.keyword(), tree.name());
    let edit = insert_lines(tree, tree.line_of(part.keyword.start), &[&card]);
    Some(Candidate::new(
        Likelihood::Evident,
        finding.clone(),
        format!("Add the {} card", part.kind.keyword()),
        [edit],
    ))
}
