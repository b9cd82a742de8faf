//! Applies `fix`, `drop`, `objective` and `problem`: which variables are free, and which rows count.

use super::evaluate::Evaluator;
use super::store::Store;
use crate::graph::Op;
use crate::model::entities::{Kind, Program};
use crate::rules::Outcome;
use crate::value::{Key, Members};

/// The members of an entity that are fixed or dropped.
enum LeftOut {
    All,
    Some(Vec<Key>),
}

pub(super) fn choose_parts(program: &mut Program, store: &mut Store) -> Outcome<()> {
    if let Some(problem) = store.problem.checked_sub(1) {
        program.evaluated.extend(program.problems[problem].iter().map(|item| item.1));
    }
    let mut has_objective = false;
    for at in 0..program.entities.len() {
        let kind = program.entities[at].kind;
        if !kind.is_row() {
            continue;
        }
        let left_out = match kind.is_objective() && has_objective {
            true => LeftOut::All,
            false => Evaluator::new(program, store).left_out(at)?,
        };
        match (kind, left_out) {
            (_, LeftOut::All) => program.entities[at].kind = Kind::Unused,
            (Kind::Constraint, LeftOut::Some(keys)) => drop_members(program, store, at, &keys),
            (_, LeftOut::Some(keys)) => has_objective = choose_objective(program, store, at, &keys)?,
        }
    }
    let is_used = program.used_by(|entity| entity.kind.is_row());
    for (at, is_used) in is_used.into_iter().enumerate() {
        if program.entities[at].is_unknown() {
            match Evaluator::new(program, store).left_out(at)? {
                // It belongs to another problem, whose data may not be there yet.
                LeftOut::All if !is_used && !store.values[at].is_assigned => {
                    program.entities[at].kind = Kind::Unused
                }
                left_out => fix(program, store, at, left_out)?,
            }
        }
    }
    Ok(())
}

impl Evaluator<'_> {
    fn left_out(&mut self, at: usize) -> Outcome<LeftOut> {
        let (entities, problem) = (&self.program.entities, self.store.problem);
        // The parts of a constraint go with it. Those of a variable always count.
        let named = match entities[at].owner {
            Some(owner) if entities[owner].kind == Kind::Var => return Ok(LeftOut::Some(Vec::new())),
            owner => owner.unwrap_or(at),
        };
        let marks = self.store.marks(named).clone();
        let is_whole = problem == 0 || entities[named].problem == problem;
        let mut listed = Members::default();
        for item in self.program.problems.iter().skip(problem.wrapping_sub(1)).take(1).flatten() {
            if item.0 == named {
                listed.extend(self.collect(item.1)?);
            }
        }
        let is_left_out = marks.whole.unwrap_or(!is_whole);
        if marks.members.is_empty() && (listed.is_empty() || marks.whole.is_some() || is_whole) {
            return Ok(if is_left_out { LeftOut::All } else { LeftOut::Some(Vec::new()) });
        }
        let by_default = |key: &Key| marks.whole.unwrap_or(!is_whole && !listed.contains(key));
        let members = self.members(at)?;
        let keys: Vec<_> = members
            .iter()
            .filter(|&key| marks.members.get(key).copied().unwrap_or_else(|| by_default(key)))
            .cloned()
            .collect();
        Ok(if keys.len() == members.len() && !keys.is_empty() { LeftOut::All } else { LeftOut::Some(keys) })
    }
}

fn fix(program: &mut Program, store: &mut Store, at: usize, left_out: LeftOut) -> Outcome<()> {
    let fixed = match left_out {
        LeftOut::All => Evaluator::new(program, store).members(at)?.iter().cloned().collect(),
        LeftOut::Some(keys) => keys.into_iter().collect(),
    };
    let values = &mut store.values[at];
    values.fixed = fixed;
    if !program.problems.is_empty() && (values.is_assigned || !values.fixed.is_empty()) {
        (values.is_assigned, values.cannot_replay) = (true, true);
    }
    let (entity, graph) = (&mut program.entities[at], &mut program.graph);
    if store.relaxes_integers
        && std::mem::take(&mut entity.is_integer)
        && std::mem::take(&mut entity.is_binary)
    {
        for (bound, op, limit) in [(&mut entity.lower, Op::Max, 0.0), (&mut entity.upper, Op::Min, 1.0)] {
            let limits: Vec<_> = bound.iter().copied().chain([graph.number(limit)]).collect();
            *bound = Some(graph.make(op, &limits));
        }
    }
    Ok(())
}

fn drop_members(program: &mut Program, store: &mut Store, at: usize, keys: &[Key]) {
    if keys.is_empty() {
        return;
    }
    let (entity, graph) = (&mut program.entities[at], &mut program.graph);
    graph.span = entity.name_span;
    let mut tuple = |key: &Key| {
        let parts: Vec<_> = key.iter().map(|&part| graph.constant(part)).collect();
        graph.verbatim(Op::Tuple, &parts)
    };
    let tuples: Vec<_> = keys.iter().map(&mut tuple).collect();
    let dropped = graph.verbatim(Op::List, &tuples);
    let is_dropped = graph.verbatim(Op::In, &[&[dropped], &entity.indices[..]].concat());
    let operands = [graph.make(Op::Not, &[is_dropped]), graph.verbatim(Op::Yield, &entity.indices)];
    let kept = graph.make(Op::When, &operands);
    entity.generator = graph.around(entity.generator, kept);
    store.values[at].members = None;
}

/// Makes an objective of its first member that is not dropped; false if it has none.
fn choose_objective(program: &mut Program, store: &mut Store, at: usize, dropped: &[Key]) -> Outcome<bool> {
    let (members, dropped) =
        (Evaluator::new(program, store).members(at)?, dropped.iter().collect::<foldhash::HashSet<_>>());
    let Some(key) = members.iter().find(|key| !dropped.contains(key)) else {
        program.entities[at].kind = Kind::Unused;
        return Ok(false);
    };
    let (entity, graph) = (&mut program.entities[at], &mut program.graph);
    let pairs: Vec<_> =
        entity.indices.drain(..).zip(key).map(|(index, &part)| (index, graph.constant(part))).collect();
    entity.definition = entity.definition.map(|body| graph.replace(body, &pairs));
    program.evaluated.push(std::mem::replace(&mut entity.generator, graph.leaf(Op::Yield)));
    store.values[at].members = None;
    Ok(true)
}
