//! From text to a tree, line by line. A mistake costs one finding, and reading goes on.

mod book;
mod code;
mod fixed;
mod free;
mod indicator;
mod keyword;
mod lines;
mod loops;
mod mps;
mod parser;
mod parts;
mod sections;

use crate::tree::ColumnUnit;
use crate::{Dialect, Tree};
use parser::Parser;

impl Tree {
    /// Parses text, which must be shorter than 4 GiB. Use [`Source`](crate::Source) for bytes.
    pub fn parse(text: impl Into<String>) -> Self {
        Self::parse_as(text, Dialect::Sif)
    }

    /// Like [`Tree::parse`], in a dialect. The cards of an MPS file have fields, and no
    /// [`Card::spec`](crate::Card::spec).
    pub fn parse_as(text: impl Into<String>, dialect: Dialect) -> Self {
        parse(text.into(), ColumnUnit::Byte, dialect)
    }

    /// Parses an edited version of this tree's text, in its dialect and counting columns in the same way.
    pub fn reparse(&self, text: String) -> Self {
        parse(text, self.unit, self.dialect)
    }
}

pub(crate) fn parse(text: String, unit: ColumnUnit, dialect: Dialect) -> Tree {
    let mut parser = Parser::new(&text, unit);
    match dialect {
        Dialect::Sif => parser.read_lines(),
        Dialect::Mps => mps::read(&mut parser),
    }
    let structure = parser.out;
    let mut tree = Tree { text, unit, dialect, structure };
    let (loops, findings) = loops::read(&tree);
    tree.structure.loops = loops;
    let late_scales = book::late_scales(&tree);
    tree.structure.findings.extend(findings.into_iter().chain(late_scales));
    tree
}
