//! Joins fresh cards with the formulas, and with what the earlier file had besides its cards.

use foldhash::{HashMap, HashSet};
use sif_model::{DecodeOptions, decode};
use sif_syntax::{SectionKind, Span, Tree};

use super::earlier::{Earlier, OBJECT_BOUND, Role, START_POINT, is_heading, neutral_start};
use super::header;
use super::mark::{MARK, Record, checksum, formulas_checksum};
use super::sizes::{EarlierSize, Size, is_same_number};
use crate::cards::page::Line;
use crate::instance::Instance;

/// So many of the cards that would be lost are quoted.
const MOST_QUOTED: usize = 3;

/// The cards that the formulas give.
pub(in crate::cards) struct Fresh<'f> {
    pub(in crate::cards) name: &'f str,
    pub(in crate::cards) classification: &'f str,
    /// All that follows NAME, with one card for each size.
    pub(in crate::cards) lines: Vec<Line>,
    pub(in crate::cards) sizes: &'f [Size],
}

pub(in crate::cards) struct Assembled {
    pub(in crate::cards) text: String,
    /// For each line, the formula that it comes from.
    pub(in crate::cards) sources: Vec<Option<Span>>,
    /// What the earlier file has and this one lacks.
    pub(in crate::cards) losses: Vec<String>,
    pub(in crate::cards) first_change: Option<usize>,
}

pub(in crate::cards) fn assemble(instance: &Instance, fresh: Fresh) -> Assembled {
    let source = &*instance.text;
    let tree = Tree::parse(if source.is_embedded { source.whole.as_str() } else { "" });
    let earlier = Earlier::read(&tree);
    let lines_of = |role: Role| -> Vec<String> {
        earlier.lines.iter().filter(|line| line.1 == role).map(|line| line.0.to_owned()).collect()
    };
    let mut head = match source.is_embedded {
        true => untrimmed_head(&tree, &earlier),
        false => header::copied(&source.whole, instance.edits.values().collect()),
    };
    header::complete(&mut head, source, fresh.name, fresh.classification);
    head.push(String::new());
    head.extend(marks(&head, &fresh));

    let mut losses = Vec::from_iter(edited_cards(&earlier, &fresh.lines));
    let first_change = first_change(&earlier, &fresh.lines, fresh.sizes);
    let mut body = fresh.lines;
    offer_sizes(&mut body, fresh.sizes, &earlier, &mut losses);
    let mut solution = lines_of(Role::Solution);
    if !solution.is_empty() && !takes_solution(instance, &body, &solution, fresh.name) {
        losses.push("the start vector `SOLUTION`, which names what the problem no longer has".to_owned());
        solution.clear();
    }
    add_solution(&mut body, solution);
    let mut bounds = lines_of(Role::Bound);
    bounds.retain(|line| !is_heading(line));
    if earlier.lines.iter().all(|line| line.1 != Role::Written) {
        bounds.extend(header::solutions(&source.formulas()));
    }
    if !bounds.is_empty() || earlier.lines.contains(&(OBJECT_BOUND, Role::Bound)) {
        extend_section(&mut body, OBJECT_BOUND, bounds);
    }
    let body = with_comments(body, &earlier);

    let newline = if source.is_embedded && source.whole.contains("\r\n") { "\r\n" } else { "\n" };
    let lines = head.iter().chain(body.iter().map(|line| &line.0));
    Assembled {
        text: lines.flat_map(|line| [line.as_str(), newline]).collect(),
        sources: std::iter::repeat_n(None, head.len()).chain(body.iter().map(|line| line.1)).collect(),
        losses,
        first_change,
    }
}

/// Comments and solutions are kept, and offers may come in another order, so those are no change.
fn first_change(earlier: &Earlier, fresh: &[Line], sizes: &[Size]) -> Option<usize> {
    let mut new = fresh.iter().map(|line| line.0.as_str()).filter(|line| !line.is_empty());
    let changed = earlier.written_lines().find(|line| new.next() != Some(&line.1)).map(|line| line.0);
    let longer = || new.next().and_then(|_| Some(earlier.written_lines().last()?.0));
    let lacks_offer = |size: &Size| {
        let old = &earlier.sizes.iter().find(|old| old.name() == size.name)?.settings;
        let is_new = |offer: &String| old.iter().all(|setting| !is_same_number(setting.value, offer));
        size.offers.iter().any(is_new).then_some(old[0].line)
    };
    changed.or_else(longer).or_else(|| sizes.iter().find_map(lacks_offer))
}

/// The author's own lines stay as they are, to the last blank.
fn untrimmed_head(tree: &Tree, earlier: &Earlier) -> Vec<String> {
    let own = tree.lines().iter().zip(&earlier.lines).filter(|(_, line)| line.1 == Role::Head);
    own.map(|(line, _)| tree.slice(line.span).to_owned()).collect()
}

fn marks(head: &[String], fresh: &Fresh) -> [String; 2] {
    let sizes = fresh.sizes.iter().map(|size| (size.name.as_str(), size.value.as_str())).collect();
    let record = Record { checksum: &formulas_checksum(head.iter().map(String::as_str)), sizes }.line();
    let cards = fresh.lines.iter().map(|line| &line.0).filter(|line| !line.is_empty());
    [format!("{MARK}{}", checksum([&record].into_iter().chain(cards))), record]
}

/// Names the cards that someone has changed or added, as far as fresh cards can tell them.
fn edited_cards(earlier: &Earlier, fresh: &[Line]) -> Option<String> {
    let fresh = || fresh.iter().map(|line| line.0.as_str()).filter(|line| !line.is_empty());
    let old: Vec<_> = if earlier.is_intact { Vec::new() } else { earlier.written_lines().collect() };
    if old.is_empty() || old.iter().map(|line| line.1.as_ref()).eq(fresh()) {
        return None;
    }
    let mut counts = HashMap::<&str, usize>::default();
    fresh().for_each(|line| *counts.entry(line).or_default() += 1);
    let is_gone = |line: &&(usize, std::borrow::Cow<str>)| {
        counts.get_mut(line.1.as_ref()).filter(|count| **count > 0).map(|count| *count -= 1).is_none()
    };
    let gone: Vec<_> = old.iter().filter(is_gone).collect();
    let quoted = gone.iter().take(MOST_QUOTED).map(|(at, card)| {
        format!("line {} (`{}`)", at + 1, card.split_whitespace().collect::<Vec<_>>().join(" "))
    });
    let more =
        gone.len().checked_sub(MOST_QUOTED).filter(|&more| more > 0).map(|more| format!("and {more} more"));
    let (which, how) = (
        quoted.chain(more).collect::<Vec<_>>().join(", "),
        if earlier.has_mark { "edited" } else { "written" },
    );
    Some(match gone.len() {
        0 => "edits by hand, which have removed or moved cards".to_owned(),
        _ => format!("cards that were {how} by hand; the formulas do not give {which}"),
    })
}

/// Puts all the offers for each size in place of its one card.
fn offer_sizes(body: &mut Vec<Line>, sizes: &[Size], earlier: &Earlier, losses: &mut Vec<String>) {
    let mut unmatched: Vec<_> = earlier.sizes.iter().collect();
    for size in sizes {
        // A size whose name is gone, and that had this value, has been renamed.
        let is_renamed = |old: &&EarlierSize| {
            let has_value =
                old.written.as_ref().is_some_and(|written| is_same_number(&written.1, &size.value));
            sizes.iter().all(|it| it.name != old.name())
                && (has_value || old.name().eq_ignore_ascii_case(&size.name))
        };
        let old = unmatched
            .iter()
            .position(|old| old.name() == size.name)
            .or_else(|| unmatched.iter().position(is_renamed));
        let ((cards, lost), own) = (size.cards(old.map(|at| unmatched.remove(at))), size.card());
        if let Some(at) = body.iter().position(|line| line.0 == own) {
            let source = body[at].1;
            body.splice(at..=at, cards.into_iter().map(|card| (card, source)));
        }
        if !lost.is_empty() {
            losses.push(format!(
                "the offer of {} = {}, for which the cards do not hold",
                size.name,
                lost.join(", ")
            ));
        }
    }
    for old in unmatched {
        let values: Vec<_> = old.additions().map(|addition| addition.0).collect();
        if !values.is_empty() {
            let (name, values) = (old.name(), values.join(", "));
            losses.push(format!("the offer of {name} = {values}, since `{name}` can no longer be set"));
        }
    }
}

/// Adds lines at the end of a section of the data part, and the section if it is missing.
fn extend_section(body: &mut Vec<Line>, keyword: &str, mut lines: Vec<String>) {
    let rank = |line: &str| SectionKind::ALL.iter().position(|kind| kind.keyword() == line);
    let is_later = |line: &Line| line.0 == "ENDATA" || is_heading(&line.0) && rank(&line.0) > rank(keyword);
    let next = body.iter().position(is_later).unwrap_or(body.len());
    if body[..next].iter().all(|line| line.0 != keyword) {
        lines.splice(..0, [keyword.to_owned(), String::new()]);
    }
    lines.extend(lines.last().filter(|last| !last.is_empty()).map(|_| String::new()));
    body.splice(next..next, lines.into_iter().map(|line| (line, None)));
}

fn add_solution(body: &mut Vec<Line>, mut cards: Vec<String>) {
    if !cards.is_empty() {
        cards.splice(..0, body.iter().all(|line| line.0 != START_POINT).then(neutral_start));
        extend_section(body, START_POINT, cards);
    }
}

/// Whether the problem, at the size that is chosen, has all that a recorded solution names.
fn takes_solution(instance: &Instance, body: &[Line], solution: &[String], name: &str) -> bool {
    let mut body = body.to_vec();
    add_solution(&mut body, solution.to_vec());
    let mut options = DecodeOptions::default();
    (options.limits, options.cancel) = (instance.options.limits.clone(), instance.options.cancel.clone());
    decode(&crate::cards::page::parse(name, &body), &options).is_ok_and(|decoded| !decoded.has_errors())
}

/// What identifies each line from one file to the next: its section, its text, and how often that came before.
fn keys<'t>(lines: impl Iterator<Item = &'t str>) -> Vec<(&'t str, &'t str, usize)> {
    let (mut counts, mut section) = (HashMap::<_, usize>::default(), "");
    let key = |line: &'t str| {
        section = if is_heading(line) { line } else { section };
        // The choice of a size changes the first column only.
        let text = if line.contains("$-PARAMETER") { line.get(1..).unwrap_or(line) } else { line };
        (section, text, *counts.entry((section, text)).and_modify(|count| *count += 1).or_default())
    };
    lines.map(key).collect()
}

/// Puts each comment of the author's above the next card that is still there.
fn with_comments(body: Vec<Line>, earlier: &Earlier) -> Vec<Line> {
    let old = &earlier.lines;
    if old.iter().all(|line| line.1 != Role::Comment) {
        return body;
    }
    let places: HashMap<_, _> = keys(body.iter().map(|line| line.0.as_str())).into_iter().zip(0..).collect();
    let present: HashSet<_> =
        body.iter().map(|line| line.0.as_str()).filter(|line| line.starts_with('*')).collect();
    let is_blank =
        |at: Option<usize>| at.and_then(|at| old.get(at)).is_some_and(|line| line.1 == Role::Blank);
    // Each comment with the line that it goes above, and whether empty lines stood before and after it.
    let (mut comments, mut anchor) = (Vec::new(), body.len());
    for (at, key) in keys(old.iter().map(|line| line.0)).iter().enumerate().rev() {
        match old[at] {
            (text, Role::Comment) if !present.contains(text) => {
                comments.push((anchor, text, [at.checked_sub(1), Some(at + 1)].map(is_blank)));
            }
            (_, Role::Head | Role::Blank | Role::Comment) => {}
            _ => anchor = places.get(key).map_or(anchor, |&place| anchor.min(place)),
        }
    }
    let (mut lines, gap) =
        (Vec::<Line>::with_capacity(body.len() + comments.len()), || (String::new(), None));
    for (at, line) in body.into_iter().map(Some).chain([None]).enumerate() {
        while let Some((_, text, [before, after])) = comments.pop_if(|comment| comment.0 == at) {
            lines.pop_if(|last| last.0.is_empty());
            lines
                .extend(before.then(gap).into_iter().chain([(text.to_owned(), None)]).chain(after.then(gap)));
        }
        lines.extend(line);
    }
    lines
}
