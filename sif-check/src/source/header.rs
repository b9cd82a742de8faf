//! What a file says of itself in comments.

use sif_syntax::{LineKind, PartKind, Span, Tree};

/// The comments of the data part, and those before it.
pub(crate) fn comments(tree: &Tree) -> impl Iterator<Item = (Span, &str)> {
    let end = tree.part(PartKind::Data).map_or(0, |part| part.span.end);
    let lines = tree.lines().iter().take_while(move |line| line.span.start < end);
    lines.filter(|line| line.kind == LineKind::Comment).map(|line| (line.span, tree.slice(line.span)))
}

/// The word after `classification` in the first comment that has both.
pub(crate) fn classification(tree: &Tree) -> Option<Span> {
    const WORD: &str = "classification";
    comments(tree).find_map(|(line, text)| {
        let after = text.find(WORD).or_else(|| text.find("CLASSIFICATION"))? + WORD.len();
        let rest = text[after..].trim_start_matches([' ', ':', '=']);
        let word = rest.split_whitespace().next()?;
        // Prose may use the word too.
        let is_meant = word.contains('-')
            && word.contains(|character: char| character.is_ascii_uppercase() || character.is_ascii_digit())
            || text[1..].trim_start().len() == text.len() - after + WORD.len() && rest.trim_end() == word;
        let start = line.end as usize - rest.len();
        (is_meant && !text.contains("sif-check:")).then(|| Span::new(start, start + word.len()))
    })
}
