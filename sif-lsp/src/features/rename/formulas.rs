//! Renaming a name of the formulas, and with it the cards that stand for it.

use sif_ampl::{Model, Symbol};
use sif_check::{apply_edits, write_cards};
use sif_model::SymbolId;
use sif_syntax::{Edit, Tree};

use super::cards;
use crate::document::{Snapshot, differences};
use crate::words;

/// `card` is the same thing's name on the cards, with the new name for that.
pub(super) fn rename(
    snapshot: &Snapshot,
    symbol: &Symbol,
    name: &str,
    card: Option<(SymbolId, String)>,
) -> Result<Vec<Edit>, String> {
    let tree = snapshot.tree();
    let mut edits: Vec<_> = symbol.occurrences.iter().map(|&span| Edit::new(span, name)).collect();
    edits.sort_by_key(|edit| edit.span);
    edits.dedup();
    let renamed = tree.reparse(apply_edits(tree.text(), &edits));
    check_same_meaning(snapshot, &renamed, name)?;
    let options = snapshot.decode_options();
    let written = |tree: &Tree| write_cards(tree, "", &options).map(|written| written.tree);
    // Writing the cards again also renames what is derived from the name, but only fresh cards lose nothing by it.
    if tree.cards().next().is_some() && written(tree).is_ok_and(|fresh| fresh.text() == tree.text()) {
        let new = written(&renamed)
            .map_err(|error| words::load_failure(&renamed, &error, "The cards cannot follow"))?;
        return Ok(differences(tree, &new));
    }
    if let Some((card, name)) = card {
        edits.extend(cards::rename_symbol(snapshot, card, &name)?);
    }
    Ok(edits)
}

/// Reads the new text, and requires each name to have the same uses as before.
fn check_same_meaning(snapshot: &Snapshot, renamed: &Tree, name: &str) -> Result<(), String> {
    let is_word = name.starts_with(|first: char| first.is_alphabetic() || first == '_')
        && name.chars().all(|letter| letter.is_alphanumeric() || letter == '_');
    if !is_word {
        return Err(format!(
            "`{name}` cannot stand in a formula: use a letter, and then letters, digits and `_`."
        ));
    }
    // The notation lets a declaration hide many of its own words, but a reader would be misled.
    let taken = format!("`{name}` has a meaning in the formulas already.");
    if sif_ampl::keywords().chain(sif_ampl::functions()).any(|word| word == name) {
        return Err(taken);
    }
    let Some(old) = snapshot.formulas() else { return Ok(()) };
    // A statement that cannot be read may use the name.
    if let Some(mistake) = words::first_error(snapshot.tree(), old.findings()) {
        return Err(format!("Mend the formulas first. See {mistake}."));
    }
    let uses =
        |model: &Model| model.symbols().iter().map(|it| (it.kind, it.occurrences.len())).collect::<Vec<_>>();
    match snapshot.read_formulas(renamed) {
        Some(new) if new.findings().is_empty() && uses(&new) == uses(old) => Ok(()),
        _ => Err(taken),
    }
}
