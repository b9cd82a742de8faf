//! Formatting of a document, of a range, and of a card as it is typed.

use sif_check::{format_edits, realign};
use sif_syntax::{Edit, Field, Span, Tree};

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
        _ => realign(tree, snapshot.names(), tree.line_of(cursor).checked_sub(1)?),
    };
    Some(snapshot.text.edits(&edit))
}

/// After the blank that ends a word at the end of a line, moves the words so far into their fields.
///
/// The cursor stays one blank after the word, so that those who count columns are not thrown off.
fn align_words(tree: &Tree, cursor: u32) -> Option<Edit> {
    let typing = Typing::at(tree, cursor).filter(|typing| typing.line.end == cursor)?;
    let typed = tree.slice(Span { start: typing.line.start, end: cursor }).strip_suffix(' ')?;
    // A lone word may be half a keyword or a name, and an expression has blanks of its own.
    let is_ready = !typed.ends_with(' ') && typed.trim_start().contains(' ') && !typed.contains('$');
    let edit = typing.align_before(Field::F7).filter(|_| is_ready)?;
    (edit.span.end + 1 == cursor && edit.text != tree.slice(edit.span)).then_some(edit)
}
