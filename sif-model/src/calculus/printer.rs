//! Turns nodes of a graph into text.

use std::f64::consts::{FRAC_2_SQRT_PI, PI};

use foldhash::HashMap;
use sif_expr::{Binary, Entry, Graph, Id, Node, Unary};

use super::algebra::{Algebra, Shaping};
use super::notation::Notation;
use super::sum::{Binding, Sum};
use crate::Name;
use crate::function::{Function, Lowered};

/// How much longer than its inputs a formula for reading may be.
const LONGEST_FORMULA: usize = 400;
/// In Fortran, a longer subexpression gets a temporary, which keeps a statement within 20 cards.
const LONGEST_PART: usize = 200;
const MOST_NODES: usize = 5_000;

/// A value that Fortran has to compute on cards of its own.
pub(super) struct Temporary {
    pub(super) name: String,
    pub(super) value: Value,
}

pub(super) enum Value {
    Real(String),
    Logical(String),
    /// The name of a logical, the value if it is true, and the value if not.
    Choice(String, String, String),
}

pub(super) struct Printer<'p> {
    graph: &'p Graph,
    algebra: Algebra,
    /// The nodes that have a text already.
    sums: HashMap<Id, Sum>,
    new_name: &'p dyn Fn(usize) -> Option<String>,
    pub(super) temporaries: Vec<Temporary>,
    longest: usize,
    /// By node.
    is_logical: Vec<bool>,
}

/// A type's function for reading, with texts for its inputs.
pub(crate) fn formula(name: Name, function: &Function, inputs: &[&str]) -> String {
    spelt_out(function, inputs).unwrap_or_else(|| format!("{name}({})", inputs.join(", ")))
}

fn spelt_out(function: &Function, inputs: &[&str]) -> Option<String> {
    let cards = function.cards().filter(|cards| !cards.definition.needs_machine)?;
    let mut lowered = Lowered::with_names(cards)?;
    let input = |text: &str| match text.parse::<f64>() {
        Ok(value) if value.is_finite() => Sum::constant(value),
        _ => Sum::opaque(
            text,
            if text.contains([' ', '^']) || text.starts_with('-') { Binding::Sum } else { Binding::Atom },
        ),
    };
    let known = inputs
        .iter()
        .enumerate()
        .map(|(index, text)| (lowered.graph.add(Node::Input(index)), input(text)))
        .collect();
    let algebra = Algebra { notation: Notation::Reading, shaping: Shaping::AsWritten };
    let mut printer = Printer::new(&lowered.graph, algebra, known, &|_| None);
    printer.longest = LONGEST_FORMULA + 2 * inputs.iter().map(|text| text.len()).sum::<usize>();
    printer.print(*lowered.written.get(&Entry::Value)?)
}

/// By node, whether it is a logical. A choice between constants is one only by its use.
fn logicals(graph: &Graph) -> Vec<bool> {
    let mut is_logical = vec![false; graph.len()];
    for id in 0..graph.len() {
        is_logical[id] = match graph.node(id) {
            Node::Unary(operation, _) => operation == Unary::Not,
            Node::Binary(operation, ..) => operation.is_logical(),
            Node::Alias(_, a) => is_logical[a],
            Node::Select(_, a, b) => is_logical[a] || is_logical[b],
            Node::Constant(_) | Node::Input(_) | Node::Unknown => false,
        };
    }
    for id in (0..graph.len()).rev() {
        let node = graph.node(id);
        let count = match node {
            Node::Unary(Unary::Not, _) | Node::Binary(Binary::And | Binary::Or, ..) => 2,
            Node::Alias(..) | Node::Select(..) if is_logical[id] => 3,
            Node::Select(..) => 1,
            _ => 0,
        };
        for operand in node.operands().take(count) {
            is_logical[operand] |= matches!(graph.node(operand), Node::Alias(..) | Node::Select(..));
        }
    }
    is_logical
}

impl<'p> Printer<'p> {
    /// `new_name` names the temporaries, by their number.
    pub(super) fn new(
        graph: &'p Graph,
        algebra: Algebra,
        known: HashMap<Id, Sum>,
        new_name: &'p dyn Fn(usize) -> Option<String>,
    ) -> Self {
        let (temporaries, is_logical) = (Vec::new(), logicals(graph));
        Self { graph, algebra, sums: known, new_name, temporaries, longest: LONGEST_PART, is_logical }
    }

    /// `None` if the node needs something that has no name, or is too long.
    pub(super) fn print(&mut self, root: Id) -> Option<String> {
        let nodes = self.graph.reachable([root], |id| self.sums.contains_key(&id));
        if nodes.len() > MOST_NODES {
            return None;
        }
        for id in nodes {
            if !self.sums.contains_key(&id) && self.graph.node(id) != Node::Unknown {
                let mut sum = self.node(id)?;
                if sum.size() > self.longest && id != root && !self.is_logical[id] {
                    sum = self.temporary(Value::Real(self.algebra.text(&sum)))?;
                }
                self.sums.insert(id, sum);
            }
        }
        self.text(root)
    }

    /// Gives a node a temporary, unless it is a constant or a sum with a text shorter than `shortest`.
    pub(super) fn name(&mut self, id: Id, shortest: usize) -> Option<Option<String>> {
        let text = self.print(id)?;
        if self.sum(id)?.as_constant().is_some() || text.len() < shortest && !text.contains('(') {
            return Some(None);
        }
        let named = self.temporary(Value::Real(text))?;
        self.sums.insert(id, named);
        Some(self.text(id))
    }

    fn sum(&self, id: Id) -> Option<Sum> {
        self.sums.get(&id).cloned()
    }

    fn text(&self, id: Id) -> Option<String> {
        self.sums.get(&id).map(|sum| self.algebra.text(sum))
    }

    /// The text of a logical node, as an operand in Fortran.
    fn truth(&self, id: Id) -> Option<String> {
        Some(match self.sum(id)?.as_constant() {
            Some(0.0) => ".FALSE.".to_owned(),
            Some(_) => ".TRUE.".to_owned(),
            None => self.text(id)?,
        })
    }

    fn temporary(&mut self, value: Value) -> Option<Sum> {
        let name = (self.new_name)(self.temporaries.len())?;
        let sum = Sum::opaque(&name, Binding::Atom);
        self.temporaries.push(Temporary { name, value });
        Some(sum)
    }

    fn node(&mut self, id: Id) -> Option<Sum> {
        let is_fortran = self.algebra.notation == Notation::Fortran;
        let sum = match self.graph.node(id) {
            Node::Constant(bits) => Sum::constant(f64::from_bits(bits)),
            Node::Input(_) | Node::Unknown => return None,
            Node::Alias(_, a) => self.sum(a)?,
            Node::Unary(Unary::Negate, a) => self.sum(a)?.negated(),
            Node::Unary(Unary::Sqrt, a) => self.algebra.power(self.sum(a)?, Sum::constant(0.5)),
            Node::Unary(Unary::ErfcScaled(order @ 1..), a) => self.erfc_scaled(order, a)?,
            Node::Unary(Unary::LogGamma(order @ 1..), a) => self.polygamma(order, a)?,
            Node::Unary(operation, a) => match self.sum(a)?.as_constant() {
                Some(value) => Sum::constant(operation.apply(value)),
                None => Sum::opaque(&self.algebra.notation.unary(operation, &self.text(a)?), Binding::Atom),
            },
            Node::Binary(operation @ (Binary::Equal | Binary::NotEqual), a, b)
                if is_fortran && (self.is_logical[a] || self.is_logical[b]) =>
            {
                let word = if operation == Binary::Equal { ".EQV." } else { ".NEQV." };
                Sum::opaque(&format!("({} {word} {})", self.truth(a)?, self.truth(b)?), Binding::Atom)
            }
            Node::Select(condition, a, b) if is_fortran && self.is_logical[id] => {
                match (self.truth(a), self.truth(b)) {
                    (Some(a), Some(b)) => {
                        Sum::opaque(&format!("MERGE({a}, {b}, {})", self.truth(condition)?), Binding::Atom)
                    }
                    _ => self.sum(a).or(self.sum(b))?,
                }
            }
            Node::Binary(operation, a, b) => self.binary(operation, self.sum(a)?, self.sum(b)?),
            Node::Select(condition, then, otherwise) => self.choice(condition, then, otherwise)?,
        };
        sum.0.iter().all(|term| term.coefficient.is_finite()).then_some(sum)
    }

    /// A derivative of `ERFC_SCALED`, from the function itself by their recurrence.
    fn erfc_scaled(&self, order: u8, argument: Id) -> Option<Sum> {
        let (algebra, function) = (self.algebra, Unary::ErfcScaled(0));
        let named = self.graph.find(Node::Unary(function, argument)).and_then(|id| self.sum(id));
        let call = Sum::opaque(&algebra.notation.unary(function, &self.text(argument)?), Binding::Atom);
        let twice = algebra.product(Sum::constant(2.0), self.sum(argument)?);
        let (mut current, mut addend) = (named.unwrap_or(call), Sum::constant(-FRAC_2_SQRT_PI));
        for n in 1..=order {
            let next = algebra.product(twice.clone(), current.clone()).plus(addend);
            (current, addend) = (next, algebra.product(Sum::constant(2.0 * f64::from(n)), current));
        }
        Some(current)
    }

    /// The digamma or trigamma function, which Fortran lacks, to 14 digits: by reflection into `x ≥ 1/2`,
    /// ten steps of the recurrence, and the asymptotic series (DLMF 5.15).
    fn polygamma(&mut self, order: u8, argument: Id) -> Option<Sum> {
        let name = |printer: &mut Self, text: String| {
            printer.temporary(Value::Real(text)).map(|named| printer.algebra.text(&named))
        };
        let x = name(self, self.text(argument)?)?;
        let y = name(self, format!("MAX({x}, 1 - {x})"))?;
        let r = name(self, format!("1 / ({y} + 10)"))?;
        let angle = format!("{PI}D0 * {x}");
        let (steps, series, reflected) = match order {
            1 => (
                (0..10).map(|k| format!(" - 1/({y}+{k})")).collect::<String>(),
                format!(
                    "-LOG({r}) - {r}/2 - {r}**2/12 + {r}**4/120 - {r}**6/252 + {r}**8/240 - {r}**10/132 + 691*{r}**12/32760"
                ),
                format!("- {PI}D0 / TAN({angle}) +"),
            ),
            2 => (
                (0..10).map(|k| format!(" + 1/({y}+{k})**2")).collect(),
                format!(
                    "{r} + {r}**2/2 + {r}**3/6 - {r}**5/30 + {r}**7/42 - {r}**9/30 + 5*{r}**11/66 - 691*{r}**13/2730"
                ),
                format!("({PI}D0 / SIN({angle}))**2 -"),
            ),
            _ => return None,
        };
        let value = name(self, series + &steps)?;
        self.temporary(Value::Real(format!("MERGE({value}, {reflected} {value}, {x} .GE. 0.5D0)")))
    }

    fn binary(&self, operation: Binary, a: Sum, b: Sum) -> Sum {
        let algebra = self.algebra;
        if let (Some(a), Some(b)) = (a.as_constant(), b.as_constant()) {
            return Sum::constant(operation.apply(a, b));
        }
        match operation {
            Binary::Add => a.plus(b),
            Binary::Subtract => a.plus(b.negated()),
            Binary::Multiply | Binary::Weighted => algebra.product(a, b),
            Binary::Divide => algebra.product(a, algebra.power(b, Sum::constant(-1.0))),
            Binary::Power => algebra.power(a, b),
            Binary::And | Binary::Or if a.as_constant().or(b.as_constant()).is_some() => {
                let (known, other) = if a.as_constant().is_some() { (a, b) } else { (b, a) };
                if known.0.is_empty() == (operation == Binary::And) { known } else { other }
            }
            _ => algebra.notation.binary(operation, &algebra.text(&a), &algebra.text(&b)),
        }
    }

    fn choice(&mut self, condition: Id, then: Id, otherwise: Id) -> Option<Sum> {
        // A branch without a value is one that the author does not expect to be taken.
        let (Some(first), Some(second)) = (self.text(then), self.text(otherwise)) else {
            return self.sum(then).or(self.sum(otherwise));
        };
        if let Some(value) = self.sum(condition)?.as_constant().or((first == second).then_some(1.0)) {
            return self.sum(if value != 0.0 { then } else { otherwise });
        }
        let mut test = self.text(condition)?;
        if self.algebra.notation == Notation::Reading {
            return Some(Sum::opaque(&format!("if {test} then {first} else {second}"), Binding::Sum));
        }
        if !test.bytes().all(|byte| byte.is_ascii_alphanumeric() || byte == b'_') {
            let named = self.temporary(Value::Logical(test))?;
            test = self.algebra.text(&named);
            self.sums.insert(condition, named);
        }
        self.temporary(Value::Choice(test, first, second))
    }
}
