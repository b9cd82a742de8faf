//! Gives a declaration of its own to each long part that is written more than once.

use foldhash::HashMap;

use crate::graph::{Id, Op};
use crate::model::Kind;
use crate::recover::symbolic::{Builder, Domain};

/// A part is declared if it has at least this length, and declaring it saves at least `LEAST_SAVING`.
const SHORTEST: usize = 7;
const LEAST_SAVING: usize = 14;
/// AMPL evaluates a defined variable even where a condition on variables would guard it, so there only
/// a part is declared whose repetition would drown the formula.
const LEAST_GUARDED_SAVING: usize = 400;

/// Even in a linear model, a part of this length is declared, or repeats of repeats would grow without end.
const LONGEST_LINEAR: usize = 100_000;

/// Where an expression stands.
#[derive(Clone, Default)]
struct Scope {
    domain: Domain,
    is_guarded: bool,
}

/// An expression, the generator of its indices, and whether a condition on variables guards it.
type Part = (Id, Id, bool);

pub(super) struct Repeats<'r> {
    builder: &'r mut Builder,
    /// Whether variables may be defined, which glpsol does not allow.
    may_define: bool,
    counts: HashMap<Part, usize>,
    done: HashMap<Part, Id>,
    /// The statement that is being rewritten.
    user: usize,
    declared: Vec<usize>,
}

impl<'r> Repeats<'r> {
    /// Rewrites the bodies of some entities, and gives the new declarations in order.
    pub(super) fn declare(builder: &'r mut Builder, rows: &[usize], may_define: bool) -> Vec<usize> {
        let (counts, done) = Default::default();
        let mut repeats = Self { builder, may_define, counts, done, user: 0, declared: Vec::new() };
        for is_counting in [true, false] {
            for &row in rows {
                let entity = &repeats.builder.program.entities[row];
                let Some(body) = entity.definition else { continue };
                let scope = Scope {
                    domain: Domain::of(repeats.builder.graph(), entity.generator),
                    is_guarded: false,
                };
                repeats.user = row;
                repeats.builder.entity(row).definition = Some(repeats.visit(body, &scope, is_counting));
            }
        }
        repeats.declared
    }

    /// The levels and guards of a scope that an expression needs.
    fn domain_of(&self, id: Id, scope: &Domain) -> Domain {
        let (graph, mut needed) = (self.builder.graph(), self.builder[id].free.to_vec());
        let is_related = |&guard: &Id| {
            graph[guard].free.is_empty() || graph[guard].free.iter().any(|it| needed.contains(it))
        };
        let guards: Vec<_> = scope.guards.iter().copied().filter(is_related).collect();
        needed.extend(guards.iter().flat_map(|&guard| graph[guard].free.iter()));
        let mut levels = Vec::new();
        for level in scope.levels.iter().rev() {
            if needed.contains(&level.index) {
                needed.extend(
                    [level.first, level.last, level.step].iter().flat_map(|&it| graph[it].free.iter()),
                );
                levels.insert(0, *level);
            }
        }
        Domain { levels, guards }
    }

    fn visit(&mut self, id: Id, scope: &Scope, is_counting: bool) -> Id {
        let op = self.builder[id].op;
        if self.builder.length(id) < SHORTEST || matches!(op, Op::Param(_) | Op::Var(_)) {
            return id;
        }
        let domain = self.domain_of(id, &scope.domain);
        let generator = domain.generator(&mut self.builder.program.graph, &domain.indices());
        let is_guarded = scope.is_guarded || domain.levels.is_empty() && !domain.guards.is_empty();
        let part = (id, generator, is_guarded);
        if is_counting {
            let count = self.counts.entry(part).or_default();
            *count += 1;
            return if *count == 1 { self.enter(id, scope, true) } else { id };
        }
        if let Some(&new) = self.done.get(&part) {
            return new;
        }
        let mut new = self.enter(id, scope, false);
        let (length, count) = (self.builder.length(new), self.counts.get(&part).copied().unwrap_or(1));
        let varies = self.builder[id].varies;
        let is_worthwhile =
            length.saturating_mul(count - 1) >= if is_guarded { LEAST_GUARDED_SAVING } else { LEAST_SAVING };
        if is_worthwhile
            && length >= SHORTEST
            && !op.is_logical()
            && op != Op::Neg
            && (self.may_define || !varies || length > LONGEST_LINEAR)
        {
            let name =
                self.builder.hints.get(&id).map_or(if varies { "T" } else { "P" }, |hint| hint).to_owned();
            let cards = self.builder.sources[self.user].iter().copied().take(1).collect();
            let entity = self.builder.declare(if varies { Kind::Var } else { Kind::Param }, &name, cards);
            let generator =
                if domain.levels.is_empty() { self.builder.node(Op::Yield, &[]) } else { generator };
            let declared = self.builder.entity(entity);
            (declared.generator, declared.indices, declared.definition) =
                (generator, domain.indices(), Some(new));
            new = self
                .builder
                .node(if varies { Op::Var(entity) } else { Op::Param(entity) }, &domain.indices());
            self.declared.push(entity);
        }
        self.done.insert(part, new);
        new
    }

    fn enter(&mut self, id: Id, scope: &Scope, is_counting: bool) -> Id {
        let (op, mut operands) = (self.builder[id].op, self.builder[id].operands.to_vec());
        match op {
            Op::Fold(_) => {
                let own = Domain::of(self.builder.graph(), operands[0]);
                let inner = Scope { domain: scope.domain.nesting(&own), ..*scope };
                let body = self.visit(self.builder.graph().yielded(operands[0])[0], &inner, is_counting);
                operands[0] = own.generator(&mut self.builder.program.graph, &[body]);
            }
            Op::If => {
                let tests = [operands[0], self.builder.not(operands[0])];
                for (at, test) in [1, 2].into_iter().zip(tests) {
                    let inner = match self.builder[test].varies {
                        true => Scope { is_guarded: true, ..scope.clone() },
                        false => Scope { domain: scope.domain.guarded(&[test]), ..*scope },
                    };
                    operands[at] = self.visit(operands[at], &inner, is_counting);
                }
                operands[0] = self.visit(operands[0], scope, is_counting);
            }
            _ => operands.iter_mut().for_each(|operand| *operand = self.visit(*operand, scope, is_counting)),
        }
        if *operands == *self.builder[id].operands { id } else { self.builder.node(op, &operands) }
    }
}
