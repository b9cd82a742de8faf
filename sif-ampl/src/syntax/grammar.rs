//! The grammar of declarations, and of the commands that have expressions.

use chumsky::prelude::*;
use sif_syntax::Finding;

use super::combinators::{Depth, Rule, among, choice_of, commas, just, name, span, token};
use super::explain::explain;
use super::expressions::{Expressions, expressions, negated};
use super::token::{Class, Tokens};
use super::tree::{Attribute, Declaration, Expression, Parsed, Target, Wanted, Word};
use crate::rules::{self, Outcome};

const FLAGS: &[&str] = &["integer", "binary", "logical", "symbolic", "ordered", "circular"];
const WITH_VALUE: &[&str] =
    &[":=", "=", "==", "default", "<=", ">=", "<", ">", "!=", "<>", "in", "within", "dimen", "by"];
const WITH_TARGET: &[&str] = &["coeff", "cover", "obj", "from", "to"];

/// Parses the statements of a script, each when it is needed.
pub(crate) struct Grammar<'t> {
    nesting: usize,
    depth: Depth,
    statement: Rule<'t, Parsed<'t>>,
    indexing: Rule<'t, Expression<'t>>,
    test: Rule<'t, Expression<'t>>,
}

impl<'t> Grammar<'t> {
    pub(crate) fn new(nesting: usize) -> Self {
        let depth = Depth::new(nesting);
        let rules = expressions(&depth);
        let of_loop = among(&["while", "until"]).then(rules.any.clone());
        let of_loop = of_loop.map(|(word, test)| if word.text == "until" { negated(test) } else { test });
        let test = of_loop.or(rules.any.clone().then_ignore(just("then"))).boxed();
        Self { nesting, statement: statement(&rules, &depth), depth, indexing: rules.braces, test }
    }

    pub(crate) fn statement(&self, tokens: Tokens<'t>) -> Outcome<Parsed<'t>> {
        self.parse(&self.statement, tokens, true)
    }

    /// The braces of a `for`.
    pub(crate) fn indexing(&self, tokens: Tokens<'t>) -> Outcome<Expression<'t>> {
        self.parse(&self.indexing, tokens, false)
    }

    /// The condition of an `if`, or that on which a `repeat` goes on.
    pub(crate) fn test(&self, tokens: Tokens<'t>) -> Outcome<Expression<'t>> {
        self.parse(&self.test, tokens, false)
    }

    fn parse<T>(&self, rule: &Rule<'t, T>, tokens: Tokens<'t>, is_statement: bool) -> Outcome<T> {
        let result = rule.parse(tokens).into_result();
        if let Some(span) = self.depth.exceeded_at.take() {
            let finding =
                Finding::new(&rules::LIMIT, span, format!("this is nested more than {} deep", self.nesting));
            return Err(Box::new(
                finding.with_help("give inner parts names, with `param` or `var NAME = ...`"),
            ));
        }
        result.map_err(|errors| Box::new(explain(tokens, &errors[0], is_statement)))
    }
}

fn statement<'t>(rules: &Expressions<'t>, depth: &Depth) -> Rule<'t, Parsed<'t>> {
    let reference = rules.reference.clone().map_with(|reference, extra| (reference, span(extra)));
    let target = rules.braces.clone().or_not().then(reference);
    let target = target
        .map(|(indexing, ((name, subscripts), span))| Target { indexing, name, subscripts, span })
        .boxed();
    let end = just(";").or(just("}")).boxed();

    let value = just(":=").ignore_then(rules.any.clone()).or_not();
    let assignment =
        among(&["let", "fix", "unfix", "drop", "restore", "objective"]).then(target.clone()).boxed();
    let assignment =
        assignment.then(value).map(|((keyword, target), value)| Parsed::Assignment(keyword, target, value));
    let check =
        just("check").ignore_then(rules.braces.clone().or_not()).then_ignore(just(":").or_not()).boxed();
    let check = check.then(rules.any.clone()).map(|(indexing, test)| Parsed::Check(indexing, test));
    let problem = just("problem").ignore_then(name()).then_ignore(just(":")).then(commas(target.clone()));
    let problem = problem.map(|(name, items)| Parsed::Problem(name, items));
    let read = just("read").ignore_then(wanted(rules, target.clone(), depth)).map(Parsed::Read);
    let declaration = declaration(rules, target).then_ignore(end.clone());
    choice_of([
        choice_of([check.boxed(), assignment.boxed(), problem.boxed(), read.boxed()])
            .then_ignore(end)
            .boxed(),
        declaration
            .map_with(|it, extra| Parsed::Declaration(Declaration { span: span(extra), ..it }))
            .boxed(),
    ])
}

/// The list of a `read`: `n, {i in 1..n} (a[i], b[i])`, or `{i in 1..n}: a[i], b[i]`.
fn wanted<'t>(
    rules: &Expressions<'t>,
    target: Rule<'t, Target<'t>>,
    depth: &Depth,
) -> Rule<'t, Vec<Wanted<'t>>> {
    let item = recursive(|item| {
        let item: Rule<Wanted> = item.boxed();
        let list = commas(item.clone());
        let inner = choice_of([
            list.clone().delimited_by(just("("), just(")")).boxed(),
            just(":").ignore_then(list).boxed(),
            item.map(|only| vec![only]).boxed(),
        ]);
        let each = rules.braces.clone().then(inner).map(|(braces, inner)| Wanted::Each(braces, inner));
        let member = just("{").not().ignore_then(target).map(Wanted::Member);
        depth.guard(each.or(member).boxed())
    });
    commas(item.boxed())
}

fn attribute<'t>(rules: &Expressions<'t>, target: Rule<'t, Target<'t>>) -> Rule<'t, Attribute<'t>> {
    let word = just("by").ignore_then(just("reversed")).or(among(WITH_VALUE)).boxed();
    let valued = word.then(rules.value.clone()).map(|(word, value)| Attribute {
        word,
        target: None,
        value: Some(value),
    });
    let flag = among(FLAGS).map(|word| Attribute { word, target: None, value: None });
    let is_next =
        token("a word", |token| [FLAGS, WITH_VALUE, WITH_TARGET].iter().any(|all| all.contains(&token.text)));
    let coefficient = is_next.not().ignore_then(rules.value.clone()).or_not().boxed();
    let column = among(WITH_TARGET).then(target).then(coefficient);
    let column = column.map(|((word, target), value)| Attribute { word, target: Some(target), value });
    just(",").or_not().ignore_then(choice_of([valued.boxed(), flag.boxed(), column.boxed()])).boxed()
}

fn declaration<'t>(rules: &Expressions<'t>, target: Rule<'t, Target<'t>>) -> Rule<'t, Declaration<'t>> {
    let alias = token("a word", |token| token.class == Class::Text).or_not();
    let heading = name().then_ignore(alias).then(rules.braces.clone().or_not()).boxed();
    let attributes = attribute(rules, target).repeated().collect::<Vec<_>>().boxed();
    let parts =
        rules.any.clone().separated_by(just("complements")).at_least(1).at_most(2).collect::<Vec<_>>();
    let body = just(":").ignore_then(parts).boxed();

    let subject = among(&["subject", "subj"]).then(just("to")).ignored().or(just("s.t.").ignored());
    let word = |word: Word<'t>| word.text;
    let entity = among(&["param", "set", "var", "arc"]).map(word).then(heading.clone()).boxed();
    let entity =
        entity.then_ignore(just(":").or_not()).then(attributes.clone()).map(|it| (it, Vec::new())).boxed();
    let keyword = among(&["minimize", "maximize", "node"]).map(word).or(subject.to("subject")).boxed();
    let named = keyword.then(heading.clone()).then(attributes.clone()).boxed();
    let named = named.then(body.clone().or_not().map(Option::unwrap_or_default)).boxed();
    let bare =
        among(&["check", "subject"]).not().to("subject").then(heading).then(attributes).then(body).boxed();
    let whole = choice_of([entity, named, bare]).map(|(((keyword, (name, indexing)), attributes), body)| {
        Declaration { keyword, name, indexing, attributes, body, span: name.span }
    });
    whole.boxed()
}
