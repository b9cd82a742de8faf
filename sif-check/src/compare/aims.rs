//! Sample points that are aimed at the branches of the elements and groups which only one problem has.

use foldhash::{HashMap, HashSet};
use sif_expr::Explorer;
use sif_model::FunctionGraph;

use super::side::{NEW, OLD};
use super::terms::{Classes, Terms};

/// The most elements or groups of one type that are aimed at, and the operations to be spent on each.
const MOST_USES: usize = 3;
const WORK: usize = 100_000;

/// The shared variables that a point moves, with their values.
pub(super) type Aim = Vec<(usize, f64)>;

/// At most `most` points near `base`. `argument` gives a group's argument there, by its side and its index.
pub(super) fn choose(
    terms: &Terms,
    base: &[f64],
    argument: impl Fn(usize, usize) -> f64,
    most: usize,
) -> Vec<Aim> {
    let mut lists: Vec<Vec<Aim>> = Vec::new();
    let mut explorers = Explorers::default();
    for (side, element) in lone(&terms.elements) {
        let problem = terms.sides[side].problem();
        let (elements, kind) = (problem.elements(), problem.elements().types[element] as usize);
        let shared: Vec<_> = elements.variables[element]
            .iter()
            .map(|&it| terms.matching.shared[side][it as usize] as usize)
            .collect();
        let graph = || problem.element_types()[kind].graph().ok();
        let Some(explorer) =
            explorers.take((side, false, kind), shared.len(), graph).filter(|_| lists.len() < most)
        else {
            continue;
        };
        let start: Vec<_> =
            shared.iter().map(|&it| base[it]).chain(elements.parameters[element].iter().copied()).collect();
        let bounds: Vec<_> = shared.iter().map(|&it| terms.bounds(it)).collect();
        let points = explorer.regions(&start, &bounds, WORK);
        lists.push(points.into_iter().map(|point| shared.iter().copied().zip(point).collect()).collect());
    }
    for (side, group) in lone(&terms.groups) {
        let problem = terms.sides[side].problem();
        let groups = problem.groups();
        // The argument is steered by its first linear variable.
        let (Some(kind), Some(term)) = (groups.types[group], groups.linear[group].first()) else { continue };
        let graph = || problem.group_types()[kind as usize].graph().ok();
        let Some(explorer) =
            explorers.take((side, true, kind as usize), 1, graph).filter(|_| lists.len() < most)
        else {
            continue;
        };
        let (shared, here) =
            (terms.matching.shared[side][term.index as usize] as usize, argument(side, group));
        let [one, other] = terms.bounds(shared).map(|end| here + term.factor * (end - base[shared]));
        let start: Vec<_> = [here].into_iter().chain(groups.parameters[group].iter().copied()).collect();
        let points = if here.is_finite() {
            explorer.regions(&start, &[[one.min(other), one.max(other)]], WORK)
        } else {
            Vec::new()
        };
        lists.push(
            points
                .iter()
                .map(|point| vec![(shared, base[shared] + (point[0] - here) / term.factor)])
                .collect(),
        );
    }
    let in_turns = (0..most).flat_map(|turn| lists.iter().filter_map(move |list| list.get(turn)));
    in_turns.take(most).cloned().collect()
}

/// The side and the index of a member of each class that one side lacks.
fn lone(classes: &Classes) -> impl Iterator<Item = (usize, usize)> {
    let present = [OLD, NEW].map(|side| classes.of[side].iter().copied().collect::<HashSet<_>>());
    let members = classes.members.iter().zip(0..);
    members.filter(move |((side, _), class)| !present[1 - side].contains(class)).map(|(&member, _)| member)
}

/// By side, kind of type and index: the explorer of a type that has branches, and how often it has been taken.
#[derive(Default)]
struct Explorers(HashMap<(usize, bool, usize), (Option<Explorer>, usize)>);

impl Explorers {
    fn take(
        &mut self,
        key: (usize, bool, usize),
        variables: usize,
        graph: impl Fn() -> Option<FunctionGraph>,
    ) -> Option<&Explorer> {
        let make = || {
            graph().map(|it| Explorer::new(&it.graph, &[it.value], variables)).filter(Explorer::has_branches)
        };
        let (explorer, taken) = self.0.entry(key).or_insert_with(|| (make(), 0));
        *taken += 1;
        explorer.as_ref().filter(|_| *taken <= MOST_USES)
    }
}
