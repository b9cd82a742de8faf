//! The facts of a decoded problem, member by member: the way that needs no loop to be understood.

use std::rc::Rc;

use sif_model::{Decoded, Origin};
use sif_syntax::BoundKind;

use super::facts::{Aspect, BOUND_KINDS, Facts, GROUP_KINDS, Place, Space, code};
use super::functions::Functions;
use super::symbolic::{Builder, Fact};
use crate::graph::{Id, Op};

struct Writer<'w> {
    builder: &'w mut Builder,
    facts: Facts,
    domain: Rc<super::symbolic::Domain>,
}

impl Writer<'_> {
    fn state(&mut self, place: &Place, aspect: Aspect, value: Id, origin: Origin) {
        let fact = Fact { domain: self.domain.clone(), key: place.key.clone(), value, card: origin.card };
        self.facts.add(self.builder, place.family, aspect, fact);
    }

    /// States a number, unless it is the one that goes without saying.
    fn number(&mut self, place: &Place, aspect: Aspect, [value, usual]: [f64; 2], origin: Origin) {
        if value != usual {
            let value = self.builder.number(value);
            self.state(place, aspect, value, origin);
        }
    }

    fn bound(&mut self, place: &Place, kind: BoundKind, value: f64, origin: Origin) {
        let parts = [code(self.builder, &BOUND_KINDS, kind), self.builder.number(value)];
        let value = self.builder.node(Op::Tuple, &parts);
        self.state(place, Aspect::Bound, value, origin);
    }

    fn variables(&mut self, Decoded { problem, origins, .. }: &Decoded) -> Vec<Id> {
        let variables = problem.variables();
        // An array is integer as a whole or not at all.
        let named = || variables.names.iter().map(|name| name.as_str()).zip(&variables.integer);
        let stems =
            |wanted: bool| named().filter(move |it| *it.1 == wanted).map(|it| sif_syntax::array_root(it.0));
        let integer: foldhash::HashSet<_> = stems(true).collect();
        let mixed: foldhash::HashSet<_> = stems(false).filter(|stem| integer.contains(stem)).collect();
        let names = named().map(|it| it.0).filter(|name| !mixed.contains(sif_syntax::array_root(name)));
        self.facts.note_numbered(Space::Variable, names);
        let variable = |(at, (name, &is_integer)): (usize, (&str, &bool))| {
            let (place, origin) =
                (self.facts.plain(self.builder, Space::Variable, name), origins.variables[at]);
            let (lower, upper) = (variables.lower[at], variables.upper[at]);
            self.number(&place, Aspect::Declaration, [1.0, 0.0], origin);
            self.number(&place, Aspect::Integer, [is_integer.into(), 0.0], origin);
            self.number(&place, Aspect::Scale, [variables.scales[at], 1.0], origin);
            self.number(
                &place,
                Aspect::Start,
                [variables.start[at], 0.0],
                origins.start[at].unwrap_or(origin),
            );
            let [below, above] = [origins.lower[at], origins.upper[at]].map(|own| own.unwrap_or(origin));
            if lower == upper {
                self.bound(&place, BoundKind::Fixed, lower, below);
            } else {
                (lower != 0.0).then(|| self.bound(&place, BoundKind::Free, 0.0, below));
                (lower != 0.0 && lower.is_finite())
                    .then(|| self.bound(&place, BoundKind::Lower, lower, below));
                upper.is_finite().then(|| self.bound(&place, BoundKind::Upper, upper, above));
            }
            self.facts.variable(self.builder, &place)
        };
        named().enumerate().map(variable).collect()
    }
}

pub(super) fn facts(builder: &mut Builder, decoded: &Decoded, functions: &Functions) -> Facts {
    builder.choose_samples();
    let mut writer = Writer { builder, facts: Facts::default(), domain: Rc::default() };
    let variables = writer.variables(decoded);
    let (problem, origins) = (&decoded.problem, &decoded.origins);
    let (groups, elements, constraints) = (problem.groups(), problem.elements(), problem.constraints());
    let mut rows = (0..constraints.groups.len()).peekable();
    for (at, name) in groups.names.iter().enumerate() {
        let (place, origin) =
            (writer.facts.plain(writer.builder, Space::Group, name.as_str()), origins.groups[at]);
        let kind = code(writer.builder, &GROUP_KINDS, groups.kinds[at]);
        writer.state(&place, Aspect::Declaration, kind, origin);
        writer.number(&place, Aspect::Scale, [groups.scales[at], 1.0], origin);
        writer.number(&place, Aspect::Constant, [groups.constants[at], 0.0], origin);
        if let Some(row) = rows.next_if(|&row| constraints.groups[row] as usize == at) {
            writer.number(
                &place,
                Aspect::Range,
                [constraints.upper[row] - constraints.lower[row], f64::INFINITY],
                origin,
            );
            let has_multiplier = constraints.multipliers[row] != 0.0;
            writer.facts.multiplier = writer.facts.multiplier.or(has_multiplier.then_some(origin.card));
        }
        if let Some(kind) = groups.types[at] {
            writer.number(&place, Aspect::Type, [kind.into(), f64::NAN], origin);
            for (name, &value) in
                problem.group_types()[kind as usize].parameters.iter().zip(&groups.parameters[at])
            {
                let aspect = Aspect::Parameter(writer.facts.slot(name.as_str()));
                writer.number(&place, aspect, [value, f64::NAN], origin);
            }
        }
        let mut terms: Vec<_> =
            groups.linear[at].iter().map(|it| (it.factor, variables[it.index as usize], origin)).collect();
        for term in &groups.elements[at] {
            let element = term.index as usize;
            let inputs: Vec<_> =
                elements.variables[element].iter().map(|&it| variables[it as usize]).collect();
            let values: Vec<_> =
                elements.parameters[element].iter().map(|&it| writer.builder.number(it)).collect();
            let function = &functions.elements[elements.types[element] as usize];
            terms.push((
                term.factor,
                function.applied(writer.builder, &inputs, &values),
                origins.elements[element],
            ));
        }
        for (weight, part, origin) in terms {
            let weight = writer.builder.number(weight);
            let value = writer.builder.node(Op::Tuple, &[weight, part]);
            writer.state(&place, Aspect::Term, value, origin);
        }
    }
    writer.facts
}
