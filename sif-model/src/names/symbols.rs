//! The table of symbols, and of the places that mention them.

use sif_syntax::{CardId, Finding, Namespace, PartKind, SectionKind, Span};

use crate::Name;

/// Identifies a [`Symbol`] of one [`Names`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct SymbolId(pub(super) u32);

impl SymbolId {
    /// The symbol's place in [`Names::symbols`].
    #[inline]
    pub fn index(self) -> usize {
        self.0 as usize
    }
}

/// Where a name is known.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Scope {
    /// Everywhere.
    File,
    /// In one section, as a vector's name is.
    Section(SectionKind),
    /// In one function part, as a temporary is.
    Part(PartKind),
    /// In one element or group type, as its variables and parameters are.
    Type(SymbolId),
}

/// Something that has a name. All entries of an array are one symbol: `X(I)` and `X3` are both `X`.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Symbol {
    /// The name; of an array, the text before the indices.
    pub name: Name,
    /// What kind of thing it is. Never one of the namespaces that stand for two.
    pub namespace: Namespace,
    /// Where it is known.
    pub scope: Scope,
    /// Whether it is written with indices anywhere.
    pub is_array: bool,
    /// The first place that declares or sets it.
    pub definition: Option<Span>,
    /// Whether anything refers to it.
    pub is_used: bool,
}

/// One mention of a symbol.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Occurrence {
    /// The symbol's name in the text, without any indices.
    pub span: Span,
    /// The symbol.
    pub symbol: SymbolId,
    /// The card that holds it.
    pub card: CardId,
    /// Whether it declares or sets the symbol.
    pub is_definition: bool,
}

/// The names of a file.
#[derive(Clone, Debug, Default)]
pub struct Names {
    pub(super) symbols: Vec<Symbol>,
    pub(super) occurrences: Vec<Occurrence>,
    pub(super) findings: Vec<Finding>,
}

impl Names {
    /// Names of the data part that are missing, malformed, unknown or unused, and malformed numbers.
    pub fn findings(&self) -> &[Finding] {
        &self.findings
    }

    /// A symbol.
    pub fn symbol(&self, id: SymbolId) -> &Symbol {
        &self.symbols[id.0 as usize]
    }

    /// All symbols, defined or not.
    pub fn symbols(&self) -> impl Iterator<Item = (SymbolId, &Symbol)> + Clone {
        (0..).map(SymbolId).zip(&self.symbols)
    }

    /// All occurrences, in the order of the text.
    pub fn occurrences(&self) -> &[Occurrence] {
        &self.occurrences
    }

    /// The occurrence that a cursor at `offset` is in, or at the end of.
    pub fn at(&self, offset: u32) -> Option<&Occurrence> {
        let after = self.occurrences.partition_point(|occurrence| occurrence.span.start <= offset);
        self.occurrences[..after].last().filter(|occurrence| occurrence.span.touches(offset))
    }

    /// The occurrences of a symbol.
    pub fn occurrences_of(&self, symbol: SymbolId) -> impl Iterator<Item = &Occurrence> {
        self.occurrences.iter().filter(move |occurrence| occurrence.symbol == symbol)
    }
}
