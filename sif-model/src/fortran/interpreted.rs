//! Stands in for the compiler in a build without the feature `jit`.

use super::arithmetic::Direct;
use super::program::Program;

pub(crate) type Native<'p> = Direct<f64>;

#[derive(Debug, Default)]
pub(crate) struct NativeCode {}

pub(crate) fn native<'p>(_: &'p Program, _: &'p NativeCode, _: bool) -> Native<'p> {
    Direct::default()
}
