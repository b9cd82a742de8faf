//! Words the parser's errors, and names the parts of AMPL that are refused.

use chumsky::error::{Rich, RichPattern};
use sif_syntax::{Finding, Span, nearest};

use super::token::{Class, Token};
use crate::rules;
use crate::vocabulary::{DECLARING, LOGICAL_CONSTRAINT, NO_SUFFIXES, STARTS_DECLARATION, STATEMENTS};

pub(super) fn explain(tokens: &[Token], error: &Rich<Token>, is_statement: bool) -> Finding {
    let at = error.span().start.min(tokens.len());
    if let Some(finding) = refusal(tokens, at) {
        return finding;
    }
    let syntax = |span, message: String| Finding::new(&rules::SYNTAX, span, message);
    let opening = tokens.first().filter(|token| is_statement && at <= 1 && !STATEMENTS.contains(&token.text));
    if let Some(opening) = opening {
        let finding = syntax(opening.span, format!("a statement cannot start with {}", quoted(opening)));
        return finding.with_help(match nearest(opening.text, STATEMENTS.iter().copied()) {
            Some(close) => format!("did you mean `{close}`?"),
            None => "it starts with `param`, `set`, `var`, `minimize`, `maximize` or `subject to`".to_owned(),
        });
    }
    if let [keyword, first, Token { text: ",", .. }, second, ..] = tokens
        && is_statement
        && (2..=3).contains(&at)
        && DECLARING.contains(&keyword.text)
        && second.class == Class::Word
    {
        let (keyword, first) = (keyword.text, first.text);
        let finding = syntax(second.span, format!("a `{keyword}` statement declares one name"));
        return finding.with_help(format!("write `{keyword} {first}; {keyword} {};`", second.text));
    }
    if let [Token { text: "param", .. }, _, Token { text: ":", span, .. }, ..]
    | [Token { text: "param", .. }, Token { text: ":", span, .. }, ..] = *tokens
    {
        return syntax(span, "a table of data needs `data;` before it".to_owned());
    }
    let expects = |wanted: &&str| {
        error.expected().any(|pattern| matches!(pattern, RichPattern::Label(label) if label == wanted))
    };
    let wanted =
        ["a value", "then", ")", "]", ">>", ";", "}", "to", ":", "a name", "{"].into_iter().find(expects);
    let wanted = match wanted {
        Some(words) if words.starts_with("a ") => words.to_owned(),
        Some(sign) => format!("`{sign}`"),
        None => "something else".to_owned(),
    };
    let previous = at.checked_sub(1).map(|before| tokens[before]);
    match (tokens.get(at).filter(|found| !STARTS_DECLARATION.contains(&found.text)), previous) {
        (Some(found), _) => {
            let finding = syntax(found.span, format!("expected {wanted}, found {}", quoted(found)));
            let is_juxtaposed = previous
                .is_some_and(|before| before.class == Class::Number || before.text == ")")
                && (found.class == Class::Word || found.text == "(");
            if is_juxtaposed { finding.with_help("a product needs its `*`") } else { finding }
        }
        (None, Some(last)) => syntax(last.span, format!("expected {wanted} after {}", quoted(&last))),
        (None, None) => syntax(Span::default(), format!("expected {wanted}")),
    }
}

/// A part of AMPL that has no translation, where the parser stopped or just before.
fn refusal(tokens: &[Token], at: usize) -> Option<Finding> {
    let unsupported = |span, what: &str, why: &str| {
        Some(Finding::new(&rules::UNSUPPORTED, span, format!("`{what}` is not supported: {why}")))
    };
    let suspects = at.saturating_sub(1)..tokens.len().min(at + 1);
    suspects.into_iter().find_map(|place| match tokens[place..] {
        [Token { text: ".", span, .. }, suffix, ..] if suffix.class == Class::Word => {
            unsupported(span.cover(suffix.span), &format!(".{}", suffix.text), NO_SUFFIXES)
        }
        [Token { text: "suffix", span, .. }, ..] => unsupported(span, "suffix", NO_SUFFIXES),
        [Token { text: "$", span, .. }, option, ..] => {
            unsupported(span.cover(option.span), &format!("${}", option.text), "options have no values here")
        }
        [Token { text, span, .. }, ..]
            if ["==>", "<==", "<==>", "alldiff", "count", "numberof", "atmost", "atleast", "exactly"]
                .contains(&text) =>
        {
            unsupported(span, text, LOGICAL_CONSTRAINT)
        }
        // `if c then x >= 1 else ...`
        [Token { text: "else", span, .. }, ..] if place == at && is_after_comparison(&tokens[..at]) => {
            unsupported(span, "else", LOGICAL_CONSTRAINT)
        }
        _ => None,
    })
}

fn is_after_comparison(tokens: &[Token]) -> bool {
    let branch =
        tokens.iter().rev().map(|token| token.text).find(|text| ["then", "<=", ">=", "="].contains(text));
    branch.is_some_and(|text| text != "then") && tokens.iter().any(|token| token.text == "then")
}

fn quoted(token: &Token) -> String {
    match token.text {
        text if text.starts_with("/*") => "a comment that is never closed".to_owned(),
        "'" | "\"" => "a string that is never closed".to_owned(),
        text => format!("`{text}`"),
    }
}
