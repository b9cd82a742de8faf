//! Printed text that knows its precedence, and where its lines may break.

use std::fmt;

/// How tightly an expression holds together, from loosest to tightest.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
#[allow(missing_docs, reason = "each is named after its operators")]
pub enum Precedence {
    /// `if … then … else …`
    Choice,
    Or,
    And,
    Not,
    Comparison,
    Sum,
    /// `sum{…} …`, which takes in any factors after it.
    Iterated,
    Product,
    Power,
    /// A name, a number, a call, or anything in brackets.
    Atom,
}

/// A printed expression. [`Display`](fmt::Display) gives it on one line.
#[derive(Clone, Debug)]
pub struct Piece {
    /// Without a leading minus, so that adding the piece can become a subtraction.
    pub(super) text: String,
    pub(super) is_negative: bool,
    pub(super) precedence: Precedence,
    pub(super) value: Option<f64>,
    /// Whether it needs large brackets in LaTeX.
    pub(super) is_tall: bool,
    /// The offsets at which a line may break, each with a penalty that grows with the nesting.
    pub(super) breaks: Vec<(usize, usize)>,
    pub(super) calls: Vec<String>,
}

impl Piece {
    /// A form that the printer does not know, spelt by the caller.
    pub fn new(text: impl Into<String>, precedence: Precedence) -> Self {
        Self {
            text: text.into(),
            is_negative: false,
            precedence,
            value: None,
            is_tall: false,
            breaks: Vec::new(),
            calls: Vec::new(),
        }
    }

    /// Its precedence, apart from a leading minus.
    pub fn precedence(&self) -> Precedence {
        self.precedence
    }

    /// Its value, if it is a number.
    pub fn value(&self) -> Option<f64> {
        self.value
    }

    /// The names of the functions that it calls, in Fortran.
    pub fn calls(&self) -> &[String] {
        &self.calls
    }

    /// This piece and then `sign` and `next`, with no brackets added. A line may break before the sign.
    pub fn join(mut self, sign: &str, next: Self, precedence: Precedence) -> Self {
        self.breaks.push((self.text.len(), precedence as usize));
        self.text += sign;
        self.then(next, 0).binding(precedence)
    }

    /// This piece between two texts, as an atom.
    pub fn between(self, open: &str, close: &str) -> Self {
        let mut whole = Self::new(open, Precedence::Atom).then(self, Precedence::Atom as usize);
        whole.text += close;
        whole
    }

    /// Appends a piece, and adds `penalty` to its breaks.
    pub(super) fn then(mut self, next: Self, penalty: usize) -> Self {
        self.text += if next.is_negative { "-" } else { "" };
        self.breaks.extend(next.breaks.iter().map(|&(at, own)| (self.text.len() + at, own + penalty)));
        self.text += &next.text;
        self.calls.extend(next.calls);
        Self { is_tall: self.is_tall || next.is_tall, value: None, ..self }
    }

    pub(super) fn binding(self, precedence: Precedence) -> Self {
        Self { precedence, ..self }
    }

    /// Lines of at most `width` by `measure`, where breaks allow. Each break is the best one past a third of the line.
    pub(super) fn lines(self, width: usize, measure: impl Fn(&str) -> usize) -> Vec<String> {
        let Self { text, mut breaks, .. } = Self::new("", Precedence::Atom).then(self, 0);
        breaks.push((text.len(), 0));
        let (mut lines, mut start, mut rest) = (Vec::new(), 0, &breaks[..]);
        while !rest.is_empty() {
            let length = |at: usize| measure(&text[start..at]);
            let fitting = rest.iter().take_while(|&&(at, _)| length(at) <= width).count().max(1);
            let rating = |&index: &usize| match rest[index] {
                (at, _) if at == text.len() => 0,
                (at, penalty) if 3 * length(at) >= width => penalty,
                _ => usize::MAX,
            };
            let best = (0..fitting).rev().min_by_key(rating).unwrap_or(0);
            lines.push(text[start..rest[best].0].trim().to_owned());
            (start, rest) = (rest[best].0, &rest[best + 1..]);
        }
        lines
    }
}

impl fmt::Display for Piece {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(formatter, "{}{}", if self.is_negative { "-" } else { "" }, self.text)
    }
}
