//! Formatting of a document, of a range, and of a card as it is typed.

use sif_check::{format_edits, realign};
use sif_syntax::{Edit, Field, LineKind, PartKind, SectionKind, Span, Tree};

use super::typing::Typing;
use crate::document::Snapshot;
use crate::lsp::{Range, TextEdit};

pub(crate) fn format(snapshot: &Snapshot, range: Option<Range>) -> Vec<TextEdit> {
    let tree = snapshot.tree();
    let mut edits = format_edits(tree);
    // Half of a free-format file cannot be fixed: the FREE FORMAT card governs all that follows it.
    if let Some(range) = range.filter(|_| !tree.cards().any(|card| card.is_free())) {
        let within = snapshot.whole_lines(range);
        edits.retain(|edit| within.touches(edit.span.start));
    }
    snapshot.text.edits(&edits)
}

pub(crate) fn on_type(snapshot: &Snapshot, cursor: u32, key: &str) -> Option<Vec<TextEdit>> {
    let tree = snapshot.tree();
    let edit = match key {
        " " => align_words(tree, cursor),
        _ => align_line(snapshot, tree.line_of(cursor).checked_sub(1)?),
    };
    Some(snapshot.text.edits(&edit))
}

/// Lays out the line that Enter has just ended.
fn align_line(snapshot: &Snapshot, number: usize) -> Option<Edit> {
    let (tree, line) = (snapshot.tree(), snapshot.tree().lines()[number]);
    if let Some(card) = indicator_card(tree, line.span).filter(|_| line.kind != LineKind::Free) {
        return (card != tree.slice(line.span).trim_end()).then(|| Edit::new(line.span, card));
    }
    let realigned = || realign(tree, snapshot.names(), number);
    let Some(typing) = Typing::finished(tree, line.span.end) else { return realigned() };
    // The checker is wary of text that may mean something as it stands. Here it has just been typed.
    let is_marked = typing.takes_mark() && !typing.rest().trim().is_empty();
    let is_loose = line.kind == LineKind::Unreadable || typing.text(Field::F1).contains(char::is_lowercase);
    if line.kind == LineKind::Indicator || is_marked {
        typing.align_all().or_else(realigned)
    } else {
        realigned().or_else(|| typing.align_all().filter(|_| is_loose))
    }
}

/// The keyword that a line spells, in whatever case and column: editors indent a new line like the card above.
fn indicator_card(tree: &Tree, line: Span) -> Option<String> {
    let words: Vec<_> = tree.slice(line).split_whitespace().collect();
    let is = |keyword: &&str, words: &[&str]| keyword.eq_ignore_ascii_case(&words.join(" "));
    if let Some(section) = line.start.checked_sub(1).and_then(|before| tree.section_at(before)) {
        let own = SectionKind::ALL.into_iter().filter(|kind| kind.belongs_to(section.context.part));
        let mut keywords =
            own.map(SectionKind::keyword).chain(["ENDATA"]).filter(|keyword| !keyword.is_empty());
        return keywords.find(|keyword| is(keyword, &words)).map(str::to_owned);
    }
    let (first, name) = words.split_first().filter(|(_, name)| name.len() <= 1)?;
    let openers = [PartKind::Data, PartKind::Elements, PartKind::Groups].map(PartKind::keyword);
    let keyword = openers.into_iter().find(|keyword| is(keyword, &[first]))?;
    let card = format!("{keyword:1$}{}", name.first().unwrap_or(&tree.name()), Field::F3.columns().start);
    Some(card.trim_end().to_owned())
}

/// After the blank that ends a word at the end of a line, moves the words so far into their fields.
///
/// The cursor stays one blank after the word, so that those who count columns are not thrown off.
fn align_words(tree: &Tree, cursor: u32) -> Option<Edit> {
    let typing = Typing::finished(tree, cursor).filter(|typing| typing.line.end == cursor)?;
    let typed = tree.slice(Span { start: typing.line.start, end: cursor }).strip_suffix(' ')?;
    // A lone word may be half a keyword or a name, and an expression has blanks of its own.
    let is_ready = !typed.ends_with(' ') && typed.trim_start().contains(' ') && !typed.contains('$');
    typing.align_all().filter(|_| is_ready)
}
