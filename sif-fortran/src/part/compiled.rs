//! A function part, once its cards have been read.

use sif_syntax::{Finding, Span, Tree};

use super::code::{Code, body, stage};
use super::definition::{Definition, Statement};
use crate::budget::Limits;
use crate::compile::emit::Emitter;
use crate::compile::library::Library;
use crate::error::EvaluationError;
use crate::machine::program::Program;
use crate::machine::run::Fault;
use crate::native::{Executable, Native};
use crate::resolve::scope::Scope;

/// The ELEMENTS part or the GROUPS part.
#[derive(Default)]
pub struct Part {
    /// All its variables, parameters and temporaries.
    pub scope: Scope,
    /// The cards of GLOBALS.
    pub globals: Vec<Statement>,
    /// By type; `None` where the cards are missing or have an error.
    pub definitions: Vec<Option<Definition>>,
    /// What [`Part::compile`] has written.
    pub code: Code,
    /// The limits on its runs.
    pub limits: Limits,
    /// For the line numbers of faults.
    pub lines: LineTable,
    /// Whether it is the decoder's own, and has no cards in the file.
    pub is_built_in: bool,
}

/// A function that is written on cards, in its part.
#[derive(Clone, Copy)]
#[allow(missing_docs, reason = "the definition is the one with this index in the part")]
pub struct Cards<'p> {
    pub part: &'p Part,
    pub index: usize,
    pub definition: &'p Definition,
}

impl Part {
    /// Writes the code, drops the definitions that cannot run, and returns the routines that are called.
    pub fn compile(&mut self, library: &Library, findings: &mut Vec<Finding>) -> Vec<u32> {
        let calls = self.definitions.iter().flatten().any(|definition| definition.needs_machine);
        let mut program = if calls { library.program.clone() } else { Program::default() };
        let mut called = Vec::new();
        let globals = program.here();
        let prepared =
            Emitter::new(&mut program, &self.scope, self.limits.entities).and_then(|mut emitter| {
                stage(&mut emitter, &self.globals, &mut Vec::new())?;
                Ok(emitter)
            });
        let mut bodies = Vec::new();
        match prepared {
            Ok(mut emitter) => {
                called.append(&mut emitter.needs);
                let globals_can_run = library.can_run(&called);
                for definition in &mut self.definitions {
                    let compiled =
                        definition.as_ref().map(|definition| body(&mut emitter, definition)).transpose();
                    if compiled.is_err() || !globals_can_run || !library.can_run(&emitter.needs) {
                        *definition = None;
                    }
                    called.append(&mut emitter.needs);
                    bodies.push(
                        compiled
                            .map_err(|finding| findings.push(*finding))
                            .ok()
                            .flatten()
                            .unwrap_or_default(),
                    );
                }
            }
            Err(finding) => {
                findings.push(*finding);
                self.definitions.clear();
            }
        }
        self.code = Code { executable: Executable::new(program), globals, bodies };
        called
    }

    /// Arithmetic that runs this part as machine code where that pays. It compiles nothing new unless it may.
    pub fn native(&self, may_compile: bool) -> Native<'_> {
        Native::new(&self.code.executable, may_compile)
    }

    /// The cells of memory that a session needs.
    pub fn cell_count(&self) -> usize {
        self.code.executable.program().cell_count()
    }

    /// Whether its code calls any routine.
    pub fn has_calls(&self) -> bool {
        self.code.executable.program().has_calls()
    }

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
pub struct LineTable {
    skipped: usize,
    starts: Vec<u32>,
}

impl LineTable {
    /// The table for the part with this span.
    pub fn from(tree: &Tree, part: Option<Span>) -> Self {
        let skipped = part.map_or(tree.lines().len(), |part| tree.line_of(part.start));
        Self { skipped, starts: tree.lines()[skipped..].iter().map(|line| line.span.start).collect() }
    }

    fn number(&self, span: Span) -> usize {
        self.skipped + self.starts.partition_point(|&start| start <= span.start)
    }
}
