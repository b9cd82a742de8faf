//! The solver's explanation, with its cards placed in their files.

use serde::{Deserialize, Serialize};
use sif_syntax::Rule;

/// Why a solve failed or was slow: a [`sif_solver::explain::Explanation`] that outlives the text.
#[derive(Clone, Debug, PartialEq, Deserialize, Serialize)]
#[non_exhaustive]
pub struct Explanation {
    /// The name of its [`Kind`](sif_solver::explain::Kind).
    pub kind: String,
    /// The code of its diagnostics.
    pub code: String,
    /// The cause, on one line.
    pub message: String,
    /// What to do about it.
    pub help: Option<String>,
    /// Whether it holds at every point, and not only near the last one.
    pub proof: bool,
    /// The sum of the squared violations, if there are more equations than unknowns.
    pub sum_of_squares: Option<f64>,
    /// The cards concerned, the main one first.
    pub cards: Vec<Card>,
}

impl Explanation {
    /// The rule of [`Explanation::code`].
    pub fn rule(&self) -> Option<&'static Rule> {
        sif_solver::explain::RULES.iter().copied().find(|rule| rule.code() == self.code)
    }
}

/// A card that an explanation points at. Lines and columns count characters from 1.
#[derive(Clone, Debug, PartialEq, Deserialize, Serialize)]
#[non_exhaustive]
pub struct Card {
    /// Its file.
    pub path: String,
    /// The first line.
    pub line: usize,
    /// The first column.
    pub column: usize,
    /// The last line.
    pub end_line: usize,
    /// The column after the last.
    pub end_column: usize,
    /// The first byte, in the text of all the problem's files together.
    pub start: u32,
    /// The byte after the last.
    pub end: u32,
    /// What the card has to do with the cause. It can be read alone.
    pub message: String,
    /// The indices of the loops around the card, outermost first.
    #[serde(with = "crate::json::pairs")]
    pub indices: Vec<(String, i32)>,
}
