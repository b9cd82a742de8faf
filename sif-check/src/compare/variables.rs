//! What is given for each variable, but for its bounds: those may have become constraints.

use sif_model::{Name, Origin, Variables};

use super::aspect::Aspect;
use super::difference::{Detail, Difference, Fact, Outcome, Place, Relabelling};
use super::matching::Matching;
use super::side::{NEW, OLD, Settings, Side, is_close};

pub(super) fn compare(sides: [Side; 2], matching: &Matching, settings: &Settings, outcome: &mut Outcome) {
    let variables = sides.map(|side| side.problem().variables());
    let mut pairs = Vec::new();
    for (shared, &member) in matching.members.iter().enumerate() {
        let (side, at) = matching.member(shared);
        let name = variables[side].names[at];
        let mut push = |aspect, detail, fact: fn(Name) -> Fact, origin: fn(Side, usize) -> Option<Origin>| {
            let places = [OLD, NEW]
                .map(|side| member[side].map(|at| place(sides[side], at, fact, origin(sides[side], at))));
            outcome.differences.push(Difference { aspect, name, owner: None, detail, places });
        };
        let [Some(old), Some(new)] = member else {
            let detail = if side == NEW { Detail::Added } else { Detail::Removed };
            push(Aspect::Variable, detail, Fact::Variable, |_, _| None);
            continue;
        };
        pairs.push([old, new]);
        let both = |list: fn(&Variables) -> &[f64]| [list(variables[OLD])[old], list(variables[NEW])[new]];
        let is_integer = [variables[OLD].integer[old], variables[NEW].integer[new]];
        if is_integer[OLD] != is_integer[NEW] {
            let words =
                is_integer.map(|is_integer| if is_integer { "integer" } else { "continuous" }.to_owned());
            push(Aspect::Integrality, Detail::Texts(Box::new(words)), Fact::Integer, |_, _| None);
        }
        let (starts, scales) = (both(|it| &it.start), both(|it| &it.scales));
        if !is_close(starts, settings.tolerance) {
            let is_fixed = both(|it| &it.lower) == both(|it| &it.upper);
            let aspect = if is_fixed { Aspect::FixedStart } else { Aspect::Start };
            push(aspect, Detail::Numbers(starts), Fact::Start, |side, at| side.decoded.origins.start[at]);
        }
        if !is_close(scales, settings.tolerance) {
            push(Aspect::VariableScale, Detail::Numbers(scales), Fact::VariableScale, |_, _| None);
        }
    }
    outcome.variables = Relabelling::new(pairs, |side, at| variables[side].names[at]);
}

/// The place of something about a variable, which `origin` has set if any card has.
pub(super) fn place(side: Side, variable: usize, fact: fn(Name) -> Fact, origin: Option<Origin>) -> Place {
    let card = origin.unwrap_or(side.decoded.origins.variables[variable]).card;
    Place { card, fact: fact(side.problem().variables().names[variable]) }
}
