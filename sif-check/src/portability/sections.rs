//! Sections of the data part that come too late for SIFDecode.

use foldhash::HashSet;
use sif_syntax::SectionKind::{
    Bounds, Constants, ElementType, ElementUses, GroupType, GroupUses, Groups, Preamble, Quadratic, Ranges,
    StartPoint, Variables,
};
use sif_syntax::{CardKind, Field, Finding, PartKind, Section, Tree};

use super::rules;

/// With GROUPS first, going back is an error of the parser's.
pub(super) fn check(tree: &Tree) -> Vec<Finding> {
    let sections =
        tree.sections().iter().filter(|own| own.context.part == PartKind::Data && own.kind() != Preamble);
    if sections.clone().next().is_none_or(|first| first.kind() != Variables) {
        return Vec::new();
    }
    let (mut findings, mut seen, mut furthest) = (Vec::new(), HashSet::default(), Variables);
    for section in sections.filter(|own| own.kind().belongs_to(PartKind::Data)) {
        let has_data = tree.cards_of(section).any(|card| card.kind().is_some_and(|own| !own.is_control()));
        let (kind, is_new) = (section.kind(), has_data && seen.insert(section.kind()));
        let effect = match kind {
            _ if kind >= furthest || !has_data => None,
            Constants | Ranges | Bounds | StartPoint if is_new => Some("loses"),
            Quadratic => Some("fails on"),
            ElementType if furthest >= ElementUses => Some("fails on"),
            GroupType if !is_new && furthest >= GroupUses => Some("fails on"),
            Groups if furthest >= StartPoint && declares_group(tree, section) => {
                Some("fails on new groups in")
            }
            _ => None,
        };
        findings.extend(effect.map(|effect| {
            let word = tree.slice(section.keyword);
            let message =
                format!("SIFDecode {effect} a {word} section that comes after {}", furthest.keyword());
            Finding::new(&rules::LATE_SECTION, section.keyword, message)
                .with_help("it is read here; move it up")
        }));
        furthest = furthest.max(kind);
    }
    findings
}

fn declares_group(tree: &Tree, section: &Section) -> bool {
    let groups =
        tree.cards_in(PartKind::Data, Groups).filter(|card| matches!(card.kind(), Some(CardKind::Group(_))));
    let mut known = HashSet::default();
    groups.filter(|card| known.insert(card.text(Field::F2))).any(|card| card.section() == section)
}
