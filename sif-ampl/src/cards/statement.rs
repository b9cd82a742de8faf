//! Cards whose fields are still expressions, before and after their loops are known.

use sif_syntax::Span;

use crate::graph::{Graph, Id};
use crate::structure::domain::Domain;
use crate::value::INFINITE;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Code {
    /// Sets the parameter in the first word to the value.
    Assign,
    /// A data card, with its code in plain form, for arrays (X), and with a parameter as its value (Z).
    Data([&'static str; 3], Needless),
}

/// The values for which a card is left out, because they are the default.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Needless {
    Never,
    Zero,
    Infinite,
}

impl Code {
    /// The code for a card that is written whatever its value.
    pub(super) fn always(self) -> Self {
        if let Self::Data(codes, _) = self { Self::Data(codes, Needless::Never) } else { self }
    }

    pub(super) fn is_needless_for(self, value: f64) -> bool {
        match self {
            Self::Data(_, Needless::Zero) => value == 0.0,
            Self::Data(_, Needless::Infinite) => value.abs() >= INFINITE,
            _ => false,
        }
    }
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) enum Word {
    Text(String),
    /// A variable, group, element or parameter, with its subscripts.
    Member(Id),
}

impl From<&str> for Word {
    fn from(text: &str) -> Self {
        Self::Text(text.to_owned())
    }
}

impl From<Id> for Word {
    fn from(id: Id) -> Self {
        Self::Member(id)
    }
}

#[derive(Clone, Debug)]
pub(super) struct Card {
    pub(super) code: Code,
    /// Fields 2 and 3.
    pub(super) words: [Word; 2],
    /// A number, or the variable of a `V` card.
    pub(super) value: Option<Id>,
    pub(super) span: Span,
}

impl Card {
    pub(super) fn assignment(target: Id, value: Id, span: Span) -> Self {
        Self { code: Code::Assign, words: [target.into(), "".into()], value: Some(value), span }
    }

    pub(super) fn members(&self) -> impl Iterator<Item = Id> {
        self.words.iter().filter_map(|word| if let Word::Member(id) = word { Some(*id) } else { None })
    }

    pub(super) fn expressions(&self) -> impl Iterator<Item = Id> {
        self.members().chain(self.value)
    }

    pub(super) fn replace(&self, graph: &mut Graph, pairs: &[(Id, Id)]) -> Self {
        let mut card = self.clone();
        for word in &mut card.words {
            if let Word::Member(id) = word {
                *id = graph.replace(*id, pairs);
            }
        }
        Self { value: card.value.map(|value| graph.replace(value, pairs)), ..card }
    }
}

/// A card that is repeated for each member of a domain.
#[derive(Clone, Debug)]
pub(super) struct Statement {
    pub(super) domain: Domain,
    pub(super) card: Card,
}

impl Statement {
    pub(super) fn replace(&self, graph: &mut Graph, pairs: &[(Id, Id)]) -> Self {
        Self { domain: self.domain.replace(graph, pairs), card: self.card.replace(graph, pairs) }
    }
}

/// The fields of the `DO` and `DI` cards.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Trips {
    pub(super) index: Id,
    pub(super) first: Id,
    pub(super) last: Id,
    pub(super) step: Id,
}

/// A loop or a card that can be printed: its expressions hold only operations that parameter cards have.
#[derive(Clone, Debug)]
pub(super) enum Block {
    Loop(Trips, Vec<Block>),
    Card(Card),
    Comment(String),
}

impl Block {
    pub(super) fn expressions(&self, all: &mut Vec<Id>) {
        match self {
            Self::Loop(trips, body) => {
                all.extend([trips.first, trips.last, trips.step]);
                body.iter().for_each(|block| block.expressions(all));
            }
            Self::Card(card) => all.extend(card.expressions()),
            Self::Comment(_) => {}
        }
    }
}

/// Appends blocks, and fuses neighbouring loops that have the same index and bounds.
pub(super) fn merge(blocks: &mut Vec<Block>, more: impl IntoIterator<Item = Block>) {
    for block in more {
        match (&mut blocks[..], block) {
            ([.., Block::Loop(earlier, body)], Block::Loop(trips, inner)) if *earlier == trips => {
                merge(body, inner)
            }
            ([.., Block::Loop(earlier, body), comment @ Block::Comment(_)], Block::Loop(trips, inner))
                if *earlier == trips =>
            {
                body.push(comment.clone());
                merge(body, inner);
                blocks.pop();
            }
            (_, block) => blocks.push(block),
        }
    }
}
