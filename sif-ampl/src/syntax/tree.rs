//! Statements as they are written, with names not yet looked up.

use sif_syntax::Span;

#[derive(Clone, Copy, Debug)]
pub(crate) struct Word<'t> {
    pub(crate) text: &'t str,
    pub(crate) span: Span,
}

/// A number, a condition or a set: the grammar does not tell them apart.
#[derive(Clone, Debug)]
pub(crate) struct Expression<'t> {
    pub(crate) form: Form<'t>,
    pub(crate) operands: Vec<Expression<'t>>,
    pub(crate) span: Span,
}

#[derive(Clone, Debug)]
pub(crate) enum Form<'t> {
    Number(f64),
    /// With its quotes.
    Text(&'t str),
    /// The operands are its subscripts.
    Name(Word<'t>),
    Call(Word<'t>),
    Tuple,
    /// `[a, b)`, perhaps after `interval` or `integer`; whether each end is closed.
    Interval(Option<Word<'t>>, [bool; 2]),
    /// `{a, b}`, or `{a, b: c}` with the condition as the last operand.
    Braces {
        has_condition: bool,
    },
    /// `sum{..} a` and its like: the braces, then the body.
    Iterated(Word<'t>),
    /// `<<a; b, c>> x`: so many breakpoints, then the slopes, then the argument.
    Piecewise {
        breakpoints: usize,
    },
    /// `{k in K} b[k]` among breakpoints or slopes: the braces, then the value.
    Each,
    /// The condition, and up to two branches. It has none in `{if c}`.
    If,
    Negative,
    Not,
    /// The ends, and perhaps a step.
    Range,
    /// Operators of one precedence between the operands. Flat, so that a long sum is not a deep tree.
    Chain(Vec<&'t str>),
}

/// `{i in I} x[i]`: what a command or a coefficient applies to.
#[derive(Clone, Debug)]
pub(crate) struct Target<'t> {
    pub(crate) indexing: Option<Expression<'t>>,
    pub(crate) name: Word<'t>,
    pub(crate) subscripts: Vec<Expression<'t>>,
    /// Of the name with its subscripts.
    pub(crate) span: Span,
}

/// `>= 0`, `default 1`, `integer` or `coeff c[i] 2`.
#[derive(Clone, Debug)]
pub(crate) struct Attribute<'t> {
    pub(crate) word: Word<'t>,
    pub(crate) target: Option<Target<'t>>,
    pub(crate) value: Option<Expression<'t>>,
}

#[derive(Clone, Debug)]
pub(crate) struct Declaration<'t> {
    /// `param`, `set`, `var`, `arc`, `minimize`, `maximize`, `node` or `subject`.
    pub(crate) keyword: &'t str,
    pub(crate) name: Word<'t>,
    pub(crate) indexing: Option<Expression<'t>>,
    pub(crate) attributes: Vec<Attribute<'t>>,
    /// Of an objective or a constraint: one part, or the two around `complements`.
    pub(crate) body: Vec<Expression<'t>>,
    pub(crate) span: Span,
}

/// What `read` gives values to.
#[derive(Clone, Debug)]
pub(crate) enum Wanted<'t> {
    Member(Target<'t>),
    /// Braces, and what is read on each of their trips.
    Each(Expression<'t>, Vec<Wanted<'t>>),
}

/// A statement that has expressions.
#[derive(Clone, Debug)]
pub(crate) enum Parsed<'t> {
    Declaration(Declaration<'t>),
    /// `let`, `fix`, `unfix`, `drop`, `restore` or `objective`, and any value.
    Assignment(Word<'t>, Target<'t>, Option<Expression<'t>>),
    /// Any braces, and the condition.
    Check(Option<Expression<'t>>, Expression<'t>),
    Problem(Word<'t>, Vec<Target<'t>>),
    Read(Vec<Wanted<'t>>),
}
