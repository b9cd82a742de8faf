//! The one path from a text to the formulas of its problem.

use sif_ampl::{FormulaError, Formulas};
use sif_model::DecodeOptions;
use sif_syntax::Tree;

use crate::embedded::in_place_of_cards;
use crate::load::decode_whole;
use crate::load_error::LoadError;

/// Why a text gives no formulas.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum RecoverError {
    /// It gives no problem.
    #[error(transparent)]
    Load(#[from] LoadError),
    /// Its problem cannot be written as formulas.
    #[error(transparent)]
    Formulas(#[from] FormulaError),
}

/// The formulas of a file's cards. If the file has only formulas, the cards are those that they give.
pub fn recover_formulas(tree: &Tree, options: &DecodeOptions) -> Result<Formulas, RecoverError> {
    let Some(written) = in_place_of_cards(tree, options)? else {
        return Ok(Formulas::of(tree, &decode_whole(tree, options)?, options)?);
    };
    let decoded = decode_whole(&written.tree, &written.options).map_err(|error| written.refusal(error))?;
    Ok(Formulas::of(&written.tree, &decoded, &written.options)?)
}
