//! The small rules that the grammar is made of.

use std::cell::Cell;
use std::rc::Rc;

use chumsky::input::MapExtra;
use chumsky::prelude::*;
use sif_syntax::Span;

use super::token::{Class, Token, Tokens, span_of};
use super::tree::Word;
use crate::vocabulary::OPERATOR_WORDS;

type Extra<'t> = extra::Err<Rich<'t, Token<'t>>>;
/// Every rule is boxed, which keeps the types small and the build short.
pub(super) type Rule<'t, T> = Boxed<'t, 't, Tokens<'t>, T, Extra<'t>>;

/// How much deeper the parser may go, and where it first went past the limit.
#[derive(Clone)]
pub(super) struct Depth {
    left: Rc<Cell<usize>>,
    pub(super) exceeded_at: Rc<Cell<Option<Span>>>,
}

impl Depth {
    pub(super) fn new(nesting: usize) -> Self {
        Self { left: Rc::new(Cell::new(nesting)), exceeded_at: Rc::default() }
    }

    pub(super) fn guard<'t, T: 't>(&self, inner: Rule<'t, T>) -> Rule<'t, T> {
        let depth = self.clone();
        custom(move |input| {
            let Some(left) = depth.left.get().checked_sub(1) else {
                let (start, next): (_, Option<Token>) = (input.cursor(), input.peek());
                depth.exceeded_at.set(depth.exceeded_at.get().or(next.map(|token| token.span)));
                return Err(Rich::custom(input.span_since(&start), "too deep"));
            };
            depth.left.set(left);
            let result = input.parse(&inner);
            depth.left.set(left + 1);
            result
        })
        .boxed()
    }
}

pub(super) fn span<'t>(extra: &mut MapExtra<'t, '_, Tokens<'t>, Extra<'t>>) -> Span {
    span_of(extra.slice())
}

pub(super) fn token<'t>(label: &'static str, accepts: impl Fn(&Token) -> bool + 't) -> Rule<'t, Word<'t>> {
    let accepts: Rc<dyn Fn(&Token) -> bool + 't> = Rc::new(accepts);
    let word = |token: Token<'t>| Word { text: token.text, span: token.span };
    any().filter(move |token: &Token| accepts(token)).map(word).labelled(label).boxed()
}

pub(super) fn just<'t>(text: &'static str) -> Rule<'t, Word<'t>> {
    token(text, move |token| token.text == text)
}

pub(super) fn among<'t>(texts: &'static [&str]) -> Rule<'t, Word<'t>> {
    token("a word", move |token| texts.contains(&token.text))
}

pub(super) fn name<'t>() -> Rule<'t, Word<'t>> {
    token("a name", |token| token.class == Class::Word && !OPERATOR_WORDS.contains(&token.text))
}

pub(super) fn choice_of<'t, T: 't>(rules: impl Into<Vec<Rule<'t, T>>>) -> Rule<'t, T> {
    choice(rules.into()).boxed()
}

/// Items with commas between them.
pub(super) fn commas<'t, T: 't>(item: Rule<'t, T>) -> Rule<'t, Vec<T>> {
    item.separated_by(just(",")).collect::<Vec<_>>().boxed()
}
