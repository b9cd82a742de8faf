//! How far each type's derivatives are known to be right.

use serde::Serialize;
use sif_model::derivative::{Fault, TypeVerdict, verdicts};
use sif_model::{Cancel, Order, Problem};

/// The most types that are named on a line.
const MOST_NAMED: usize = 12;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "lowercase")]
enum Status {
    Proved,
    Sampled,
    Inexact,
    Wrong,
    Unchecked,
    Absent,
}

/// One element type or group type.
#[derive(Clone, Debug, Serialize)]
pub(super) struct TypeStatus {
    name: String,
    group: bool,
    status: Status,
}

pub(super) fn of(problem: &Problem, cancel: &Cancel) -> Vec<TypeStatus> {
    let row = |verdict: &TypeVerdict| TypeStatus {
        name: verdict.name.to_string(),
        group: verdict.is_group,
        status: status(verdict),
    };
    verdicts(problem, cancel).iter().map(row).collect()
}

fn status(verdict: &TypeVerdict) -> Status {
    match verdict.mismatches.iter().map(|mismatch| mismatch.fault).max() {
        Some(Fault::Wrong) => Status::Wrong,
        Some(_) => Status::Inexact,
        None if verdict.written_order == Order::Value => Status::Absent,
        None if verdict.is_proved => Status::Proved,
        None if verdict.points == 0 => Status::Unchecked,
        None => Status::Sampled,
    }
}

/// `derivatives     proved: SQ, L2; sampled: BELL`
pub(super) fn line(types: &[TypeStatus]) -> Option<String> {
    let labels = [
        (Status::Proved, "proved"),
        (Status::Sampled, "sampled"),
        (Status::Inexact, "inexact"),
        (Status::Wrong, "wrong"),
        (Status::Unchecked, "unchecked"),
        (Status::Absent, "absent"),
    ];
    let lists = labels.into_iter().filter_map(|(status, label)| {
        let names: Vec<_> =
            types.iter().filter(|one| one.status == status).map(|one| one.name.as_str()).collect();
        let more = if names.len() > MOST_NAMED {
            format!(" and {} more", names.len() - MOST_NAMED)
        } else {
            String::new()
        };
        (!names.is_empty())
            .then(|| format!("{label}: {}{more}", names[..names.len().min(MOST_NAMED)].join(", ")))
    });
    Some(format!("derivatives     {}", lists.reduce(|all, list| format!("{all}; {list}"))?))
}
