//! What is wrong with a line's columns, and the finding that says so.

use sif_syntax::{
    Card, Context, Edit, Field, Finding, Fix, Rule, Safety, Severity, Span, Tree, odd_character,
};

use super::reading::Reading;
use crate::rules;

/// A card whose text is out of place.
pub(crate) struct Slip {
    pub(crate) finding: Finding,
    pub(crate) line: usize,
    /// The name that the card was meant to declare, which other cards then miss.
    pub(crate) declares: Option<String>,
}

/// What is wrong with a line, before it is worded as a finding.
pub(super) struct Fault {
    pub(super) rule: &'static Rule,
    pub(super) span: Span,
    pub(super) message: String,
    /// The card that was meant, if that is clear.
    pub(super) meant: Option<Reading>,
    /// Whether the card is read as it was meant all the same.
    pub(super) is_harmless: bool,
}

impl Fault {
    pub(super) fn new(rule: &'static Rule, span: Span, message: String, meant: Option<Reading>) -> Self {
        Self { rule, span, message, meant, is_harmless: false }
    }

    /// The fault of a card whose words make another card than its columns do.
    pub(super) fn unaligned(card: Card, meant: Reading) -> Option<Self> {
        let differs = |field: &Field| card.text(*field).trim_start() != meant.text(*field);
        let first = meant.spec.layout()[1..].iter().copied().find(differs)?;
        let read = match card.text(first) {
            "" => "is empty".to_owned(),
            text => format!("is read as `{text}`"),
        };
        let message = format!("the words of this card are not in their fields: {first} {read}");
        Some(Self::new(&rules::UNALIGNED, card.content_span(), message, Some(meant)))
    }

    pub(super) fn of_odd_character(
        tree: &Tree,
        span: Span,
        typed: impl Fn() -> Option<Reading>,
    ) -> Option<Self> {
        let mut characters = tree.slice(span).char_indices().take_while(|&(_, character)| character != '$');
        let (at, character, name) =
            characters.find_map(|(at, character)| Some((at, character, odd_character(character)?)))?;
        let effect = match character {
            '\t' => "is one character, and does not move to the next field",
            _ => "is not the plain character that it looks like",
        };
        let start = span.start as usize + at;
        Some(Self::new(
            &rules::CHARACTER,
            Span::new(start, start + character.len_utf8()),
            format!("{name} {effect}"),
            typed(),
        ))
    }

    pub(super) fn into_slip(self, tree: &Tree, line: usize, context: Context) -> Slip {
        let whole = tree.lines()[line].span;
        let mended = self.meant.as_ref().and_then(|meant| meant.lay_out(context, tree.newline()));
        let has_expression = self.meant.as_ref().is_some_and(|meant| meant.spec.has_expression());
        let (ruler, written) = (ruler(has_expression), tree.slice(whole).trim_end());
        let help = match &mended {
            Some(mended) => format!(
                "the card as written, and realigned:\n{ruler}\n{written}\n{}",
                mended.replace(tree.newline(), "\n")
            ),
            None => format!("the card under its fields:\n{ruler}\n{written}"),
        };
        let (severity, safety) = if self.is_harmless {
            (Severity::Hint, Safety::Safe)
        } else {
            (Severity::Warning, Safety::Unsafe)
        };
        let finding = Finding::new(self.rule, self.span, self.message)
            .with_severity(severity)
            .with_help(help)
            .with_fix(mended.map(|mended| Fix::new("Realign the card", safety, [Edit::new(whole, mended)])));
        Slip { finding, line, declares: self.meant.and_then(|meant| meant.declares()) }
    }
}

/// The fields, drawn over their columns.
fn ruler(has_expression: bool) -> String {
    let fields = if has_expression { &Field::OF_EXPRESSION[..] } else { &Field::OF_DATA };
    fields.iter().fold(String::new(), |ruler, &field| {
        let (start, inner, label) =
            (field.columns().start, field.width() - 2, format!("F{}", field.number()));
        if inner == 0 {
            format!("{ruler:start$}{label}")
        } else {
            format!("{ruler:start$}[{label:-^inner$}]")
        }
    })
}
