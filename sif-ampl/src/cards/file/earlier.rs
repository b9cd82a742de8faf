//! Sorts the lines of a file into those that were written from its formulas and those that were added.

use std::borrow::Cow;

use indexmap::IndexMap;
use sif_syntax::{DEFAULT, Field, LineKind, Setting, Tree};

use super::mark::{MARK, RECORD, Record, checksum, formulas_checksum, is_generated};
use super::sizes::{self, EarlierSize, is_same_number};
use crate::head::{FORMULA, is_name};
use crate::value::spelled;

pub(super) const START_POINT: &str = "START POINT";
pub(super) const OBJECT_BOUND: &str = "OBJECT BOUND";
/// The start vector in which a solution is recorded.
pub(in crate::cards) const SOLUTION_VECTOR: &str = "SOLUTION";
/// How many combinations of sizes are tried on a file that has no record of them.
const MOST_GUESSES: usize = 64;

/// What a SIF file has besides its formulas.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum CardsState {
    /// Nothing but NAME, comments and ENDATA.
    Absent,
    /// Cards as they were written from formulas, which may have changed since.
    ///
    /// Comments, sizes on offer, the choice among them and recorded solutions may have been added.
    Generated,
    /// Cards of someone's own, which writing the cards again would lose.
    Edited,
}

/// Tells whether a file's cards are those that were written from its formulas.
pub fn cards_state(text: &str) -> CardsState {
    if is_bare(text) {
        CardsState::Absent
    } else if text.contains(MARK) && Earlier::read(&Tree::parse(text)).is_intact {
        CardsState::Generated
    } else {
        CardsState::Edited
    }
}

/// Whether the text of a file's formulas has changed since its cards were written; `None` if it has no record.
pub fn formulas_have_changed(text: &str) -> Option<bool> {
    let record = text.lines().find_map(|line| Record::read(line.trim_end()))?;
    Some(record.checksum != formulas_checksum(text.lines()))
}

fn is_bare(text: &str) -> bool {
    text.lines().all(|line| matches!(line.trim(), "" | "ENDATA") || is_name(line) || line.starts_with('*'))
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Role {
    /// NAME, the formulas, and what else stands above the cards.
    Head,
    Blank,
    /// What the checksum covers: a card, a heading or a comment of the writer's.
    Written,
    /// A `$-PARAMETER` card, live or on offer.
    Size,
    Comment,
    /// A card of a recorded solution.
    Solution,
    /// The heading OBJECT BOUND or one of its plain cards, which never change the problem.
    Bound,
    /// A line that is written again wherever it is needed, such as the mark.
    Derived,
}

pub(super) struct Earlier<'t> {
    pub(super) lines: Vec<(&'t str, Role)>,
    pub(super) sizes: Vec<EarlierSize<'t>>,
    /// Whether the written lines have the checksum on the mark.
    pub(super) is_intact: bool,
    pub(super) has_mark: bool,
}

pub(super) fn is_heading(line: &str) -> bool {
    !line.is_empty() && !line.starts_with([' ', '*'])
}

fn field(card: &str, field: Field) -> &str {
    let columns = field.columns();
    card.get(columns.start..columns.end.min(card.len())).unwrap_or_default().trim_end()
}

/// The role of a card by itself, before any checksum is looked at.
fn role_of_card(section: &str, card: &str) -> Role {
    let [code, vector] = [Field::F1, Field::F2].map(|it| field(card, it));
    let is_plain = ["", "V", "M"].contains(&code);
    match section {
        OBJECT_BOUND if is_heading(card) || ["LO", "UP", "XL", "XU"].contains(&code) => Role::Bound,
        START_POINT if is_plain && vector == SOLUTION_VECTOR => Role::Solution,
        START_POINT if card == neutral_start() => Role::Derived,
        _ => Role::Written,
    }
}

/// The card that keeps the start point at 0 where a recorded solution would be the first vector.
pub(super) fn neutral_start() -> String {
    let fields = [(Field::F2, "START"), (Field::F3, DEFAULT), (Field::F4, "0.0")];
    sif_syntax::lay_out(fields).unwrap_or_default()
}

impl<'t> Earlier<'t> {
    pub(super) fn read(tree: &'t Tree) -> Self {
        let texts: Vec<_> = tree.lines().iter().map(|line| tree.slice(line.span).trim_end()).collect();
        let (is_bare, settings) = (is_bare(tree.text()), tree.settings());
        let mark = texts.iter().position(|line| line.starts_with(MARK));
        let first_card =
            texts.iter().position(|line| !line.is_empty() && !is_name(line) && !line.starts_with('*'));
        let first_setting = settings.first().map(|setting| setting.line).filter(|_| mark.is_none());
        let body = [mark, first_card, first_setting].into_iter().flatten().min().unwrap_or(texts.len());
        let (mut lines, mut section) = (Vec::with_capacity(texts.len()), "");
        for (at, (&text, line)) in texts.iter().zip(tree.lines()).enumerate() {
            if line.kind == LineKind::Indicator {
                section = text;
            }
            let role = match text {
                _ if text.starts_with(MARK) || text.starts_with(RECORD) => Role::Derived,
                _ if is_bare && text.trim() == "ENDATA" => Role::Derived,
                _ if at < body || is_bare || text.starts_with(FORMULA) => Role::Head,
                "" => Role::Blank,
                _ if mark.is_some() && is_generated(text) => Role::Written,
                _ if text.starts_with('*') => Role::Comment,
                _ => role_of_card(section, text),
            };
            lines.push((text, role));
        }
        let mut earlier = Self { lines, sizes: Vec::new(), is_intact: false, has_mark: mark.is_some() };
        earlier.pass_over_added_heading();
        let record = texts.iter().find_map(|line| Record::read(line));
        earlier.take_sizes(settings, record.as_ref());
        if let Some(stated) = mark.map(|at| &texts[at][MARK.len()..]) {
            earlier.is_intact = match record {
                Some(record) => earlier.checksum(Some(record.line())) == stated,
                None => earlier.matches_without_record(stated),
            };
        }
        earlier
    }

    /// A START POINT that holds only a solution was added with it.
    fn pass_over_added_heading(&mut self) {
        if let Some(at) = self.lines.iter().position(|line| *line == (START_POINT, Role::Written)) {
            let next = self.lines[at + 1..].iter().find(|line| line.1 == Role::Written);
            if next.is_some_and(|line| is_heading(line.0)) {
                self.lines[at].1 = Role::Derived;
            }
        }
    }

    fn take_sizes(&mut self, settings: Vec<Setting<'t>>, record: Option<&Record>) {
        let mut by_name = IndexMap::<_, Vec<_>>::new();
        for setting in settings.into_iter().filter(|setting| self.lines[setting.line].1 != Role::Head) {
            by_name.entry(setting.name).or_default().push(setting);
        }
        for (name, settings) in by_name {
            let live = settings.iter().rposition(|setting| setting.card.is_some());
            let written = match record.map(|record| record.sizes.iter().find(|size| size.0 == name)) {
                Some(Some(&(_, value))) => Some((Self::card_for(&settings, value), value.to_owned())),
                // The mark on this card is the author's own.
                Some(None) => continue,
                None if live.is_none() => continue,
                None => None,
            };
            settings.iter().for_each(|setting| self.lines[setting.line].1 = Role::Size);
            self.sizes.push(EarlierSize { settings, written });
        }
    }

    /// The card that has a value, or else the live one, whose value will have been changed in place.
    fn card_for(settings: &[Setting], value: &str) -> usize {
        let own = settings.iter().position(|setting| is_same_number(setting.value, value));
        own.or_else(|| settings.iter().rposition(|setting| setting.card.is_some())).unwrap_or(0)
    }

    /// The lines that the checksum covers, each with its number. Sizes are as they were written.
    pub(super) fn written_lines(&self) -> impl Iterator<Item = (usize, Cow<'t, str>)> {
        let size_at = |at: usize| {
            self.sizes.iter().find_map(|size| {
                let (own, value) = size.written.as_ref()?;
                let Setting { is_integer, name, remark, line, .. } = size.settings[*own];
                (line == at).then(|| sizes::card(is_integer, name, value, remark))
            })
        };
        self.lines.iter().enumerate().filter_map(move |(at, &(text, role))| match role {
            Role::Written => Some((at, Cow::Borrowed(text))),
            Role::Size => Some((at, Cow::Owned(size_at(at)?))),
            _ => None,
        })
    }

    fn checksum(&self, record: Option<String>) -> String {
        checksum(record.map(Cow::Owned).into_iter().chain(self.written_lines().map(|line| line.1)))
    }

    /// Older files record no sizes, and their comments look like anyone's. The checksum tells which guess is right.
    fn matches_without_record(&mut self, stated: &str) -> bool {
        let formulas = self.lines.iter().filter_map(|line| line.0.strip_prefix(FORMULA));
        let formulas = formulas.flat_map(str::split_whitespace).collect::<Vec<_>>().join(" ");
        let values: Vec<_> = self.sizes.iter().map(|size| likely_values(size, &formulas)).collect();
        let guesses = values.iter().fold(1, |count, own| MOST_GUESSES.min(count * own.len()));
        let is_remark = |at: &usize| {
            let next = self.lines.get(at + 1).map(|line| line.1);
            let precedes_card = matches!(next, Some(Role::Written | Role::Comment));
            self.lines[*at].1 == Role::Comment && self.lines[*at].0.starts_with("*   ") && precedes_card
        };
        let all: Vec<_> = (0..self.lines.len()).filter(is_remark).collect();
        let is_quoted = |at: &usize| {
            let text = &self.lines[*at].0["*   ".len()..];
            formulas.contains(text) || text.starts_with("min(") || text.starts_with("max(")
        };
        let quoted: Vec<_> = all.iter().copied().filter(is_quoted).collect();
        for remarks in [&all, &quoted] {
            all.iter().for_each(|&at| self.lines[at].1 = Role::Comment);
            remarks.iter().for_each(|&at| self.lines[at].1 = Role::Written);
            // The last guess is the likeliest, so that it stands if none is right.
            for mut guess in (0..guesses).rev() {
                for (size, own) in self.sizes.iter_mut().zip(&values) {
                    let value = &own[guess % own.len()];
                    size.written = Some((Self::card_for(&size.settings, value), value.clone()));
                    guess /= own.len();
                }
                if self.checksum(None) == stated {
                    return true;
                }
            }
        }
        false
    }
}

/// The values that a size may have had in the formulas: the one that it has there now, then those on its cards.
fn likely_values(size: &EarlierSize, formulas: &str) -> Vec<String> {
    let declarations =
        formulas.split("param ").filter_map(|rest| rest.split(';').next()?.strip_prefix(size.name()));
    let stated =
        declarations.filter_map(|rest| rest.rsplit([' ', '=']).find_map(|word| word.parse::<f64>().ok()));
    let stated =
        stated.map(|value| if size.settings[0].is_integer { value.to_string() } else { spelled(value) });
    let values: indexmap::IndexSet<_> =
        stated.chain(size.settings.iter().map(|it| it.value.to_owned())).collect();
    values.into_iter().collect()
}
