//! The result of compiling: a value, or the first finding against it.

use sif_syntax::{Finding, Rule, Span};

pub(crate) type Checked<T> = Result<T, Box<Finding>>;

pub(crate) fn refuse<T>(rule: &'static Rule, span: Span, message: impl Into<String>) -> Checked<T> {
    Err(Box::new(Finding::new(rule, span, message)))
}
