//! Breaks long formulas into lines: between their terms where it can, and inside a term with more indentation.

use sif_expr::{Notation, Piece, Precedence};

use super::expression::Printer;
use crate::graph::{Id, Op};

/// A block up to this width, such as `= 0`, may follow a term that takes several lines.
const WIDEST_TAIL: usize = 12;

pub(super) fn word(text: impl Into<String>) -> Piece {
    Piece::new(text, Precedence::Atom)
}

/// The parts of a formula that lines should keep whole.
#[derive(Clone, Default)]
pub(super) struct Blocks {
    pieces: Vec<Piece>,
    /// Whether each gets a line of its own, unless all fit on one.
    is_list: bool,
}

impl FromIterator<Piece> for Blocks {
    fn from_iter<T: IntoIterator<Item = Piece>>(pieces: T) -> Self {
        Self { pieces: pieces.into_iter().collect(), is_list: false }
    }
}

impl From<Piece> for Blocks {
    fn from(piece: Piece) -> Self {
        Self::from_iter([piece])
    }
}

impl Blocks {
    /// `a, b, c`
    pub(super) fn listed(pieces: impl IntoIterator<Item = Piece>, comma: &str) -> Self {
        let mut pieces: Vec<_> = pieces.into_iter().collect();
        let last = pieces.pop();
        pieces.into_iter().map(|piece| piece.between("", comma)).chain(last).collect()
    }

    pub(super) fn between(mut self, open: &str, close: &str) -> Self {
        let last = self.pieces.pop().unwrap_or(word(""));
        self.pieces.push(last.between("", close));
        self.pieces[0] = std::mem::replace(&mut self.pieces[0], word("")).between(open, "");
        self
    }

    pub(super) fn append(&mut self, mut other: Self) {
        self.pieces.append(&mut other.pieces);
    }

    /// Lines of at most `width` where breaks allow. `indent` starts a line that goes on with a block.
    pub(super) fn lines(self, notation: Notation, width: usize, indent: &str) -> Vec<String> {
        let texts: Vec<_> = self.pieces.iter().map(Piece::to_string).collect();
        let gap = notation.width(" ");
        let widths: Vec<_> = texts.iter().map(|text| notation.width(text) + gap).collect();
        let is_list = self.is_list && widths.iter().sum::<usize>() > width + gap;
        let (mut lines, mut used, mut is_broken) = (Vec::<String>::new(), 0, false);
        for ((piece, text), own) in self.pieces.into_iter().zip(texts).zip(widths) {
            let may_follow = !is_list && (!is_broken || own <= WIDEST_TAIL) && used + own <= width + gap;
            if let Some(line) = lines.last_mut().filter(|_| may_follow) {
                *line += &format!(" {text}");
                used += own;
                continue;
            }
            is_broken = own > width + gap;
            let own =
                if is_broken { notation.lines(piece, width - notation.width(indent)) } else { vec![text] };
            lines.extend(
                own.into_iter()
                    .enumerate()
                    .map(|(at, line)| if at > 0 { format!("{indent}{line}") } else { line }),
            );
            used = lines.last().map_or(0, |line| notation.width(line) + gap);
        }
        lines
    }
}

impl Printer<'_> {
    /// The terms of a sum, the cases of a choice in AMPL, or else the whole expression.
    pub(super) fn blocks(self, id: Id) -> Blocks {
        let (n, graph) = (self.notation, &self.program.graph);
        if graph[id].op != Op::If || self.is_latex() {
            return self.terms(id, Precedence::Choice);
        }
        let (mut pieces, mut rest) = (Vec::new(), id);
        while let (Op::If, &[test, then, otherwise]) = (graph[rest].op, &*graph[rest].operands) {
            let test = self.piece(test).between(if rest == id { "if " } else { "else if " }, "");
            pieces.push(test.join(
                " then ",
                n.operand(self.piece(then), Precedence::Sum),
                Precedence::Choice,
            ));
            rest = otherwise;
        }
        pieces.push(self.piece(rest).between("else ", ""));
        Blocks { pieces, is_list: true }
    }

    fn terms(self, id: Id, least: Precedence) -> Blocks {
        let (n, graph) = (self.notation, &self.program.graph);
        if graph[id].op != Op::Add {
            return n.operand(self.piece(id), least).into();
        }
        let term = |(at, &term): (usize, &Id)| {
            let (sign, size) = match graph.literal(term) {
                _ if at == 0 => return n.operand(self.piece(term), Precedence::Sum),
                Some(value) if value < 0.0 => ("- ", n.number(-value)),
                _ if graph[term].op == Op::Neg => ("- ", self.piece(graph[term].operands[0])),
                _ => ("+ ", self.piece(term)),
            };
            n.operand(size, Precedence::Iterated).between(sign, "")
        };
        graph[id].operands.iter().enumerate().map(term).collect()
    }

    /// `lower <= body <= upper`, or as much of it as there is.
    pub(super) fn bounded(self, lower: Option<Id>, body: Id, upper: Option<Id>) -> Blocks {
        self.between(lower, self.terms(body, Precedence::Sum), upper)
    }

    pub(super) fn between(self, lower: Option<Id>, mut body: Blocks, upper: Option<Id>) -> Blocks {
        let (at_most, side) = (self.pick("<=", r"\le"), |id: Id| self.terms(id, Precedence::Sum));
        let (sign, last) = match (lower, upper) {
            (Some(lower), Some(upper)) if lower == upper => ("=", upper),
            (Some(lower), Some(upper)) => {
                let middle = std::mem::replace(&mut body, side(lower));
                body.append(middle.between(&format!("{at_most} "), ""));
                (at_most, upper)
            }
            (Some(lower), None) => (self.pick(">=", r"\ge"), lower),
            (None, Some(upper)) => (at_most, upper),
            (None, None) => return body,
        };
        body.append(side(last).between(&format!("{sign} "), ""));
        body
    }
}
