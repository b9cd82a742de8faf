//! Variables: their index sets, bounds, start values and scales.

use std::rc::Rc;

use sif_syntax::{BoundKind, Span};

use super::assembler::{Assembler, Members};
use crate::graph::{Id, Op};
use crate::model::{Action, Assignment, Kind};
use crate::recover::facts::{Aspect, BOUND_KINDS, decoded};
use crate::recover::symbolic::{Extent, Fact, Obstacle, Reason, Table};
use crate::value::INFINITE;

/// With more cards than this for single members, values are data and not `fix` or `let` commands.
const MOST_COMMANDS: usize = 12;
/// A longer bound gets a declaration of its own.
const LONGEST_BOUND: usize = 25;

/// The lower and the upper bounds.
#[derive(Default)]
struct Sides([Table; 2]);

impl Assembler<'_> {
    /// A linear model has no `fix`, which glpsol would not read.
    pub(super) fn variables(&mut self, is_linear: bool) {
        let mut defaults = [0.0, f64::INFINITY].map(|value| self.builder.number(value));
        let stated: Vec<_> = self.facts.defaults.iter().filter(|it| it.0 == Aspect::Bound).copied().collect();
        for &(_, bound, _) in &stated {
            let is_plain = self.builder.is(defaults[0], 0.0) && self.builder.is(defaults[1], f64::INFINITY);
            let is_plain = is_plain || self.bound_parts(bound).0 == BoundKind::NoLower;
            let new = self.sides(bound, is_plain);
            defaults = [0, 1].map(|side| new[side].unwrap_or(defaults[side]));
        }
        for (family, entity) in self.facts.variables.clone() {
            let (declared, stem) =
                (self.table(family, Aspect::Declaration), self.facts.families[family].stem.clone());
            if declared.facts.is_empty() {
                continue;
            }
            let extent = self.builder.extent(&declared, &stem);
            self.builder.consulted =
                declared.facts.iter().map(|fact| fact.card).chain(stated.iter().map(|it| it.2)).collect();
            self.start(family, entity, &extent);
            self.bounds(family, entity, &extent, defaults, is_linear);
            self.integrality(family, entity, &extent);
            self.builder.sources[entity] = self.consulted();
            self.scale(family, &extent);
            let declared = self.builder.entity(entity);
            (declared.generator, declared.indices) = (extent.generator, extent.indices.clone());
            self.variables.push((entity, Members { stem, generator: extent.generator, key: extent.indices }));
        }
    }

    fn bound_parts(&mut self, bound: Id) -> (BoundKind, Id) {
        let [kind, value] = [0, 1].map(|at| self.builder[bound].operands[at]);
        let huge = self.builder.constant(value).filter(|value| value.abs() >= INFINITE);
        (
            decoded(self.builder, &BOUND_KINDS, kind),
            huge.map_or(value, |it| self.builder.number(f64::INFINITY.copysign(it))),
        )
    }

    /// Whether a bound card changes both sides of a variable whose bounds are 0 and infinity, by the rules of MPS.
    fn turns(&mut self, bound: Id) -> bool {
        let (kind, value) = self.bound_parts(bound);
        kind == BoundKind::NoLower || kind == BoundKind::Upper && self.builder.constant(value) == Some(0.0)
    }

    /// The sides that a bound card sets. `is_plain` says that they are 0 and infinity so far.
    fn sides(&mut self, bound: Id, is_plain: bool) -> [Option<Id>; 2] {
        let [lowest, zero, highest] =
            [f64::NEG_INFINITY, 0.0, f64::INFINITY].map(|it| Some(self.builder.number(it)));
        match self.bound_parts(bound) {
            _ if is_plain && self.turns(bound) => [lowest, zero],
            (BoundKind::Lower, value) => [Some(value), None],
            (BoundKind::Upper, value) => [None, Some(value)],
            (BoundKind::Fixed, value) => [Some(value); 2],
            (BoundKind::Free, _) => [lowest, highest],
            (BoundKind::NoLower, _) => [lowest, None],
            (BoundKind::NoUpper, _) => [None, highest],
        }
    }

    /// The bounds that the members of a fact have so far.
    fn current(&mut self, sides: &Sides, fact: &Fact, defaults: [Id; 2]) -> [Id; 2] {
        let fact = self.builder.detached(fact);
        [0, 1].map(|at| {
            self.builder
                .cases(&sides.0[at], &fact.key, &fact.domain, Some(defaults[at]))
                .unwrap_or(defaults[at])
        })
    }

    fn all_sides<'f>(&mut self, facts: impl Iterator<Item = &'f Fact>, defaults: [Id; 2]) -> Sides {
        let mut sides = Sides::default();
        for fact in facts {
            let is_plain = self.turns(fact.value) && {
                let [lower, upper] = self.current(&sides, fact, defaults);
                self.builder.constant(lower) == Some(0.0) && self.builder.is(upper, f64::INFINITY)
            };
            for (table, value) in sides.0.iter_mut().zip(self.sides(fact.value, is_plain)) {
                value
                    .into_iter()
                    .for_each(|value| self.builder.record(table, Fact { value, ..fact.clone() }));
            }
        }
        sides
    }

    /// The bounds without the `FX` cards, and those as `fix` commands; `None` if that would not mean the same.
    fn with_fixes(&mut self, table: &Table, defaults: [Id; 2]) -> Option<(Sides, Table)> {
        let (mut fixes, mut others) = (Table::default(), Vec::new());
        for fact in &table.facts {
            match self.bound_parts(fact.value) {
                (BoundKind::Fixed, value) => self.builder.record(&mut fixes, Fact { value, ..fact.clone() }),
                _ if self.builder.meets(&fixes, fact) => return None,
                _ => others.push(fact),
            }
            (fixes.fixed.len() <= MOST_COMMANDS).then_some(())?;
        }
        let sides = self.all_sides(others.into_iter(), defaults);
        for fact in &fixes.facts {
            // AMPL holds a fixed variable against its bounds.
            let [lower, upper] = self.current(&sides, fact, defaults);
            for (a, b) in [(lower, fact.value), (fact.value, upper)] {
                let [least, most] = [a, b].map(|it| self.builder.value_as_written(it));
                let is_open = least == Some(f64::NEG_INFINITY) || most == Some(f64::INFINITY);
                (is_open || least.zip(most).is_some_and(|(least, most)| least <= most)).then_some(())?;
            }
        }
        Some((sides, fixes))
    }

    fn bounds(&mut self, family: usize, entity: usize, extent: &Extent, defaults: [Id; 2], is_linear: bool) {
        let (table, all) = (self.table(family, Aspect::Bound), self.table(family, Aspect::Declaration));
        let apart = if is_linear { None } else { self.with_fixes(&table, defaults) };
        let (sides, fixes) =
            apart.unwrap_or_else(|| (self.all_sides(table.facts.iter(), defaults), Table::default()));
        fixes.facts.iter().for_each(|fact| self.command(Action::Fix, Op::Var(entity), fact));
        let stem = self.facts.families[family].stem.clone();
        let mut bounds = [None; 2];
        for (at, (table, word)) in sides.0.into_iter().zip(["lower", "upper"]).enumerate() {
            let (name, default) = (|| format!("{stem}_{word}"), Some((defaults[at], &all)));
            let bound =
                self.builder.lookup((&Rc::new(table), &name), &extent.indices, &extent.domain, default);
            let bound = bound.map(|bound| self.apart_from(&fixes, bound, at, extent));
            bounds[at] =
                bound.filter(|&bound| !self.builder.is(bound, [f64::NEG_INFINITY, f64::INFINITY][at]));
            if let Some(bound) = bounds[at].filter(|&bound| self.builder.length(bound) > LONGEST_BOUND) {
                let own = self.parameter(&name(), extent, bound);
                bounds[at] = Some(self.builder.node(Op::Param(own), &extent.indices));
            }
        }
        let declared = self.builder.entity(entity);
        [declared.lower, declared.upper] = bounds;
    }

    /// One number for a side, if it holds for all members that are not fixed, and admits those that are.
    fn apart_from(&mut self, fixes: &Table, bound: Id, side: usize, extent: &Extent) -> Id {
        let builder = &mut *self.builder;
        if builder[bound].op != Op::If {
            return bound;
        }
        let mut others = extent.domain.clone();
        for fact in &fixes.facts {
            if let Some(trips) = builder.trips(fact, &extent.indices, &extent.domain) {
                let is_fixed = builder.exists(&trips.domain, &extent.domain);
                others.guards.push(builder.not(is_fixed));
            }
        }
        let simple = builder.restricted(bound, &others);
        let (limit, sign) = (builder.value_as_written(simple), [1.0, -1.0][side]);
        let admits = |fact: &Fact| {
            builder.value_as_written(fact.value).zip(limit).is_some_and(|(own, it)| sign * own >= sign * it)
        };
        if fixes.facts.iter().all(admits) && limit.is_some() {
            simple
        } else {
            builder.base_case_first(bound, &extent.domain)
        }
    }

    /// Declares a parameter with a member for each variable.
    fn parameter(&mut self, name: &str, extent: &Extent, value: Id) -> usize {
        let entity = self.builder.declare(Kind::Param, name, self.builder.consulted.clone());
        let declared = self.builder.entity(entity);
        (declared.generator, declared.indices, declared.definition) =
            (extent.generator, extent.indices.clone(), Some(value));
        entity
    }

    pub(super) fn command(&mut self, action: Action, target: Op, fact: &Fact) {
        let member = self.builder.node(target, &fact.key);
        let generator = fact.domain.generator(&mut self.builder.program.graph, &[member, fact.value]);
        let entity = target.entity().unwrap_or_default();
        self.commands.push((Assignment { action, entity, generator, span: Span::default() }, fact.card));
    }

    /// One formula or one table is the declaration's start value. Anything else is a default and `let` commands.
    fn start(&mut self, family: usize, entity: usize, extent: &Extent) {
        let (table, default) = (self.table(family, Aspect::Start), self.default_of(Aspect::Start, 0.0));
        let mut start = default;
        if table.open.len() <= MOST_COMMANDS || table.fixed.len() > MOST_COMMANDS {
            start = self.value((family, Aspect::Start), "start", &extent.indices, &extent.domain, default);
        }
        let is_chosen = self.builder.graph().contains(start, |node| matches!(node.op, Op::If | Op::Fold(_)));
        let is_alternating =
            self.builder[start].op == Op::If && self.builder.length(start) <= 9 && table.facts.len() > 1;
        if !is_alternating
            && (is_chosen || table.open.len() > MOST_COMMANDS && table.fixed.len() <= MOST_COMMANDS)
        {
            start = default;
            let mut set = Table::default();
            for fact in &table.facts {
                if fact.value != default || self.builder.meets(&set, fact) {
                    self.command(Action::Let, Op::Var(entity), fact);
                    self.builder.record(&mut set, fact.clone());
                }
            }
        }
        self.builder.entity(entity).default = Some(start).filter(|&start| !self.builder.is(start, 0.0));
    }

    fn integrality(&mut self, family: usize, entity: usize, extent: &Extent) {
        let zero = self.builder.number(0.0);
        let flag = self.value((family, Aspect::Integer), "integer", &extent.indices, &extent.domain, zero);
        if self.builder.literal(flag).is_none() {
            let card = self.table(family, Aspect::Integer).facts[0].card;
            self.builder.obstacles.push(Obstacle::All(card, Reason::PartlyInteger));
        }
        let one = self.builder.number(1.0);
        let declared = self.builder.entity(entity);
        declared.is_integer = flag != zero;
        if declared.is_integer && (declared.lower, declared.upper) == (Some(zero), Some(one)) {
            (declared.is_binary, declared.lower, declared.upper) = (true, None, None);
        }
    }

    /// A variable's scale changes no value, so it is a parameter that nothing uses.
    fn scale(&mut self, family: usize, extent: &Extent) {
        let (one, stem) = (self.builder.number(1.0), self.facts.families[family].stem.clone());
        let scale = self.value((family, Aspect::Scale), "scale", &extent.indices, &extent.domain, one);
        if scale != one {
            let name = format!("{stem}_scale");
            let own =
                self.builder[scale].op.entity().filter(|&it| self.builder.program.entities[it].name == name);
            let entity = own.unwrap_or_else(|| self.parameter(&name, extent, scale));
            self.remarks.push((entity, "the variable's typical size: a hint to a solver".to_owned()));
        }
    }
}
