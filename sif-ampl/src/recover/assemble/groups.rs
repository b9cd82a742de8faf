//! The objective and the constraints, with their groups and elements put in place.

use std::rc::Rc;

use sif_model::Name;
use sif_syntax::GroupKind;

use super::assembler::{Assembler, Members};
use crate::graph::{Id, Op};
use crate::model::Kind;
use crate::recover::facts::{Aspect, GROUP_KINDS, TRIVIAL, decoded};
use crate::recover::symbolic::{Builder, Domain, Fact, Obstacle, Reason, Table};
use crate::vocabulary::Function;

/// A loop is kept if at most so many of its members have cards of their own, and it depends on a size.
const MOST_EXCEPTIONS: usize = 12;
/// With more different conditions on the terms of one group, a problem of one size reads better written out.
const MOST_CONDITIONS: usize = 100;

impl Assembler<'_> {
    pub(super) fn groups(&mut self) {
        self.merge_types();
        let (mut terms, mut cards, mut names) = (Vec::new(), Vec::new(), indexmap::IndexSet::new());
        for family in self.facts.groups.clone() {
            let declared = self.table(family, Aspect::Declaration);
            let parts = self.builder.partition(&declared);
            for part in &parts {
                self.builder.consulted = vec![part.card];
                let kind = decoded(self.builder, &GROUP_KINDS, part.value);
                let (value, constant) = self.group(family, part);
                if kind == GroupKind::Objective {
                    terms.push(((*part.domain).clone(), self.builder.difference(value, constant)));
                    cards.append(&mut self.consulted());
                    names.insert(family);
                } else {
                    self.constraint(family, part, kind, [value, constant], parts.len() == 1);
                }
            }
        }
        if !terms.is_empty() {
            let stem = &self.facts.families[names[0]].stem;
            let name = if names.len() == 1 && self.facts.families[names[0]].arity == 0 && !stem.contains(' ')
            {
                stem
            } else {
                "OBJ"
            };
            let kind = if self.problem.is_maximized() { Kind::Maximize } else { Kind::Minimize };
            let entity = self.builder.declare(kind, name, cards);
            self.builder.entity(entity).definition = Some(self.builder.total(terms, &Domain::default()));
            self.objective = Some(entity);
        }
    }

    /// Puts the types that defaults imply before those of `T` cards, which overrule them.
    fn merge_types(&mut self) {
        let has_default = self.facts.default_of(Aspect::Type).is_some();
        let families: Vec<_> =
            self.tables.keys().filter(|it| it.1 == Aspect::ImpliedType).map(|it| it.0).collect();
        for family in families.into_iter().filter(|family| has_default || !self.facts.groups.contains(family))
        {
            let (implied, stated) =
                (self.table(family, Aspect::ImpliedType), self.table(family, Aspect::Type));
            let mut merged = Table::default();
            implied
                .facts
                .iter()
                .chain(&stated.facts)
                .for_each(|fact| self.builder.record(&mut merged, fact.clone()));
            self.tables.insert((family, Aspect::Type), Rc::new(merged));
        }
    }

    /// The value of a group as a part that varies, less a constant.
    fn group(&mut self, family: usize, part: &Fact) -> (Id, Id) {
        let (key, context) = (&part.key, &*part.domain);
        let (zero, one) = (self.builder.number(0.0), self.builder.number(1.0));
        let (terms, default) = (self.terms(family, part), self.default_of(Aspect::Constant, 0.0));
        let constant = self.value((family, Aspect::Constant), "constant", key, context, default);
        let scale = self.value((family, Aspect::Scale), "scale", key, context, one);
        let default = self.default_of(Aspect::Type, TRIVIAL);
        let kind = self.value((family, Aspect::Type), "type", key, context, default);
        if self.builder.is(kind, TRIVIAL) && scale == one {
            return (terms, constant);
        }
        let argument = self.builder.difference(terms, constant);
        self.builder
            .hints
            .entry(argument)
            .or_insert_with(|| self.facts.families[family].stem.as_str().into());
        let value = self.group_function(family, part, kind, argument, context);
        (self.builder.ratio(value, scale), zero)
    }

    /// `kind` is the number of a type, or a choice among such numbers.
    fn group_function(&mut self, family: usize, part: &Fact, kind: Id, argument: Id, context: &Domain) -> Id {
        match (self.builder.literal(kind), self.builder[kind].op, &*self.builder.graph().operands(kind)) {
            (Some(TRIVIAL), ..) => argument,
            (Some(at), ..) => {
                let names = &self.problem.group_types()[at as usize].parameters;
                let parameter = |name: &Name| self.group_parameter(family, name, &part.key, context);
                let parameters: Vec<_> = names.iter().map(parameter).collect();
                self.functions.groups[at as usize].applied(self.builder, &[argument], &parameters)
            }
            (_, Op::If, &[test, a, b]) => {
                let [a, b] = [(test, a), (self.builder.not(test), b)].map(|(test, kind)| {
                    self.group_function(family, part, kind, argument, &context.guarded(&[test]))
                });
                self.builder.choice(test, a, b)
            }
            _ => {
                self.builder.blame(&part.key, part.card, Reason::MemberByMember);
                argument
            }
        }
    }

    /// The sum of a group's linear terms and weighted elements.
    fn terms(&mut self, family: usize, part: &Fact) -> Id {
        let (table, mut terms, mut exceptions) = (self.table(family, Aspect::Term), Vec::new(), Vec::new());
        let has_one_size =
            self.builder.sizes.iter().all(|size| size.offered.iter().all(|&it| it == size.written));
        let mut conditions: foldhash::HashSet<Vec<Id>> = Default::default();
        for fact in self.builder.candidates(&table, &part.key) {
            let Some(trips) = self.builder.trips(fact, &part.key, &part.domain) else { continue };
            if has_one_size && !part.domain.levels.is_empty() {
                conditions.insert(trips.domain.guards.clone());
                if conditions.len() > MOST_CONDITIONS {
                    self.builder.obstacles.push(Obstacle::All(part.card, Reason::Conditions));
                    return self.builder.number(0.0);
                }
            }
            if !part.domain.levels.is_empty()
                && fact.domain.levels.is_empty()
                && !exceptions.contains(&&fact.key)
            {
                exceptions.push(&fact.key);
                let generator = part.domain.generator(&mut self.builder.program.graph, &[]);
                let is_sized = !self.builder.sizes_in(generator).is_empty();
                if exceptions.len() > if is_sized { MOST_EXCEPTIONS } else { 2 } {
                    self.builder.blame(&part.key, part.card, Reason::MemberByMember);
                    break;
                }
            }
            self.builder.consulted.push(fact.card);
            let [weight, mut term] =
                [0, 1].map(|at| self.builder.substitute(self.builder[fact.value].operands[at], &trips.pairs));
            if let Op::Element(family) = self.builder[term].op {
                term = self.element(
                    family,
                    &self.builder.graph().operands(term),
                    &part.domain.nesting(&trips.domain),
                    fact,
                );
            }
            terms.push((trips.domain, self.builder.product(weight, term)));
        }
        self.builder.total(terms, &part.domain)
    }

    fn element(&mut self, family: usize, key: &[Id], context: &Domain, user: &Fact) -> Id {
        let (types, zero) = (self.table(family, Aspect::Type), self.builder.number(0.0));
        let listed = self.builder.is_listed(&types, key)
            && (types.open.is_empty() || types.fixed.len() > MOST_EXCEPTIONS);
        if listed {
            self.builder.blame(key, user.card, Reason::MemberByMember);
            return zero;
        }
        let facts = self.builder.candidates(&types, key);
        let Self { builder, problem, functions, facts: names, tables, .. } = self;
        let mut value_of = |builder: &mut Builder, typing: &Fact, pairs: &[(Id, Id)], context: &Domain| {
            let at = builder.literal(typing.value).unwrap_or(0.0) as usize;
            let mut slot = |name: &Name, is_input: bool| {
                let aspect = names.slots.get_index_of(name.as_str()).map(if is_input {
                    Aspect::Input
                } else {
                    Aspect::Parameter
                });
                let Some(table) = aspect.and_then(|aspect| tables.get(&(family, aspect))) else {
                    return zero;
                };
                // A card in the same loop is about the same elements, and no other card can be.
                let is_beside =
                    |fact: &&Fact| Rc::ptr_eq(&fact.domain, &typing.domain) && fact.key == typing.key;
                if let Some(fact) = table.open.iter().map(|&at| &table.facts[at]).find(is_beside) {
                    builder.consulted.push(fact.card);
                    return builder.substitute(fact.value, pairs);
                }
                if is_input && builder.is_listed(table, key) {
                    builder.blame(key, user.card, Reason::MemberByMember);
                    return zero;
                }
                builder.lookup((table, &|| name.to_string()), key, context, None).unwrap_or(zero)
            };
            let kind = &problem.element_types()[at];
            let inputs: Vec<_> = kind.variables.iter().map(|name| slot(name, true)).collect();
            let parameters: Vec<_> = kind.parameters.iter().map(|name| slot(name, false)).collect();
            let value = functions.elements[at].applied(builder, &inputs, &parameters);
            if builder.length(value) > 3 {
                builder.hints.insert(value, names.families[family].stem.as_str().into());
            }
            value
        };
        builder.cases_with(&facts, key, context, None, &mut value_of).unwrap_or(zero)
    }

    fn group_parameter(&mut self, family: usize, name: &Name, key: &[Id], context: &Domain) -> Id {
        let slot = self.facts.slot(name.as_str());
        let table = self.table(family, Aspect::Parameter(slot));
        self.builder
            .lookup((&table, &|| name.to_string()), key, context, None)
            .unwrap_or_else(|| self.builder.number(0.0))
    }

    /// Declares a constraint, or several where cutting its ranges decides its conditions.
    fn constraint(
        &mut self,
        family: usize,
        part: &Fact,
        kind: GroupKind,
        [value, constant]: [Id; 2],
        is_alone: bool,
    ) {
        let mut range = self.builder.number(0.0);
        if kind != GroupKind::Equal {
            let default = self.default_of(Aspect::Range, f64::INFINITY);
            range = self.value((family, Aspect::Range), "range", &part.key, &part.domain, default);
        }
        let whole = self.builder.node(Op::Tuple, &[&[value, constant, range], &part.key[..]].concat());
        let (cuts, cards) = (self.builder.split(&part.domain, whole, &Domain::default()), self.consulted());
        let is_alone = is_alone && cuts.len() == 1;
        for (domain, whole) in cuts {
            let parts = self.builder.graph().operands(whole);
            let (mut value, mut constant, key) = (parts[0], parts[1], parts[3..].to_vec());
            let (range, mut terms) = (self.width(parts[2]), Vec::new());
            self.builder.terms(value, false, &mut terms);
            // The constraint keeps its sign, so `-x - y >= -5` becomes `5 - x - y >= 0`.
            if range.is_none()
                && !terms.is_empty()
                && terms.iter().chain([&constant]).all(|&it| self.builder.is_negative(it))
            {
                (value, constant) = (self.builder.difference(value, constant), self.builder.number(0.0));
            }
            let other = range.map(|range| match kind {
                GroupKind::AtMost => self.builder.difference(constant, range),
                _ => self.builder.sum(&[constant, range]),
            });
            let stem = self.facts.families[family].stem.clone();
            let name = if is_alone && !domain.levels.is_empty() {
                stem.clone()
            } else {
                self.part_name(&stem, &key)
            };
            let entity = self.builder.declare(Kind::Constraint, &name, cards.clone());
            let generator = domain.generator(&mut self.builder.program.graph, &domain.indices());
            let declared = self.builder.entity(entity);
            (declared.generator, declared.indices, declared.definition) =
                (generator, domain.indices(), Some(value));
            (declared.lower, declared.upper) = match kind {
                GroupKind::AtLeast => (Some(constant), other),
                GroupKind::AtMost => (other, Some(constant)),
                _ => (Some(constant), Some(constant)),
            };
            self.constraints.push((entity, Members { stem, generator, key }));
        }
    }

    /// The size of a range; `None` if it is infinite.
    fn width(&mut self, range: Id) -> Option<Id> {
        if let Some(value) = self.builder.literal(range) {
            return (value.abs() < crate::value::INFINITE).then(|| self.builder.number(value.abs()));
        }
        let is_positive = match self.builder[range].op {
            Op::Param(entity) if self.builder.arrays.contains_key(&entity) => {
                let facts = &self.builder.arrays[&entity].table.facts;
                facts.iter().all(|fact| self.builder.literal(fact.value).is_some_and(|it| it >= 0.0))
            }
            _ => self.builder.constant(range).is_some_and(|value| value >= 0.0),
        };
        Some(if is_positive { range } else { self.builder.call(Function::Abs, range) })
    }

    /// The stem with the subscripts that are numbers or names: `C1`, `CON_N`.
    fn part_name(&self, stem: &str, key: &[Id]) -> String {
        let mut name = stem.to_owned();
        for (at, &subscript) in key.iter().enumerate() {
            match (self.builder.literal(subscript), self.builder[subscript].op) {
                (Some(value), _) if at == 0 && key.iter().all(|&it| self.builder[it].free.is_empty()) => {
                    name += &value.to_string()
                }
                (Some(value), _) => name += &format!("_{value}"),
                (_, Op::Index(_)) if key[..at].iter().any(|&it| self.builder[it].free.is_empty()) => {
                    name += &format!("_{}", self.builder.index_name(subscript).to_lowercase());
                }
                (_, Op::Param(entity)) => name += &format!("_{}", self.builder.program.entities[entity].name),
                _ => {}
            }
        }
        name
    }
}
