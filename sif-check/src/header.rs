//! What a file says of itself in comments.

use sif_syntax::{Field, LineKind, PartKind, Span, Tree, parse_real};

/// The comments of the data part, and those before it.
fn comments(tree: &Tree) -> impl Iterator<Item = (Span, &str)> {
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

/// The value of the `*LO SOLTN` comment whose brackets hold some of `sizes`, or else of one without brackets.
pub(crate) fn solution(tree: &Tree, sizes: &[f64]) -> Option<f64> {
    let recorded: Vec<_> = comments(tree).filter_map(|(_, text)| solution_comment(text)).collect();
    let fits = |size: &str| {
        size.split(',').all(|part| {
            let number = part.rsplit('=').next().unwrap_or(part);
            parse_real(number).is_some_and(|size| sizes.contains(&size))
        })
    };
    let sized = recorded.iter().find(|(size, _)| size.is_some_and(fits));
    sized.or_else(|| recorded.iter().find(|(size, _)| size.is_none())).map(|&(_, value)| value)
}

/// The text in the comment's brackets, and its value.
fn solution_comment(text: &str) -> Option<(Option<&str>, f64)> {
    let rest =
        text.get(1..Field::F2.columns().end + 2)?.contains("SOLTN").then(|| text.split_once("SOLTN"))??.1;
    let (size, rest) = match rest.trim_start().strip_prefix('(') {
        Some(bracketed) => bracketed.split_once(')').map(|(size, rest)| (Some(size), rest))?,
        None => (None, rest.trim_start_matches(|character| character != ' ')),
    };
    let word = rest
        .split_whitespace()
        .next()
        .filter(|word| word.contains(|character: char| character.is_ascii_digit()))?;
    Some((size, parse_real(word)?))
}
