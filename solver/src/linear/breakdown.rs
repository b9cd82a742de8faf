//! The ways in which a factorisation fails.

/// The most entries that a factor may have: 3 GiB of them.
pub(super) const MOST_FACTOR_ENTRIES: f64 = 4e8;

/// The factors would not fit in memory.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct TooLarge;

/// Why a factorisation was given up.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Breakdown {
    /// Nothing was left in this unknown's row.
    Singular { unknown: usize },
    /// There are more negative eigenvalues than the caller has a use for.
    TooManyNegatives,
    /// So many pivots were delayed that the work exceeded its limit.
    Crowded,
    /// The caller asked to stop.
    Stopped,
}
