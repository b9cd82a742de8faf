//! A function part, once its cards have been read.

use sif_syntax::{Span, Tree};

use super::{Code, Definition, Sentence};
use crate::fortran::{Fault, Scope};
use crate::{EvaluationError, Limits};

#[derive(Debug, Default)]
pub(crate) struct Part {
    pub(crate) scope: Scope,
    pub(crate) globals: Vec<Sentence>,
    /// By type; `None` where the cards are missing or have an error.
    pub(crate) definitions: Vec<Option<Definition>>,
    pub(crate) code: Code,
    pub(crate) limits: Limits,
    pub(crate) lines: LineTable,
    /// Whether it is the decoder's own, and has no cards in the file.
    pub(crate) is_built_in: bool,
}

impl Part {
    pub(crate) fn error(&self, fault: Fault) -> EvaluationError {
        match fault {
            Fault::At(span, message) => {
                EvaluationError::Fault { span, line: self.lines.number(span), message }
            }
            Fault::Cancelled => EvaluationError::Cancelled,
        }
    }
}

/// Where the lines from a part to the end of the file start, since a problem outlives its tree.
#[derive(Debug, Default)]
pub(crate) struct LineTable {
    skipped: usize,
    starts: Vec<u32>,
}

impl LineTable {
    pub(crate) fn from(tree: &Tree, part: Option<Span>) -> Self {
        let skipped = part.map_or(tree.lines().len(), |part| tree.line_of(part.start));
        Self { skipped, starts: tree.lines()[skipped..].iter().map(|line| line.span.start).collect() }
    }

    fn number(&self, span: Span) -> usize {
        self.skipped + self.starts.partition_point(|&start| start <= span.start)
    }
}
