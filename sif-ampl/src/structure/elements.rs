//! Makes elements of nonlinear terms, and lets terms share them.

use foldhash::{HashMap, HashSet};
use indexmap::IndexMap;
use sif_syntax::Span;

use super::domain::Domain;
use super::terms::{Term, variables};
use crate::graph::{Id, Op};
use crate::rules::Outcome;
use crate::value::Members;
use crate::workspace::Workspace;

/// One element, or an array of them with a subscript for each index of the domain.
#[derive(Clone, Debug)]
pub(crate) struct Element {
    pub(crate) domain: Domain,
    pub(crate) body: Id,
    pub(crate) span: Span,
}

/// A term with its subscripts generalised: `x[i+1]^2` and `x[j]^2` are both `x[k]^2`. Holds the variable and that body.
type Template = (usize, Id);

/// Puts references to elements in place of the terms' bodies.
pub(super) fn gather(work: &mut Workspace, mut terms: Vec<&mut Term>) -> Outcome<Vec<Element>> {
    let templates: Vec<_> = terms.iter().map(|term| template(work, term.body)).collect::<Outcome<_>>()?;
    let mut users = IndexMap::<Template, Vec<(&Term, &[Id])>>::new();
    for (term, found) in terms.iter().zip(&templates) {
        if let Some((template, subscripts)) = found {
            users.entry(*template).or_default().push((term, subscripts));
        }
    }
    let mut shared = HashSet::default();
    for (template, users) in users {
        shared.extend(covers_variable(work, template.0, &users)?.then_some(template));
    }
    let (mut elements, mut known, mut stand_ins) = (Vec::new(), HashMap::default(), Vec::new());
    for (term, found) in terms.iter_mut().zip(templates) {
        let (domain, body, subscripts) = match found.filter(|found| shared.contains(&found.0)) {
            Some(((variable, body), subscripts)) => {
                let generator = work.program.entities[variable].generator;
                let generator = work.normal(generator)?;
                (Domain::of(work, generator).0, body, subscripts)
            }
            None => {
                let projected = term.domain.projected(work, &work[term.body].free);
                // Outside a loop that has no trips, the element would be declared and never used.
                let is_idle = projected != term.domain && term.domain.count(work)? == 0;
                let domain = if is_idle { term.domain.clone() } else { projected };
                let indices = domain.indices();
                (domain, term.body, indices)
            }
        };
        // Sums that differ only in the names of their indices have the same elements.
        while stand_ins.len() < subscripts.len() {
            stand_ins.push(work.new_index(String::new()));
        }
        let renaming: Vec<_> = domain.indices().into_iter().zip(stand_ins.iter().copied()).collect();
        let key = (domain.replace(work, &renaming), work.substitute(body, &renaming)?);
        let number = *known.entry(key).or_insert_with(|| {
            elements.push(Element { domain, body, span: term.span });
            elements.len() - 1
        });
        // The comment above a shared element should quote `x[i]^2` rather than `x[i+1]^2`.
        if !subscripts.is_empty() && subscripts.iter().all(|&it| matches!(work[it].op, Op::Index(_))) {
            elements[number].span = term.span;
        }
        term.body = work.verbatim(Op::Element(number), &subscripts);
    }
    Ok(elements)
}

/// The template of a body, with the subscripts that give the body back.
fn template(work: &mut Workspace, body: Id) -> Outcome<Option<(Template, Vec<Id>)>> {
    let Some(&first) = variables(work, body).first() else { return Ok(None) };
    let (Op::Var(variable), subscripts) = (work[first].op, work[first].operands.to_vec()) else {
        return Ok(None);
    };
    let (declared, generator) =
        (work.program.entities[variable].indices.clone(), work.program.entities[variable].generator);
    if declared.is_empty() || Domain::of(work, generator).0.indices() != declared {
        return Ok(None);
    }
    let general = work.verbatim(Op::Var(variable), &declared);
    let pairs =
        subscripts.iter().copied().zip(declared.iter().copied()).filter(|pair| !work[pair.0].free.is_empty());
    let pairs: Vec<_> = pairs.chain([(first, general)]).collect();
    let template = work.substitute(body, &pairs)?;
    let is_closed = work[template].free.iter().all(|index| declared.contains(index));
    Ok(is_closed.then_some(((variable, template), subscripts)))
}

/// Whether some terms together use their template at every member of the variable, and some more than once.
fn covers_variable(work: &mut Workspace, variable: usize, users: &[(&Term, &[Id])]) -> Outcome<bool> {
    let (mut used, mut count) = (Members::default(), 0);
    let domains: Vec<_> =
        users.iter().map(|(term, _)| term.domain.projected(work, &work[term.body].free)).collect();
    let is_single = matches!(&domains[..], [only] if only.indices().len() <= users[0].1.len());
    if is_single || domains.iter().all(|domain| domain.levels.is_empty()) {
        return Ok(false);
    }
    for (domain, (_, subscripts)) in domains.iter().zip(users) {
        used.extend(domain.values(work, subscripts)?);
        count += domain.count(work)?;
    }
    Ok(count > used.len() && used == *work.members(variable)?)
}
