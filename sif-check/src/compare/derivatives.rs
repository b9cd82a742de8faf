//! Whether the `G` and `H` cards agree. Right ones do if the functions do, so only wrong ones can differ.

use sif_model::Cancel;
use sif_model::derivative::{Mismatch, TypeVerdict, distinct_number, verdict_on};

use super::aspect::Aspect;
use super::difference::{Detail, Difference, Fact, Outcome, Place};
use super::names::Pairing;
use super::side::{NEW, OLD, Side, is_close};
use super::types::Types;

pub(super) fn compare(sides: [Side; 2], types: &Types, cancel: &Cancel, outcome: &mut Outcome) {
    for is_group in [false, true] {
        let all = types.of(is_group);
        let mut pairing = Pairing::new(sides.map(|side| used_types(side, is_group)));
        pairing.by_key(|side, at| all[side][at].whole_class);
        pairing.pairs.clear();
        pairing.by_key(|side, at| all[side][at].name);
        pairing.by_key(|side, at| all[side][at].class);
        let [removed, added] = &pairing.left;
        let members = pairing.pairs.iter().map(|pair| pair.map(Some));
        let members = members.chain(removed.iter().map(|&old| [Some(old), None]));
        for member in members.chain(added.iter().map(|&new| [None, Some(new)])) {
            let verdicts = [OLD, NEW]
                .map(|side| verdict_on(sides[side].problem(), all[side][member[side]?].heading?, cancel));
            outcome.differences.extend(differences(verdicts.each_ref().map(Option::as_ref)));
        }
    }
}

fn used_types(side: Side, is_group: bool) -> Vec<usize> {
    let problem = side.problem();
    let mut used: Vec<_> = match is_group {
        true => problem.groups().types.iter().flatten().map(|&kind| kind as usize).collect(),
        false => {
            let uses = problem.groups().elements.entries().iter();
            uses.map(|term| problem.elements().types[term.index as usize] as usize).collect()
        }
    };
    used.sort_unstable();
    used.dedup();
    used
}

/// The entries that are wrong on one side only, or wrong in another way.
fn differences(verdicts: [Option<&TypeVerdict>; 2]) -> Vec<Difference> {
    let mut entries: Vec<_> =
        verdicts.iter().flatten().flat_map(|it| &it.mismatches).map(|it| it.entry).collect();
    entries.sort_unstable();
    entries.dedup();
    let difference = |entry| {
        let faults = verdicts.map(|verdict| verdict?.mismatches.iter().find(|it| it.entry == entry));
        let values = |fault: &Mismatch| {
            let [written, exact] = [[fault.written, fault.exact], [fault.exact, fault.written]]
                .map(|[a, b]| distinct_number(a, b));
            format!("{written} for {exact}")
        };
        let (side, remark) = match faults {
            [Some(old), Some(new)] if is_close([old.written, new.written], 1e-9) => return None,
            [Some(_), Some(new)] => (NEW, format!("is wrong in another way, and gives {}", values(new))),
            [None, Some(new)] => (NEW, format!("is wrong now, and gives {}", values(new))),
            [Some(old), None] => (OLD, format!("was wrong, and gave {}", values(old))),
            [None, None] => return None,
        };
        let place = |side: usize| {
            let card = faults[side].and_then(|fault| fault.card).unwrap_or(verdicts[side]?.heading);
            Some(Place { card, fact: Fact::Derivative })
        };
        Some(Difference {
            aspect: Aspect::Derivative,
            name: verdicts[NEW].or(verdicts[OLD])?.name,
            owner: None,
            detail: Detail::Remark(format!("{} {remark}", verdicts[side]?.label(entry))),
            places: [OLD, NEW].map(place),
        })
    };
    entries.into_iter().filter_map(difference).collect()
}
