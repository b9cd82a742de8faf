//! An expression in prefix notation, as a formula.

use sif_expr::{Binary, Notation::Ampl, Piece, Precedence, Unary};

use super::lines::{Line, Lines};
use crate::rules::{self, Outcome};

/// What an opcode stands for. Those that `sif-expr` has are looked up in its table.
#[derive(Clone, Copy)]
enum Operation {
    Unary(Unary),
    Binary(Binary),
    /// A binary operator over a list, whose length is on the next line.
    List(Binary),
    Comparison(&'static str),
    /// `a less b`, which is `max(a - b, 0)`.
    Less,
    Quotient,
    Call(&'static str),
    If,
    /// Slopes and breakpoints in turn, and then a variable.
    Piecewise,
}

/// An operation that waits for its operands.
struct Pending {
    operation: Operation,
    arity: usize,
    operands: Vec<Piece>,
    /// How deeply its operands nest.
    depth: usize,
}

/// The operation of an `o` line, and how many operands it takes.
fn operation(line: &mut Line, lines: &mut Lines) -> Outcome<(Operation, usize)> {
    let code = line.count()?;
    let mut list = |operator| Ok((Operation::List(operator), lines.expect_numbers()?.count()?));
    let refuse = |name: &str| {
        line.fail(&rules::UNSUPPORTED, format!("{name} (operator {code}) cannot be written as cards"))
    };
    match code {
        6 => Ok((Operation::Less, 2)),
        11 => list(Binary::Min),
        12 => list(Binary::Max),
        28 => Ok((Operation::Comparison(">="), 2)),
        29 => Ok((Operation::Comparison(">"), 2)),
        35 => Ok((Operation::If, 3)),
        54 => list(Binary::Add),
        55 => Ok((Operation::Quotient, 2)),
        56 => Ok((Operation::Call("precision"), 2)),
        57 => Ok((Operation::Call("round"), 2)),
        58 => Ok((Operation::Call("trunc"), 2)),
        59 => refuse("`count`"),
        60 | 61 => refuse("`numberof`"),
        62 | 63 | 66..=69 => refuse("`atleast`, `atmost` or `exactly`"),
        64 => Ok((Operation::Piecewise, lines.expect_numbers()?.count()?.saturating_mul(2))),
        65 => refuse("a choice between strings"),
        70 => list(Binary::And),
        71 => list(Binary::Or),
        72 | 73 => refuse("an implication"),
        74 | 75 => refuse("`alldiff`"),
        _ => {
            let is_it = |own: Option<u8>| own.is_some_and(|own| usize::from(own) == code);
            let unary = Unary::find(|it| is_it(it.nl())).map(|it| (Operation::Unary(it), 1));
            let binary = Binary::find(|it| is_it(it.nl())).map(|it| (Operation::Binary(it), 2));
            unary.or(binary).map_or_else(|| refuse("an unknown function"), Ok)
        }
    }
}

impl Pending {
    fn push(&mut self, operand: Piece, depth: usize) {
        // A long sum may be written as a sum of a sum, which needs no brackets on the left.
        let is_flat = self.operands.is_empty()
            && matches!(self.operation, Operation::Binary(Binary::Add | Binary::Subtract));
        self.depth = self.depth.max(depth + usize::from(!is_flat));
        self.operands.push(operand);
    }

    fn finish(self) -> Piece {
        let mut operands = self.operands.into_iter();
        let mut next = || operands.next().unwrap_or_else(|| Ampl.number(0.0));
        match self.operation {
            Operation::Unary(operator) => Ampl.unary(operator, next()),
            Operation::Binary(operator) => Ampl.binary(operator, next(), next()),
            Operation::List(operator) if operator.is_function() => Ampl.call(operator.name(), operands),
            Operation::List(operator) => {
                let first = next();
                operands.fold(first, |all, operand| Ampl.binary(operator, all, operand))
            }
            Operation::Comparison(sign) => Ampl.relation(next(), sign, next()),
            Operation::Less => {
                Ampl.binary(Binary::Max, Ampl.binary(Binary::Subtract, next(), next()), Ampl.number(0.0))
            }
            Operation::Quotient => Ampl.unary(Unary::Truncate, Ampl.binary(Binary::Divide, next(), next())),
            Operation::Call(name) => Ampl.call(name, operands),
            Operation::If => Ampl.choice(vec![(next(), next())], next()),
            Operation::Piecewise => {
                let variable = operands.next_back().map(|last| Ampl.operand(last, Precedence::Atom));
                let numbers: Vec<_> = operands.map(|number| number.to_string()).collect();
                let [slopes, breakpoints] = [0, 1].map(|first| {
                    numbers.iter().skip(first).step_by(2).cloned().collect::<Vec<_>>().join(", ")
                });
                let variable = variable.map(|it| it.to_string()).unwrap_or_default();
                Ampl.bracketed(Piece::new(
                    format!("<<{breakpoints}; {slopes}>> {variable}"),
                    Precedence::Atom,
                ))
            }
        }
    }
}

/// Reads one expression; `None` if it is the number 0. `variables` are the names that it may use.
pub(super) fn read(lines: &mut Lines, variables: &[String], most_depth: usize) -> Outcome<Option<Piece>> {
    let mut stack: Vec<Pending> = Vec::new();
    loop {
        let mut line = lines.expect()?;
        let (mut piece, mut depth) = match line.letter {
            'n' | 's' | 'l' => match line.real()? {
                0.0 if stack.is_empty() => return Ok(None),
                value => (Ampl.number(value), 0),
            },
            'v' => (Ampl.name(&variables[line.index(variables.len(), "variable")?]), 0),
            'o' => match operation(&mut line, lines)? {
                (_, 0) => return line.fail(&rules::SYNTAX, "this operator has no operands"),
                (operation, arity) => {
                    stack.push(Pending { operation, arity, operands: Vec::new(), depth: 0 });
                    continue;
                }
            },
            'f' | 'h' => {
                return line.fail(&rules::UNSUPPORTED, "imported functions cannot be written as cards");
            }
            _ => return line.fail(&rules::SYNTAX, "expected an operator, a variable or a number"),
        };
        loop {
            let Some(top) = stack.last_mut() else { return Ok(Some(piece)) };
            top.push(piece, depth);
            let Some(done) = stack.pop_if(|top| top.operands.len() == top.arity) else { break };
            if done.depth > most_depth {
                return line.fail(
                    &rules::LIMIT,
                    "this expression nests too deeply; `--max-nesting` raises the limit",
                );
            }
            (depth, piece) = (done.depth, done.finish());
        }
    }
}
