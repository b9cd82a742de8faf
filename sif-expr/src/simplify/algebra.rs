//! Multiplies, factors and raises [`Sum`]s, and turns them into nodes of the simplified graph.

use super::sum::{Factor, Sum, Term};
use crate::graph::{Graph, Id, Node};
use crate::operator::{Binary, Unary};
use crate::print::{EXACT, decimal, rounded};

/// Products are multiplied out only up to this many terms.
const MOST_TERMS: usize = 24;
/// A number with more digits than this is written as a fraction, if a short one equals it.
const SHORT_NUMBER: usize = 8;
const LARGEST_DENOMINATOR: u32 = 120;

/// How far formulas are rearranged.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Shaping {
    /// Brackets stay where the author put them.
    AsWritten,
    /// What all terms of a sum share is taken out.
    Factored,
    /// Products are multiplied out first, so that more terms cancel.
    Expanded,
}

pub(super) struct Algebra {
    pub(super) shaping: Shaping,
    pub(super) graph: Graph,
    /// By node, about the length of its text. An alias counts as a name.
    pub(super) sizes: Vec<usize>,
}

impl Algebra {
    pub(super) fn add(&mut self, node: Node) -> Id {
        let id = self.graph.add(node);
        if id == self.sizes.len() {
            let is_sum =
                |id: Id| matches!(self.graph.node(id), Node::Binary(Binary::Add | Binary::Subtract, ..));
            let inner: usize = node.operands().map(|operand| self.sizes[operand]).sum();
            self.sizes.push(match node {
                Node::Constant(bits) => decimal(f64::from_bits(bits), EXACT).len() + 4,
                Node::Input(_) | Node::Unknown | Node::Alias(..) => 2,
                _ if is_sum(id) => inner + 3,
                Node::Unary(operator, _) if operator.is_function() => inner + operator.name().len() + 2,
                Node::Binary(Binary::Power, a, b) if self.graph.value(b).is_some() => {
                    self.sizes[a] + 3 + 2 * usize::from(is_sum(a))
                }
                _ => {
                    inner + 2 * node.operands().count() + 2 * node.operands().filter(|&it| is_sum(it)).count()
                        - 1
                }
            });
        }
        id
    }

    /// About the length of a sum's text.
    pub(super) fn size(&self, Sum(terms): &Sum) -> usize {
        3 * terms.len()
            + terms.iter().flat_map(|term| &term.factors).map(|it| self.sizes[it.id] + 3).sum::<usize>()
    }

    pub(super) fn product(&mut self, a: Sum, b: Sum) -> Sum {
        let is_sign = |sum: &Sum| sum.as_constant().is_some_and(|value| value.abs() == 1.0);
        let expands = self.shaping == Shaping::Expanded && a.0.len() * b.0.len() <= MOST_TERMS;
        if is_sign(&a) || is_sign(&b) || expands {
            let terms = a.0.iter().flat_map(|left| b.0.iter().map(|right| left.clone().times(right)));
            return terms.fold(Sum::default(), |sum, term| sum.plus(term.into()));
        }
        self.one_term(a).times(&self.one_term(b)).into()
    }

    pub(super) fn power(&mut self, base: Sum, exponent: f64) -> Sum {
        match exponent {
            0.0 => Sum::constant(1.0),
            1.0 => base,
            whole if whole.fract() == 0.0 => self.one_term(base).power(whole).into(),
            // The root of a product is not the product of the roots, which may not exist.
            fraction => self.one_factor(&base).power(fraction).into(),
        }
    }

    /// The node of a sum, as it stands or factored, whichever is shorter.
    pub(super) fn node(&mut self, sum: &Sum) -> Id {
        let (plain, factored) = (self.plain(sum), self.one_term(sum.clone()));
        let factored = self.plain(&factored.into());
        if self.sizes[factored] < self.sizes[plain] { factored } else { plain }
    }

    fn plain(&mut self, Sum(terms): &Sum) -> Id {
        let mut sum = None;
        for term in terms {
            let size = self.magnitude(term);
            sum = Some(match (sum, term.coefficient < 0.0) {
                (None, false) => size,
                (None, true) => self.add(Node::Unary(Unary::Negate, size)),
                (Some(sum), false) => self.add(Node::Binary(Binary::Add, sum, size)),
                (Some(sum), true) => self.add(Node::Binary(Binary::Subtract, sum, size)),
            });
        }
        sum.unwrap_or_else(|| self.number(0.0))
    }

    pub(super) fn number(&mut self, value: f64) -> Id {
        self.add(Node::Constant(value.to_bits()))
    }

    /// A term without its sign. Factors with negative powers make its denominator.
    fn magnitude(&mut self, term: &Term) -> Id {
        let (top, bottom) = fraction(term.coefficient.abs());
        let [above, below] = [(top, 1.0), (bottom, -1.0)].map(|(number, sign)| {
            let first = (number != 1.0).then(|| self.number(number));
            term.factors.iter().filter(|factor| factor.power * sign > 0.0).fold(first, |product, factor| {
                let next = self.raised(factor.id, factor.power.abs());
                Some(product.map_or(next, |product| self.add(Node::Binary(Binary::Multiply, product, next))))
            })
        });
        let above = above.unwrap_or_else(|| self.number(1.0));
        below.map_or(above, |below| self.add(Node::Binary(Binary::Divide, above, below)))
    }

    fn raised(&mut self, base: Id, power: f64) -> Id {
        let node = match power {
            1.0 => return base,
            0.5 => Node::Unary(Unary::Sqrt, base),
            _ => Node::Binary(Binary::Power, base, self.plain(&Sum::constant(power))),
        };
        self.add(node)
    }

    fn one_factor(&mut self, sum: &Sum) -> Term {
        match &sum.0[..] {
            [] => Term::constant(0.0),
            [only] if only.factors.is_empty() => only.clone(),
            _ => Term::of(self.plain(sum)),
        }
    }

    fn one_term(&mut self, mut sum: Sum) -> Term {
        if sum.0.len() <= 1 {
            return sum.0.pop().unwrap_or(Term::constant(0.0));
        }
        if self.shaping == Shaping::AsWritten {
            return self.one_factor(&sum);
        }
        let common = common_term(&sum);
        let inverse = Term { coefficient: 1.0, ..common.clone() }.power(-1.0);
        let divide =
            |term: Term| Term { coefficient: term.coefficient / common.coefficient, ..term }.times(&inverse);
        let rest = Sum(sum.0.into_iter().map(divide).collect());
        common.times(&self.one_factor(&rest))
    }
}

/// What all terms share, with the sign of the first.
fn common_term(Sum(terms): &Sum) -> Term {
    let shared = |factor: &Factor| {
        let powers = terms.iter().map(|term| term.power_of(factor.id) * factor.power.signum());
        let least = powers.fold(f64::INFINITY, f64::min);
        (least > 0.0).then(|| Factor { power: least.copysign(factor.power), ..*factor })
    };
    let least = terms.iter().map(|term| term.coefficient.abs()).fold(f64::INFINITY, f64::min);
    let divides_all = terms
        .iter()
        .all(|term| (term.coefficient / least).fract() == 0.0 && term.coefficient.abs() < 1e3 * least);
    Term {
        coefficient: if divides_all { least } else { 1.0 }.copysign(terms[0].coefficient),
        factors: terms[0].factors.iter().filter_map(shared).collect(),
    }
}

/// A positive number as a short numerator and denominator, or else over 1.
fn fraction(value: f64) -> (f64, f64) {
    let tidy = |value: f64| {
        Some(rounded(value, SHORT_NUMBER)).filter(|short| (short - value).abs() <= 4.0 * f64::EPSILON * value)
    };
    let whole_over =
        |bottom: f64| tidy(value * bottom).filter(|top| top.fract() == 0.0).map(|top| (top, bottom));
    (tidy(value).map(|top| (top, 1.0)))
        .or_else(|| (2..=LARGEST_DENOMINATOR).map(f64::from).find_map(whole_over))
        .or_else(|| tidy(value.recip()).map(|bottom| (1.0, bottom)))
        .unwrap_or((value, 1.0))
}
