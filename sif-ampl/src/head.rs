//! The head of a SIF file, where the formulas stand, and the mark that tells written cards from edited ones.

use sif_syntax::{Edit, Field, lay_out};

const FORMULA: &str = "*>";
const MARK: &str = "*   The cards below were written from the formulas. Checksum ";
const CLASSIFICATION: &str = "*   classification ";

/// The text that a model was read from.
#[derive(Clone, Debug)]
pub(crate) struct Text {
    pub(crate) whole: String,
    /// Whether it is a SIF file.
    pub(crate) is_embedded: bool,
}

/// What a SIF file has besides its formulas.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum CardsState {
    /// Nothing but NAME, comments and ENDATA.
    Absent,
    /// Cards as they were written from formulas, which may have changed since.
    Generated,
    /// Cards or comments of someone's own, which writing the cards again would lose.
    Edited,
}

/// Tells whether writing a file's cards from its formulas would lose anything.
pub fn cards_state(text: &str) -> CardsState {
    let mut rest = text.lines().skip_while(|line| is_head(line));
    match rest.next().map(|line| line.strip_prefix(MARK)) {
        None => CardsState::Absent,
        Some(Some(stated)) if stated.trim_end() == checksum(rest) => CardsState::Generated,
        Some(_) if is_bare(text) => CardsState::Absent,
        Some(_) => CardsState::Edited,
    }
}

fn is_head(line: &str) -> bool {
    line.trim().is_empty() || is_name(line) || line.starts_with('*') && !line.starts_with(MARK)
}

fn is_name(line: &str) -> bool {
    line.split_whitespace().next() == Some("NAME")
}

fn is_bare(text: &str) -> bool {
    text.lines().all(|line| is_head(line) || line.trim() == "ENDATA" || line.starts_with(MARK))
}

/// FNV-1a, which no release of a dependency can change. Line ends and empty lines do not count.
fn checksum<'t>(lines: impl Iterator<Item = &'t str>) -> String {
    let lines = lines.map(str::trim_end).filter(|line| !line.is_empty() && !line.starts_with(FORMULA));
    let bytes = lines.flat_map(|line| line.bytes().chain([b'\n']));
    format!(
        "{:08x}",
        bytes.fold(0x811c_9dc5_u32, |hash, byte| (hash ^ u32::from(byte)).wrapping_mul(0x0100_0193))
    )
}

/// The text with blanks for all but the formulas, so that offsets stay; `None` if there are none.
pub(crate) fn formulas_alone(text: &str) -> Option<String> {
    text.lines().find(|line| line.starts_with(FORMULA))?;
    let mut alone = String::with_capacity(text.len());
    for line in text.split_inclusive('\n') {
        let kept = line.strip_prefix(FORMULA).unwrap_or("");
        alone.extend(std::iter::repeat_n(' ', line.len() - kept.len()));
        alone.push_str(kept);
    }
    Some(alone)
}

impl Text {
    /// The problem's name: the one on the NAME card, or else `fallback` made fit for it.
    pub(crate) fn problem_name(&self, fallback: &str) -> String {
        let card = self.whole.lines().find(|line| self.is_embedded && is_name(line));
        let stated = card.and_then(|card| card.split_whitespace().nth(1));
        let name = stated.map_or_else(|| fallback.to_uppercase(), str::to_owned);
        let is_fit = |letter: &char| letter.is_ascii_graphic() && !"$'()".contains(*letter);
        let name: String = name.chars().filter(is_fit).take(Field::F3.width()).collect();
        if name.is_empty() { "MODEL".to_owned() } else { name }
    }

    /// The classification that a comment of the text states.
    pub(crate) fn stated_classification(&self) -> Option<&str> {
        self.whole.lines().find_map(|line| line.split_once("classification")?.1.split_whitespace().next())
    }

    /// The whole file, and the number of lines before the cards. The edits apply to a model that is copied.
    pub(crate) fn with_cards<'e>(
        &self,
        edits: impl Iterator<Item = &'e Edit>,
        name: &str,
        classification: &str,
        cards: &str,
    ) -> (String, usize) {
        let mut head: Vec<String> = if self.is_embedded {
            let (length, is_bare) =
                (self.whole.lines().take_while(|line| is_head(line)).count(), is_bare(&self.whole));
            let is_kept =
                |at: usize, line: &str| at < length || line.starts_with(FORMULA) || is_bare && is_head(line);
            self.whole
                .lines()
                .enumerate()
                .filter(|&(at, line)| is_kept(at, line))
                .map(|it| it.1.to_owned())
                .collect()
        } else {
            let (mut model, mut edits) = (self.whole.clone(), edits.collect::<Vec<_>>());
            edits.sort_by_key(|edit| edit.span);
            edits.iter().rev().for_each(|edit| model.replace_range(edit.span.range(), &edit.text));
            let lines = model.trim_end().split(['\n']).flat_map(|line| line.trim_end().split('\r'));
            lines.map(|line| format!("{FORMULA} {}", untabbed(line)).trim_end().to_owned()).collect()
        };
        while head.pop_if(|line| line.trim().is_empty()).is_some() {}
        let card = format!("NAME{}", &lay_out([(Field::F3, name)]).unwrap_or_default()["NAME".len()..]);
        match head.iter().position(|line| is_name(line)) {
            Some(at) if head[at].get(Field::F3.columns().start..).is_some_and(|it| it.trim_end() == name) => {
            }
            Some(at) => head[at] = card,
            None => drop(head.splice(..0, [card, String::new()])),
        }
        // Decoders take the first comment that has the word, and a model's own comments may have it.
        let line = format!("{CLASSIFICATION}{classification}");
        let is_stated = |line: &str| {
            let words: Vec<_> = line.split_whitespace().collect();
            matches!(words[..], ["*", "classification", _])
        };
        match head.iter().position(|line| line.to_lowercase().contains("classification")) {
            Some(at) if is_stated(&head[at]) => head[at] = line,
            Some(at) => {
                let at =
                    head[..at].iter().rposition(|line| !line.starts_with('*')).map_or(0, |before| before + 1);
                head.splice(at..at, [line, String::new()]);
            }
            None => head.extend([String::new(), line]),
        }
        head.extend([String::new(), format!("{MARK}{}", checksum(cards.lines()))]);
        let whole = format!("{}\n{cards}", head.join("\n"));
        let has_returns = self.is_embedded && self.whole.contains("\r\n");
        (if has_returns { whole.replace('\n', "\r\n") } else { whole }, head.len())
    }
}

/// A tab in a SIF file is one column wide.
fn untabbed(line: &str) -> String {
    line.replace('\t', "    ")
}
