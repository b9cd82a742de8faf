//! The segments of a `.nl` file, gathered by variable, constraint and objective.

use sif_expr::{Binary, Notation::Ampl, Piece};
use sif_syntax::Span;

use super::expression;
use super::header::Header;
use super::lines::{Line, Lines};
use crate::rules::{self, Outcome, fail};

/// The suffixes that declare special ordered sets. All others are advice to a solver, and leave the problem as it is.
const ORDERED_SETS: [&str; 4] = ["sos", "sosno", "ref", "sosref"];

/// A constraint, an objective or a defined variable.
#[derive(Clone, Default)]
pub(super) struct Body {
    /// The line that starts its expression's segment.
    pub(super) span: Option<Span>,
    /// `None` for 0.
    pub(super) formula: Option<Piece>,
}

#[derive(Clone, Copy)]
pub(super) enum Limits {
    Between(f64, f64),
    /// The constraint is complementary to the bounds of this variable.
    Complements(usize),
}

pub(super) struct Segments {
    pub(super) constraints: Vec<Body>,
    pub(super) objectives: Vec<Body>,
    /// With their numbers among all variables, in an order in which each follows those that it uses.
    pub(super) definitions: Vec<(usize, Body)>,
    pub(super) is_maximized: bool,
    pub(super) ranges: Vec<(Limits, Span)>,
    pub(super) bounds: Vec<(Limits, Span)>,
    pub(super) start: Vec<f64>,
}

impl Body {
    fn add(&mut self, term: Option<Piece>) {
        let terms = self.formula.take().into_iter().chain(term);
        self.formula = terms.reduce(|sum, term| Ampl.binary(Binary::Add, sum, term));
    }

    fn add_expression(&mut self, line: &Line, expression: Option<Piece>) -> Outcome<()> {
        if self.span.replace(line.span).is_some() {
            return line.fail(&rules::SYNTAX, "this segment is given twice");
        }
        self.add(expression);
        Ok(())
    }

    fn add_linear(&mut self, lines: &mut Lines, count: usize, names: &[String]) -> Outcome<()> {
        for _ in 0..count {
            let (variable, factor) = entry(lines, names.len(), "variable")?;
            let name = Ampl.name(&names[variable]);
            self.add(match factor {
                0.0 => None,
                1.0 => Some(name),
                -1.0 => Some(Ampl.unary(sif_expr::Unary::Negate, name)),
                _ => Some(Ampl.binary(Binary::Multiply, Ampl.number(factor), name)),
            });
        }
        Ok(())
    }
}

impl Segments {
    /// `names` are those of the variables, and then of the defined ones.
    pub(super) fn read(
        lines: &mut Lines,
        header: &Header,
        names: &[String],
        most_depth: usize,
    ) -> Outcome<Self> {
        let Header { variables, constraints, objectives, .. } = *header;
        let mut read = Self {
            constraints: vec![Body::default(); constraints],
            objectives: vec![Body::default(); objectives],
            definitions: Vec::new(),
            is_maximized: false,
            ranges: Vec::new(),
            bounds: Vec::new(),
            start: vec![0.0; variables],
        };
        let (expression, mut entries) = (|lines: &mut Lines| expression::read(lines, names, most_depth), 0);
        while let Some(mut line) = lines.next() {
            match line.letter {
                'C' => read.constraints[line.index(constraints, "constraint")?]
                    .add_expression(&line, expression(lines)?)?,
                'O' => {
                    let at = line.index(objectives, "objective")?;
                    read.is_maximized |= line.count()? != 0 && at == 0;
                    read.objectives[at].add_expression(&line, expression(lines)?)?;
                }
                'V' => {
                    let (at, mut body) = (line.index(names.len(), "variable")?, Body::default());
                    body.add_linear(lines, line.count()?, names)?;
                    body.add_expression(&line, expression(lines)?)?;
                    read.definitions.push((at, body));
                }
                'J' | 'G' => {
                    let (bodies, noun) = match line.letter {
                        'J' => (&mut read.constraints, "constraint"),
                        _ => (&mut read.objectives, "objective"),
                    };
                    let (at, count) = (line.index(bodies.len(), noun)?, line.count()?);
                    bodies[at].add_linear(lines, count, names)?;
                    entries += count;
                }
                'r' => {
                    read.ranges =
                        (0..constraints).map(|_| limits(lines, variables)).collect::<Outcome<_>>()?
                }
                'b' => read.bounds = (0..variables).map(|_| limits(lines, 0)).collect::<Outcome<_>>()?,
                'x' => {
                    for _ in 0..line.count()? {
                        let (variable, value) = entry(lines, variables, "variable")?;
                        read.start[variable] = value;
                    }
                }
                'd' | 'k' => skip(lines, line.count()?)?,
                'S' => {
                    let (_kind, count, name) = (line.count()?, line.count()?, line.word());
                    if ORDERED_SETS.contains(&name) {
                        let message =
                            format!("the suffix `{name}` declares special ordered sets, which SIF has not");
                        return line.fail(&rules::UNSUPPORTED, message);
                    }
                    skip(lines, count)?;
                }
                'F' => {
                    let name = [(); 4].map(|()| line.word())[3];
                    let message = format!("the imported function `{name}` cannot be written as cards");
                    return line.fail(&rules::UNSUPPORTED, message);
                }
                'L' => {
                    return line.fail(&rules::UNSUPPORTED, "logical constraints cannot be written as cards");
                }
                _ => return line.fail(&rules::SYNTAX, "expected the letter that starts a segment"),
            }
        }
        let lacks = |bodies: &[Body]| bodies.iter().any(|body| body.span.is_none());
        let missing = [
            (lacks(&read.constraints), "a constraint's `C` segment"),
            (lacks(&read.objectives), "an objective's `O` segment"),
            (read.ranges.len() < constraints, "the `r` segment"),
            (read.bounds.len() < variables, "the `b` segment"),
            (entries < header.entries, "a `J` or `G` segment"),
        ];
        match missing.into_iter().find(|&(is_missing, _)| is_missing) {
            Some((_, what)) => {
                fail(&rules::SYNTAX, lines.end(), format!("the file is cut short: {what} is missing"))
            }
            None => Ok(read),
        }
    }
}

fn entry(lines: &mut Lines, count: usize, noun: &str) -> Outcome<(usize, f64)> {
    let mut line = lines.expect_numbers()?;
    Ok((line.index(count, noun)?, line.real()?))
}

fn skip(lines: &mut Lines, count: usize) -> Outcome<()> {
    (0..count).try_for_each(|_| lines.expect_numbers().map(drop))
}

/// A line of an `r` or `b` segment. It may complement one of so many `variables`.
fn limits(lines: &mut Lines, variables: usize) -> Outcome<(Limits, Span)> {
    let mut line = lines.expect_numbers()?;
    let limits = match line.count()? {
        0 => Limits::Between(line.real()?, line.real()?),
        1 => Limits::Between(f64::NEG_INFINITY, line.real()?),
        2 => Limits::Between(line.real()?, f64::INFINITY),
        3 => Limits::Between(f64::NEG_INFINITY, f64::INFINITY),
        4 => line.real().map(|value| Limits::Between(value, value))?,
        // Only here does the format count from 1.
        5 => match (line.count()?, line.count()?) {
            (_, number) if (1..=variables).contains(&number) => Limits::Complements(number - 1),
            (_, number) => {
                return line.fail(&rules::NAME, format!("there is no variable {number} to complement"));
            }
        },
        kind => return line.fail(&rules::SYNTAX, format!("there is no kind of bound {kind}")),
    };
    Ok((limits, line.span))
}
