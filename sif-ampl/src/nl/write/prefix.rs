//! Expressions in the format's prefix notation, with one token to a line.

use std::fmt;

use sif_model::expression::{Operator, Step};

/// A shared expression of more bytes than this becomes a defined variable.
const LONGEST_REPEATED: usize = 200;
/// Readers evaluate a defined variable even in a branch that is not taken, where it may be out of its
/// domain. So it is repeated there, unless it is so long that repeats could grow exponentially.
const LONGEST_REPEATED_IN_BRANCH: usize = 100_000;

/// A number in the fewest digits that give it back.
pub(super) struct Number(pub(super) f64);

impl fmt::Display for Number {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.0 {
            f64::INFINITY => formatter.write_str("Infinity"),
            f64::NEG_INFINITY => formatter.write_str("-Infinity"),
            value => formatter.write_str(&sif_expr::decimal(value + 0.0, sif_expr::EXACT)),
        }
    }
}

pub(super) fn constant(value: f64) -> String {
    if value.is_nan() { "o3\nn0\nn0\n".into() } else { format!("n{}\n", Number(value)) }
}

pub(super) fn variable(column: usize) -> String {
    format!("v{column}\n")
}

pub(super) fn scaled(factor: f64, operand: String) -> String {
    match factor {
        1.0 => operand,
        -1.0 => format!("o16\n{operand}"),
        _ => format!("o2\n{}{operand}", constant(factor)),
    }
}

pub(super) fn sum(terms: &[String]) -> String {
    match terms {
        [] => constant(0.0),
        [only] => only.clone(),
        [first, second] => format!("o0\n{first}{second}"),
        _ => format!("o54\n{}\n{}", terms.len(), terms.concat()),
    }
}

/// The defined variables: expressions that are written once, and numbered after the variables.
pub(super) struct Definitions {
    first: usize,
    pub(super) count: usize,
    /// Their `V` segments.
    pub(super) text: String,
}

impl Definitions {
    pub(super) fn new(variables: usize) -> Self {
        Self { first: variables, count: 0, text: String::new() }
    }

    /// What to write for an expression that is always evaluated, and is used more than once.
    pub(super) fn share(&mut self, expression: String) -> String {
        if expression.len() <= LONGEST_REPEATED {
            return expression;
        }
        let column = self.first + self.count;
        self.count += 1;
        self.text += &format!("V{column} 0 0\n{expression}");
        variable(column)
    }

    /// The last of `steps`, with `input` for each of their variables.
    pub(super) fn write(&mut self, steps: &[Step], input: impl Fn(usize) -> String) -> String {
        let (mut uses, is_certain) = uses(steps);
        let mut terms: Vec<Term> = Vec::with_capacity(steps.len());
        for (index, step) in steps.iter().enumerate() {
            let mut term = match step {
                Step::Constant(value) => Term::number(constant(*value)),
                Step::Variable(slot) => Term::number(input(*slot)),
                Step::Apply(operator, operands) => {
                    let take = |&operand: &usize| {
                        uses[operand] -= 1;
                        if uses[operand] == 0 {
                            std::mem::take(&mut terms[operand])
                        } else {
                            terms[operand].clone()
                        }
                    };
                    apply(*operator, operands.iter().map(take))
                }
            };
            let is_safe = is_certain[index] || matches!(step, Step::Variable(_));
            let longest = if is_safe { LONGEST_REPEATED } else { LONGEST_REPEATED_IN_BRANCH };
            if uses[index] > 1 && term.text.len() > longest {
                term = Term::number(self.share(term.into_number()));
            }
            terms.push(term);
        }
        terms.pop().map_or_else(|| constant(0.0), Term::into_number)
    }
}

/// How often each step is an operand, and whether it is evaluated whichever branches are taken.
fn uses(steps: &[Step]) -> (Vec<usize>, Vec<bool>) {
    let (mut uses, mut is_certain) = (vec![0; steps.len()], vec![false; steps.len()]);
    for (index, step) in steps.iter().enumerate().rev() {
        is_certain[index] |= index + 1 == steps.len();
        let Step::Apply(operator, operands) = step else { continue };
        let is_lazy = matches!(operator, Operator::If | Operator::And | Operator::Or);
        for (place, &operand) in operands.iter().enumerate() {
            uses[operand] += 1;
            is_certain[operand] |= is_certain[index] && (place == 0 || !is_lazy);
        }
    }
    (uses, is_certain)
}

/// An expression. The format keeps logical ones apart from numbers.
#[derive(Clone, Default)]
struct Term {
    text: String,
    is_logical: bool,
}

impl Term {
    fn number(text: String) -> Self {
        Self { text, is_logical: false }
    }

    fn into_number(self) -> String {
        if self.is_logical { format!("o35\n{}n1\nn0\n", self.text) } else { self.text }
    }

    fn into_logical(self) -> String {
        if self.is_logical { self.text } else { format!("o30\n{}n0\n", self.text) }
    }
}

fn apply(operator: Operator, operands: impl Iterator<Item = Term>) -> Term {
    use Operator::*;
    let mut text = format!("o{}\n", operator.nl());
    for (place, operand) in operands.enumerate() {
        let takes_logical = matches!((operator, place), (Not | And | Or, _) | (If, 0));
        text += &if takes_logical { operand.into_logical() } else { operand.into_number() };
    }
    Term { text, is_logical: matches!(operator, Less | LessOrEqual | Equal | NotEqual | Not | And | Or) }
}
