//! What an explanation is made of.

use sif_syntax::{Finding, Rule, Span};

use crate::rules;

/// The kind of cause.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Kind {
    /// Constraints and bounds conflict.
    Infeasible,
    /// There are more equations than unknowns, and the point is a fit.
    LeastSquares,
    /// Variables run away.
    Unbounded,
    /// A function or a derivative has no finite value.
    NotFinite,
    /// A `G` or `H` card is wrong.
    WrongDerivative,
    /// A gradient jumps at the last point.
    Kink,
    /// Numbers lie many orders of magnitude apart.
    Scaling,
}

impl Kind {
    /// The word that reports use.
    pub fn as_str(self) -> &'static str {
        self.rule().code().trim_start_matches("solve-")
    }

    /// The rule of its diagnostics.
    pub fn rule(self) -> &'static Rule {
        match self {
            Self::Infeasible => &rules::INFEASIBLE,
            Self::LeastSquares => &rules::LEAST_SQUARES,
            Self::Unbounded => &rules::UNBOUNDED,
            Self::NotFinite => &rules::NOT_FINITE,
            Self::WrongDerivative => &rules::WRONG_DERIVATIVE,
            Self::Kink => &rules::KINK,
            Self::Scaling => &rules::SCALING,
        }
    }
}

/// Why a solve failed or was slow.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Explanation {
    /// The kind of cause.
    pub kind: Kind,
    /// The cause, on one line.
    pub message: String,
    /// What to do about it.
    pub help: Option<String>,
    /// Whether no point at all meets the constraints, rather than none near the last.
    pub is_proof: bool,
    /// The sum of the squared violations, for [`Kind::LeastSquares`].
    pub sum_of_squares: Option<f64>,
    /// The cards concerned, the main one first.
    pub labels: Vec<Label>,
}

/// A card's part in an explanation. A card in a loop has one label, for the trip that matters most.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Label {
    /// The card's text.
    pub span: Span,
    /// What it has to do with the cause. It can be read alone.
    pub message: String,
    /// The indices of the loops around it, outermost first.
    pub indices: Vec<(String, i32)>,
}

impl Explanation {
    pub(super) fn new(kind: Kind, message: String, help: &str, labels: Vec<Label>) -> Self {
        Self { kind, message, help: Some(help.to_owned()), is_proof: false, sum_of_squares: None, labels }
    }

    /// The explanation as a finding on its main card, with every label related to it.
    pub fn finding(&self) -> Option<Finding> {
        let mut finding = Finding::new(self.kind.rule(), self.labels.first()?.span, &self.message);
        finding.help.clone_from(&self.help);
        finding.related = self.labels.iter().map(|label| (label.span, label.message.clone())).collect();
        Some(finding)
    }
}
