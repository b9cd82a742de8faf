//! Makes edits to a text.

use sif_syntax::Edit;

/// `text` with edits made to it, which must not overlap.
pub fn apply_edits(text: &str, edits: &[Edit]) -> String {
    let mut edits: Vec<_> = edits.iter().collect();
    edits.sort_by_key(|edit| edit.span);
    let (mut edited, mut done) = (String::with_capacity(text.len()), 0);
    for edit in edits {
        edited.extend([text.get(done..edit.span.start as usize).unwrap_or_default(), &edit.text]);
        done = done.max(edit.span.end as usize);
    }
    edited + text.get(done..).unwrap_or_default()
}
