//! Names for the members of an array whose subscripts are words, or too long to stand in brackets.

use foldhash::{HashMap, HashSet};

use super::registry::{Registry, WIDTH, shortened, variants};

/// The least that is kept of the array's own name.
const SHORTEST_STEM: usize = 2;

/// A name for each member, given its subscripts: `FLOW.ROME`, else `SH.BOST,NY`, else `SHIP#17` for the 17th.
pub(super) fn names(array: &str, members: &[Vec<String>], registry: &mut Registry) -> Vec<String> {
    let whole = |subscripts: &Vec<String>| {
        let subscripts = subscripts.join(",");
        let room =
            WIDTH.checked_sub(subscripts.len() + 1).filter(|&room| room >= SHORTEST_STEM.min(array.len()))?;
        Some(format!("{}.{subscripts}", shortened(array, room))).filter(|name| registry.is_free(name, false))
    };
    if let Some(names) = members.iter().map(whole).collect::<Option<Vec<_>>>() {
        for name in &names {
            registry.take(name.split_inclusive('.').next().unwrap_or(name), false);
        }
        // Words that differ only in case, or in what a name cannot hold, still collide.
        let claim =
            |name: String| if registry.take(&name, false) { name } else { registry.claim_plain(&name) };
        return names.into_iter().map(claim).collect();
    }
    let numbered = registry.claim_prefix(array, WIDTH - 1 - members.len().to_string().len(), '#');
    let abbreviated = widths(members).map(|widths| {
        let room = WIDTH - widths.iter().sum::<usize>() - widths.len();
        let column = |(at, width): (usize, usize)| {
            abbreviations(members.iter().map(|member: &Vec<String>| member[at].as_str()), width)
        };
        (
            registry.claim_prefix(array, room, '.'),
            widths.into_iter().enumerate().map(column).collect::<Vec<_>>(),
        )
    });
    let name = |(number, member): (usize, &Vec<String>)| {
        let short = abbreviated.as_ref().and_then(|(prefix, columns)| {
            let words = member
                .iter()
                .zip(columns)
                .map(|(word, column)| column.get(word.as_str()).map(String::as_str));
            Some(format!("{prefix}{}", words.collect::<Option<Vec<_>>>()?.join(",")))
        });
        // No other name starts with the numbered prefix, so those need no entry in the registry.
        let short = short.filter(|name| name.len() <= WIDTH && registry.take(name, false));
        short.unwrap_or_else(|| format!("{numbered}{}", number + 1))
    };
    members.iter().enumerate().map(name).collect()
}

/// How many characters each subscript gets: the longest words give way. Numbers are never cut.
fn widths(members: &[Vec<String>]) -> Option<Vec<usize>> {
    let arity = members.first()?.len();
    let longest = |at: usize, counts: fn(&str) -> bool| {
        members
            .iter()
            .map(|member| &member[at])
            .filter(|word| counts(word))
            .map(String::len)
            .max()
            .unwrap_or(1)
    };
    let least: Vec<_> =
        (0..arity).map(|at| longest(at, |word| word.parse::<f64>().is_ok_and(f64::is_finite))).collect();
    let mut widths: Vec<_> = (0..arity).map(|at| longest(at, |_| true).clamp(1, WIDTH)).collect();
    while SHORTEST_STEM + arity + widths.iter().sum::<usize>() > WIDTH {
        let widest = (0..arity).filter(|&at| widths[at] > least[at]).max_by_key(|&at| widths[at])?;
        widths[widest] -= 1;
    }
    Some(widths)
}

/// Distinct short forms of some words. A word for which none is left has no entry.
fn abbreviations<'w>(words: impl Iterator<Item = &'w str>, width: usize) -> HashMap<&'w str, String> {
    let mut words: Vec<_> = words.collect::<indexmap::IndexSet<_>>().into_iter().collect();
    // Words that fit keep their spelling, so they choose first.
    words.sort_by_key(|word| word.len() > width);
    let shared = |word: &&str| {
        let same = word.bytes().zip(words[0].bytes()).take_while(|(a, b)| a == b).count();
        same.min(word.len().saturating_sub(2))
    };
    let shared = if words.len() > 1 { words.iter().map(shared).min().unwrap_or(0) } else { 0 };
    let mut taken = HashSet::default();
    let choose = |&word: &&'w str| {
        // `DEPOT_NORTH` beside `DEPOT_SOUTH` is known by its end.
        let own = if shared >= width { &word[shared..] } else { word };
        Some((word, variants(own, width).find(|short| taken.insert(short.clone()))?))
    };
    words.iter().filter_map(choose).collect()
}
