//! The error for an option that is out of its range.

/// An option that must be positive and finite, and is not.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[error("{option} must be a positive number, not {value}")]
pub struct InvalidOption {
    option: &'static str,
    value: f64,
}

pub(crate) fn require_positive(option: &'static str, value: f64) -> Result<(), InvalidOption> {
    if value > 0.0 && value.is_finite() { Ok(()) } else { Err(InvalidOption { option, value }) }
}
