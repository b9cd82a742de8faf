//! Stands in for the compiler in a build without the feature `jit`.

use crate::machine::arithmetic::Direct;
use crate::machine::program::Program;

/// Plain arithmetic on doubles.
pub type Native<'p> = Direct<f64>;

#[derive(Default)]
pub(crate) struct Executable(Program);

impl Executable {
    pub(crate) fn new(program: Program) -> Self {
        Self(program)
    }

    pub(crate) fn program(&self) -> &Program {
        &self.0
    }
}

impl Native<'_> {
    pub(crate) fn new(_: &Executable, _: bool) -> Self {
        Self::default()
    }
}
