//! Register code, and the interpreter that runs it with every access checked.

pub(crate) mod arithmetic;
mod core;
pub(crate) mod memo;
pub(crate) mod program;
pub(crate) mod run;
pub(crate) mod tape;
