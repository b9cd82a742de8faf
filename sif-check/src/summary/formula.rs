//! A problem's groups and elements as formulas.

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
        let elements = self.problem.elements();
        let variables: Vec<_> =
            elements.variables[element].iter().map(|&at| self.variable_name(at)).collect();
        let parameters: Vec<_> = elements.parameters[element].iter().map(|&value| number(value)).collect();
        let kind = &self.problem.element_types()[elements.types[element] as usize];
        kind.formula(&variables, &parameters)
    }

    /// A group's value, with its function, constant and scale.
    pub fn group(&self, group: usize) -> String {
        let groups = self.problem.groups();
        let argument = self.sum(group, -groups.constants[group]);
        let value = match groups.types[group] {
            None => argument,
            Some(kind) => {
                let parameters: Vec<_> =
                    groups.parameters[group].iter().map(|&value| number(value)).collect();
                let kind = &self.problem.group_types()[kind as usize];
                kind.formula(&argument, &parameters)
            }
        };
        match groups.scales[group] {
            1.0 => value,
            scale => format!("{} / {}", operand(value), number(scale)),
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
        bounded(&self.sum(group, 0.0), lower + groups.constants[group], upper + groups.constants[group])
    }

    /// A variable with its bounds: `0 <= X <= 1`, or `X free`.
    pub fn bounds(&self, variable: usize) -> String {
        let variables = self.problem.variables();
        bounded(variables.names[variable].as_str(), variables.lower[variable], variables.upper[variable])
    }

    /// The indices of the groups whose sum is the objective.
    pub fn objective_groups(&self) -> impl Iterator<Item = usize> + use<'p> {
        let kinds = self.problem.groups().kinds.iter().enumerate();
        kinds.filter(|(_, kind)| **kind == GroupKind::Objective).map(|(group, _)| group)
    }

    fn variable_name(&self, variable: u32) -> String {
        self.problem.variables().names[variable as usize].to_string()
    }

    /// The elements and linear terms of a group, and a constant.
    fn sum(&self, group: usize, constant: f64) -> String {
        let groups = self.problem.groups();
        let (elements, linear) = (&groups.elements[group], &groups.linear[group]);
        let terms = elements.iter().map(|term| (term.factor, self.element(term.index as usize)));
        let terms = terms.chain(linear.iter().map(|term| (term.factor, self.variable_name(term.index))));
        let mut sum = String::new();
        for (factor, text) in terms.take(self.most_terms) {
            let term = match factor.abs() {
                _ if factor == 1.0 && !text.starts_with('-') => text,
                1.0 => addend(text),
                size => format!("{} * {}", number(size), addend(text)),
            };
            push_signed(&mut sum, factor, &term);
        }
        if let Some(more) =
            (elements.len() + linear.len()).checked_sub(self.most_terms).filter(|&more| more > 0)
        {
            push_signed(&mut sum, 1.0, &format!("({more} more terms)"));
        }
        if constant != 0.0 || sum.is_empty() {
            push_signed(&mut sum, constant, &number(constant.abs()));
        }
        sum
    }
}

fn push_signed(sum: &mut String, sign: f64, term: &str) {
    let joint = match (sum.is_empty(), sign < 0.0) {
        (true, false) => "",
        (true, true) => "-",
        (false, false) => " + ",
        (false, true) => " - ",
    };
    sum.extend([joint, term]);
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

/// Whether a blank and then one of `signs` stands outside all brackets.
fn has_outer(text: &str, signs: &[u8]) -> bool {
    let mut depth = 0;
    text.as_bytes().windows(2).any(|pair| {
        depth += i32::from(pair[0] == b'(') - i32::from(pair[0] == b')');
        depth == 0 && pair[0] == b' ' && signs.contains(&pair[1])
    })
}

/// `text` as something that can be multiplied or subtracted.
fn addend(text: String) -> String {
    if text.starts_with('-') || text.starts_with("if ") || has_outer(&text, b"+-") {
        format!("({text})")
    } else {
        text
    }
}

/// `text` as something that can be divided.
fn operand(text: String) -> String {
    if has_outer(&text, b"+-") || text.starts_with("if ") { format!("({text})") } else { text }
}

/// A number to ten digits, which hides the rounding of computed parameters.
pub(crate) fn number(value: f64) -> String {
    let rounded: f64 = format!("{value:.9e}").parse().unwrap_or(value) + 0.0;
    if rounded == 0.0 || (1e-4..1e10).contains(&rounded.abs()) {
        rounded.to_string()
    } else {
        format!("{rounded:e}")
    }
}
