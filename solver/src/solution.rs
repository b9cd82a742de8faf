//! Where a solve starts and where it ends.

use std::fmt;

use sif_model::Problem;

use crate::Method;

/// Why a solve ended.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Status {
    /// The point is feasible and meets the first-order conditions, in the problem's own terms.
    Converged,
    /// The violation of the constraints is at a local minimum that is not zero.
    Infeasible,
    /// The objective falls without end among feasible points.
    Unbounded,
    /// The iterations allowed are spent.
    IterationLimit,
    /// The time allowed is spent.
    TimeLimit,
    /// The method can make no more progress.
    Stalled,
    /// A function has no finite value at the start point, or its code failed.
    EvaluationError,
    /// The caller asked to stop.
    Cancelled,
}

impl Status {
    /// The word that reports use.
    pub fn as_str(self) -> &'static str {
        match self {
            Self::Converged => "converged",
            Self::Infeasible => "infeasible",
            Self::Unbounded => "unbounded",
            Self::IterationLimit => "iteration-limit",
            Self::TimeLimit => "time-limit",
            Self::Stalled => "stalled",
            Self::EvaluationError => "evaluation-error",
            Self::Cancelled => "cancelled",
        }
    }
}

impl fmt::Display for Status {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.pad(self.as_str())
    }
}

/// What kind of point a converged one is. When maximising, read "maximum" for "minimum".
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum SecondOrder {
    /// The second-order sufficient conditions hold, or the problem is convex.
    Minimum,
    /// A feasible direction of negative curvature exists, so there are better points nearby.
    Saddle,
    /// Neither: second derivatives do not decide.
    Degenerate,
    /// The test would have cost too much beside the solve, or was stopped.
    Untested,
}

impl SecondOrder {
    /// The word that reports use.
    pub fn as_str(self) -> &'static str {
        match self {
            Self::Minimum => "minimum",
            Self::Saddle => "saddle",
            Self::Degenerate => "degenerate",
            Self::Untested => "untested",
        }
    }
}

/// A point to start from.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Start {
    /// The variables, which may lie outside their bounds.
    pub x: Vec<f64>,
    /// The multipliers in the Lagrangian `f + y'c`.
    pub y: Vec<f64>,
    /// The penalty parameter to go on with, if an augmented Lagrangian led here.
    pub penalty: Option<f64>,
}

impl Start {
    /// The problem's own start point.
    pub fn of(problem: &Problem) -> Self {
        let (x, y) = (problem.variables().start.clone(), problem.constraints().multipliers.clone());
        Self { x, y, penalty: None }
    }
}

impl From<&Solution> for Start {
    fn from(solution: &Solution) -> Self {
        Self { x: solution.x.clone(), y: solution.y.clone(), penalty: solution.penalty }
    }
}

/// The work that a solve took.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Counts {
    /// Iterations, successful or not.
    pub iterations: usize,
    /// Evaluations of first derivatives.
    pub derivative_evaluations: usize,
    /// Conjugate-gradient iterations.
    pub cg_iterations: usize,
    /// Matrix factorisations.
    pub factorizations: usize,
}

impl std::ops::AddAssign for Counts {
    fn add_assign(&mut self, other: Self) {
        self.iterations += other.iterations;
        self.derivative_evaluations += other.derivative_evaluations;
        self.cg_iterations += other.cg_iterations;
        self.factorizations += other.factorizations;
    }
}

/// The last point of a solve, whatever its status.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Solution {
    /// Why the solve ended.
    pub status: Status,
    /// The cause in words, where the status does not say it all.
    pub message: Option<String>,
    /// The method that found the point.
    pub method: Method,
    /// The objective at `x`.
    pub objective: f64,
    /// The variables. There are no slack variables.
    pub x: Vec<f64>,
    /// The multipliers in the Lagrangian `f + y'c`, also when maximising.
    pub y: Vec<f64>,
    /// The bounds' multipliers, such that `∇f + J'y + z = 0` at a solution. When minimising, they are
    /// negative at a lower bound and positive at an upper one. Away from the bounds they are zero.
    pub z: Vec<f64>,
    /// The values of the constraints at `x`.
    pub constraints: Vec<f64>,
    /// The largest violation of a constraint.
    pub infeasibility: f64,
    /// The largest error in the first-order conditions.
    pub optimality: f64,
    /// The last penalty parameter, if an augmented Lagrangian found the point.
    pub penalty: Option<f64>,
    /// The work done.
    pub counts: Counts,
    /// The evidence for [`Status::Infeasible`] or [`Status::Unbounded`].
    pub certificate: Option<Certificate>,
    /// The sum of the multipliers times the violations at a converged point, if that is not small
    /// beside the objective. Meeting the constraints exactly may change the objective by this much.
    pub violation_effect: Option<f64>,
    /// What kind of point it is, if the solve converged.
    pub second_order: Option<SecondOrder>,
    /// Active constraints that the second-order test found to have linearly dependent gradients, among
    /// themselves or with the active bounds. Their multipliers are not unique.
    pub dependent_constraints: Vec<usize>,
    /// The constraints whose multipliers that test found to be huge beside the objective's gradient.
    pub runaway_multipliers: Vec<usize>,
}

/// Why a problem has no solution. With nonlinear functions it holds only near [`Solution::x`].
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum Certificate {
    /// Multipliers of the least violation, with `J'y + z = 0`. Those that are not zero mark the
    /// constraints and bounds in conflict: negative for a lower bound, positive for an upper one.
    #[non_exhaustive]
    Infeasible {
        /// For each constraint, its signed violation.
        y: Vec<f64>,
        /// For each variable, how hard the violations press it against a bound.
        z: Vec<f64>,
    },
    /// The objective improves without end along a ray.
    #[non_exhaustive]
    Unbounded {
        /// The change of each variable along the ray. The largest is 1 in size.
        direction: Vec<f64>,
    },
}

impl Solution {
    /// A solve that ends at `start`, with nothing evaluated. Methods fill in what they know.
    pub(crate) fn at_start(method: Method, status: Status, start: &Start) -> Self {
        Self {
            status,
            message: None,
            method,
            objective: f64::NAN,
            x: start.x.clone(),
            y: start.y.clone(),
            z: vec![0.0; start.x.len()],
            constraints: vec![f64::NAN; start.y.len()],
            infeasibility: f64::NAN,
            optimality: f64::NAN,
            penalty: start.penalty,
            counts: Counts::default(),
            certificate: None,
            violation_effect: None,
            second_order: None,
            dependent_constraints: Vec::new(),
            runaway_multipliers: Vec::new(),
        }
    }

    /// The constraints that are violated by more than `tolerance`, with the amounts, worst first.
    pub fn violated_constraints(&self, problem: &Problem, tolerance: f64) -> Vec<(usize, f64)> {
        let bounds = problem.constraints();
        let violation =
            |(i, &value): (usize, &f64)| (i, (bounds.lower[i] - value).max(value - bounds.upper[i]));
        let mut violated: Vec<_> =
            self.constraints.iter().enumerate().map(violation).filter(|&(_, by)| by > tolerance).collect();
        violated.sort_by(|a, b| b.1.total_cmp(&a.1));
        violated
    }
}
