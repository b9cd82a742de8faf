//! A model in the order in which it is printed.

use sif_syntax::CardId;

use crate::graph::Id;
use crate::model::{Assignment, Program};

#[derive(Clone, Debug)]
pub(crate) struct Listing {
    pub(crate) program: Program,
    pub(crate) name: String,
    /// Lines of comment before and after the statements.
    pub(crate) head: Vec<String>,
    pub(crate) tail: Vec<String>,
    pub(crate) entries: Vec<Entry>,
}

#[derive(Clone, Debug)]
pub(crate) struct Entry {
    pub(crate) item: Item,
    pub(crate) remark: String,
    pub(crate) cards: Vec<CardId>,
}

#[derive(Clone, Debug)]
pub(crate) enum Item {
    /// An entity of the program. A parameter's lower bound is a restriction.
    Declaration(usize),
    Check(Id),
    Assignment(Assignment),
    Data(Data),
}

/// Parameters that have values for the same members.
#[derive(Clone, Debug)]
pub(crate) struct Data {
    /// In ascending order.
    pub(crate) keys: Vec<Vec<i64>>,
    pub(crate) columns: Vec<(usize, Vec<f64>)>,
}

impl Data {
    /// The number of columns, if the members are all those of a matrix.
    pub(super) fn matrix_width(&self) -> Option<usize> {
        let first = self.keys.first().filter(|key| key.len() == 2)?;
        let width = self.keys.iter().take_while(|key| key[0] == first[0]).count();
        let is_row = |row: &[Vec<i64>]| {
            row.len() == width
                && row.iter().zip(&self.keys).all(|(key, top)| key[0] == row[0][0] && key[1] == top[1])
        };
        self.keys.chunks(width).all(is_row).then_some(width)
    }
}
