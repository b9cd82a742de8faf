//! The comments of a file that its formulas keep.

use sif_syntax::{CardId, CardKind, Field, LineKind, PartKind, SectionKind, Tree};

/// A comment above a declaration is its caption only if it is one line, and no longer than this.
const LONGEST_CAPTION: usize = 60;

/// A caption of these words alone says no more than the statement's keyword.
const EMPTY_WORDS: [&str; 12] = [
    "",
    "the",
    "problem",
    "define",
    "declare",
    "variable",
    "variables",
    "constraint",
    "constraints",
    "objective",
    "function",
    "parameters",
];

/// Text on one line, with nothing that a terminal would act on.
pub(super) fn printable(text: &str) -> String {
    let is_break = |letter: char| letter.is_control() || matches!(letter, '\u{2028}' | '\u{2029}');
    text.trim_end().chars().map(|letter| if is_break(letter) { ' ' } else { letter }).collect()
}

/// The words of a comment line. Frames of stars, formulas and cards that are commented out have none.
fn prose(tree: &Tree, line: usize) -> Option<&str> {
    let line = tree.lines()[line];
    let text = tree.slice(line.span).strip_prefix('*').filter(|_| line.kind == LineKind::Comment)?;
    let is_card = text.contains("$-PARAMETER")
        || text.starts_with(|first: char| first.is_ascii_uppercase()) && text.contains("   ");
    let is_ours = text.starts_with('>') || text.contains("were written from the formulas");
    let is_frame = text.trim_end().ends_with('*')
        && (text.trim().bytes().all(|it| it == b'*') || text.contains("SET UP"));
    (!is_card && !is_ours && !is_frame).then_some(text.trim_end())
}

/// The comments before the first card or section, without their common indentation.
pub(super) fn head(tree: &Tree) -> Vec<String> {
    let sections = tree.sections().iter().skip(1).map(|section| tree.line_of(section.keyword.start));
    let ends = sections.take(1).chain(tree.cards().next().map(|card| card.line()));
    let end = ends.chain(tree.settings().first().map(|setting| setting.line)).min().unwrap_or(0);
    let is_blank = |line: usize| tree.lines()[line].kind == LineKind::Blank;
    let mut lines: Vec<_> =
        (0..end).filter_map(|line| prose(tree, line).or(is_blank(line).then_some(""))).collect();
    lines.dedup_by(|a, b| a.is_empty() && b.is_empty());
    while lines.pop_if(|line| line.is_empty()).is_some() {}
    // What follows the classification as a line of its own is the caption of the first card.
    if let [before @ .., "", _] = &lines[..]
        && before.iter().any(|line| line.to_lowercase().contains("classification"))
    {
        lines.truncate(lines.len() - 2);
    }
    let indent = |line: &&str| line.len() - line.trim_start_matches(' ').len();
    let common = lines.iter().filter(|line| !line.is_empty()).map(indent).min().unwrap_or(0);
    lines
        .iter()
        .skip_while(|line| line.is_empty())
        .map(|line| printable(line.get(common..).unwrap_or("")))
        .collect()
}

/// The `$` comment of a card, or else the one line of comment above it or above its loops.
pub(super) fn caption(tree: &Tree, card: CardId) -> String {
    let own = tree.slice(tree.card(card).comment());
    if !own.is_empty() && !own.starts_with("$-PARAMETER") {
        return printable(own.trim_start_matches(['$', ' ']));
    }
    let is_passed = |&line: &usize| match tree.lines()[line].kind {
        LineKind::Blank => true,
        LineKind::Comment => prose(tree, line).is_none(),
        _ => tree
            .card_at(tree.lines()[line].span.start + 1)
            .is_some_and(|it| it.kind() == Some(CardKind::Loop)),
    };
    let line = (1..tree.card(card).line()).rev().find(|line| !is_passed(line));
    let line = line.filter(|line| prose(tree, line - 1).is_none_or(str::is_empty));
    let text = line.and_then(|line| prose(tree, line)).unwrap_or("").trim();
    let lower = text.to_lowercase();
    let says_nothing = lower.split(|it: char| !it.is_alphanumeric()).all(|word| EMPTY_WORDS.contains(&word));
    if text.len() > LONGEST_CAPTION || says_nothing || lower.contains("classification") {
        String::new()
    } else {
        printable(text)
    }
}

/// The cards of OBJECT BOUND. Those that are commented out record the solution.
pub(super) fn objective_bounds(tree: &Tree) -> Vec<String> {
    let is_wanted = |it: &&sif_syntax::Section| {
        it.context.part == PartKind::Data && it.kind() == SectionKind::ObjectBound
    };
    let Some(section) = tree.sections().iter().find(is_wanted) else { return Vec::new() };
    let lines = tree.lines()[tree.line_of(section.keyword.start) + 1..].iter();
    let lines = lines
        .take_while(|line| line.kind != LineKind::Indicator)
        .filter(|line| line.kind == LineKind::Comment);
    let recorded = lines.filter_map(|line| {
        let text = tree.slice(line.span).strip_prefix('*')?.trim_start();
        let is_card = ["LO ", "UP ", "XL ", "XU "].iter().any(|code| text.starts_with(code));
        is_card.then(|| printable(&text.split_whitespace().collect::<Vec<_>>().join(" ")))
    });
    let mut lines: Vec<_> = recorded.collect();
    lines.splice(..0, (!lines.is_empty()).then(|| "Recorded solution".to_owned()));
    let stated = tree.cards_of(section).filter_map(|card| {
        let Some(CardKind::ObjectiveBound(kind)) = card.kind() else { return None };
        let side = if kind == sif_syntax::BoundKind::Lower { "least" } else { "most" };
        let value =
            sif_syntax::parse_real(card.text(Field::F4)).filter(|_| !card.text(Field::F4).is_empty())?;
        Some(format!("The objective is at {side} {}.", sif_expr::decimal(value, sif_expr::EXACT)))
    });
    stated.take(2).chain(lines).collect()
}
