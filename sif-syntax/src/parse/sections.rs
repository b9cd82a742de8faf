//! Opens sections, and checks their order.

use super::parser::Parser;
use crate::{Context, Finding, PartKind, Section, SectionKind, Span, rules};

impl Parser<'_> {
    pub(super) fn section(&mut self, kind: SectionKind, keyword: Span, context: Context) {
        let word = self.slice(keyword);
        if !kind.belongs_to(context.part) {
            let place =
                if context.part == PartKind::Data { "an ELEMENTS or GROUPS part" } else { "the data part" };
            self.report(Finding::new(&rules::ORDER, keyword, format!("{word} belongs in {place}")));
        } else if let Some(finding) = self.order_mistake(kind, keyword, context) {
            self.report(finding);
        }
        let first = self.first_linear_section().unwrap_or(kind);
        let holds_coefficients =
            matches!(kind, SectionKind::Variables | SectionKind::Groups) && kind != first;
        self.open_section(Context { part: context.part, section: kind, holds_coefficients }, keyword);
    }

    fn first_linear_section(&self) -> Option<SectionKind> {
        self.seen_sections
            .iter()
            .copied()
            .find(|kind| matches!(kind, SectionKind::Variables | SectionKind::Groups))
    }

    fn order_mistake(&self, kind: SectionKind, keyword: Span, context: Context) -> Option<Finding> {
        use SectionKind::{Groups, Preamble, Variables};
        let (word, previous) = (self.slice(keyword), context.section);
        let groups_first = self.first_linear_section() == Some(Groups);
        let goes_back = match (previous, kind) {
            (Groups, Variables) => !groups_first,
            (Variables, Groups) => groups_first,
            _ => kind < previous,
        };
        if context.part == PartKind::Data && previous == Preamble && kind > Groups {
            return Some(Finding::new(&rules::ORDER, keyword, format!("VARIABLES must come before {word}")));
        }
        let is_refused = groups_first || kind == Variables || context.part != PartKind::Data;
        let message = || format!("{word} must come before {}", previous.keyword());
        (goes_back && is_refused).then(|| Finding::new(&rules::ORDER, keyword, message()))
    }

    pub(super) fn open_section(&mut self, context: Context, keyword: Span) {
        let next = self.out.cards.len() as u32;
        self.out.sections.push(Section { context, keyword, span: keyword, cards: next..next, mps: None });
        if let Some(part) = self.out.parts.last_mut() {
            part.span = part.span.cover(keyword);
        }
        if !self.seen_sections.contains(&context.section) {
            self.seen_sections.push(context.section);
        }
        self.context = Some(context);
        self.last_code = None;
    }
}
