//! A part's cards as code for the machine.

use super::Entry;
use crate::fortran::{Cell, NativeCode, Program};

#[derive(Debug, Default)]
pub(crate) struct Code {
    pub(crate) program: Program,
    pub(crate) native: NativeCode,
    pub(super) globals: u32,
    /// By definition.
    pub(super) bodies: Vec<Body>,
}

#[derive(Debug, Default)]
pub(super) struct Body {
    /// The cells of the elemental variables, the parameters and the internal variables.
    pub(super) inputs: Vec<Cell>,
    /// Where the cards for the value, the gradient and the Hessian start. Each stage needs those before.
    pub(super) stages: [u32; 3],
    pub(super) outputs: Vec<(Entry, Cell)>,
}
