//! Solving a document: the server's side, the child process, and what passes between them.

mod child;
mod history;
mod registry;
mod report;
mod run;
mod tables;
mod worker;

use std::path::PathBuf;

use serde::{Deserialize, Serialize};

pub(crate) use self::registry::{SolveState, Solves};
pub(crate) use self::run::{show_result, solve};
pub use self::worker::work;
use crate::extension::{Outcome, Point};
use crate::settings::SolveSettings;

/// The first line of the child's input. The input's end tells the child to stop, so that it cannot
/// outlive the server however that ends.
#[derive(Serialize, Deserialize)]
struct Order {
    text: String,
    /// Where the text is or would be saved, which decides how its columns count.
    path: Option<PathBuf>,
    spec: Option<String>,
    folder: PathBuf,
    settings: SolveSettings,
}

/// A line of the child's output.
#[derive(Serialize, Deserialize)]
enum Event {
    Iteration(Point),
    Ended(Box<Outcome>),
}

const SPEC_FILE: &str = "SPEC.SPC";
const LOG_FILE: &str = "LOG.txt";
