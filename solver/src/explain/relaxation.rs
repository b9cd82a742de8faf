//! Integer variables, which a solve takes for real ones.

use sif_model::Decoded;
use sif_syntax::{Finding, Tree};

use super::case::listed;
use crate::rules;

/// The warning that a solve relaxes the problem's integer variables, if it has any.
pub fn relaxation(tree: &Tree, decoded: &Decoded) -> Option<Finding> {
    let variables = decoded.problem.variables();
    let integers: Vec<_> = (0..variables.integer.len()).filter(|&j| variables.integer[j]).collect();
    let card = tree.card(decoded.origins.variables.get(*integers.first()?)?.card);
    let message = format!(
        "{} integer variable{} relaxed to real values: {}",
        integers.len(),
        if integers.len() > 1 { "s" } else { "" },
        listed(integers.iter().map(|&j| variables.names[j]))
    );
    Some(Finding::new(&rules::RELAXED, card.content_span(), message))
}
