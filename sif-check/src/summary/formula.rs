//! A problem's groups and elements as formulas.

use sif_expr::Notation::Reading;
use sif_expr::{Binary, Piece, Precedence, Unary, decimal};
use sif_model::{GroupKind, Problem};

/// Writes parts of a problem as readable formulas.
#[derive(Clone, Copy, Debug)]
pub struct Formulas<'p> {
    problem: &'p Problem,
    most_terms: usize,
}

impl<'p> Formulas<'p> {
    /// Formulas whose sums are cut short after `most_terms` terms.
    pub fn new(problem: &'p Problem, most_terms: usize) -> Self {
        Self { problem, most_terms }
    }

    /// An element's function of the problem's variables.
    pub fn element(&self, element: usize) -> String {
        self.element_piece(element).to_string()
    }

    /// A group's value, with its function, constant and scale.
    pub fn group(&self, group: usize) -> String {
        let groups = self.problem.groups();
        let argument = self.sum(group, -groups.constants[group]);
        let value = match groups.types[group] {
            None => argument,
            Some(kind) => {
                let inputs = [(0, argument)].into_iter().chain(numbers(&groups.parameters[group]));
                self.problem.group_types()[kind as usize].printed(&inputs.collect::<Vec<_>>())
            }
        };
        match groups.scales[group] {
            1.0 => value.to_string(),
            scale => Reading.binary(Binary::Divide, value, Reading.number(scale)).to_string(),
        }
    }

    /// A constraint with its bounds: `X + Y >= 1`.
    pub fn constraint(&self, constraint: usize) -> String {
        let (groups, constraints) = (self.problem.groups(), self.problem.constraints());
        let group = constraints.groups[constraint] as usize;
        let (lower, upper) = (constraints.lower[constraint], constraints.upper[constraint]);
        if groups.types[group].is_some() || groups.scales[group] != 1.0 {
            return bounded(&self.group(group), lower, upper);
        }
        bounded(
            &self.sum(group, 0.0).to_string(),
            lower + groups.constants[group],
            upper + groups.constants[group],
        )
    }

    /// A variable with its bounds: `0 <= X <= 1`, or `X free`.
    pub fn bounds(&self, variable: usize) -> String {
        let variables = self.problem.variables();
        bounded(
            &self.variable(variable as u32).to_string(),
            variables.lower[variable],
            variables.upper[variable],
        )
    }

    /// The indices of the groups whose sum is the objective.
    pub fn objective_groups(&self) -> impl Iterator<Item = usize> + use<'p> {
        let kinds = self.problem.groups().kinds.iter().enumerate();
        kinds.filter(|(_, kind)| **kind == GroupKind::Objective).map(|(group, _)| group)
    }

    fn variable(&self, variable: u32) -> Piece {
        Reading.name(self.problem.variables().names[variable as usize].as_str())
    }

    fn element_piece(&self, element: usize) -> Piece {
        let elements = self.problem.elements();
        let variables = elements.variables[element].iter().map(|&at| (at as usize, self.variable(at)));
        let inputs: Vec<_> = variables.chain(numbers(&elements.parameters[element])).collect();
        self.problem.element_types()[elements.types[element] as usize].printed(&inputs)
    }

    /// The elements and linear terms of a group, and a constant.
    fn sum(&self, group: usize, constant: f64) -> Piece {
        let groups = self.problem.groups();
        let (elements, linear) = (&groups.elements[group], &groups.linear[group]);
        let terms = elements.iter().map(|term| (term.factor, self.element_piece(term.index as usize)));
        let terms = terms.chain(linear.iter().map(|term| (term.factor, self.variable(term.index))));
        let terms = terms.take(self.most_terms).map(|(factor, piece)| match factor {
            1.0 => piece,
            -1.0 => Reading.unary(Unary::Negate, piece),
            _ => Reading.binary(Binary::Multiply, Reading.number(factor), piece),
        });
        let more = (elements.len() + linear.len()).saturating_sub(self.most_terms);
        let more = (more > 0).then(|| Piece::new(format!("({more} more terms)"), Precedence::Atom));
        let terms = terms.chain(more).chain((constant != 0.0).then(|| Reading.number(constant)));
        terms.reduce(|sum, term| Reading.binary(Binary::Add, sum, term)).unwrap_or(Reading.number(0.0))
    }
}

/// Parameters as the inputs of a type. A number needs no key of its own.
fn numbers(values: &[f64]) -> impl Iterator<Item = (usize, Piece)> {
    values.iter().map(|&value| (usize::MAX, Reading.number(value)))
}

pub(crate) fn bounded(text: &str, lower: f64, upper: f64) -> String {
    match (lower.is_finite(), upper.is_finite()) {
        _ if lower == upper => format!("{text} = {}", number(lower)),
        (true, true) => format!("{} <= {text} <= {}", number(lower), number(upper)),
        (true, false) => format!("{text} >= {}", number(lower)),
        (false, true) => format!("{text} <= {}", number(upper)),
        (false, false) => format!("{text} free"),
    }
}

/// A number to ten digits, which hides the rounding of computed parameters.
pub(crate) fn number(value: f64) -> String {
    decimal(value, 10)
}
