//! What the comments of a model say of the problem and of its parameters.

use sif_syntax::Span;

/// The lines of the comments before the first statement, and the offset at which they end.
pub(super) fn leading_comments(formulas: &str) -> (Vec<&str>, usize) {
    let (mut lines, mut rest) = (Vec::new(), formulas.trim_start());
    loop {
        let (comment, after) = match rest.as_bytes() {
            [b'#', ..] => rest.split_at(rest.find(['\n', '\r']).unwrap_or(rest.len())),
            [b'/', b'*', ..] if rest[2..].contains("*/") => rest[2..].split_once("*/").unwrap_or_default(),
            _ => return (lines, formulas.len() - rest.len()),
        };
        lines.extend(comment.lines().map(|line| line.trim_matches(is_frame)));
        rest = after.trim_start();
        // An empty line ends a paragraph.
        lines.extend((after[..after.len() - rest.len()].matches('\n').count() > 1).then_some(""));
    }
}

fn is_frame(letter: char) -> bool {
    letter.is_whitespace() || matches!(letter, '#' | '*')
}

/// The comment on a parameter.
#[derive(Default)]
pub(super) struct Remark {
    /// On one line, and without the offer.
    pub(super) text: String,
    /// The words after `offer`, each of which starts like a number.
    pub(super) offers: Vec<String>,
}

impl Remark {
    /// The comment after a statement, or else a single one just above it. The header ends at `header_end`.
    pub(super) fn on(formulas: &str, statement: Span, header_end: usize) -> Option<Self> {
        let (before, after) =
            (formulas.get(..statement.start as usize)?, formulas.get(statement.end as usize..)?);
        let comment = following(after).or_else(|| preceding(before.get(header_end..)?))?;
        let words: Vec<_> = comment.trim_matches(is_frame).split_whitespace().collect();
        let is_offer = |word: &&str| {
            ["offer", "offers"].contains(&word.trim_matches([':', '(']).to_lowercase().as_str())
        };
        let starts_number =
            |word: &str| word.trim_start_matches(['+', '-', '.']).starts_with(|it: char| it.is_ascii_digit());
        let start = words.windows(2).position(|pair| is_offer(&pair[0]) && starts_number(pair[1]));
        let (prose, list) = words.split_at(start.unwrap_or(words.len()));
        let list = list.get(1..).unwrap_or_default();
        let is_listed = |word: &&&str| starts_number(word) || ["or", "and", ","].contains(word);
        let (list, rest) = list.split_at(list.iter().take_while(is_listed).count());
        let offers = list.iter().flat_map(|word| word.trim_end_matches([';', ')', '.']).split(','));
        let text = [prose, rest].concat().join(" ");
        // These would be read as more than a remark.
        let is_harmless = !text.contains("$-PARAMETER") && !text.contains("sif-check:");
        Some(Self {
            text: if is_harmless { text.trim_end_matches([',', ';']).to_owned() } else { String::new() },
            offers: offers.filter(|word| starts_number(word)).map(str::to_owned).collect(),
        })
    }
}

/// A comment on the rest of the line. MathProg's custom is one in `/* */` on the next line.
fn following(after: &str) -> Option<&str> {
    let rest = after.trim_start_matches([' ', '\t', ';']);
    if let Some(comment) = rest.strip_prefix('#') {
        return comment.split(['\n', '\r']).next();
    }
    let next_line = rest.trim_start_matches('\r').strip_prefix('\n').unwrap_or(rest);
    Some(next_line.trim_start_matches([' ', '\t']).strip_prefix("/*")?.split_once("*/")?.0)
}

fn preceding(before: &str) -> Option<&str> {
    let mut lines = before.trim_end_matches([' ', '\t']).strip_suffix('\n')?.rsplit('\n').map(str::trim);
    let comment = lines.next()?.strip_prefix('#')?;
    // A longer comment is about more than one line, and one with `;` is a statement that is switched off.
    (!comment.contains(';') && lines.next().is_none_or(|line| !line.starts_with('#'))).then_some(comment)
}
