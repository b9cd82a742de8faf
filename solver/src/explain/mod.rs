//! Why a solve failed or was slow, told by card.
//!
//! ```
//! use sif_model::{DecodeOptions, decode};
//! use sif_solver::explain::{Kind, explain};
//! use sif_syntax::Tree;
//!
//! let tree = Tree::parse(
//!     "NAME          TORN
//! VARIABLES
//!     X
//! GROUPS
//!  L  ROOF      X         1.0
//! BOUNDS
//!  LO B         X         2.0
//! ENDATA",
//! );
//! let (reading, options) = (DecodeOptions::default(), sif_solver::Options::default());
//! let decoded = decode(&tree, &reading)?;
//! let solution = sif_solver::solve(&decoded.problem, &options)?;
//! let explanation = explain(&tree, &decoded, &reading, &options, &solution).unwrap();
//! assert_eq!((explanation.kind, explanation.is_proof), (Kind::Infeasible, true));
//! assert_eq!(explanation.labels[0].message, "`ROOF` is violated: 2 <= 0");
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod case;
mod conflict;
mod explanation;
mod infeasible;
mod not_finite;
mod relation;
mod relaxation;
mod scaling;
mod smoothness;
mod unbounded;

pub use explanation::{Explanation, Kind, Label};
pub use relation::Relation;
pub use relaxation::relaxation;
use sif_model::{DecodeOptions, Decoded};
use sif_syntax::{Rule, Tree};

use self::case::Case;
use crate::{Options, Solution, Status};

/// The rules of the family `solve`, which only a solve can raise.
pub static RULES: &[&Rule] = crate::rules::RULES;

/// A solve that converges in more iterations than this is slow enough to look into.
const SLOW: usize = 500;
/// A solve that reaches a limit in fewer iterations than this is not counted as slow.
const UNDER_WAY: usize = 50;

/// The cause of a failed or slow solve, if one is found.
///
/// `decoded` must come from `tree` and `reading`, and `solution` from its problem and `options`.
pub fn explain(
    tree: &Tree,
    decoded: &Decoded,
    reading: &DecodeOptions,
    options: &Options,
    solution: &Solution,
) -> Option<Explanation> {
    let (decoded, options) = (&*decoded.relaxed(), &options.for_problem(&decoded.problem));
    let case = &Case { tree, decoded, problem: &decoded.problem, reading, options, solution };
    let iterations = solution.counts.iterations;
    let hindrance = || smoothness::kink(case).or_else(|| scaling::explain(case));
    let fit_or_hindrance = || infeasible::least_squares(case).or_else(hindrance);
    match solution.status {
        Status::Infeasible => infeasible::explain(case),
        Status::Unbounded => unbounded::explain(case),
        Status::EvaluationError => not_finite::at_start(case),
        Status::Stalled => smoothness::wrong_derivative(case)
            .or_else(|| not_finite::at_last_point(case))
            .or_else(fit_or_hindrance),
        Status::IterationLimit | Status::TimeLimit => {
            smoothness::wrong_derivative(case).or_else(|| (iterations >= UNDER_WAY).then(fit_or_hindrance)?)
        }
        Status::Converged if iterations > SLOW => smoothness::wrong_derivative(case).or_else(hindrance),
        Status::Converged => scaling::beyond_precision(case),
        Status::Cancelled => None,
    }
}
