//! What a job is asked to do.

use super::log::Printing;
use crate::{Method, Options, Start, Stop, lancelot};

/// A solve that writes `SOLUTION.d`, `SUMMARY.d` and `SAVEDATA.d`, and that deleting `ALIVE.d` stops.
///
/// Start from [`Job::default`], or from a [spec file](crate::spec::parse).
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Job {
    /// The settings of the solve.
    pub options: Options,
    /// What ends it from outside. Default: nothing but `ALIVE.d`.
    pub stop: Stop,
    /// What to pass to a [`Log`](crate::Log).
    pub printing: Printing,
    /// The derivatives to check first.
    pub check: DerivativeCheck,
    /// Whether to start from the folder's `SAVEDATA.d`. Default: no.
    pub restart: bool,
    /// Where to start, in place of the problem's start point and of `restart`. Default: none.
    pub start: Option<Start>,
    /// The iterations between writings of `SAVEDATA.d`. Default: 0, for only at the end.
    pub save_every: usize,
    /// The part of the book's method that is insisted on. Default: whichever the problem needs.
    pub optimizer: Option<Optimizer>,
}

/// The two parts of the book's method.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Optimizer {
    /// The trust-region method alone, which takes no constraints but bounds.
    Sbmin,
    /// The augmented Lagrangian around it.
    Auglg,
}

/// Which derivatives to compare with the exact ones before a solve. By default none.
///
/// The verdicts are those of [`sif_model::derivative`]. A wrong derivative that the options leave
/// unused, such as a second one under BFGS, is only noted.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct DerivativeCheck {
    /// Those of the elements.
    pub elements: bool,
    /// Those of the groups.
    pub groups: bool,
    /// With the parameters of every element or group, rather than of a few of each type.
    pub every_use: bool,
    /// Whether to solve even if an element's are wrong.
    pub forgive_elements: bool,
    /// Whether to solve even if a group's are wrong.
    pub forgive_groups: bool,
}

impl Job {
    /// What an empty spec file asks for.
    pub(crate) fn book() -> Self {
        let lancelot = lancelot::Options::book();
        Self {
            options: Options {
                method: Method::Lancelot,
                max_iterations: 100,
                lancelot,
                ..Options::default()
            },
            printing: Printing { last: 100, interval: Some(1), ..Printing::default() },
            ..Self::default()
        }
    }
}
