//! Start points at which an element has no derivative.

use super::outcome::Kink;
use super::subject::{Subject, Use};
use crate::Cancel;
use crate::calculus::Entry;

/// Relative distances from the start. Across a kink the gradient changes as much over either.
const DISTANCES: [f64; 2] = [1e-6, 1e-8];
/// The least jump, relative to the slopes and to 1.
const LEAST_JUMP: f64 = 1e-3;

pub(super) fn at_start(subject: &mut Subject, cancel: &Cancel) -> Option<Kink> {
    let Subject { calculus, uses, variables, is_group, .. } = subject;
    if *is_group || calculus.is_traced() {
        return None;
    }
    uses.iter().find_map(|one| {
        let element = one.name?;
        let mut across = |distance: f64| {
            let [below, above] =
                [-distance, distance].map(|shift| calculus.compare(&shifted(one, shift), cancel));
            Some([below?.entries, above?.entries])
        };
        let (far, near) = (across(DISTANCES[0])?, across(DISTANCES[1])?);
        (0..variables.len()).find_map(|variable| {
            let index = Entry::Gradient(variable).index(variables.len());
            let [far, near] = [&far, &near]
                .map(|sides| sides.each_ref().map(|side| side.get(index).map_or(0.0, |pair| pair.exact)));
            let (jump, size) = (near[1] - near[0], near[0].abs().max(near[1].abs()).max(1.0));
            let is_kink =
                jump.abs() > LEAST_JUMP * size && (far[1] - far[0] - jump).abs() < 0.01 * jump.abs();
            is_kink.then_some(Kink { element, variable, slopes: near })
        })
    })
}

/// The start point, with each variable that has room moved by its own multiple of `shift`.
fn shifted(one: &Use, shift: f64) -> Vec<f64> {
    let variables = one.domains.iter().zip(1..).map(|(domain, number)| {
        let start = domain.start.min(domain.upper).max(domain.lower);
        let has_room = domain.lower < start && start < domain.upper;
        if has_room { start + shift * f64::from(number).sqrt() * start.abs().max(1.0) } else { start }
    });
    variables.chain(one.parameters.iter().copied()).collect()
}
