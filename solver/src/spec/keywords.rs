//! The table of keywords: what each is called, takes, means and does.

use crate::job::Job;
use crate::lancelot::{CauchyPoint, Hessians, LinearSolver, TrustRegion};

/// Only this many characters of a keyword count.
pub(super) const SIGNIFICANT: usize = 8;

/// A keyword of the spec file.
#[derive(Debug)]
#[non_exhaustive]
pub struct Keyword {
    /// The full name, in upper case.
    pub name: &'static str,
    /// What follows it on its line.
    pub argument: Option<Argument>,
    /// What it does, and the default.
    pub help: &'static str,
    /// Keywords that share this set the same option.
    pub(super) option: &'static str,
    pub(super) effect: Effect,
    /// The number that holds when the keyword is left out.
    pub(super) default: Option<&'static str>,
    /// Whether it means nothing to the other methods.
    pub(super) is_for_lancelot: bool,
}

/// The kind of number that a keyword takes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Argument {
    /// Any whole number.
    Integer,
    /// A whole number that is not negative.
    Count,
    /// Any number.
    Real,
    /// A number above zero.
    Positive,
}

impl Argument {
    /// The kind in words: `a positive number`.
    pub fn describe(self) -> &'static str {
        match self {
            Self::Integer => "a whole number",
            Self::Count => "a whole number, zero or more",
            Self::Real => "a number",
            Self::Positive => "a positive number",
        }
    }
}

#[derive(Clone, Copy, Debug)]
pub(super) enum Effect {
    Begin,
    End,
    /// Changes the job, given the keyword's number.
    Set(fn(&mut Job, f64)),
    UserPreconditioner,
}

impl Keyword {
    /// The keyword that `word` stands for, by its first eight characters in any case.
    pub fn find(word: &str) -> Option<&'static Self> {
        let significant = |word: &str| word.len().min(SIGNIFICANT);
        let start = &word.as_bytes()[..significant(word)];
        KEYWORDS
            .iter()
            .find(|keyword| keyword.name.as_bytes()[..significant(keyword.name)].eq_ignore_ascii_case(start))
    }
}

const fn marker(name: &'static str, effect: Effect, help: &'static str) -> Keyword {
    Keyword { name, argument: None, help, option: name, effect, default: None, is_for_lancelot: false }
}

const fn flag(name: &'static str, help: &'static str, set: fn(&mut Job, f64)) -> Keyword {
    marker(name, Effect::Set(set), help)
}

const fn number(
    name: &'static str,
    (argument, default): (Argument, &'static str),
    help: &'static str,
    set: fn(&mut Job, f64),
) -> Keyword {
    Keyword { argument: Some(argument), default: Some(default), ..flag(name, help, set) }
}

const fn of_lancelot(keyword: Keyword) -> Keyword {
    Keyword { is_for_lancelot: true, ..keyword }
}

/// A keyword that picks one value of a field of the method's options.
macro_rules! choice {
    ($name:literal, $field:ident = $value:expr, $help:literal) => {
        Keyword {
            option: stringify!($field),
            is_for_lancelot: true,
            ..flag($name, $help, |job, _| job.options.lancelot.$field = $value)
        }
    };
}

/// Every keyword.
#[rustfmt::skip]
pub static KEYWORDS: &[Keyword] = &[
    marker("BEGIN", Effect::Begin, "Starts the keywords."),
    marker("BEGIN-SPECIFICATION", Effect::Begin, "Starts the keywords."),
    marker("END", Effect::End, "Ends the keywords."),
    marker("END-SPECIFICATION", Effect::End, "Ends the keywords."),
    flag("MAXIMIZER-SOUGHT",
        "Seeks a maximum of the objective. Default: a minimum.",
        |job, _| job.options.maximize = true),

    number("PRINT-LEVEL", (Argument::Integer, "1"),
        "What the log shows: 0 nothing, 1 a line for each iteration, 2 longer lines, 3 the first variables \
         too, 4 all variables, 5 the multipliers too, over 100 every digit. Default: 1.",
        |job, level| job.printing.level = level as usize),
    number("START-PRINTING-AT-ITERATION", (Argument::Integer, "0"),
        "The first iteration that the log shows. Default: 0.",
        |job, first| job.printing.first = first as usize),
    number("STOP-PRINTING-AT-ITERATION", (Argument::Integer, "100"),
        "The last iteration that the log shows; a negative number means no last. Default: 100.",
        |job, last| job.printing.last = if last < 0.0 { usize::MAX } else { last as usize }),
    number("ITERATIONS-BETWEEN-PRINTING", (Argument::Count, "1"),
        "The log shows one in this many iterations. Default: 1.",
        |job, interval| job.printing.interval = Some(interval as usize)),
    number("MAXIMUM-NUMBER-OF-ITERATIONS", (Argument::Count, "100"),
        "Stops after this many trust-region iterations. Default: 100.",
        |job, most| job.options.max_iterations = most as usize),
    number("SAVE-DATA-EVERY", (Argument::Count, "0"),
        "Writes SAVEDATA.d every so many iterations, as well as at the end. Default: 0, only at the end.",
        |job, interval| job.save_every = interval as usize),
    flag("RESTART-FROM-PREVIOUS-POINT",
        "Starts from the variables, multipliers and penalty parameter in SAVEDATA.d.",
        |job, _| job.restart = true),

    flag("CHECK-ALL-DERIVATIVES",
        "Checks the derivatives of every element and group before the solve.",
        |job, _| (job.check.elements, job.check.groups, job.check.every_use) = (true, true, true)),
    flag("CHECK-DERIVATIVES",
        "Checks the derivatives of a few elements and groups of each type before the solve.",
        |job, _| (job.check.elements, job.check.groups, job.check.every_use) = (true, true, false)),
    flag("CHECK-ELEMENT-DERIVATIVES",
        "Checks the derivatives of a few elements of each type before the solve.",
        |job, _| job.check.elements = true),
    flag("CHECK-GROUP-DERIVATIVES",
        "Checks the derivatives of a few groups of each type before the solve.",
        |job, _| job.check.groups = true),
    flag("IGNORE-DERIVATIVE-WARNINGS",
        "Solves even if the check finds a wrong derivative.",
        |job, _| (job.check.forgive_elements, job.check.forgive_groups) = (true, true)),
    flag("IGNORE-ELEMENT-DERIVATIVE-WARNINGS",
        "Solves even if the check finds a wrong derivative of an element.",
        |job, _| job.check.forgive_elements = true),
    flag("IGNORE-GROUP-DERIVATIVE-WARNINGS",
        "Solves even if the check finds a wrong derivative of a group.",
        |job, _| job.check.forgive_groups = true),

    choice!("FINITE-DIFFERENCE-GRADIENTS", finite_differences = true,
        "Takes the elements' gradients by forward differences, and by central ones near a solution."),
    Keyword { is_for_lancelot: false, ..choice!("EXACT-SECOND-DERIVATIVES-USED", hessians = Hessians::Exact,
        "Uses the elements' own second derivatives, which is nearly always best, and what the other methods do.") },
    choice!("BFGS-APPROXIMATION-USED", hessians = Hessians::Bfgs,
        "Approximates each element's Hessian by the Broyden-Fletcher-Goldfarb-Shanno update."),
    choice!("DFP-APPROXIMATION-USED", hessians = Hessians::Dfp,
        "Approximates each element's Hessian by the Davidon-Fletcher-Powell update."),
    choice!("PSB-APPROXIMATION-USED", hessians = Hessians::Psb,
        "Approximates each element's Hessian by the Powell-symmetric-Broyden update."),
    choice!("SR1-APPROXIMATION-USED", hessians = Hessians::Sr1,
        "Approximates each element's Hessian by the symmetric rank-one update. The default."),

    of_lancelot(flag("USE-SCALING-FACTORS",
        "Scales the variables and the constraints by Curtis-Reid factors from the start point.",
        |job, _| (job.options.lancelot.scale_variables, job.options.lancelot.scale_constraints) = (true, true))),
    choice!("USE-CONSTRAINT-SCALING-FACTORS", scale_constraints = true,
        "Scales the constraints by Curtis-Reid factors from the start point."),
    choice!("USE-VARIABLE-SCALING-FACTORS", scale_variables = true,
        "Scales the variables by Curtis-Reid factors from the start point."),
    flag("GET-SCALING-FACTORS",
        "Computes the Curtis-Reid factors and logs their range, without using them.",
        |job, _| job.printing.scale_range = true),
    flag("PRINT-SCALING-FACTORS",
        "Logs every Curtis-Reid factor.",
        |job, _| job.printing.scale_factors = true),

    number("CONSTRAINT-ACCURACY-REQUIRED", (Argument::Positive, "1.0D-5"),
        "The largest violation of a constraint at a solution; no more than 1e-4 is used. Default: 1e-5.",
        |job, accuracy| job.options.constraint_accuracy = accuracy),
    number("GRADIENT-ACCURACY-REQUIRED", (Argument::Positive, "1.0D-5"),
        "The largest entry of the projected gradient at a solution; no more than 1e-4 is used. Default: 1e-5.",
        |job, accuracy| job.options.gradient_accuracy = accuracy),
    of_lancelot(number("INITIAL-PENALTY-PARAMETER", (Argument::Positive, "0.1"),
        "What the squares of the constraints are divided by at first. Default: 0.1.",
        |job, penalty| job.options.lancelot.initial_penalty = Some(penalty))),
    of_lancelot(number("DECREASE-PENALTY-PARAMETER-UNTIL<", (Argument::Positive, "0.1"),
        "Leaves the multipliers alone until the penalty parameter is this small. Default: 0.1.",
        |job, penalty| job.options.lancelot.penalty_for_multipliers = penalty)),
    of_lancelot(number("FIRST-CONSTRAINT-ACCURACY-REQUIRED", (Argument::Positive, "0.1"),
        "Leaves the multipliers alone until the constraints are violated by no more than this. Default: 0.1.",
        |job, accuracy| job.options.lancelot.first_constraint_accuracy = accuracy)),
    of_lancelot(number("FIRST-GRADIENT-ACCURACY-REQUIRED", (Argument::Positive, "0.1"),
        "The projected gradient that ends the first minimisation of the augmented Lagrangian. Default: 0.1.",
        |job, accuracy| job.options.lancelot.first_gradient_accuracy = accuracy)),

    choice!("INFINITY-NORM-TRUST-REGION-USED", trust_region = TrustRegion::Box,
        "Makes the trust region a box. The default."),
    choice!("TWO-NORM-TRUST-REGION-USED", trust_region = TrustRegion::Ball,
        "Makes the trust region a ball."),
    of_lancelot(number("TRUST-REGION-RADIUS", (Argument::Real, "0.0"),
        "The first radius. Default, and if it is not positive: a tenth of the gradient's norm.",
        |job, radius| job.options.lancelot.initial_radius = (radius > 0.0).then_some(radius))),
    choice!("SOLVE-BQP-ACCURATELY", accurate_subproblems = true,
        "Minimises the model fully: along the box's faces, and freeing variables from their bounds again."),
    choice!("EXACT-CAUCHY-POINT-REQUIRED", cauchy_point = CauchyPoint::Exact,
        "Finds the model's first minimum along the projected gradient. The default."),
    choice!("INEXACT-CAUCHY-POINT-REQUIRED", cauchy_point = CauchyPoint::Inexact,
        "Backtracks along the projected gradient until the model has fallen enough."),

    choice!("CG-METHOD-USED", linear_solver = LinearSolver::ConjugateGradient,
        "Conjugate gradients with no preconditioner."),
    choice!("DIAGONAL-PRECONDITIONED-CG-SOLVER-USED", linear_solver = LinearSolver::Diagonal,
        "Conjugate gradients, preconditioned by the Hessian's diagonal."),
    Keyword { option: "linear_solver", is_for_lancelot: true, ..number("BANDSOLVER-PRECONDITIONED-CG-SOLVER-USED", (Argument::Count, "5"),
        "Conjugate gradients, preconditioned by the Hessian's band of this semi-bandwidth. The default, with 5.",
        |job, width| job.options.lancelot.linear_solver = LinearSolver::Band(width as usize)) },
    choice!("EXPANDING-BAND-PRECONDITIONED-CG-SOLVER-USED", linear_solver = LinearSolver::ExpandingBand,
        "Conjugate gradients, preconditioned by a band that widens as the gradient falls."),
    choice!("MUNKSGAARDS-PRECONDITIONED-CG-SOLVER-USED", linear_solver = LinearSolver::Munksgaard,
        "Conjugate gradients, preconditioned by an incomplete Cholesky factorisation."),
    choice!("SCHNABEL-ESKOW-PRECONDITIONED-CG-SOLVER-USED", linear_solver = LinearSolver::SchnabelEskow,
        "Conjugate gradients, preconditioned by a modified Cholesky factorisation."),
    choice!("MODIFIED-MA27-PRECONDITIONED-CG-SOLVER-USED", linear_solver = LinearSolver::SchnabelEskow,
        "Another name for the Schnabel-Eskow preconditioner."),
    choice!("GILL-MURRAY-PONCELEON-SAUNDERS-PRECONDITIONED-CG-SOLVER-USED",
        linear_solver = LinearSolver::GillMurrayPonceleonSaunders,
        "Conjugate gradients, preconditioned by an indefinite factorisation with its pivots made positive."),
    choice!("FULL-MATRIX-PRECONDITIONED-CG-SOLVER-USED", linear_solver = LinearSolver::GillMurrayPonceleonSaunders,
        "Another name for the Gill-Murray-Ponceleón-Saunders preconditioner."),
    Keyword { option: "linear_solver", is_for_lancelot: true, ..marker("USERS-PRECONDITIONED-CG-SOLVER-USED", Effect::UserPreconditioner,
        "Conjugate gradients with your own preconditioner. An error in a file: only the library can take one.") },
    choice!("MULTIFRONTAL-SOLVER-USED", linear_solver = LinearSolver::Multifrontal,
        "Newton steps from an indefinite factorisation, and directions of negative curvature."),
    choice!("DIRECT-MODIFIED-MULTIFRONTAL-SOLVER-USED", linear_solver = LinearSolver::ModifiedMultifrontal,
        "Newton steps from a modified Cholesky factorisation."),
];
