//! Maps offsets in an edited text back to the text before the edits.

use sif_syntax::{Edit, Finding, Span};

/// Where each edit's text stands in the edited text. The edits are in order.
fn placed(edits: &[Edit]) -> impl Iterator<Item = (Span, &Edit)> {
    let mut growth = 0i64;
    edits.iter().map(move |edit| {
        let start = (i64::from(edit.span.start) + growth) as usize;
        growth += edit.text.len() as i64 - edit.span.range().len() as i64;
        (Span::new(start, start + edit.text.len()), edit)
    })
}

/// An offset inside an edit's text goes to the start of what that replaced.
pub(super) fn before(edits: &[Edit], offset: u32) -> u32 {
    match placed(edits).take_while(|(new, _)| new.start <= offset).last() {
        Some((new, edit)) if offset < new.end => edit.span.start,
        Some((new, edit)) => edit.span.end + (offset - new.end),
        None => offset,
    }
}

/// Moves a finding to the text before the edits. A fix that touches their new text has no place there, and is dropped.
pub(super) fn move_back(edits: &[Edit], finding: &mut Finding) {
    let back =
        |span: &mut Span| *span = Span { start: before(edits, span.start), end: before(edits, span.end) };
    let meets =
        |edit: &Edit| placed(edits).any(|(new, _)| new.start < edit.span.end && edit.span.start < new.end);
    finding.fixes.retain(|fix| !fix.edits.iter().any(meets));
    finding.fixes.iter_mut().flat_map(|fix| &mut fix.edits).for_each(|edit| back(&mut edit.span));
    finding.related.iter_mut().for_each(|(span, _)| back(span));
    back(&mut finding.span);
}
