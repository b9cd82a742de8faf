//! Variables, groups and elements: extents, bounds, start values and formulas.

use sif_check::Formulas;
use sif_model::{Occurrence, Origin, Problem};
use sif_syntax::{Namespace, Tree};

use super::parameters;
use crate::document::{Entries, Snapshot, Values};
use crate::features::navigation::field_of;
use crate::features::solution::Solution;
use crate::markdown::{block, code};
use crate::solved::Listing;
use crate::words;

const MOST_TERMS: usize = 12;

/// "4 variables, 2 constraints, 3 groups, 6 elements"
pub(super) fn sizes(problem: &Problem) -> String {
    let counts = [
        (problem.variable_count(), "variable"),
        (problem.constraint_count(), "constraint"),
        (problem.group_count(), "group"),
        (problem.element_count(), "element"),
    ];
    counts.map(|(number, noun)| words::count(number as u64, noun)).join(", ")
}

pub(super) fn describe(
    snapshot: &Snapshot,
    occurrence: &Occurrence,
    solution: Option<Solution<'_>>,
) -> Option<String> {
    let (values, symbol) = (snapshot.values()?, snapshot.names().symbol(occurrence.symbol));
    let entries = values.entries(occurrence.symbol)?;
    let mention = mention(snapshot, occurrence);
    let named = mention.as_ref().and_then(|(name, _)| values.place_of(entries, name));
    let is_single =
        entries.places.len() == 1 || named.is_some() && mention.is_some_and(|(_, is_fixed)| is_fixed);
    let place = named.unwrap_or(*entries.places.first()? as usize);
    let problem = &values.decoded.problem;
    let mut details = match symbol.namespace {
        Namespace::Variable if is_single => variable(snapshot.tree(), values, place),
        Namespace::Variable => variables(entries),
        Namespace::Group => block("text", &group(problem, place)),
        _ => block(
            "text",
            &format!(
                "{} = {}",
                problem.elements().names[place],
                Formulas::new(problem, MOST_TERMS).element(place)
            ),
        ),
    };
    let places = if is_single { &[place as u32][..] } else { &entries.places };
    if let Some(solved) = solution.and_then(|solution| solved(solution, problem, symbol.namespace, places)) {
        details += &format!("\n\n**{}**", words::capitalized(&solved));
    }
    if entries.extent.is_empty() {
        return Some(details);
    }
    let ranges = entries.extent.iter().map(|&(least, greatest)| words::range(least.into(), greatest.into()));
    let count = words::count(entries.places.len() as u64, symbol.namespace.noun());
    let example = if is_single || symbol.namespace == Namespace::Variable { "" } else { ", such as" };
    let array = code(&format!("{}({})", symbol.name, ranges.collect::<Vec<_>>().join(", ")));
    Some(format!("{count}: {array}{example}\n\n{details}"))
}

/// Only variables and the groups that are constraints have a place in a result.
fn solved(solution: Solution<'_>, problem: &Problem, namespace: Namespace, places: &[u32]) -> Option<String> {
    if namespace == Namespace::Variable {
        return solution.describe(problem, Listing::Variables, places.iter().map(|&place| place as usize));
    }
    let groups = places.iter().filter(|_| namespace == Namespace::Group);
    let constraints = groups.filter_map(|group| problem.constraints().groups.binary_search(group).ok());
    solution.describe(problem, Listing::Constraints, constraints)
}

/// The name that the field expands to with the least values of its indices, and whether it has no others.
fn mention(snapshot: &Snapshot, occurrence: &Occurrence) -> Option<(String, bool)> {
    let (card, field) = field_of(snapshot.tree(), occurrence)?;
    let after =
        snapshot.names().occurrences().partition_point(|other| other.span.start <= occurrence.span.start);
    let indices = snapshot.names().occurrences()[after..]
        .iter()
        .take_while(|index| index.span.end <= card.span(field).end);
    let reaches = indices.map(|index| parameters::reach(snapshot, index)).collect::<Option<Vec<_>>>()?;
    if reaches.is_empty() {
        return Some((card.text(field).to_owned(), true));
    }
    let least: Vec<_> = reaches.iter().map(|reach| reach.least.to_string()).collect();
    let stem = card.text(field).split('(').next()?;
    Some((format!("{stem}{}", least.join(",")), reaches.iter().all(|reach| reach.least == reach.greatest)))
}

fn variable(tree: &Tree, values: &Values, place: usize) -> String {
    let (variables, origins) = (values.decoded.problem.variables(), &values.decoded.origins);
    let row = |label: &str, value: f64, origin: Option<Origin>| {
        let source = origin
            .map_or("default".to_owned(), |origin| format!("line {}", tree.card(origin.card).line() + 1));
        format!("- {label}: `{}` ({source})", words::real(value))
    };
    let rows = [
        block("text", &Formulas::new(&values.decoded.problem, MOST_TERMS).bounds(place)),
        row("Lower bound", variables.lower[place], origins.lower[place]),
        row("Upper bound", variables.upper[place], origins.upper[place]),
        row("Start", variables.start[place], origins.start[place]),
    ];
    rows.join("\n")
}

fn group(problem: &Problem, place: usize) -> String {
    let (name, formulas) = (problem.groups().names[place], Formulas::new(problem, MOST_TERMS));
    match problem.constraints().groups.binary_search(&(place as u32)) {
        Ok(constraint) => format!("{name}:  {}", formulas.constraint(constraint)),
        Err(_) => format!("{name} = {}", formulas.group(place)),
    }
}

fn variables(entries: &Entries) -> String {
    let rows = ["Lower bounds", "Upper bounds", "Start"].into_iter().zip(entries.spreads);
    let rows =
        rows.map(|(label, (least, greatest))| format!("- {label}: `{}`", words::range(least, greatest)));
    rows.collect::<Vec<_>>().join("\n")
}
