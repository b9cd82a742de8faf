//! An incremental check after a keystroke in a long file. Its cost does not grow with the number of cards.
//!
//! The changed lines are checked in a small file of their own, along with the lines that give them
//! their meaning: keywords, loops, types, and the declarations of the names that they mention. What
//! the change does to other lines shows when the whole file is checked, after a pause.

use sif_check::quick_check;
use sif_model::Names;
use sif_syntax::{Dialect, Finding, LineKind, PartKind, Property, SectionKind, Span, Tree};

use super::codes::is_about_unused;
use super::shift::{Shift, relocated};
use super::snapshot::Snapshot;

/// A file of fewer lines is checked whole in a few milliseconds.
const LONG_FILE_LINES: usize = 5000;
const MOST_CHANGED_BYTES: usize = 4000;

/// Whether later versions of this one are worth checking by excerpt.
pub(crate) fn suits_excerpts(base: &Snapshot) -> bool {
    let is_fixed_format = |tree: &Tree| {
        tree.dialect() == Dialect::Sif && tree.lines().iter().all(|line| line.kind != LineKind::Format)
    };
    // A formula needs those before it and after it, and an excerpt has them only above a first card.
    let is_long = |tree: &Tree| tree.lines().len() >= LONG_FILE_LINES && tree.cards().next().is_some();
    base.is_problem() && is_long(base.tree()) && is_fixed_format(base.tree())
}

/// An approximation to the quick findings of `text`, a later version of `base`; `None` if much has changed.
pub(crate) fn findings_by_excerpt(base: &Snapshot, text: &str) -> Option<Vec<Finding>> {
    let shift = Shift::between(base.tree().text(), text);
    let (old, new) = shift.changed_spans();
    if old.range().len().max(new.range().len()) > MOST_CHANGED_BYTES {
        return None;
    }
    let (excerpt, changed) = excerpt(base, old, &text[new.range()]);
    let found = quick_check(&excerpt, &Names::read(&excerpt), &base.config);
    let home = |span: Span| {
        let moved = |offset| offset - changed.start + new.start;
        (changed.cover(span) == changed).then(|| Span { start: moved(span.start), end: moved(span.end) })
    };
    // The uses of a name are not in the excerpt.
    let found = found
        .iter()
        .filter(|finding| !is_about_unused(finding) && !finding.rule.has(Property::Surplus))
        .filter_map(|finding| relocated(finding, home));
    Some(base.quick_findings().iter().filter_map(|finding| shift.finding(finding)).chain(found).collect())
}

/// The excerpt with `new` in place of `old`, and where `new` stands in it.
fn excerpt(base: &Snapshot, old: Span, new: &str) -> (Tree, Span) {
    let tree = base.tree();
    let lines =
        supporting_lines(tree, base.names(), old, new).into_iter().map(|line| tree.lines()[line].span);
    let (before, after): (Vec<_>, Vec<_>) = lines
        .filter(|line| line.start < old.start || line.start >= old.end)
        .partition(|line| line.start < old.start);
    let joined =
        |lines: Vec<Span>| lines.into_iter().flat_map(|line| [tree.slice(line), "\n"]).collect::<String>();
    let before = joined(before);
    let changed = Span::new(before.len(), before.len() + new.len());
    (tree.reparse(format!("{before}{new}\n{}", joined(after))), changed)
}

/// In order, and each once.
fn supporting_lines(tree: &Tree, names: &Names, old: Span, new: &str) -> Vec<usize> {
    let is_type_section = |kind| matches!(kind, SectionKind::ElementType | SectionKind::GroupType);
    let mut spans = Vec::new();
    for section in tree.sections() {
        spans.push(if is_type_section(section.kind()) { section.span } else { section.keyword });
    }
    spans.extend(tree.parts().iter().filter_map(|part| part.end));
    let loop_cards = tree.loops().iter().flat_map(|found| [found.open, found.last]);
    spans.extend(loop_cards.map(|card| tree.card(card).whole_span()));
    let mentioned =
        names.symbols().filter(|(_, symbol)| symbol.is_array || new.contains(symbol.name.as_str()));
    spans.extend(mentioned.filter_map(|(_, symbol)| symbol.definition));
    let context = tree.section_at(old.start).map(|section| section.context);
    if context.is_none_or(|context| context.part != PartKind::Data || is_type_section(context.section)) {
        let data_end = tree.part(PartKind::Data).map_or(0, |part| part.span.end);
        spans.push(Span::new(data_end as usize, tree.text().len()));
    }
    let mut lines: Vec<_> =
        spans.into_iter().flat_map(|span| tree.line_of(span.start)..=tree.line_of(span.end)).collect();
    lines.extend(governing_comments(tree, old));
    lines.sort_unstable();
    lines.dedup();
    lines
}

/// The comments that may turn rules off: those at the top of the file, and those just before the change.
fn governing_comments(tree: &Tree, change: Span) -> impl Iterator<Item = usize> {
    let is_comment = |line: &usize| tree.lines()[*line].kind == LineKind::Comment;
    let header = (0..tree.cards().next().map_or(0, |card| card.line())).filter(is_comment);
    header.chain((0..tree.line_of(change.start)).rev().take_while(is_comment))
}
