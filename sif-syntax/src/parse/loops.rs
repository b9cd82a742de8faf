//! Pairs `DO` cards with the cards that close them.

use crate::{
    Card, CardKind, Edit, Field, Finding, Fix, Form, Loop, PartKind, Safety, Section, Severity, Span, Tree,
    rules,
};

const DEEPEST: usize = 3;
/// SIFDecode compares no more of the index on a `DI` card.
const LONGEST_STEPPED_INDEX: usize = 7;

pub(super) fn read(tree: &Tree) -> (Vec<Loop>, Vec<Finding>) {
    let mut reader = Reader { tree, loops: Vec::new(), open: Vec::new(), findings: Vec::new() };
    for section in tree.sections().iter().filter(|section| section.context.part == PartKind::Data) {
        reader.section(section);
    }
    (reader.loops, reader.findings)
}

struct Reader<'t> {
    tree: &'t Tree,
    loops: Vec<Loop>,
    /// Indices into `loops`, outermost first.
    open: Vec<usize>,
    findings: Vec<Finding>,
}

impl<'t> Reader<'t> {
    fn section(&mut self, section: &Section) {
        // A card with an unknown code may have been meant to open or close a loop.
        let mut is_uncertain = false;
        let mut plain_cards = Vec::new();
        for card in self.tree.cards_of(section) {
            let Some(spec) = card.spec() else {
                is_uncertain |= card.is_broken();
                continue;
            };
            match spec.kind {
                CardKind::Loop => self.open(card),
                CardKind::LoopStep if !is_uncertain => self.step(card),
                CardKind::EndLoop | CardKind::EndLoops if self.open.is_empty() && is_uncertain => {}
                CardKind::EndLoop | CardKind::EndLoops => self.close(card),
                _ if self.open.is_empty() || spec.kind.is_control() || spec.form != Form::Plain => {}
                _ => plain_cards.extend((!is_uncertain).then_some(card)),
            }
            if self.open.is_empty() {
                self.findings.extend(plain_cards.drain(..).map(plain_card_in_loop));
            }
        }
        if let (Some(&outermost), Some(last)) = (self.open.first(), self.tree.cards_of(section).next_back()) {
            if !is_uncertain {
                self.findings.push(left_open(self.tree.card(self.loops[outermost].open), last));
            }
            self.open.drain(..).for_each(|index| self.loops[index].last = last.id());
        }
    }

    fn innermost(&self) -> Option<Card<'t>> {
        self.open.last().map(|&index| self.tree.card(self.loops[index].open))
    }

    fn open(&mut self, card: Card) {
        if self.open.len() == DEEPEST {
            self.findings.push(Finding::new(
                &rules::LOOP_DEPTH,
                card.content_span(),
                "loops nest at most three deep",
            ));
        }
        let index = card.text(Field::F2);
        let mut around = self.open.iter().take(DEEPEST).map(|&at| self.tree.card(self.loops[at].open));
        if let Some(outer) = around.find(|outer| !index.is_empty() && outer.text(Field::F2) == index) {
            let message = format!("the loop over `{index}` before this one is still open");
            let finding = Finding::new(&rules::LOOP_REUSED_INDEX, card.blame(Field::F2), message);
            self.findings.push(
                finding
                    .with_related(outer.content_span(), "it starts here")
                    .with_help("close it, or use another index"),
            );
        }
        self.loops.push(Loop {
            open: card.id(),
            step: None,
            last: card.id(),
            depth: self.open.len(),
            parent: self.open.last().copied(),
        });
        self.open.push(self.loops.len() - 1);
    }

    fn step(&mut self, card: Card) {
        let index = card.text(Field::F2);
        let (Some(open), Some(&innermost)) = (self.innermost(), self.open.last()) else {
            let message = "no loop is open, so this step is ignored";
            return self.findings.push(Finding::new(&rules::LOOP_INDEX, card.content_span(), message));
        };
        if index != open.text(Field::F2) {
            let message =
                format!("the innermost loop is over `{}`, so this step is ignored", open.text(Field::F2));
            return self.findings.push(wrong_index(card, open, message, Safety::Unsafe));
        }
        if index.len() > LONGEST_STEPPED_INDEX {
            let message = "SIFDecode ignores the step of an index with more than seven characters";
            self.findings.push(Finding::new(&rules::LOOP_DEFECT, card.blame(Field::F2), message));
        }
        self.loops[innermost].step = Some(card.id());
    }

    fn close(&mut self, card: Card) {
        let closes_all = card.kind() == Some(CardKind::EndLoops);
        let Some(open) = self.innermost() else {
            let effect =
                if closes_all { "may repeat a card and reset an index" } else { "miscounts the next loop" };
            let message = format!("no loop is open; the card is ignored here, but SIFDecode {effect}");
            let fix = card.removal().map(|edit| Fix::new("Remove the card", Safety::Safe, [edit]));
            return self
                .findings
                .push(Finding::new(&rules::LOOP_DEFECT, card.content_span(), message).with_fix(fix));
        };
        let (named, index) = (card.text(Field::F2), open.text(Field::F2));
        if !closes_all && !named.is_empty() && named != index {
            let message = format!("`OD` closes the innermost loop, which is over `{index}`, not `{named}`");
            let names_outer =
                self.open.iter().any(|&at| self.tree.card(self.loops[at].open).text(Field::F2) == named);
            let finding = wrong_index(card, open, message, Safety::Safe);
            self.findings.push(if names_outer { finding } else { finding.with_severity(Severity::Hint) });
        }
        let kept = if closes_all { 0 } else { self.open.len() - 1 };
        self.open.drain(kept..).for_each(|index| self.loops[index].last = card.id());
    }
}

fn wrong_index(card: Card, open: Card, message: String, safety: Safety) -> Finding {
    let index = open.text(Field::F2);
    let fix = card.replace(Field::F2, index).map(|edit| Fix::new(format!("Write `{index}`"), safety, [edit]));
    Finding::new(&rules::LOOP_INDEX, card.blame(Field::F2), message)
        .with_related(open.content_span(), "the innermost loop")
        .with_fix(fix)
}

fn plain_card_in_loop(card: Card) -> Finding {
    let finding = Finding::new(
        &rules::LOOP_CARD,
        card.blame(Field::F1),
        "only parameter cards and X or Z cards can stand in a loop",
    );
    let Some(array) = card.kind().and_then(|kind| card.context().card_for(kind, Form::Array)) else {
        return finding;
    };
    let fix = card
        .replace(Field::F1, array.code)
        .map(|edit| Fix::new(format!("Write `{}`", array.code), Safety::Unsafe, [edit]));
    finding.with_help(format!("the array form of this card is `{}`", array.code)).with_fix(fix)
}

fn left_open(open: Card, last: Card) -> Finding {
    let end = Span { start: last.whole_span().end, end: last.whole_span().end };
    let edit = Edit::new(end, format!("{} ND", open.tree().newline()));
    Finding::new(&rules::LOOP_OPEN, open.content_span(), "this loop is still open at the end of its section")
        .with_help("close it with `OD`, or all open loops with `ND`")
        .with_fix(Fix::new("Close the loop at the end of the section", Safety::Suggestion, [edit]))
}
