//! Prints loops and data cards.

use super::state::{Printer, Type};
use crate::cards::page::Page;
use crate::cards::statement::{Block, Card, Code, Trips, Word};
use crate::graph::Op;

impl Printer<'_> {
    /// The cards of some blocks. What their loops share goes to the preamble.
    pub(in crate::cards) fn print(&mut self, blocks: &[Block]) -> Page {
        for (at, block) in blocks.iter().enumerate() {
            if at > 0 && matches!(blocks[at - 1], Block::Loop(..)) {
                self.page.gap();
            }
            self.block(block, true);
        }
        std::mem::take(&mut self.page)
    }

    /// `is_last` tells that no card of an open loop follows the block.
    fn block(&mut self, block: &Block, is_last: bool) {
        match block {
            Block::Comment(formula) => {
                if self.depth == 0 && !self.page.lines.is_empty() {
                    self.page.gap();
                }
                self.page.quote(formula);
            }
            Block::Card(card) => self.card(card),
            Block::Loop(trips, body) => self.repeated(trips, body, is_last),
        }
    }

    fn repeated(&mut self, trips: &Trips, body: &[Block], is_last: bool) {
        self.subject = Some(trips.index);
        let [first, last] = [trips.first, trips.last].map(|end| self.operand(end, Type::Integer).text);
        let step = (!self.work.is(trips.step, 1.0)).then(|| self.operand(trips.step, Type::Integer).text);
        let (index, outer) = (self.work.index_name(trips.index).to_owned(), self.computed.len());
        self.page.card(["DO", &index, &first, "", &last, ""], None);
        step.inspect(|step| self.page.card(["DI", &index, step, "", "", ""], None));
        self.depth += 1;
        self.copied.clear();
        body.iter().enumerate().for_each(|(at, block)| self.block(block, is_last && at + 1 == body.len()));
        self.depth -= 1;
        self.copied.clear();
        self.computed.truncate(outer);
        // `ND` closes all open loops.
        if self.depth == 0 {
            self.page.card(["ND", "", "", "", "", ""], None);
        } else if !is_last {
            self.page.card(["OD", &index, "", "", "", ""], None);
        }
    }

    fn card(&mut self, card @ Card { code, words, value, span }: &Card) {
        (self.span, self.subject) = (*span, card.members().next());
        let Code::Data(codes, _) = code else {
            return self.subject.zip(*value).into_iter().for_each(|(target, value)| self.set(target, value));
        };
        let [second, third] = [0, 1].map(|at| match &words[at] {
            Word::Text(text) => text.clone(),
            Word::Member(id) => self.member(*id),
        });
        let is_plain = self.depth == 0 && !second.contains('(') && !third.contains('(');
        let (code, span) = (codes[usize::from(!is_plain)], *span);
        match value.map(|value| (value, self.short(value, Type::Real))) {
            None => self.page.card([code, &second, &third, "", "", ""], Some(span)),
            // Bounds have one entry to a card.
            Some((_, Some(number))) if ["LO", "UP", "FX"].contains(&codes[0]) => {
                self.page.card([code, &second, &third, &number, "", ""], Some(span));
            }
            Some((value, Some(number))) => {
                let is_unit_weight = self.work.is(value, 1.0)
                    && matches!(words[1], Word::Member(it) if matches!(self.work[it].op, Op::Element(_)));
                self.page.entry([code, &second, &third, if is_unit_weight { "" } else { &number }], span);
            }
            Some((value, None)) => {
                let name = self.operand(value, Type::Real).text;
                let is_plain = is_plain && matches!(self.work[value].op, Op::Var(_)) && !name.contains('(');
                self.page
                    .card([codes[if is_plain { 0 } else { 2 }], &second, &third, "", &name, ""], Some(span));
            }
        }
    }
}
