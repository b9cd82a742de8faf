//! Statements as they are written, with names not yet looked up.

use sif_syntax::Span;

use super::token::Token;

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
    Text(&'t str),
    /// The operands are its subscripts.
    Name(Word<'t>),
    Call(Word<'t>),
    Tuple,
    /// `{a, b}`, or `{a, b: c}` with the condition as the last operand.
    Braces {
        has_condition: bool,
    },
    /// `sum{..} a` and its like: the braces, then the body.
    Iterated(Word<'t>),
    /// The condition, and one or two branches.
    If,
    Negative,
    Not,
    /// The ends, and perhaps a step.
    Range,
    /// Operators of one precedence between the operands. Flat, so that a long sum is not a deep tree.
    Chain(Vec<&'t str>),
}

/// `>= 0`, `default 1` or `integer`.
#[derive(Clone, Debug)]
pub(crate) struct Attribute<'t> {
    pub(crate) word: Word<'t>,
    pub(crate) value: Option<Expression<'t>>,
}

#[derive(Clone, Debug)]
pub(crate) struct Declaration<'t> {
    /// `param`, `set`, `var`, `minimize`, `maximize` or `subject`.
    pub(crate) keyword: &'t str,
    pub(crate) name: Word<'t>,
    pub(crate) indexing: Option<Expression<'t>>,
    pub(crate) attributes: Vec<Attribute<'t>>,
    /// Of an objective or a constraint.
    pub(crate) body: Option<Expression<'t>>,
    pub(crate) span: Span,
}

#[derive(Clone, Debug)]
pub(crate) enum Statement<'t> {
    Declaration(Box<Declaration<'t>>),
    /// `let`, `fix` or `unfix`.
    Assignment {
        keyword: Word<'t>,
        indexing: Option<Expression<'t>>,
        target: Expression<'t>,
        value: Option<Expression<'t>>,
    },
    For(Expression<'t>, Vec<Statement<'t>>),
    If(Expression<'t>, Vec<Statement<'t>>, Vec<Statement<'t>>),
    /// The conditions for going on, before and after each pass.
    Repeat {
        before: Option<Expression<'t>>,
        body: Vec<Statement<'t>>,
        after: Option<Expression<'t>>,
        span: Span,
    },
    /// The keyword and all after it. How that is read depends on the declarations.
    Data(Word<'t>, Vec<Token<'t>>),
    /// A command that does not change the problem.
    PassedOver,
    /// A statement with a mistake, and the name that it seems to declare.
    Broken(Option<Word<'t>>),
}
