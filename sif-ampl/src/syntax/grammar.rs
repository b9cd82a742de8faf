//! Tokens to statements. After a mistake, reading goes on at the next statement.

use std::cell::Cell;
use std::rc::Rc;

use chumsky::error::RichPattern;
use chumsky::input::MapExtra;
use chumsky::prelude::*;
use sif_syntax::{Finding, Span, nearest};

use super::token::{Class, Token, number};
use super::{Attribute, Declaration, Expression, Form, Statement, Word};
use crate::rules;
use crate::vocabulary::{DECLARING, ITERATED, OPERATOR_WORDS, PASSED_OVER, REFUSED, STATEMENTS};

type Input<'t> = &'t [Token<'t>];
type Extra<'t> = extra::Err<Rich<'t, Token<'t>>>;
/// Every rule is boxed, which keeps the types small and the build short.
type Rule<'t, T> = Boxed<'t, 't, Input<'t>, T, Extra<'t>>;

/// How deep the parser is, and where it first went past the limit.
#[derive(Clone)]
struct Depth {
    left: Rc<Cell<usize>>,
    exceeded_at: Rc<Cell<Option<Span>>>,
}

/// The statements, and their mistakes. `tokens` has no comments.
pub(crate) fn parse<'t>(tokens: Input<'t>, nesting: usize) -> (Vec<Statement<'t>>, Vec<Finding>) {
    let depth = Depth { left: Rc::new(Cell::new(nesting)), exceeded_at: Rc::default() };
    let (statements, errors) =
        statement(&depth).repeated().collect::<Vec<_>>().parse(tokens).into_output_errors();
    let findings = match depth.exceeded_at.get() {
        Some(span) => vec![
            Finding::new(&rules::LIMIT, span, format!("this is nested more than {nesting} deep"))
                .with_help("give inner parts names, with `param` or `var NAME = ...`"),
        ],
        None => errors.iter().map(|error| explain(tokens, error)).collect(),
    };
    (statements.unwrap_or_default(), findings)
}

impl Depth {
    fn guard<'t, T: 't>(&self, inner: Rule<'t, T>) -> Rule<'t, T> {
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

fn span<'t>(extra: &mut MapExtra<'t, '_, Input<'t>, Extra<'t>>) -> Span {
    let tokens: Input = extra.slice();
    tokens.first().zip(tokens.last()).map_or_else(Span::default, |(first, last)| first.span.cover(last.span))
}

fn token<'t>(label: &'static str, accepts: impl Fn(&Token) -> bool + 't) -> Rule<'t, Word<'t>> {
    let accepts: Rc<dyn Fn(&Token) -> bool + 't> = Rc::new(accepts);
    let word = |token: Token<'t>| Word { text: token.text, span: token.span };
    any().filter(move |token: &Token| accepts(token)).map(word).labelled(label).boxed()
}

fn just<'t>(text: &'static str) -> Rule<'t, Word<'t>> {
    token(text, move |token| token.text == text)
}

fn among<'t>(texts: &'static [&str]) -> Rule<'t, Word<'t>> {
    token("a word", move |token| token.class != Class::DataKeyword && texts.contains(&token.text))
}

fn name<'t>() -> Rule<'t, Word<'t>> {
    token("a name", |token| token.class == Class::Word && !OPERATOR_WORDS.contains(&token.text))
}

type Parts<'t> = (Form<'t>, Vec<Expression<'t>>);

fn node<'t>(parts: Rule<'t, Parts<'t>>) -> Rule<'t, Expression<'t>> {
    parts.map_with(|(form, operands), extra| Expression { form, operands, span: span(extra) }).boxed()
}

fn chain<'t>(operand: Rule<'t, Expression<'t>>, operator: Rule<'t, Word<'t>>) -> Rule<'t, Expression<'t>> {
    let rest = operator.then(operand.clone()).repeated().collect::<Vec<_>>();
    operand.then(rest).map(|(first, rest)| join(first, rest)).boxed()
}

fn join<'t>(first: Expression<'t>, rest: Vec<(Word<'t>, Expression<'t>)>) -> Expression<'t> {
    let Some(span) = rest.last().map(|(_, last)| first.span.cover(last.span)) else { return first };
    let form = Form::Chain(rest.iter().map(|(operator, _)| operator.text).collect());
    let operands = std::iter::once(first).chain(rest.into_iter().map(|(_, operand)| operand)).collect();
    Expression { form, operands, span }
}

fn negated(operand: Expression<'_>) -> Expression<'_> {
    Expression { form: Form::Not, span: operand.span, operands: vec![operand] }
}

struct Expressions<'t> {
    any: Rule<'t, Expression<'t>>,
    /// Without a comparison at the top, so that `>= 0 <= 1` is two attributes.
    value: Rule<'t, Expression<'t>>,
    braces: Rule<'t, Expression<'t>>,
    reference: Rule<'t, Expression<'t>>,
}

fn expressions<'t>(depth: &Depth) -> Expressions<'t> {
    // The operand of a product is the one rule that all recursion passes through.
    let unary = recursive(|unary| {
        let unary: Rule<Expression> = unary.boxed();
        let (rules, product) = operators(unary.clone());
        depth.guard(operand(&rules, product, unary))
    });
    operators(unary.boxed()).0
}

/// The operators by precedence, and the rule of products.
fn operators<'t>(unary: Rule<'t, Expression<'t>>) -> (Expressions<'t>, Rule<'t, Expression<'t>>) {
    let product = chain(unary, among(&["*", "/", "div", "mod"]));
    let sum = chain(product.clone(), among(&["+", "-", "less"]));
    let step = just("by").ignore_then(sum.clone()).or_not();
    let range = sum.clone().then(just("..").ignore_then(sum).then(step).or_not());
    let range = range.map_with(|(first, rest), extra| match rest {
        Some((last, step)) => Expression {
            form: Form::Range,
            operands: [first, last].into_iter().chain(step).collect(),
            span: span(extra),
        },
        None => first,
    });
    let sets = chain(chain(range.boxed(), among(&["cross"])), among(&["inter"]));
    let value = chain(sets, among(&["union", "diff", "symdiff"]));
    let not_in = just("not").then_ignore(just("in"));
    let relation = among(&["<", "<=", "=", "==", "!=", "<>", ">=", ">", "in"]).or(not_in);
    let comparison = chain(value.clone(), relation.boxed());
    let negation = among(&["not", "!"]).repeated().count().then(comparison);
    let negation = negation.map(|(count, operand)| if count % 2 == 1 { negated(operand) } else { operand });
    let any = chain(chain(negation.boxed(), among(&["and", "&&"])), among(&["or", "||"]));

    let members = any.clone().separated_by(just(",")).collect::<Vec<_>>();
    let braces = members.then(just(":").ignore_then(any.clone()).or_not()).delimited_by(just("{"), just("}"));
    let braces = braces.map(|(mut operands, condition)| {
        let form = Form::Braces { has_condition: condition.is_some() };
        operands.extend(condition);
        (form, operands)
    });
    let reference = name().then(list(any.clone(), "[", "]").or_not());
    let reference = reference.map(|(name, subscripts)| (Form::Name(name), subscripts.unwrap_or_default()));
    (Expressions { any, value, braces: node(braces.boxed()), reference: node(reference.boxed()) }, product)
}

fn list<'t>(
    item: Rule<'t, Expression<'t>>,
    open: &'static str,
    close: &'static str,
) -> Rule<'t, Vec<Expression<'t>>> {
    item.separated_by(just(",")).collect::<Vec<_>>().delimited_by(just(open), just(close)).boxed()
}

/// An operand with its sign and its power.
fn operand<'t>(
    rules: &Expressions<'t>,
    product: Rule<'t, Expression<'t>>,
    unary: Rule<'t, Expression<'t>>,
) -> Rule<'t, Expression<'t>> {
    let number = token("a value", |token| token.class == Class::Number || token.text == "Infinity")
        .map(|word| (Form::Number(number(word.text).unwrap_or(f64::NAN)), Vec::new()));
    let text = token("a value", |token| token.class == Class::Text)
        .map(|word| (Form::Text(&word.text[1..word.text.len() - 1]), Vec::new()));
    let otherwise = just("else").ignore_then(rules.value.clone()).or_not();
    let choice =
        just("if").ignore_then(rules.any.clone()).then_ignore(just("then")).then(rules.value.clone());
    let choice = choice.then(otherwise).map(|((condition, then), otherwise)| {
        (Form::If, [condition, then].into_iter().chain(otherwise).collect())
    });
    let iterated = |words: &'static [&str], body: Rule<'t, Expression<'t>>| {
        let whole = among(words).then(rules.braces.clone()).then(body);
        whole.map(|((word, braces), body)| (Form::Iterated(word), vec![braces, body])).boxed()
    };
    let brackets = list(rules.any.clone(), "(", ")");
    let call = name().then(brackets.clone()).map(|(name, arguments)| (Form::Call(name), arguments));
    // A word that starts a longer form is not tried again as a name, or a mistake would cost time at each level.
    let plain_name = name().then(among(&["(", "{"])).not().ignore_then(rules.reference.clone());
    let forms = choice_of([
        number.boxed(),
        brackets.map(|operands| (Form::Tuple, operands)).boxed(),
        call.boxed(),
        iterated(&ITERATED[..4], product),
        iterated(&ITERATED[4..], rules.any.clone()),
        choice.boxed(),
        text.boxed(),
    ]);
    let primary = choice_of([plain_name.boxed(), node(forms), rules.braces.clone()]);
    let exponent = among(&["^", "**"]).then(unary.clone()).or_not();
    let power = primary.then(exponent).map(|(base, exponent)| join(base, exponent.into_iter().collect()));
    let signed = among(&["-", "+"])
        .then(unary)
        .map(|(sign, operand)| (if sign.text == "-" { Form::Negative } else { Form::Tuple }, vec![operand]));
    power.or(node(signed.boxed())).labelled("a value").boxed()
}

fn choice_of<'t, T: 't>(rules: impl Into<Vec<Rule<'t, T>>>) -> Rule<'t, T> {
    choice(rules.into()).boxed()
}

fn declaration<'t>(rules: &Expressions<'t>) -> Rule<'t, Statement<'t>> {
    let valued =
        among(&[":=", "=", "==", "default", "<=", ">=", "<", ">", "!=", "<>", "in", "within", "dimen"]);
    let attribute = choice_of([
        valued.then(rules.value.clone().map(Some)).boxed(),
        among(&["integer", "binary", "symbolic", "ordered"]).map(|word| (word, None)).boxed(),
    ]);
    let attribute = just(",").or_not().ignore_then(attribute).map(|(word, value)| Attribute { word, value });
    let heading = |name: Rule<'t, Word<'t>>| name.then(rules.braces.clone().or_not()).boxed();
    let entity = among(DECLARING).then(heading(name())).then(attribute.repeated().collect::<Vec<_>>());
    let entity = entity.map(|((keyword, heading), attributes)| (keyword.text, heading, attributes, None));
    let subject = among(&["subject", "subj"]).then(just("to")).ignored().or(just("s.t.").ignored());
    let keyword = among(&["minimize", "maximize"]).map(|word| word.text).or(subject.to("subject"));
    let body = just(":").ignore_then(rules.any.clone()).boxed();
    let row = keyword.boxed().then(heading(name())).then(body.clone());
    let row = row.map(|((keyword, heading), body)| (keyword, heading, Vec::new(), Some(body)));
    let is_plain = |token: &Token| {
        token.class == Class::Word
            && ![STATEMENTS, OPERATOR_WORDS].iter().any(|all| all.contains(&token.text))
    };
    let bare = heading(token("a name", is_plain)).then(body);
    let bare = bare.map(|(heading, body)| ("subject", heading, Vec::new(), Some(body)));
    let all = choice_of([entity.boxed(), row.boxed(), bare.boxed()]).then_ignore(just(";"));
    all.map_with(|(keyword, (name, indexing), attributes, body), extra| {
        let declaration = Declaration { keyword, name, indexing, attributes, body, span: span(extra) };
        Statement::Declaration(Box::new(declaration))
    })
    .boxed()
}

fn statement<'t>(depth: &Depth) -> Rule<'t, Statement<'t>> {
    let rules = expressions(depth);
    let rest = any().filter(|token: &Token| token.text != ";").repeated().to_slice().then_ignore(just(";"));
    let rest: Rule<Input> = rest.boxed();
    let command = recursive(|command| depth.guard(commands(&rules, command.boxed(), rest.clone())));
    let data = token("a word", |token| token.class == Class::DataKeyword).then(rest);
    let data = data.map(|(keyword, tokens)| Statement::Data(keyword, tokens.to_vec()));
    let mode = among(&["data", "model"]).then(just(";")).to(Statement::PassedOver);
    let end = just("end").then(just(";").or_not()).then(any().repeated()).to(Statement::PassedOver);
    let statement =
        choice_of([declaration(&rules), data.boxed(), mode.boxed(), end.boxed(), command.boxed()]);
    statement.recover_with(via_parser(broken())).boxed()
}

fn commands<'t>(
    rules: &Expressions<'t>,
    command: Rule<'t, Statement<'t>>,
    rest: Rule<'t, Input<'t>>,
) -> Rule<'t, Statement<'t>> {
    let several = command.clone().repeated().collect::<Vec<_>>().delimited_by(just("{"), just("}")).boxed();
    let block = several.clone().or(command.map(|only| vec![only])).boxed();
    let target =
        among(&["let", "fix", "unfix"]).then(rules.braces.clone().or_not()).then(rules.reference.clone());
    let value = just(":=").ignore_then(rules.any.clone()).or_not().then_ignore(just(";"));
    let assignment = target.boxed().then(value).map(|(((keyword, indexing), target), value)| {
        Statement::Assignment { keyword, indexing, target, value }
    });
    let each = just("for").ignore_then(rules.braces.clone()).then(block.clone());
    let choice = just("if").ignore_then(rules.any.clone()).then_ignore(just("then")).then(block.clone());
    let choice = choice.boxed().then(just("else").ignore_then(block).or_not());
    let test = among(&["while", "until"]).then(rules.any.clone());
    let test =
        test.map(|(word, test)| if word.text == "until" { negated(test) } else { test }).or_not().boxed();
    let repeat = just("repeat").then(test.clone()).then(several).then(test);
    choice_of([
        assignment.boxed(),
        each.map(|(indexing, body)| Statement::For(indexing, body)).boxed(),
        choice
            .map(|((test, then), otherwise)| Statement::If(test, then, otherwise.unwrap_or_default()))
            .boxed(),
        repeat
            .map(|(((word, before), body), after)| Statement::Repeat { before, body, after, span: word.span })
            .boxed(),
        among(PASSED_OVER).then(rest).to(Statement::PassedOver).boxed(),
        just(";").to(Statement::PassedOver).boxed(),
    ])
}

/// Skips a statement: up to its `;`, or to the next keyword if that is missing.
fn broken<'t>() -> Rule<'t, Statement<'t>> {
    let skip = custom(|input| {
        let mut skipped: Vec<Token<'t>> = Vec::new();
        let mut open_blocks = 0_usize;
        while let Some(token) =
            input.peek().filter(|next: &Token| skipped.is_empty() || !starts_declaration(next))
        {
            input.skip();
            skipped.push(token);
            let is_compound = ["for", "repeat", "if"].contains(&skipped[0].text);
            match token.text {
                "{" if is_compound => open_blocks += 1,
                "}" if is_compound => open_blocks = open_blocks.saturating_sub(1),
                ";" if open_blocks == 0 => break,
                _ => {}
            }
        }
        Ok(skipped)
    });
    let declared = |skipped: Vec<Token<'t>>| {
        let is_declaration = skipped[0].class == Class::Word
            && (DECLARING.contains(&skipped[0].text) || !STATEMENTS.contains(&skipped[0].text));
        let name = skipped.get(1).filter(|name| is_declaration && name.class == Class::Word);
        Statement::Broken(name.map(|name| Word { text: name.text, span: name.span }))
    };
    any().rewind().ignore_then(skip).map(declared).boxed()
}

fn starts_declaration(token: &Token) -> bool {
    DECLARING.contains(&token.text) || ["minimize", "maximize", "subject", "s.t."].contains(&token.text)
}

fn explain(tokens: Input, error: &Rich<Token>) -> Finding {
    let at = error.span().start.min(tokens.len());
    let (found, previous) = (tokens.get(at), at.checked_sub(1).map(|before| tokens[before]));
    let first = tokens[..at].iter().rposition(|token| token.text == ";").map_or(0, |end| end + 1);
    let suspects = [tokens.get(first).filter(|_| at <= first + 1), found];
    if let Some((token, what)) = suspects
        .into_iter()
        .flatten()
        .find_map(|token| REFUSED.iter().find(|(word, _)| *word == token.text).map(|(_, what)| (token, what)))
    {
        return Finding::new(
            &rules::UNSUPPORTED,
            token.span,
            format!("`{}` is not supported: {what}", token.text),
        );
    }
    let expects = |wanted: &str| {
        error.expected().any(|pattern| matches!(pattern, RichPattern::Label(label) if label == wanted))
    };
    let syntax = |span, message: String| Finding::new(&rules::SYNTAX, span, message);
    let opening = tokens.get(first).filter(|token| at <= first + 1 && !STATEMENTS.contains(&token.text));
    if let Some(opening) = opening {
        let finding = syntax(opening.span, format!("a statement cannot start with {}", quoted(opening)));
        return finding.with_help(match nearest(opening.text, STATEMENTS.iter().copied()) {
            Some(close) => format!("did you mean `{close}`?"),
            None => "it starts with `param`, `set`, `var`, `minimize`, `maximize` or `subject to`".to_owned(),
        });
    }
    let wanted =
        ["a value", "then", ")", "]", "}", ";", "to", ":", "a name", "{"].into_iter().find(|it| expects(it));
    let wanted = match wanted {
        Some(words) if words.starts_with("a ") => words.to_owned(),
        Some(sign) => format!("`{sign}`"),
        None => "something else".to_owned(),
    };
    match (found.filter(|found| !starts_declaration(found)), previous) {
        (Some(found), _) => {
            let finding = syntax(found.span, format!("expected {wanted}, found {}", quoted(found)));
            let is_juxtaposed = previous
                .is_some_and(|before| before.class == Class::Number || before.text == ")")
                && (found.class == Class::Word || found.text == "(");
            if is_juxtaposed { finding.with_help("a product needs its `*`") } else { finding }
        }
        (None, Some(last)) => syntax(last.span, format!("expected {wanted} after {}", quoted(&last))),
        (None, None) => syntax(Span::default(), format!("expected {wanted}")),
    }
}

fn quoted(token: &Token) -> String {
    if token.text.starts_with("/*") {
        "a comment that is never closed".to_owned()
    } else {
        format!("`{}`", token.text)
    }
}
