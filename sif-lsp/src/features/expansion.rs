//! Loops written out, for the previews and for the hover on a `DO` card.

use sif_check::{Preview, PreviewCard, preview_loops};
use sif_model::Decoded;
use sif_syntax::{Card, CardKind, Field, Finding, Loop, SectionKind, Tree};

use super::folding::loop_span;
use super::indexed;
use crate::document::{Moves, Snapshot};
use crate::words;

const LOOP_IS_GONE: &str = "The loop cannot be found any more.";

/// What a preview shows.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Subject {
    Document,
    /// The whole problem, as an indexed model.
    Formulas,
    /// By its place among the tree's loops.
    Loop(usize),
}

impl Subject {
    /// The innermost loop around a line, or without one the document.
    pub(crate) fn at(tree: &Tree, line: Option<usize>) -> Result<Self, String> {
        let Some(line) = line else { return Ok(Self::Document) };
        let is_around =
            |found: &Loop| (tree.card(found.open).line()..=tree.card(found.last).line()).contains(&line);
        tree.loops()
            .iter()
            .rposition(is_around)
            .map(Self::Loop)
            .ok_or_else(|| format!("Line {} is in no loop.", line + 1))
    }
}

pub(crate) struct Expansion {
    pub(crate) subject: Subject,
    pub(crate) file_name: String,
    pub(crate) text: String,
    /// For each line of the text, the lines that it came from.
    source_lines: Vec<Vec<usize>>,
    /// The source, and where its `DO` cards are, so that the loop can be found after an edit.
    source: String,
    loop_starts: Vec<usize>,
}

impl Expansion {
    pub(crate) fn new(snapshot: &Snapshot, subject: Subject, most_cards: usize) -> Result<Self, String> {
        let tree = snapshot.tree();
        let loops: Vec<Loop> = match subject {
            Subject::Document => tree.loops().iter().copied().filter(|found| found.depth == 0).collect(),
            Subject::Formulas => return Self::of_formulas(snapshot, most_cards),
            Subject::Loop(index) => vec![*tree.loops().get(index).ok_or(LOOP_IS_GONE)?],
        };
        let half = (most_cards / loops.len().max(1) / 2).max(1);
        let previews = preview_loops(tree, &snapshot.decode_options(), &loops, half);
        let previews = previews.map_err(|_| "The text has changed meanwhile. Expand again.".to_owned())?;
        let mut page = Page { tree, text: String::new(), source_lines: Vec::new() };
        let is_earlier = |finding: &&Finding| {
            loops.last().is_some_and(|last| finding.span.start <= loop_span(tree, last).end)
        };
        if let Some(error) =
            snapshot.quick_findings().iter().filter(is_earlier).find(|finding| finding.is_error())
        {
            page.line(
                &format!("*   Cards may be missing. See {}", words::placed(tree, error)),
                tree.line_of(error.span.start),
            );
        }
        let name = words::file_name(tree.name());
        let file_name = if subject == Subject::Document {
            page.document(&loops, &previews);
            format!("{name}-expanded.SIF")
        } else {
            page.fragment(&loops[0], &previews[0]);
            format!("{name}-loop-{}.SIF", words::file_name(tree.card(loops[0].open).text(Field::F2)))
        };
        let Page { text, source_lines, .. } = page;
        Ok(Self {
            subject,
            file_name,
            text,
            source_lines,
            source: tree.text().to_owned(),
            loop_starts: loop_starts(tree),
        })
    }

    fn of_formulas(snapshot: &Snapshot, most_lines: usize) -> Result<Self, String> {
        let (lines, source_lines): (Vec<_>, _) = indexed::listing(snapshot, most_lines)?.into_iter().unzip();
        Ok(Self {
            subject: Subject::Formulas,
            file_name: format!("{}-formulas.SIF", words::file_name(&snapshot.problem_name())),
            text: lines.join("\n") + "\n",
            source_lines,
            source: snapshot.tree().text().to_owned(),
            loop_starts: Vec::new(),
        })
    }

    /// The same subject in a later version of the source.
    pub(crate) fn subject_in(&self, tree: &Tree) -> Result<Subject, String> {
        let Subject::Loop(index) = self.subject else { return Ok(self.subject) };
        let (starts, moved) = (loop_starts(tree), Moves::between(&self.source, tree.text()));
        let is_own = |start: usize| {
            let line = moved.line(self.loop_starts[index]);
            // A loop that was removed leads to what followed it, which may be another.
            start == line && self.loop_starts.get(index + 1).is_none_or(|&next| moved.line(next) != line)
        };
        let found = starts.iter().position(|&start| is_own(start));
        let same_place = (starts.len() == self.loop_starts.len()).then_some(index);
        Ok(Subject::Loop(found.or(same_place).ok_or(LOOP_IS_GONE)?))
    }

    /// The lines of `tree`, a later version of the source, that a line of the text came from. There is at least one.
    pub(crate) fn sources(&self, line: usize, tree: &Tree) -> Vec<usize> {
        let then = self.source_lines.get(line).or(self.source_lines.last()).filter(|lines| !lines.is_empty());
        let moves = Moves::between(&self.source, tree.text());
        then.map_or(vec![0], |lines| lines.iter().map(|&line| moves.line(line)).collect())
    }
}

fn loop_starts(tree: &Tree) -> Vec<usize> {
    tree.loops().iter().map(|found| tree.card(found.open).line()).collect()
}

/// Text that remembers the source of each line.
struct Page<'t> {
    tree: &'t Tree,
    text: String,
    source_lines: Vec<Vec<usize>>,
}

impl Page<'_> {
    fn line(&mut self, text: &str, source: usize) {
        self.text.extend([text, "\n"]);
        self.source_lines.push(vec![source]);
    }

    /// The source, with each outermost loop replaced by its cards.
    fn document(&mut self, loops: &[Loop], previews: &[Preview]) {
        let mut next = 0;
        for (found, preview) in loops.iter().zip(previews) {
            self.copy(next..self.tree.card(found.open).line());
            self.cards(found, preview);
            next = self.tree.card(found.last).line() + 1;
        }
        self.copy(next..self.tree.lines().len());
    }

    fn copy(&mut self, lines: std::ops::Range<usize>) {
        lines.for_each(|line| self.line(self.tree.slice(self.tree.lines()[line].span), line));
    }

    /// One loop, under the keywords that give its cards their meaning.
    fn fragment(&mut self, found: &Loop, preview: &Preview) {
        let open = self.tree.card(found.open);
        let (context, line) = (open.context(), open.line());
        let partner =
            if context.section == SectionKind::Groups { SectionKind::Variables } else { SectionKind::Groups };
        self.line(&format!("{:14}{}", "NAME", self.tree.name()), line);
        self.line("*   Go to definition on a card to see the card that made it.", line);
        self.line("", line);
        let sections = context.holds_coefficients.then_some(partner).into_iter().chain([context.section]);
        sections
            .filter(|kind| *kind != SectionKind::Preamble)
            .for_each(|kind| self.line(kind.keyword(), line));
        self.cards(found, preview);
        self.line("ENDATA", line);
    }

    fn cards(&mut self, found: &Loop, preview: &Preview) {
        let open = self.tree.card(found.open);
        let total = (preview.first.len() + preview.last.len()) as u64 + preview.omitted;
        let [index, first, last] = [Field::F2, Field::F3, Field::F5].map(|field| open.text(field));
        let heading = format!(
            "*   Line {}, {index} from {first} to {last}: {}",
            open.line() + 1,
            words::count(total, "card")
        );
        self.line(&heading, open.line());
        let is_one_card = preview.first.iter().all(|card| card.origin.card == preview.first[0].origin.card);
        if preview.omitted == 0 {
            return self.trips(&[&preview.first[..], &preview.last].concat(), !is_one_card);
        }
        self.trips(&preview.first, !is_one_card);
        self.line(&format!("*   ... {} ...", words::count(preview.omitted, "more card")), open.line());
        self.trips(&preview.last, !is_one_card);
    }

    fn trips(&mut self, cards: &[PreviewCard], with_headings: bool) {
        let mut previous = String::new();
        for card in cards {
            let (line, trip) = (self.tree.card(card.origin.card).line(), card.origin.trip(self.tree));
            if with_headings && trip != previous {
                self.line(&format!("*   {trip}"), line);
            }
            self.line(&card.text, line);
            previous = trip;
        }
    }
}

/// How many cards the loop's preview would have in full.
pub(super) fn card_count(tree: &Tree, decoded: &Decoded, found: &Loop) -> u64 {
    let body = || {
        let cards = std::iter::successors(Some(tree.card(found.open)), |card| card.next());
        cards.take_while(|card| card.id() <= found.last).filter(|card| card.kind() != Some(CardKind::Loop))
    };
    let is_data = |card: &Card<'_>| card.kind().is_some_and(|kind| !kind.is_control());
    let has_data = body().any(|card| is_data(&card));
    let shown = body().filter(|card| is_data(card) == has_data);
    shown.filter_map(|card| decoded.activity(card.id())).map(|activity| activity.count).sum()
}

pub(super) fn first_and_last_trips(snapshot: &Snapshot, open: Card<'_>) -> Option<String> {
    let tree = snapshot.tree();
    let preview =
        snapshot.values()?.loop_ends.get(tree.loops().iter().position(|found| found.open == open.id())?)?;
    let cards = [&preview.first[..], &preview.last].concat();
    let mut trips = cards.chunk_by(|a, b| a.origin.trip(tree) == b.origin.trip(tree));
    let mut page = Page { tree, text: String::new(), source_lines: Vec::new() };
    page.trips(trips.next()?, true);
    let last = trips.next_back();
    if preview.omitted > 0 || trips.next().is_some() {
        page.line("*   ...", open.line());
    }
    page.trips(last.unwrap_or_default(), true);
    Some(page.text)
}
