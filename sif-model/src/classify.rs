//! Works out a problem's classification.
//!
//! Degrees come from values along a line: a function is linear if its second differences vanish, and
//! quadratic if its third do. That sees through linear elements and parameters that switch terms off.

use sif_syntax::{CardKind, PartKind, SectionKind, Tree};

use crate::{Cancel, Derivatives, Evaluator, GroupKind, Order, Problem};

const SAMPLES: usize = 5;
/// Differences below this share of the values are rounding.
const ROUNDING: f64 = 1e-12;

/// How a function varies.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Degree {
    /// Not at all.
    Constant,
    /// As a polynomial of degree 1.
    Linear,
    /// As a polynomial of degree 2.
    Quadratic,
    /// In any other way.
    Other,
    /// The functions could not be sampled.
    Unknown,
}

impl Degree {
    /// The degree that a letter of a classification claims.
    pub fn of_letter(letter: u8) -> Self {
        match letter {
            b'N' | b'C' => Self::Constant,
            b'L' => Self::Linear,
            b'Q' => Self::Quadratic,
            _ => Self::Other,
        }
    }

    /// Whether it could be worked out.
    pub fn is_known(self) -> bool {
        self != Self::Unknown
    }

    /// The degree in words.
    pub fn adjective(self) -> &'static str {
        ["constant", "linear", "quadratic", "neither linear nor quadratic", "unknown"][self as usize]
    }

    fn letter(self) -> char {
        ['C', 'L', 'Q', 'O', 'O'][self as usize]
    }

    /// The degree of a function with these values at equal steps.
    fn of_samples(mut values: [f64; SAMPLES]) -> Self {
        let noise = ROUNDING * values.iter().fold(0.0, |largest, value| value.abs().max(largest));
        for (order, degree) in [Self::Constant, Self::Linear, Self::Quadratic].into_iter().enumerate() {
            let count = SAMPLES - 1 - order;
            (0..count).for_each(|at| values[at] = values[at + 1] - values[at]);
            if noise.is_finite() && values[..count].iter().all(|difference| difference.abs() <= noise) {
                return degree;
            }
        }
        Self::Other
    }
}

/// What a classification string says, as far as it can be computed.
#[derive(Clone, Debug)]
pub struct Class {
    /// The degree of the objective.
    pub objective: Degree,
    /// The highest degree of a constraint, and at least linear.
    pub constraints: Degree,
    has_objective: bool,
    /// Whether every group of the objective is a square or a constant.
    pub is_sum_of_squares: bool,
    has_bounds: bool,
    /// The highest order of derivative that every element type has cards for.
    pub derivatives: u8,
    /// Whether some element type has internal variables.
    pub has_internal_variables: bool,
    /// The number of variables.
    pub variables_count: usize,
    /// The number of variables with equal bounds.
    pub fixed_count: usize,
    /// The number of constraints.
    pub constraints_count: usize,
    /// Whether users can choose an integer parameter, and so perhaps the sizes.
    pub is_settable: bool,
}

impl Class {
    /// Classifies the problem of a file.
    pub fn of(tree: &Tree, problem: &Problem, cancel: &Cancel) -> Self {
        let (variables, kinds) = (problem.variables(), &problem.groups().kinds);
        // Routines may be slow or stop far from the start point.
        let shapes = tree.fortran().is_none().then(|| group_shapes(problem, cancel)).flatten();
        let shape = |group: usize| {
            shapes.as_ref().map_or_else(|| shape_by_structure(problem, group), |shapes| shapes[group])
        };
        let of_kind = |objective: bool| {
            (0..kinds.len())
                .filter(move |&group| (kinds[group] == GroupKind::Objective) == objective)
                .map(shape)
        };
        let bounds = variables.lower.iter().zip(&variables.upper);
        Self {
            objective: of_kind(true).map(|shape| shape.degree).max().unwrap_or(Degree::Constant),
            constraints: of_kind(false).map(|shape| shape.degree).fold(Degree::Linear, Degree::max),
            has_objective: kinds.contains(&GroupKind::Objective),
            is_sum_of_squares: of_kind(true).all(|shape| shape.is_square || shape.degree == Degree::Constant),
            has_bounds: bounds
                .clone()
                .any(|(lower, upper)| lower != upper && (lower.is_finite() || upper.is_finite())),
            derivatives: derivatives_given(tree),
            has_internal_variables: problem.element_types().iter().any(|kind| !kind.internal.is_empty()),
            variables_count: problem.variable_count(),
            fixed_count: bounds.filter(|(lower, upper)| lower == upper).count(),
            constraints_count: problem.constraint_count(),
            is_settable: tree.settings().iter().any(|setting| setting.is_integer),
        }
    }

    /// The first letter of the string.
    pub fn objective_letter(&self) -> char {
        match self.objective {
            _ if !self.has_objective => 'N',
            Degree::Quadratic | Degree::Other if self.is_sum_of_squares => 'S',
            degree => degree.letter(),
        }
    }

    /// The second letter of the string.
    pub fn constraint_letter(&self) -> char {
        match self.constraints_count {
            0 if self.has_bounds => 'B',
            0 if self.fixed_count > 0 => 'X',
            0 => 'U',
            _ => self.constraints.letter(),
        }
    }

    /// The string. Smoothness and origin cannot be computed, and are taken from `stated` where it has them.
    pub fn spelled(&self, stated: &str) -> String {
        let kept = |at: usize, allowed: &str| {
            stated.chars().nth(at).filter(|&letter| allowed.contains(letter)).or(allowed.chars().next())
        };
        let letters = [Some(self.objective_letter()), Some(self.constraint_letter()), kept(2, "RI")];
        let internal = if self.has_internal_variables { 'Y' } else { 'N' };
        let (head, origin): (String, String) =
            (letters.into_iter().flatten().collect(), kept(5, "AMR").into_iter().collect());
        format!(
            "{head}{}-{origin}{internal}-{}-{}",
            self.derivatives, self.variables_count, self.constraints_count
        )
    }
}

/// The highest order of derivative that every element type has cards for.
fn derivatives_given(tree: &Tree) -> u8 {
    let mut orders = Vec::new();
    for card in tree.cards_in(PartKind::Elements, SectionKind::Individuals) {
        let kinds = [CardKind::Definition, CardKind::Gradient, CardKind::Hessian];
        match (kinds.iter().position(|&kind| card.kind() == Some(kind)), orders.last_mut()) {
            (Some(0), _) => orders.push(0),
            (Some(given), Some(order)) => *order = (given as u8).max(*order),
            (None, _) | (_, None) => {}
        }
    }
    orders.into_iter().min().unwrap_or(2)
}

#[derive(Clone, Copy)]
struct Shape {
    degree: Degree,
    /// Whether the group is a positive multiple of its argument's square.
    is_square: bool,
}

fn shape_by_structure(problem: &Problem, group: usize) -> Shape {
    let groups = problem.groups();
    let degree = match groups.linear[group] {
        _ if groups.types[group].is_some() || !groups.elements[group].is_empty() => Degree::Unknown,
        [] => Degree::Constant,
        _ => Degree::Linear,
    };
    Shape { degree, is_square: false }
}

fn group_shapes(problem: &Problem, cancel: &Cancel) -> Option<Vec<Shape>> {
    let groups = problem.groups();
    let mut elements = vec![[0.0; SAMPLES]; problem.element_count()];
    let mut arguments = vec![[0.0; SAMPLES]; problem.group_count()];
    let mut values = arguments.clone();
    let mut evaluator = Evaluator::new(problem, Derivatives::AsWritten);
    evaluator.set_cancel(cancel.clone());
    for sample in 0..SAMPLES {
        evaluator.evaluate(&point_on_line(problem, sample), Order::Value).ok()?;
        elements
            .iter_mut()
            .enumerate()
            .for_each(|(element, samples)| samples[sample] = evaluator.element_value(element));
        for group in 0..problem.group_count() {
            (arguments[group][sample], values[group][sample]) =
                (evaluator.group_arguments()[group], evaluator.group_values()[group]);
        }
    }
    let elements: Vec<_> = elements.into_iter().map(Degree::of_samples).collect();
    let shape = |group: usize| {
        let terms = groups.elements[group].iter().filter(|term| term.factor != 0.0);
        let linear = if groups.linear[group].is_empty() { Degree::Constant } else { Degree::Linear };
        let inner = terms.map(|term| elements[term.index as usize]).fold(linear, Degree::max);
        if groups.types[group].is_none() {
            return Shape { degree: inner, is_square: false };
        }
        let ratios = std::array::from_fn(|at| values[group][at] / arguments[group][at].powi(2));
        let is_square = Degree::of_samples(ratios) == Degree::Constant && ratios[0] > 0.0
            || inner == Degree::Other && ratios.iter().any(|ratio| !ratio.is_finite());
        Shape { degree: Degree::of_samples(values[group]).max(inner), is_square }
    };
    Some((0..problem.group_count()).map(shape).collect())
}

/// One of the equally spaced points of a line in no special position, which runs from negative to positive values.
fn point_on_line(problem: &Problem, sample: usize) -> Vec<f64> {
    // Multiples of irrational numbers scatter evenly, and need no seed.
    let scatter = |at: usize, step: f64| ((at + 1) as f64 * step).fract();
    let coordinate = |(at, start): (usize, &f64)| {
        let size = if start.is_finite() { 1.0 + start.abs() } else { 1.0 };
        size * (scatter(at, std::f64::consts::SQRT_2)
            + (sample as f64 - 2.0) * (0.3 + scatter(at, std::f64::consts::E)))
    };
    problem.variables().start.iter().enumerate().map(coordinate).collect()
}
