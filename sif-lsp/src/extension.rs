//! The messages that this server adds to the protocol. docs/language-server.md describes them.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};
use sif_page::Point;
use sif_run::{Explanation, State, Warning};

use crate::document::Moves;
use crate::lsp::notification::Notification;
use crate::lsp::{Position, TextDocumentPositionParams, TextEdit, Uri};

pub(crate) const FIELD_REQUEST: &str = "sif/field";
pub(crate) const NEXT_FIELD_REQUEST: &str = "sif/nextField";
pub(crate) const ALIGN_REQUEST: &str = "sif/alignCard";
pub(crate) const PAGE_REQUEST: &str = "sif/resultPage";
pub(crate) const TYPESET_REQUEST: &str = "sif/typeset";

/// JSON has no infinity and no NaN; `None` stands for them.
pub(crate) type Real = Option<f64>;

pub(crate) fn real(value: f64) -> Real {
    value.is_finite().then_some(value)
}

#[derive(Debug, PartialEq, Eq, Serialize)]
pub(crate) struct FieldInfo {
    pub(crate) number: usize,
    pub(crate) label: &'static str,
    pub(crate) first: usize,
    pub(crate) last: usize,
}

#[derive(Deserialize)]
pub(crate) struct NextFieldParams {
    #[serde(flatten)]
    pub(crate) at: TextDocumentPositionParams,
    #[serde(default)]
    pub(crate) backward: bool,
    /// Whether the rest of the line was typed after the key, and so is to be left out.
    #[serde(default, rename = "typedAhead")]
    pub(crate) is_typed_ahead: bool,
}

#[derive(Serialize)]
pub(crate) struct FieldStep {
    pub(crate) edits: Vec<TextEdit>,
    /// Where the cursor goes, after the edits.
    pub(crate) position: Position,
}

#[derive(Clone, Serialize, Deserialize)]
pub(crate) struct PreviewText {
    pub(crate) uri: Uri,
    pub(crate) source: Uri,
    pub(crate) text: String,
    pub(crate) show: bool,
}

#[derive(Serialize)]
#[serde(untagged)]
pub(crate) enum Typeset {
    Model { name: String, statements: Vec<TypesetStatement>, omitted: usize },
    Obstacle { obstacle: String, line: usize },
}

#[derive(Serialize)]
pub(crate) struct TypesetStatement {
    /// The words that introduce it and the statements of its kind.
    pub(crate) heading: &'static str,
    pub(crate) latex: String,
    pub(crate) text: String,
    pub(crate) line: usize,
}

#[derive(Serialize, Deserialize)]
pub(crate) struct SolveStarted {
    pub(crate) uri: Uri,
    pub(crate) name: String,
}

#[derive(Serialize, Deserialize)]
pub(crate) struct SolveProgress {
    pub(crate) uri: Uri,
    pub(crate) points: Vec<Point>,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct SolveResult {
    pub(crate) uri: Uri,
    pub(crate) name: String,
    pub(crate) summary: String,
    pub(crate) seconds: f64,
    /// Where the solve started, in words, unless that was the first vector.
    pub(crate) start: Option<String>,
    pub(crate) history: Vec<Point>,
    pub(crate) files: Vec<OutputFile>,
    #[serde(flatten)]
    pub(crate) outcome: Outcome,
}

/// How a result stands to the text as it is now.
#[derive(Serialize, Deserialize)]
pub(crate) struct ResultState {
    pub(crate) uri: Uri,
    /// Whether the cards and formulas are those that were solved.
    pub(crate) current: bool,
    /// Whether `sif.writeSolution` can work.
    pub(crate) writable: bool,
    pub(crate) moves: Moves,
}

/// The part of a result that the solving process knows.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub(crate) struct Outcome {
    pub(crate) status: String,
    pub(crate) message: Option<String>,
    pub(crate) method: Option<String>,
    pub(crate) objective: Real,
    /// The objective in the sign of the formulas, if they maximise.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub(crate) model_objective: Real,
    pub(crate) infeasibility: Real,
    pub(crate) optimality: Real,
    pub(crate) second_order: Option<String>,
    pub(crate) point_kind: Option<String>,
    pub(crate) iterations: usize,
    pub(crate) parameters: BTreeMap<String, f64>,
    pub(crate) warnings: Vec<Warning>,
    /// What kept the problem from being solved.
    pub(crate) errors: Vec<Warning>,
    pub(crate) explanation: Option<Explanation>,
    pub(crate) variables: Table,
    pub(crate) constraints: Table,
}

impl Outcome {
    const FAILED: &str = "failed";

    /// A solve that could not run, or crashed.
    pub(crate) fn failure(cause: impl Into<String>) -> Self {
        Self { status: Self::FAILED.to_owned(), message: Some(cause.into()), ..Self::default() }
    }

    pub(crate) fn is_failure(&self) -> bool {
        self.status == Self::FAILED
    }

    pub(crate) fn is_saddle(&self) -> bool {
        self.second_order.as_deref() == Some(sif_solver::SecondOrder::Saddle.as_str())
    }

    pub(crate) fn is(&self, status: sif_solver::Status) -> bool {
        self.status == status.as_str()
    }
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct OutputFile {
    pub(crate) name: String,
    pub(crate) uri: Uri,
}

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub(crate) struct Table {
    pub(crate) total: usize,
    pub(crate) rows: Vec<Row>,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct Row {
    pub(crate) name: String,
    pub(crate) value: Real,
    pub(crate) lower: Real,
    pub(crate) upper: Real,
    pub(crate) relation: String,
    pub(crate) state: State,
    pub(crate) multiplier: Real,
    pub(crate) line: Option<usize>,
}

macro_rules! notifications {
    ($($params:ty = $method:literal;)+) => {
        $(impl Notification for $params {
            type Params = Self;
            const METHOD: &'static str = $method;
        })+
    };
}

notifications! {
    PreviewText = "sif/preview";
    SolveStarted = "sif/solveStarted";
    SolveProgress = "sif/solveProgress";
    SolveResult = "sif/solveResult";
    ResultState = "sif/resultState";
}
