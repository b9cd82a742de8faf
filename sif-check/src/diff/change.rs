//! The options and the result of [`diff`](crate::diff).

use std::collections::BTreeMap;
use std::fmt;

use serde::Serialize;
use sif_model::DecodeOptions;

use crate::compare::Aspect;
use crate::load_error::LoadError;
use crate::summary::formula::number;

/// The most lines that a change shows of one list.
const MOST_LINES: usize = 6;

/// Choices for comparing two problems.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct DiffOptions {
    /// For both problems. A parameter is set in each that has it, and is then not varied.
    pub decode: DecodeOptions,
    /// The relative difference up to which two numbers are the same. Default: 1e-12.
    pub tolerance: f64,
    /// Whether to compare at the smallest other values that `$-PARAMETER` cards offer too. Default: yes.
    pub other_sizes: bool,
}

impl Default for DiffOptions {
    fn default() -> Self {
        Self { decode: DecodeOptions::default(), tolerance: 1e-12, other_sizes: true }
    }
}

/// Why two problems were not compared.
#[derive(Clone, Debug, thiserror::Error)]
pub enum DiffError {
    /// The old text gives no problem.
    #[error("the old problem: {0}")]
    Old(LoadError),
    /// The new text gives no problem, or the work was cancelled.
    #[error("the new problem: {0}")]
    New(LoadError),
}

/// What differs between two problems. It serialises as `sif-check diff --json` prints it.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Diff {
    /// Whether they are the same problem; `None` if nothing differs but something is undecided.
    pub same: Option<bool>,
    /// In the order of the new text.
    pub changes: Vec<Change>,
    /// What is written otherwise and changes nothing: names, order, the arrangement of functions.
    pub notes: Vec<String>,
    /// What is written otherwise and could not be compared.
    pub undecided: Vec<String>,
    /// The sizes that were tried, the default first.
    pub sizes: Vec<Size>,
}

impl Diff {
    /// Whether they are known to be the same problem.
    pub fn is_same(&self) -> bool {
        self.same == Some(true)
    }
}

/// All differences of one kind that have one cause. Lines count from 1.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Change {
    /// What kind of thing differs.
    pub what: Aspect,
    /// What differs, how, and at which sizes.
    pub message: String,
    /// The cards or formulas of the new text that cause it, and those that carry their values on.
    pub lines: Vec<usize>,
    /// The same in the old text.
    pub old_lines: Vec<usize>,
    /// Those of `lines` that the old text does not have.
    pub edited_lines: Vec<usize>,
    /// Those of `old_lines` that the new text does not have.
    pub old_edited_lines: Vec<usize>,
}

/// One choice of the `$-PARAMETER` values that both problems have.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Size {
    /// For the default size all those values, and for another the one that is not the default.
    pub parameters: BTreeMap<String, f64>,
    /// Why the problems were not compared at this size, if they were not.
    pub skipped: Option<String>,
}

impl fmt::Display for Size {
    /// `M=2, N=10`
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let values = self.parameters.iter().map(|(name, &value)| format!("{name}={}", number(value)));
        formatter.write_str(&values.collect::<Vec<_>>().join(", "))
    }
}

impl fmt::Display for Change {
    /// `line 40, through line 109: 100 lower bounds differ (-1 to -2)`
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let carriers =
            self.lines.iter().copied().filter(|line| self.edited_lines.binary_search(line).is_err());
        let carriers: Vec<_> = carriers.collect();
        let place = match (&self.edited_lines[..], &self.old_edited_lines[..]) {
            ([], []) if self.lines.is_empty() && self.old_lines.is_empty() => {
                return formatter.write_str(&self.message);
            }
            ([], []) if self.lines.is_empty() => format!("old {}", listed(&self.old_lines)),
            ([], []) => listed(&self.lines),
            ([], removed) => format!("old {}", listed(removed)),
            (edited, _) if carriers.is_empty() => listed(edited),
            (edited, _) => format!("{}, through {}", listed(edited), listed(&carriers)),
        };
        write!(formatter, "{place}: {}", self.message)
    }
}

fn listed(lines: &[usize]) -> String {
    let shown: Vec<_> = lines.iter().take(MOST_LINES).map(usize::to_string).collect();
    match lines.len() {
        1 => format!("line {}", shown[0]),
        ..=MOST_LINES => format!("lines {}", shown.join(", ")),
        count => format!("lines {} and {} more", shown.join(", "), count - MOST_LINES),
    }
}
