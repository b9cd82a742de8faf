//! What passes between the server and the process that solves.

use std::collections::HashMap;
use std::path::PathBuf;
use std::time::Duration;

use serde::{Deserialize, Serialize};
use sif_page::{Point, Structure};
use sif_run::{Report, Row, Warning};

use crate::extension::Outcome;
use crate::settings::SolveSettings;

/// The long option, without its dashes, on which the program must call [`work`](crate::work).
pub const WORKER_FLAG: &str = "solve-worker";
/// How long a child that was told to stop may take to save its point.
pub(super) const GRACE: Duration = Duration::from_secs(3);
/// The most errors that a result lists. The editor marks them all.
const MOST_ERRORS: usize = 10;

/// The first line of the child's input. The input's end tells the child to stop, so that it cannot
/// outlive the server however that ends.
#[derive(Serialize, Deserialize)]
pub(super) struct Order {
    pub(super) text: String,
    /// Where the text is or would be saved, which decides how its columns count.
    pub(super) path: Option<PathBuf>,
    /// Whether the text is a `.mod` file.
    pub(super) is_model: bool,
    pub(super) spec: Option<String>,
    pub(super) folder: PathBuf,
    pub(super) settings: SolveSettings,
    pub(super) start: StartPoint,
}

/// Where a solve starts.
#[derive(Serialize, Deserialize)]
pub(super) enum StartPoint {
    FirstVector,
    Vector(String),
    /// The values and multipliers of an earlier result. They go by name, so that they serve another size too.
    Last {
        x: HashMap<String, f64>,
        y: HashMap<String, f64>,
    },
}

impl StartPoint {
    pub(super) fn at_end_of(report: &Report) -> Self {
        let by_name = |rows: &[Row], cell: fn(&Row) -> Option<f64>| {
            rows.iter().filter_map(|row| Some((row.name.clone(), cell(row)?))).collect()
        };
        Self::Last {
            x: by_name(&report.variables, |row| row.value),
            y: by_name(&report.constraints, |row| row.multiplier),
        }
    }

    /// What follows "from" in a summary.
    pub(super) fn in_words(&self) -> Option<String> {
        match self {
            Self::FirstVector => None,
            Self::Vector(name) => Some(name.clone()),
            Self::Last { .. } => Some("the last result".to_owned()),
        }
    }
}

/// A line of the child's output.
#[derive(Serialize, Deserialize)]
pub(super) enum Event {
    Iteration(Point),
    Ended(Box<Ending>),
}

/// All that the child knows of a solve.
#[derive(Serialize, Deserialize)]
pub(super) struct Ending {
    pub(super) outcome: Outcome,
    pub(super) report: Report,
    pub(super) structure: Structure,
}

impl Ending {
    /// A solve that could not run, or crashed.
    pub(super) fn failure(cause: impl Into<String>) -> Self {
        Self::without_point(Outcome::failure(cause))
    }

    /// A problem that was not solved because of these errors, which `cause` sums up.
    pub(super) fn of_errors(cause: String, mut errors: Vec<Warning>) -> Self {
        errors.truncate(MOST_ERRORS);
        Self::without_point(Outcome { errors, ..Outcome::failure(cause) })
    }

    pub(super) fn without_point(outcome: Outcome) -> Self {
        let mut report = Report::default();
        (report.summary.status, report.summary.message) = (outcome.status.clone(), outcome.message.clone());
        Self { outcome, report, structure: Structure::default() }
    }
}

pub(super) const SPEC_FILE: &str = "SPEC.SPC";
pub(super) const LOG_FILE: &str = "LOG.txt";
