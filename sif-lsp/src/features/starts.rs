//! The vectors of START POINT, and the lens that chooses among them.

use serde_json::json;
use sif_syntax::{CardKind, Field, PartKind, SectionKind, Tree};

use crate::action::Action;
use crate::document::Snapshot;
use crate::lsp::Command;

/// Their names, in order.
pub(crate) fn vectors(tree: &Tree) -> Vec<&str> {
    let cards = tree.cards_in(PartKind::Data, SectionKind::StartPoint);
    let mut names = Vec::new();
    for card in cards.filter(|card| matches!(card.kind(), Some(CardKind::Start(_)))) {
        let name = card.text(Field::F2);
        // A name with an index stands for vectors that only a run of the loops could list.
        if !names.contains(&name) && (names.is_empty() || !name.contains('(')) {
            names.push(name);
        }
    }
    names
}

/// The user's choice, so long as the file has that vector and would not start from it anyway.
pub(crate) fn chosen(tree: &Tree, choice: Option<String>) -> Option<String> {
    choice.filter(|choice| vectors(tree).iter().skip(1).any(|name| name == choice))
}

/// The command with the line of START POINT, if there is anything to choose.
pub(super) fn choice(snapshot: &Snapshot, chosen: Option<&str>) -> Option<(usize, Command)> {
    let (tree, names) = (snapshot.tree(), vectors(snapshot.tree()));
    let [first, _, ..] = names[..] else { return None };
    let section = tree.sections().iter().find(|section| section.kind() == SectionKind::StartPoint)?;
    let title = format!("Start from {}: choose another…", label(chosen.unwrap_or(first)));
    let target = json!({ "vectors": names.iter().map(|name| label(name)).collect::<Vec<_>>() });
    Some((
        tree.line_of(section.keyword.start),
        Action::ChooseStart.command_with(title, &snapshot.uri, Some(target)),
    ))
}

/// A vector's name may be blank.
pub(crate) fn label(name: &str) -> &str {
    if name.is_empty() { "(no name)" } else { name }
}
