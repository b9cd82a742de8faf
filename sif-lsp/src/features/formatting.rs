//! Formatting of a document, of a range, and of a card as it is typed.

use sif_check::{format_edits, realign};
use sif_syntax::{Dialect, Edit, Field, LineKind, PartKind, SectionKind, Span, Tree, parse_real};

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

/// The edits that put a card into its columns.
pub(crate) struct Alignment {
    pub(crate) edits: Vec<TextEdit>,
    /// What the user must be told, if a number had to be rounded.
    pub(crate) loss: Option<String>,
}

pub(crate) fn on_type(snapshot: &Snapshot, cursor: u32, key: &str) -> Option<Alignment> {
    let tree = snapshot.tree();
    match key {
        " " => Some(Alignment { edits: snapshot.text.edits(&align_words(tree, cursor)), loss: None }),
        _ => Some(align_card(snapshot, tree.line_of(cursor).checked_sub(1)?)),
    }
}

/// Lays out a line that the user has typed and left.
pub(crate) fn align_card(snapshot: &Snapshot, line: usize) -> Alignment {
    let edit = (snapshot.text.dialect == Dialect::Sif).then(|| align_line(snapshot, line)).flatten();
    let loss = edit.as_ref().and_then(|edit| rounding(snapshot.tree().slice(edit.span), &edit.text));
    Alignment {
        edits: snapshot.text.edits(&edit),
        loss: loss.map(|loss| format!("Line {}: {loss}", line + 1)),
    }
}

/// Names the numbers of `typed` that have another value in `aligned`.
fn rounding(typed: &str, aligned: &str) -> Option<String> {
    let value = |word: &str| parse_real(word).filter(|_| word.contains(|digit: char| digit.is_ascii_digit()));
    let kept: Vec<_> = aligned.split_whitespace().filter_map(|word| Some((word, value(word)?))).collect();
    let width = Field::F4.width();
    let lost = typed.split_whitespace().filter(|word| !aligned.contains(word)).filter_map(|word| {
        let exact = value(word).filter(|_| word.len() > width)?;
        let (written, rounded) =
            kept.iter().min_by(|a, b| (a.1 - exact).abs().total_cmp(&(b.1 - exact).abs()))?;
        (*rounded != exact).then(|| format!("{word} is rounded to {written}"))
    });
    let lost = lost.reduce(|first, second| format!("{first}, and {second}"))?;
    Some(format!(
        "{lost}, as a number has {width} columns. To keep more digits, add the rest to a parameter with an RA card."
    ))
}

fn align_line(snapshot: &Snapshot, number: usize) -> Option<Edit> {
    let (tree, line) = (snapshot.tree(), snapshot.tree().lines()[number]);
    if let Some(card) = indicator_card(tree, line.span).filter(|_| line.kind != LineKind::Free) {
        return (card != tree.slice(line.span).trim_end()).then(|| Edit::new(line.span, card));
    }
    let realigned = || realign(tree, snapshot.names(), number);
    let Some(typing) = Typing::finished(tree, line.span.end) else { return realigned() };
    // The checker does not move text that may be meant as it stands. This text has just been typed, so it can be
    // moved.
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
