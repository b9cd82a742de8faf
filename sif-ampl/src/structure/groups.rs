//! Makes groups of the objective and the constraints.

use sif_model::GroupKind;
use sif_syntax::Span;

use super::domain::Domain;
use super::elements::{self, Element};
use super::terms::{Grouping, Term, Terms, has_loop, squared};
use super::types::{self, Type, Use};
use crate::graph::{Graph, Id, Op};
use crate::model::{Entity, Kind};
use crate::rules::Outcome;
use crate::value::INFINITE;
use crate::workspace::{Cause, Workspace};

/// One group, or an array of them: `function(linear + elements - constant) / scale`.
#[derive(Clone, Debug)]
pub(crate) struct Group {
    /// The declaration that it is named after; none for a term of the objective.
    pub(crate) entity: Option<usize>,
    pub(crate) kind: GroupKind,
    pub(crate) domain: Domain,
    pub(crate) subscripts: Vec<Id>,
    pub(crate) linear: Vec<Term>,
    pub(crate) elements: Vec<Term>,
    pub(crate) constant: Id,
    pub(crate) range: Option<Id>,
    pub(crate) scale: Option<Id>,
    /// In `Input(0)`.
    function: Option<Id>,
    pub(crate) typing: Option<Use>,
    pub(crate) span: Span,
}

#[derive(Clone, Debug)]
pub(crate) struct Structure {
    pub(crate) groups: Vec<Group>,
    pub(crate) elements: Vec<(Element, Use)>,
    pub(crate) element_types: Vec<Type>,
    pub(crate) group_types: Vec<Type>,
}

impl Structure {
    pub(crate) fn of(work: &mut Workspace) -> Outcome<Self> {
        let entities = work.program.entities.clone();
        let mut groups =
            match entities.iter().position(|it| matches!(it.kind, Kind::Minimize | Kind::Maximize)) {
                Some(at) => objective(work, at, &entities[at])?,
                None => Vec::new(),
            };
        for (at, entity) in entities.iter().enumerate().filter(|it| it.1.kind == Kind::Constraint) {
            groups.extend(constraint(work, at, entity)?);
        }
        let elements =
            elements::gather(work, groups.iter_mut().flat_map(|group| &mut group.elements).collect())?;
        let functions: Vec<_> = elements.iter().map(|element| (element.body, element.span)).collect();
        let (element_types, uses) = types::find(work, &functions);
        let elements = elements.into_iter().zip(uses).collect();
        let functions: Vec<_> =
            groups.iter().filter_map(|group| Some((group.function?, group.span))).collect();
        let (group_types, uses) = types::find(work, &functions);
        groups
            .iter_mut()
            .filter(|group| group.function.is_some())
            .zip(uses)
            .for_each(|(group, it)| group.typing = Some(it));
        Ok(Self { groups, elements, element_types, group_types })
    }
}

impl Group {
    /// A trivial group of the objective, with a subscript for each index.
    fn new(work: &mut Workspace, domain: &Domain, terms: Terms, span: Span) -> Outcome<Self> {
        let constant = terms.constant(work, domain);
        let mut sparse = |terms: Vec<Term>| {
            terms.into_iter().map(|term| without_zeros(work, domain, term)).collect::<Outcome<Vec<_>>>()
        };
        Ok(Self {
            entity: None,
            kind: GroupKind::Objective,
            domain: domain.clone(),
            subscripts: domain.indices(),
            linear: sparse(terms.linear)?,
            elements: sparse(terms.elements)?,
            constant: work.negated(constant),
            range: None,
            scale: None,
            function: None,
            typing: None,
            span,
        })
    }

    /// The group of a term that is a function of `argument`. The term's coefficient is left out.
    fn typed(work: &mut Workspace, term: &Term, argument: Id) -> Outcome<Self> {
        let (mut inner, input) =
            (Terms::of(work, &term.domain, argument, Grouping::None)?, work.leaf(Op::Input(0)));
        // `(y - model)^2` is `(model - y)^2`, which has the data as its constant and needs no signs.
        if squared(work, term.body) == Some(argument)
            && inner.linear.iter().chain(&inner.elements).all(|it| has_minus(work, it.coefficient))
        {
            for part in inner.linear.iter_mut().chain(&mut inner.elements).chain(&mut inner.constants) {
                part.coefficient = work.negated(part.coefficient);
            }
        }
        let function = Some(work.substitute(term.body, &[(argument, input)])?);
        Ok(Self { function, ..Self::new(work, &term.domain, inner, term.span)? })
    }

    /// Makes the group function `factor * function + offset`.
    fn adjust(&mut self, work: &mut Workspace, factor: Id, offset: Id) -> Outcome<()> {
        if let Some(function) = self.function {
            let scaled = work.make(Op::Mul, &[factor, function]);
            let whole = work.make(Op::Add, &[scaled, offset]);
            self.function = Some(work.normal(whole)?);
        }
        Ok(())
    }
}

/// Whether a product is written with a minus sign in front.
pub(crate) fn has_minus(graph: &Graph, coefficient: Id) -> bool {
    match graph[coefficient].op {
        Op::Neg => true,
        Op::Mul | Op::Div => has_minus(graph, graph[coefficient].operands[0]),
        _ => graph.literal(coefficient).is_some_and(|value| value < 0.0),
    }
}

/// Leaves out the zeros of a table that is mostly zeros, which would fill the Jacobian and the Hessian.
fn without_zeros(work: &mut Workspace, of_group: &Domain, term: Term) -> Outcome<Term> {
    let is_entry = |node: &crate::graph::Node| {
        matches!(node.op, Op::Param(it) if work.is_table(it)) && !node.free.is_empty()
    };
    if !work.contains(term.coefficient, is_entry) {
        return Ok(term);
    }
    // A variable with a string in its subscripts is written card by card, and a zero then gets none.
    if let Op::Var(variable) = work[term.body].op
        && term.domain != *of_group
        && work.members(variable)?.first().is_some_and(|key| key.iter().any(|part| part.number().is_none()))
    {
        return Ok(term);
    }
    let zero = work.number(0.0);
    let is_zero = work.make(Op::Equal, &[term.coefficient, zero]);
    let [zeros, others] = term.domain.halves(work, is_zero);
    let is_sparse = zeros.count(work)? > others.count(work)?;
    Ok(if is_sparse { Term { domain: others, ..term } } else { term })
}

fn objective(work: &mut Workspace, at: usize, entity: &Entity) -> Outcome<Vec<Group>> {
    let (everywhere, zero) = (Domain::default(), work.number(0.0));
    let body = entity.definition.unwrap_or(zero);
    work.span = entity.span;
    let body = if entity.kind == Kind::Maximize { work.make(Op::Neg, &[body]) } else { body };
    let mut terms = Terms::of(work, &everywhere, body, Grouping::Sums)?;
    // Solvers recognise a least-squares problem only if each square is a group.
    let bodies =
        || terms.elements.iter().chain(terms.groups.iter().map(|group| &group.0)).map(|term| term.body);
    if terms.linear.is_empty()
        && !terms.elements.is_empty()
        && bodies().all(|body| squared(work, body).is_some())
    {
        terms = Terms::of(work, &everywhere, body, Grouping::Squares)?;
    }
    let mut groups = Vec::new();
    for (term, argument) in std::mem::take(&mut terms.groups) {
        let mut group = Group::typed(work, &term, argument)?;
        match work.known(term.coefficient) {
            Some(1.0) => {}
            Some(weight) if weight.recip().is_normal() => {
                group.scale = Some(work.reciprocal(term.coefficient))
            }
            // A weight that may be zero cannot be a scale.
            _ => group.adjust(work, term.coefficient, zero)?,
        }
        groups.push(group);
    }
    let rest = Group { entity: Some(at), ..Group::new(work, &everywhere, terms, entity.span)? };
    if !rest.linear.is_empty() || !rest.elements.is_empty() || rest.constant != zero {
        groups.insert(0, rest);
    }
    Ok(groups)
}

/// One array of groups for each kind of member, since an infinite side changes the kind.
fn constraint(work: &mut Workspace, at: usize, entity: &Entity) -> Outcome<Vec<Group>> {
    let generator = work.normal(entity.generator)?;
    let (whole, zero) = (Domain::of(work, generator).0, work.number(0.0));
    let mut groups = Vec::new();
    work.span = entity.span;
    for (domain, lower) in finite_parts(work, &whole, entity.lower, -1.0)? {
        for (domain, upper) in finite_parts(work, &domain, entity.upper, 1.0)? {
            let (kind, side, range) = match (lower, upper) {
                (Some(lower), Some(upper)) if lower == upper => (GroupKind::Equal, lower, None),
                (Some(lower), _) => (GroupKind::AtLeast, lower, upper.map(|upper| work.minus(upper, lower))),
                (None, Some(upper)) => (GroupKind::AtMost, upper, None),
                (None, None) => continue,
            };
            work.span = entity.span;
            let body = work.minus(entity.definition.unwrap_or(zero), side);
            let group = constraint_body(work, &domain, body)?;
            groups.push(Group {
                entity: Some(at),
                kind,
                range,
                subscripts: entity.indices.clone(),
                span: entity.span,
                ..group
            });
        }
    }
    Ok(groups)
}

/// A constraint has a type only where that keeps a loop: LANCELOT refuses an inequality with one.
fn constraint_body(work: &mut Workspace, domain: &Domain, body: Id) -> Outcome<Group> {
    let body = work.normal(body)?;
    if has_loop(work, body) {
        let terms = Terms::of(work, domain, body, Grouping::Sums)?;
        if let ([(term, argument)], [], []) = (&terms.groups[..], &terms.linear[..], &terms.elements[..])
            && term.domain == *domain
            && has_loop(work, *argument)
        {
            let (mut group, constant) = (Group::typed(work, term, *argument)?, terms.constant(work, domain));
            group.adjust(work, term.coefficient, constant)?;
            return Ok(group);
        }
    }
    let terms = Terms::of(work, domain, body, Grouping::None)?;
    Group::new(work, domain, terms, Span::default())
}

/// Splits a domain by whether a bound is finite. `sign` is -1 for a lower bound and 1 for an upper one.
fn finite_parts(
    work: &mut Workspace,
    domain: &Domain,
    side: Option<Id>,
    sign: f64,
) -> Outcome<Vec<(Domain, Option<Id>)>> {
    let Some(side) = side else { return Ok(vec![(domain.clone(), None)]) };
    let (side, infinite) = (work.normal(side)?, work.number(sign * INFINITE));
    let is_finite = work.make(Op::Less, &if sign > 0.0 { [side, infinite] } else { [infinite, side] });
    let [finite, open] = domain.halves(work, is_finite);
    Ok(if open.count(work)? == 0 {
        vec![(domain.clone(), Some(side))]
    } else if finite.count(work)? == 0 {
        work.freeze(side, Cause::Value);
        vec![(domain.clone(), None)]
    } else {
        vec![(finite, Some(side)), (open, None)]
    })
}
