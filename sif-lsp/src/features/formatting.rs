//! Formatting of a document, of a range, and of a card as it is typed.

use sif_check::{FORMULA_MARK, format_edits, realign};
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

impl Alignment {
    fn new(snapshot: &Snapshot, edit: Option<Edit>) -> Self {
        let tree = snapshot.tree();
        let loss = edit
            .as_ref()
            .and_then(|edit| rounding(tree.line_of(edit.span.start), tree.slice(edit.span), &edit.text));
        Self { edits: snapshot.text.edits(&edit), loss }
    }
}

pub(crate) fn on_type(snapshot: &Snapshot, cursor: u32, key: &str) -> Option<Alignment> {
    let (tree, number) = (snapshot.tree(), snapshot.tree().line_of(cursor));
    if key == " " {
        return Some(Alignment::new(
            snapshot,
            second_mark(tree, number).or_else(|| align_words(tree, cursor)),
        ));
    }
    let mut alignment = align_card(snapshot, number.checked_sub(1)?);
    alignment.edits.extend(snapshot.text.edits(&next_mark(tree, number)));
    Some(alignment)
}

/// Lays out a line that the user has typed and left.
pub(crate) fn align_card(snapshot: &Snapshot, line: usize) -> Alignment {
    let (tree, span) = (snapshot.tree(), snapshot.tree().lines()[line].span);
    Alignment::new(
        snapshot,
        match tree.slice(span).strip_prefix(FORMULA_MARK) {
            _ if snapshot.text.dialect != Dialect::Sif => None,
            // Enter has continued the mark, and nothing was typed after it.
            Some(" ") => Some(Edit::new(span, "")),
            Some(_) => second_mark(tree, line),
            None => align_line(snapshot, line),
        },
    )
}

/// Continues the mark on a line that Enter has opened after a formula.
fn next_mark(tree: &Tree, number: usize) -> Option<Edit> {
    let [above, line] = [number - 1, number].map(|line| tree.lines()[line].span);
    let follows_formula = !tree.slice(above).strip_prefix(FORMULA_MARK)?.trim().is_empty();
    let needs_mark = follows_formula && tree.dialect() == Dialect::Sif && !tree.slice(line).starts_with('*');
    needs_mark.then(|| Edit::new(Span { end: line.start, ..line }, format!("{FORMULA_MARK} ")))
}

/// Removes a mark that was typed after the one that Enter had continued.
fn second_mark(tree: &Tree, number: usize) -> Option<Edit> {
    let line = tree.lines()[number].span;
    let rest = tree.slice(line).strip_prefix(FORMULA_MARK)?.trim_start();
    rest.starts_with(FORMULA_MARK).then(|| Edit::new(Span { end: line.end - rest.len() as u32, ..line }, ""))
}

/// Names the numbers of `typed` that have another value in `aligned`.
pub(super) fn rounding(line: usize, typed: &str, aligned: &str) -> Option<String> {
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
        "Line {}: {lost}, as a number has {width} columns. To keep more digits, add the rest to a parameter with an RA card.",
        line + 1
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
