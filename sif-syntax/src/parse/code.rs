//! What a card's code means, including the odd codes that SIFDecode lets through.

use super::parser::Parser;
use crate::card::CardData;
use crate::{
    CardKind, CardSpec, Context, DEFAULT, Edit, Finding, Fix, Form, MARKER, PartKind, Safety, SectionKind,
    Severity, Span, rules, table,
};

impl Parser<'_> {
    /// Gives the card its row of the table. `names` finds fields 2 and 3, which few cards need.
    pub(super) fn resolve_code(
        &mut self,
        card: &mut CardData,
        context: Context,
        code: Span,
        names: impl Fn(&Self) -> [Span; 2],
    ) {
        let text = self.slice(code);
        if text.is_empty()
            && context.section == SectionKind::Variables
            && self.slice(names(self)[1]) == MARKER
        {
            let message = "SIF skips MPS markers, so the variables that follow stay continuous";
            let finding = Finding::new(&rules::IGNORED_CARD, names(self)[1], message);
            return self.report(finding.with_help("flag a variable with 'INTEGER' in field 3"));
        }
        card.spec = match self.last_code {
            Some((last, spec)) if last == text => Some(spec),
            _ => context.card(text),
        };
        if let Some(spec) = card.spec {
            self.last_code = Some((text, spec));
            return;
        }
        let names = names(self);
        let words =
            self.slice(Span { start: card.span.start, end: card.content_end }).trim_start().len() as u32;
        let place = if text.is_empty() {
            Span { start: card.content_end - words, end: card.content_end }
        } else {
            code
        };
        let odd = OddCode { context, text, span: code, place, names: names.map(|name| self.slice(name)) };
        let (spec, finding) = odd.read();
        card.spec = spec;
        card.is_broken = finding.as_ref().is_some_and(Finding::is_error);
        self.out.findings.extend(finding);
    }
}

/// A code that is not in the table.
struct OddCode<'t> {
    context: Context,
    text: &'t str,
    span: Span,
    /// Where to report it: the code, or the card if the code is blank.
    place: Span,
    names: [&'t str; 2],
}

type Reading = (Option<&'static CardSpec>, Option<Finding>);

impl OddCode<'_> {
    fn read(&self) -> Reading {
        use SectionKind as Section;
        let (context, text) = (self.context, self.text);
        if let Some(spec) = context.card(&text.to_ascii_uppercase()) {
            let message = format!("SIFDecode knows the code `{text}` only as `{}`", spec.code);
            let finding = Finding::new(&rules::LOWER_CASE, self.place, message);
            return (Some(spec), Some(finding.with_fix(self.rewrite(spec, Safety::Safe))));
        }
        let shifted = context.card(text.trim_start()).filter(|_| text.starts_with(' '));
        match context.section {
            Section::Groups if shifted.is_some() => (shifted, None),
            Section::Variables | Section::Constants | Section::Ranges | Section::Quadratic => {
                self.by_first_letter()
            }
            Section::StartPoint if self.names[1] == DEFAULT => self.idle_default(shifted),
            Section::ElementUses if self.names[0] == DEFAULT => self.default_type(CardKind::ElementTyping),
            Section::GroupUses if self.names[0] == DEFAULT => self.default_type(CardKind::GroupTyping),
            Section::Preamble if context.part != PartKind::Data || !text.starts_with(['X', 'Z']) => {
                let finding = self.ignored("this card stands before the first section, and is ignored");
                // Repeating a type's declaration there is a habit of some authors, and harmless.
                let is_habit =
                    context.part != PartKind::Data && matches!(text, "EV" | "IV" | "EP" | "GV" | "GP");
                (None, Some(if is_habit { finding.with_severity(Severity::Hint) } else { finding }))
            }
            Section::Individuals if text == "R+" && context.part == PartKind::Elements => {
                let finding = Finding::new(&rules::BOOK_FORM, self.place, "SIFDecode does not know `R+`")
                    .with_help("another `R` card for the same internal variable does the same");
                (Some(table::continued_transformation()), Some(finding))
            }
            Section::ObjectBound => {
                (None, Some(self.ignored(&format!("{}, so the card is ignored", self.unknown()))))
            }
            _ => match shifted {
                Some(spec) => {
                    let message = format!("the code `{}` belongs in column 2, not 3", spec.code);
                    let finding = Finding::new(&rules::SHIFTED_CODE, self.place, message);
                    (Some(spec), Some(finding.with_fix(self.rewrite(spec, Safety::Unsafe))))
                }
                None => (None, Some(self.refused())),
            },
        }
    }

    /// In some sections only a leading X or Z counts.
    fn by_first_letter(&self) -> Reading {
        let leading = self.text.get(..1).filter(|first| matches!(*first, "X" | "Z")).unwrap_or("");
        let Some(spec) = self.context.card(leading) else { return (None, None) };
        let reading = if leading.is_empty() { "a blank code".to_owned() } else { format!("`{leading}`") };
        let message = format!("{}; it is read as {reading}", self.unknown());
        // A group's kind after the X or Z is a common and harmless habit.
        let is_habit = !leading.is_empty() && self.text.ends_with(['N', 'E', 'G', 'L']);
        // Two other letters are more likely a mistyped code, of which the fix would leave no trace.
        let safety =
            if leading.is_empty() && self.text.trim().len() > 1 { Safety::Suggestion } else { Safety::Safe };
        let finding =
            Finding::new(&rules::ODD_CODE, self.place, message).with_fix(self.rewrite(spec, safety));
        (Some(spec), Some(if is_habit { finding.with_severity(Severity::Hint) } else { finding }))
    }

    fn idle_default(&self, shifted: Option<&'static CardSpec>) -> Reading {
        let finding = self.ignored(&format!("{}, so this default is not set", self.unknown()));
        let meant = shifted.or(self.context.card("V"));
        let fix = meant.map(|spec| self.rewrite(spec, Safety::Unsafe));
        (Some(table::idle_start_default()), Some(finding.with_fix(fix)))
    }

    /// `'DEFAULT'` in field 2 sets the default type whatever the code is.
    fn default_type(&self, kind: CardKind) -> Reading {
        let Some(spec) = self.context.card_for(kind, Form::Plain) else { return (None, None) };
        let message = format!("{}; with 'DEFAULT' it is read as `{}`", self.unknown(), spec.code);
        let finding =
            Finding::new(&rules::ODD_CODE, self.place, message).with_fix(self.rewrite(spec, Safety::Safe));
        (Some(spec), Some(if self.text.is_empty() { finding.with_severity(Severity::Hint) } else { finding }))
    }

    fn refused(&self) -> Finding {
        let is_binding = self.context.section == SectionKind::ElementUses && self.text == "XV";
        let meant = self.context.card("ZV").filter(|_| is_binding);
        Finding::new(&rules::UNKNOWN_CODE, self.place, self.unknown())
            .with_help(self.advice())
            .with_fix(meant.map(|spec| self.rewrite(spec, Safety::Unsafe)))
    }

    fn ignored(&self, message: &str) -> Finding {
        Finding::new(&rules::IGNORED_CARD, self.place, message)
    }

    fn unknown(&self) -> String {
        let place = match self.context.section {
            SectionKind::Preamble => "before the first section".to_owned(),
            section => format!("in {}", section.keyword()),
        };
        match self.text {
            "" => format!("a card {place} needs a code in columns 2-3"),
            text => format!("`{}` is not a code {place}", text.escape_debug()),
        }
    }

    fn advice(&self) -> String {
        match (self.context.section, self.text) {
            (SectionKind::ElementUses, "XV") => "the array form of `V` is `ZV`".to_owned(),
            (SectionKind::Bounds, "BV" | "LI" | "UI") => {
                "use `LO` and `UP`, and flag the variable 'INTEGER'; or read the file with `--dialect mps`"
                    .to_owned()
            }
            (SectionKind::Preamble, _) => "only parameters and loops can stand here".to_owned(),
            _ => {
                let own = self
                    .context
                    .cards()
                    .iter()
                    .filter(|spec| !spec.kind.is_control() && !spec.code.is_empty());
                format!(
                    "the section's codes are {}",
                    own.map(|spec| spec.code).collect::<Vec<_>>().join(", ")
                )
            }
        }
    }

    fn rewrite(&self, spec: &CardSpec, safety: Safety) -> Fix {
        let title = if spec.code.is_empty() {
            "Remove the code".to_owned()
        } else {
            format!("Write `{}`", spec.code)
        };
        let covered = self.text.len().max(spec.code.len());
        let span = Span { start: self.span.start, end: self.span.start + covered as u32 };
        Fix::new(title, safety, [Edit::new(span, format!("{:covered$}", spec.code))])
    }
}
