//! Maps positions in one version of a text to a later version.

use sif_syntax::{Edit, Finding, Span, Tree};

/// Two versions, seen as one run of changed lines between an equal start and an equal end.
pub(crate) struct Shift {
    changed: Span,
    new_end: u32,
}

impl Shift {
    pub(crate) fn between(old: &str, new: &str) -> Self {
        let is_line_end = |byte: &u8| matches!(byte, b'\n' | b'\r');
        let (old, new) = (old.as_bytes(), new.as_bytes());
        let start = old[..equal_start(old, new)].iter().rposition(is_line_end).map_or(0, |end| end + 1);
        let equal = equal_end(&old[start..], &new[start..]);
        let starts_line = |text: &[u8]| text[..text.len() - equal].last().is_none_or(is_line_end);
        let rest_of_line = || old[old.len() - equal..].iter().position(is_line_end).unwrap_or(equal);
        let kept = if starts_line(old) && starts_line(new) { equal } else { equal - rest_of_line() };
        Self { changed: Span::new(start, old.len() - kept), new_end: (new.len() - kept) as u32 }
    }

    /// The changed lines, in the old version and in the new.
    pub(crate) fn changed_spans(&self) -> (Span, Span) {
        (self.changed, Span { start: self.changed.start, end: self.new_end })
    }

    /// The same text in the new version, unless its lines have changed.
    pub(crate) fn span(&self, span: Span) -> Option<Span> {
        let moved = |offset| offset - self.changed.end + self.new_end;
        if span.start >= self.changed.end {
            Some(Span { start: moved(span.start), end: moved(span.end) })
        } else {
            (span.end < self.changed.start).then_some(span)
        }
    }

    pub(crate) fn finding(&self, finding: &Finding) -> Option<Finding> {
        relocated(finding, |span| self.span(span))
    }
}

/// The finding moved into another text, without its fixes, which may be wrong there.
pub(super) fn relocated(finding: &Finding, place: impl Fn(Span) -> Option<Span>) -> Option<Finding> {
    let (span, mut moved) = (place(finding.span)?, finding.clone());
    moved.span = span;
    moved.related =
        moved.related.into_iter().filter_map(|(span, remark)| Some((place(span)?, remark))).collect();
    moved.fixes.clear();
    Some(moved)
}

/// The edits that turn `old` into `new`: line by line where that is possible, so that cursors and marks stay.
pub(crate) fn differences(old: &Tree, new: &Tree) -> Vec<Edit> {
    let keeps_lines = old.lines().len() == new.lines().len()
        && (0..old.lines().len()).all(|line| old.line_end(line) == new.line_end(line));
    let pairs: Vec<(Span, Span)> = if keeps_lines {
        old.lines().iter().zip(new.lines()).map(|(old, new)| (old.span, new.span)).collect()
    } else {
        vec![Shift::between(old.text(), new.text()).changed_spans()]
    };
    let changed = pairs.into_iter().filter(|&(before, after)| old.slice(before) != new.slice(after));
    changed.map(|(before, after)| Edit::new(before, new.slice(after))).collect()
}

/// Whole blocks are compared first, which is many times faster than going byte by byte.
const BLOCK: usize = 1024;

fn equal_start(a: &[u8], b: &[u8]) -> usize {
    let blocks = a.chunks_exact(BLOCK).zip(b.chunks_exact(BLOCK)).take_while(|(a, b)| a == b).count() * BLOCK;
    blocks + a[blocks..].iter().zip(&b[blocks..]).take_while(|(a, b)| a == b).count()
}

fn equal_end(a: &[u8], b: &[u8]) -> usize {
    let blocks =
        a.rchunks_exact(BLOCK).zip(b.rchunks_exact(BLOCK)).take_while(|(a, b)| a == b).count() * BLOCK;
    let [a, b] = [a, b].map(|text| text[..text.len() - blocks].iter().rev());
    blocks + a.zip(b).take_while(|(a, b)| a == b).count()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn places_move_with_their_lines_and_are_lost_with_them() {
        let shift = Shift::between("one\ntwo 2\nthree\n", "one\ntwenty 2\nthree\n");
        assert_eq!(shift.span(Span::new(0, 3)), Some(Span::new(0, 3)));
        assert_eq!(shift.span(Span::new(8, 9)), None);
        assert_eq!(shift.span(Span::new(10, 15)), Some(Span::new(13, 18)));
    }

    #[test]
    fn a_new_line_only_moves_the_next() {
        let shift = Shift::between("one\ntwo\n", "one\ntall\ntwo\n");
        assert_eq!(shift.span(Span::new(4, 7)), Some(Span::new(9, 12)));
    }
}
