//! The grammar of expressions, with the precedence of table A-1 in the AMPL book.
//!
//! No rule parses an expression and then backs out of it, or a mistake would cost time at each level.

use chumsky::prelude::*;

use super::combinators::{Depth, Rule, among, choice_of, commas, just, name, span, token};
use super::token::{Class, number};
use super::tree::{Expression, Form, Word};

type Parts<'t> = (Form<'t>, Vec<Expression<'t>>);
type Level<'t> = Rule<'t, Expression<'t>>;

pub(super) struct Expressions<'t> {
    pub(super) any: Level<'t>,
    /// Without a comparison at the top, so that `>= 0 <= 1` is two attributes.
    pub(super) value: Level<'t>,
    pub(super) braces: Level<'t>,
    /// A name and its subscripts.
    pub(super) reference: Rule<'t, (Word<'t>, Vec<Expression<'t>>)>,
    /// The levels that iterated operators take as their operand.
    conjunction: Level<'t>,
    intersection: Level<'t>,
    cross: Level<'t>,
    scalar: Level<'t>,
    product: Level<'t>,
}

pub(super) fn expressions<'t>(depth: &Depth) -> Expressions<'t> {
    // The operand of a product is the one rule that all recursion passes through.
    let unary = recursive(|unary| {
        let unary: Level = unary.boxed();
        depth.guard(operand(&operators(unary.clone()), unary))
    });
    operators(unary.boxed())
}

fn node<'t>(parts: Rule<'t, Parts<'t>>) -> Level<'t> {
    parts.map_with(|(form, operands), extra| Expression { form, operands, span: span(extra) }).boxed()
}

fn chain<'t>(operand: Level<'t>, operator: Rule<'t, Word<'t>>) -> Level<'t> {
    let rest = operator.then(operand.clone()).repeated().collect::<Vec<_>>();
    operand.then(rest).map(|(first, rest)| join(first, rest)).boxed()
}

fn join<'t>(first: Expression<'t>, rest: Vec<(Word<'t>, Expression<'t>)>) -> Expression<'t> {
    let Some(span) = rest.last().map(|(_, last)| first.span.cover(last.span)) else { return first };
    let form = Form::Chain(rest.iter().map(|(operator, _)| operator.text).collect());
    let operands = std::iter::once(first).chain(rest.into_iter().map(|(_, operand)| operand)).collect();
    Expression { form, operands, span }
}

pub(super) fn negated(operand: Expression<'_>) -> Expression<'_> {
    Expression { form: Form::Not, span: operand.span, operands: vec![operand] }
}

fn operators<'t>(unary: Level<'t>) -> Expressions<'t> {
    let product = chain(unary, among(&["*", "/", "div", "mod"]));
    let scalar = chain(chain(product.clone(), among(&["+", "-", "less"])), among(&["&"]));
    let step = just("by").ignore_then(scalar.clone()).or_not();
    let range = scalar.clone().then(just("..").ignore_then(scalar.clone()).then(step).or_not());
    let range = range.map_with(|(first, rest), extra| match rest {
        Some((last, step)) => Expression {
            form: Form::Range,
            operands: [first, last].into_iter().chain(step).collect(),
            span: span(extra),
        },
        None => first,
    });
    let cross = chain(range.boxed(), among(&["cross"]));
    let intersection = chain(cross.clone(), among(&["inter"]));
    let value = chain(intersection.clone(), among(&["union", "diff", "symdiff"]));
    let negative = among(&["not", "!"]).ignore_then(among(&["in", "within"]));
    let negative =
        negative.map(|word| Word { text: if word.text == "in" { "not in" } else { "not within" }, ..word });
    // MathProg allows a comma before the relation of a constraint.
    let after_comma = just(",").ignore_then(among(&["<=", "=", "==", ">="]));
    let relation = among(&["<", "<=", "=", "==", "!=", "<>", ">=", ">", "in", "within"]);
    let comparison = chain(value.clone(), choice_of([relation, negative.boxed(), after_comma.boxed()]));
    let negation = among(&["not", "!"]).repeated().count().then(comparison);
    let negation = negation.map(|(count, operand)| if count % 2 == 1 { negated(operand) } else { operand });
    let conjunction = chain(negation.boxed(), among(&["and", "&&"]));
    let any = chain(conjunction.clone(), among(&["or", "||"]));

    let members = commas(any.clone());
    let braces = members.clone().then(just(":").ignore_then(any.clone()).or_not());
    let braces = braces.delimited_by(just("{"), just("}")).map(|(mut operands, condition)| {
        let form = Form::Braces { has_condition: condition.is_some() };
        operands.extend(condition);
        (form, operands)
    });
    let subscripts = members.delimited_by(just("["), just("]")).or_not().map(Option::unwrap_or_default);
    let (braces, reference) = (node(braces.boxed()), name().then(subscripts).boxed());
    Expressions { any, value, braces, reference, conjunction, intersection, cross, scalar, product }
}

/// An operand with its sign and its power.
fn operand<'t>(rules: &Expressions<'t>, unary: Level<'t>) -> Level<'t> {
    let number = token("a value", |token| token.class == Class::Number || token.text == "Infinity")
        .map(|word| (Form::Number(number(word.text).unwrap_or(f64::NAN)), Vec::new()));
    let text =
        token("a value", |token| token.class == Class::Text).map(|word| (Form::Text(word.text), Vec::new()));
    let otherwise = just("else").ignore_then(rules.value.clone()).or_not();
    let branches = just("then").ignore_then(rules.value.clone()).then(otherwise);
    let branches = branches.map(|(then, otherwise)| [Some(then), otherwise]).boxed();
    let choice =
        just("if").ignore_then(rules.any.clone()).then(branches.or(just("}").rewind().to([None, None])));
    let choice = choice.map(|(condition, branches)| {
        (Form::If, std::iter::once(condition).chain(branches.into_iter().flatten()).collect())
    });
    let iterated = |words: &'static [&str], body: &Level<'t>| {
        let whole = among(words).then(rules.braces.clone()).then(body.clone());
        whole.map(|((word, braces), body)| (Form::Iterated(word), vec![braces, body])).boxed()
    };
    let arguments = commas(rules.any.clone()).delimited_by(just("("), just(")")).boxed();
    let interval_word = among(&["interval", "integer"]).then(among(&["(", "["])).boxed();
    let call = interval_word.clone().not().ignore_then(name()).then(arguments.clone());
    let call = call.map(|(name, arguments)| (Form::Call(name), arguments));
    let card = just("card").then(rules.braces.clone()).map(|(name, set)| (Form::Call(name), vec![set]));
    let reference = rules.reference.clone().map(|(name, subscripts)| (Form::Name(name), subscripts)).boxed();
    let longer_form = name().then(among(&["(", "{"])).or(interval_word);
    let argument = node(reference.clone().or(arguments.map(|operands| (Form::Tuple, operands))).boxed());
    let forms = choice_of([
        longer_form.not().ignore_then(reference).boxed(),
        number.boxed(),
        bracketed(rules),
        call.boxed(),
        iterated(&["sum", "prod", "product", "min", "max"], &rules.product),
        choice.boxed(),
        text.boxed(),
        iterated(&["exists", "forall"], &rules.conjunction),
        iterated(&["setof"], &rules.scalar),
        iterated(&["union"], &rules.intersection),
        iterated(&["inter"], &rules.cross),
        card.boxed(),
        piecewise(rules, argument),
    ]);
    let primary = choice_of([node(forms), rules.braces.clone()]);
    let exponent = among(&["^", "**"]).then(unary.clone()).or_not();
    let power = primary.then(exponent).map(|(base, exponent)| join(base, exponent.into_iter().collect()));
    let signed = among(&["-", "+"])
        .then(unary)
        .map(|(sign, operand)| (if sign.text == "-" { Form::Negative } else { Form::Tuple }, vec![operand]));
    power.or(node(signed.boxed())).labelled("a value").boxed()
}

/// Brackets, a tuple or an interval, which only their ends tell apart.
fn bracketed<'t>(rules: &Expressions<'t>) -> Rule<'t, Parts<'t>> {
    let open = among(&["interval", "integer"]).or_not().then(among(&["(", "["])).boxed();
    let whole = open.then(commas(rules.any.clone())).then(just(")").or(just("]")));
    let parts = |(((word, open), operands), close): (((Option<Word<'t>>, Word<'t>), _), Word<'t>)| {
        let closed = [open.text == "[", close.text == "]"];
        (
            if word.is_none() && closed == [false; 2] { Form::Tuple } else { Form::Interval(word, closed) },
            operands,
        )
    };
    whole.map(parts).boxed()
}

fn piecewise<'t>(rules: &Expressions<'t>, argument: Level<'t>) -> Rule<'t, Parts<'t>> {
    let each =
        rules.braces.clone().then(rules.scalar.clone()).map(|(braces, it)| (Form::Each, vec![braces, it]));
    let single = just("{").not().ignore_then(rules.scalar.clone());
    let list = commas(node(each.boxed()).or(single).boxed());
    let lists = list.clone().then_ignore(just(";")).then(list).delimited_by(just("<<"), just(">>")).boxed();
    let parts = lists.then(argument).map(|((mut operands, slopes), argument)| {
        let form = Form::Piecewise { breakpoints: operands.len() };
        operands.extend(slopes.into_iter().chain([argument]));
        (form, operands)
    });
    parts.boxed()
}
