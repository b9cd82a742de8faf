//! The text that a model was read from: a model's own file, or a SIF file with formulas at its head.

use std::borrow::Cow;

use sif_syntax::Field;

/// What a line of formulas starts with in a SIF file.
pub(crate) const FORMULA: &str = "*>";

/// The text that a model was read from.
#[derive(Clone, Debug)]
pub(crate) struct Text {
    pub(crate) whole: String,
    /// Whether it is a SIF file.
    pub(crate) is_embedded: bool,
}

pub(crate) fn is_name(line: &str) -> bool {
    line.split_whitespace().next() == Some("NAME")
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

    /// The formulas with their comments, at the offsets that they have in the whole text.
    pub(crate) fn formulas(&self) -> Cow<'_, str> {
        match self.is_embedded {
            true => formulas_alone(&self.whole).unwrap_or_default().into(),
            false => self.whole.as_str().into(),
        }
    }
}
