//! What the names of a model stand for, for editors.

use foldhash::{HashMap, HashSet};
use sif_syntax::Span;

use crate::syntax::token::{self, Class};
use crate::vocabulary::{PASSED_OVER, functions, keywords};

/// What a name stands for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum SymbolKind {
    /// Declared by `param`.
    Parameter,
    /// Declared by `set`.
    Set,
    /// Declared by `var`.
    Variable,
    /// Declared by `minimize` or `maximize`.
    Objective,
    /// Declared by `subject to`.
    Constraint,
    /// Bound in braces, as `i` in `{i in 1..N}`.
    Index,
}

impl SymbolKind {
    /// The kind in a word.
    pub fn noun(self) -> &'static str {
        ["parameter", "set", "variable", "objective", "constraint", "index"][self as usize]
    }
}

/// A declared name.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Symbol {
    /// The name.
    pub name: String,
    /// What it stands for.
    pub kind: SymbolKind,
    /// The statement that declares it; for an index, `i in 1..N`.
    pub declaration: Span,
    /// Where it is written, the declaration first.
    pub occurrences: Vec<Span>,
}

/// What a token is, for colouring.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum TokenKind {
    /// A word of the notation.
    Keyword,
    /// A function that is called.
    Function,
    /// A name, and what it stands for if that is known.
    Name(Option<SymbolKind>),
    /// A number.
    Number,
    /// Text in quotes.
    String,
    /// An operator or a punctuation mark.
    Operator,
    /// A comment, or one line of it.
    Comment,
}

/// A word, number or sign. None spans lines.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Token {
    /// Where it is.
    pub span: Span,
    /// What it is.
    pub kind: TokenKind,
}

pub(crate) fn classify(tokens: &[token::Token], symbols: &[Symbol]) -> Vec<Token> {
    let occurrences = symbols.iter().flat_map(|it| it.occurrences.iter().map(|span| (span.start, it.kind)));
    let at_place: HashMap<_, _> = occurrences.collect();
    let declared = symbols.iter().filter(|symbol| symbol.kind != SymbolKind::Index);
    let by_name: HashMap<_, _> = declared.map(|symbol| (symbol.name.as_str(), symbol.kind)).collect();
    let words: HashSet<_> = keywords().chain(PASSED_OVER.iter().copied()).collect();
    let mut classified = Vec::with_capacity(tokens.len());
    for (at, &token::Token { class, text, span }) in tokens.iter().enumerate() {
        let is_called = || tokens.get(at + 1).is_some_and(|next| next.text == "(");
        let kind = match (class, at_place.get(&span.start)) {
            (Class::Word, Some(&kind)) => TokenKind::Name(Some(kind)),
            (Class::Word, _) if is_called() && functions().any(|name| name == text) => TokenKind::Function,
            // `from`, `node` and the like are keywords only until they are declared.
            (Class::Word, _) if by_name.contains_key(text) => TokenKind::Name(by_name.get(text).copied()),
            (Class::Word, _) if !words.contains(text) => TokenKind::Name(None),
            (Class::Word, _) => TokenKind::Keyword,
            (Class::Number, _) => TokenKind::Number,
            (Class::Text, _) => TokenKind::String,
            (Class::Sign, _) if !text.starts_with("/*") => TokenKind::Operator,
            (Class::Sign | Class::Comment, _) => TokenKind::Comment,
        };
        let mut start = span.start as usize;
        for line in text.split_inclusive('\n') {
            let (first, end) = (start + line.len() - line.trim_start().len(), start + line.trim_end().len());
            classified.extend((first < end).then(|| Token { span: Span::new(first, end), kind }));
            start += line.len();
        }
    }
    classified
}
