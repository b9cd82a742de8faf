//! Makes piecewise-linear terms linear, as AMPL does, where they are convex in the direction that counts.
//!
//! `max(x - b, 0)` becomes a variable that is at least both. That is exact if lowering the variable never hurts:
//! its coefficient is not negative in a minimised objective or on the lesser side of an inequality.

use super::evaluate::Evaluator;
use super::store::{Store, Values};
use crate::graph::{Fold, Id, Op};
use crate::model::entities::{Entity, Kind, Program};
use crate::rules::Outcome;

/// Where a term stands in its row.
#[derive(Clone, Copy)]
struct Place {
    /// The loops and conditions around it.
    generator: Id,
    /// What it is multiplied by, with the sign that makes less better.
    factor: Id,
}

pub(super) fn linearise(program: &mut Program, store: &mut Store) -> Outcome<()> {
    if program.hinges.is_empty() {
        return Ok(());
    }
    for row in 0..program.entities.len() {
        let Entity { kind, lower, upper, definition, generator, span, .. } = program.entities[row];
        let sign = match (kind, lower, upper) {
            (Kind::Minimize, ..) | (Kind::Constraint, None, _) => 1.0,
            (Kind::Maximize, ..) | (Kind::Constraint, _, None) => -1.0,
            _ => continue,
        };
        let Some(body) = definition else { continue };
        program.graph.span = span;
        let place = Place { generator, factor: program.graph.number(sign) };
        program.entities[row].definition = Some(Lineariser { program, store, row }.rewrite(body, place)?);
    }
    Ok(())
}

struct Lineariser<'l> {
    program: &'l mut Program,
    store: &'l mut Store,
    row: usize,
}

impl Lineariser<'_> {
    fn rewrite(&mut self, id: Id, place: Place) -> Outcome<Id> {
        let graph = &mut self.program.graph;
        let mut operands = graph[id].operands.to_vec();
        self.store.step(graph[id].span)?;
        match graph[id].op {
            _ if !graph[id].varies => {}
            Op::Max if self.program.hinges.contains(&id) => return self.replace_hinge(id, place),
            Op::Add => {
                for operand in &mut operands {
                    *operand = self.rewrite(*operand, place)?;
                }
            }
            Op::Neg => {
                let factor = graph.make(Op::Neg, &[place.factor]);
                operands[0] = self.rewrite(operands[0], Place { factor, ..place })?;
            }
            op @ (Op::Mul | Op::Div) => {
                let own = usize::from(op == Op::Mul && !graph[operands[0]].varies);
                if !graph[operands[1 - own]].varies {
                    let factor = graph.make(op, &[place.factor, operands[1 - own]]);
                    operands[own] = self.rewrite(operands[own], Place { factor, ..place })?;
                }
            }
            Op::If if !graph[operands[0]].varies => {
                for (at, test) in [(1, operands[0]), (2, graph.make(Op::Not, &[operands[0]]))] {
                    let graph = &mut self.program.graph;
                    let inner = graph.leaf(Op::Yield);
                    let branch = graph.make(Op::When, &[test, inner]);
                    let generator = graph.around(place.generator, branch);
                    operands[at] = self.rewrite(operands[at], Place { generator, ..place })?;
                }
            }
            Op::Fold(Fold::Sum) => {
                let (generator, summand) =
                    (graph.around(place.generator, operands[0]), graph.yielded(operands[0])[0]);
                let summand = self.rewrite(summand, Place { generator, ..place })?;
                operands[0] = self.program.graph.yielding(operands[0], &[summand]);
            }
            _ => {}
        }
        Ok(self.program.graph.rebuild(id, &operands))
    }

    fn replace_hinge(&mut self, hinge: Id, Place { generator, factor }: Place) -> Outcome<Id> {
        let (program, store) = (&mut *self.program, &mut *self.store);
        let factors = program.graph.yielding(generator, &[factor]);
        let is_convex = Evaluator::new(program, store)
            .walk(factors, &mut |this, yielded| Ok(this.number(yielded[0])? >= 0.0))?;
        if !is_convex {
            return Ok(hinge);
        }
        // With other values of its parameters, the term might not be convex.
        program.evaluated.push(if program.graph[factor].free.is_empty() { factor } else { factors });
        let (graph, variable) = (&mut program.graph, program.entities.len());
        let indices = graph.levels(generator).into_iter().flat_map(|level| level.1).collect::<Vec<_>>();
        let (generator, member) =
            (graph.yielding(generator, &indices), graph.verbatim(Op::Var(variable), &indices));
        let (excess, zero) = (graph.minus(member, graph[hinge].operands[0]), graph.number(0.0));
        let count =
            program.entities.iter().filter(|it| it.owner == Some(self.row) && it.kind == Kind::Var).count();
        for (kind, definition) in [(Kind::Var, None), (Kind::Constraint, Some(excess))] {
            let part = program.entities[self.row].part(self.row, &format!("p{}", count + 1), kind);
            program.entities.push(Entity {
                generator,
                indices: indices.clone(),
                definition,
                lower: Some(zero),
                ..part
            });
            store.values.push(Values::default());
        }
        Evaluator::new(program, store).set_starts(variable, hinge)?;
        program.note("`<<...>> x` has a variable for the excess of x over each breakpoint.");
        Ok(member)
    }
}
