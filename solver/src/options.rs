//! What a user can ask of a solve, whichever method runs it.

use std::fmt;

use sif_model::Problem;

use crate::invalid_option::{InvalidOption, require_positive};
use crate::methods::lancelot;

/// How far the objective falls before a ray is sought, and by what factor again if none is found.
pub(crate) const DIVERGENCE: f64 = 1e20;

/// A method of optimisation.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Method {
    /// Chooses from the problem's structure, and hands over when one method stalls.
    #[default]
    Auto,
    /// A trust-region method for bounds, inside an augmented Lagrangian.
    Lancelot,
    /// A primal-dual barrier method with a filter line search.
    InteriorPoint,
    /// Damped Newton and Gauss-Newton steps that follow curved valleys, for fits and systems of equations.
    Marquardt,
    /// A proximal interior-point method for linear and convex quadratic programs, and for no others.
    Convex,
}

impl Method {
    /// Every method.
    pub const ALL: &[Self] =
        &[Self::Auto, Self::Lancelot, Self::InteriorPoint, Self::Marquardt, Self::Convex];

    /// The name that `--method` takes.
    pub fn as_str(self) -> &'static str {
        match self {
            Self::Auto => "auto",
            Self::Lancelot => "lancelot",
            Self::InteriorPoint => "interior-point",
            Self::Marquardt => "marquardt",
            Self::Convex => "convex",
        }
    }

    /// The method of that name.
    pub fn from_name(name: &str) -> Option<Self> {
        Self::ALL.iter().copied().find(|method| method.as_str() == name)
    }
}

impl fmt::Display for Method {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.pad(self.as_str())
    }
}

/// The settings of a solve. Start from [`Options::default`] and change what you need.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Options {
    /// The method. Default: [`Method::Auto`].
    pub method: Method,
    /// Whether to seek a maximum even if the problem does not [ask for one](Problem::is_maximized). Default: no.
    pub maximize: bool,
    /// The most iterations, of all methods together. Default: 100,000.
    pub max_iterations: usize,
    /// The largest violation of a constraint at a solution. Default: 1e-5.
    pub constraint_accuracy: f64,
    /// The largest entry of the Lagrangian's projected gradient at a solution. Default: 1e-5.
    pub gradient_accuracy: f64,
    /// What only [`Method::Lancelot`] reads.
    pub lancelot: lancelot::Options,
    /// A method stops to have unboundedness tested once the objective is below minus this.
    pub(crate) divergence: f64,
}

impl Default for Options {
    fn default() -> Self {
        Self {
            method: Method::Auto,
            maximize: false,
            max_iterations: 100_000,
            constraint_accuracy: 1e-5,
            gradient_accuracy: 1e-5,
            lancelot: lancelot::Options::default(),
            divergence: DIVERGENCE,
        }
    }
}

impl Options {
    /// Checks that every number is in its range.
    pub fn validate(&self) -> Result<(), InvalidOption> {
        require_positive("the constraint accuracy", self.constraint_accuracy)?;
        require_positive("the gradient accuracy", self.gradient_accuracy)?;
        self.lancelot.validate()
    }

    /// These options, set to maximise if `problem` asks for a maximum.
    pub(crate) fn for_problem(&self, problem: &Problem) -> Self {
        Self { maximize: self.maximize || problem.is_maximized(), ..self.clone() }
    }

    /// The factor that turns the objective into what is minimised.
    pub(crate) fn sign(&self) -> f64 {
        if self.maximize { -1.0 } else { 1.0 }
    }
}
