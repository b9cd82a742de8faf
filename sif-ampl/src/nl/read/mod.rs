//! A text `.nl` file as formulas, which are then read as any model is.

mod expression;
mod header;
mod lines;
mod names;
mod segments;

use sif_expr::{Notation::Ampl, Piece, Precedence};
use sif_model::DecodeOptions;
use sif_syntax::Span;

use header::Header;
use lines::Lines;
use names::Identifiers;
use segments::{Body, Limits, Segments};

use crate::rules::{self, Outcome, fail};

const WIDTH: usize = 100;

/// The statements of a `.nl` file's model, each with the line of the file that it comes from.
///
/// `row` and `col` are the texts of the files of names; they are empty where there is none.
pub(crate) fn statements(
    nl: &str,
    [row, col]: [&str; 2],
    options: &DecodeOptions,
) -> Outcome<Vec<(String, Span)>> {
    let mut lines = Lines::new(nl);
    let header = Header::read(&mut lines, nl.len())?;
    let (variables, constraints) = (header.variables, header.constraints);
    let (rows, columns): (Vec<_>, Vec<_>) = (row.lines().collect(), col.lines().collect());
    let counts = [
        ("row", rows.len(), constraints..=constraints + header.objectives),
        ("col", columns.len(), variables..=variables),
    ];
    let (mut identifiers, mut statements) = (Identifiers::new(), Vec::new());
    let mut names = identifiers.claim(&columns, "x", variables);
    let constraint_names = identifiers.claim(&rows, "c", constraints);
    let objective_names =
        identifiers.claim(rows.get(constraints..).unwrap_or_default(), "f", header.objectives);
    names.extend(identifiers.claim(&[], "defined", header.defined_variables));
    let read = Segments::read(&mut lines, &header, &names, options.limits.nesting)?;
    if let Some((ending, count, wanted)) = counts.into_iter().find(|it| it.1 > 0 && !it.2.contains(&it.1)) {
        let message =
            format!("the `.{ending}` file is of another problem: it has {count} names, not {}", wanted.end());
        return fail(&rules::NAME, Span::default(), message);
    }

    // An identifier that is not the writer's own name has that beside it.
    let mut push = |text: String, span: Option<Span>, name: &str, given: Option<&&str>| {
        let remark =
            given.filter(|&&given| given != name).map(|given| format!("  # {}", given.replace('\r', " ")));
        statements.push((format!("{text};{}", remark.unwrap_or_default()), span.unwrap_or_default()));
    };
    let bounds = |variable: usize| match read.bounds[variable].0 {
        Limits::Between(lower, upper) => (lower, upper),
        Limits::Complements(_) => (f64::NEG_INFINITY, f64::INFINITY),
    };
    for (at, name) in names[..variables].iter().enumerate() {
        let attributes = attributes(bounds(at), header.is_integer(at), read.start[at]);
        push(
            format!("var {name} {attributes}").trim_end().to_owned(),
            Some(read.bounds[at].1),
            name,
            columns.get(at),
        );
    }
    for (at, body) in &read.definitions {
        push(wrapped(&format!("var {} =", names[*at]), formula(body)), body.span, "", None);
    }
    if let Some(body) = read.objectives.first() {
        let (sense, name) = (if read.is_maximized { "maximize" } else { "minimize" }, &objective_names[0]);
        push(wrapped(&format!("{sense} {name}:"), formula(body)), body.span, name, rows.get(constraints));
    }
    for (at, (body, name)) in read.constraints.iter().zip(&constraint_names).enumerate() {
        let relation = match read.ranges[at].0 {
            Limits::Between(lower, upper) => between(formula(body), (lower, upper)),
            Limits::Complements(other) => complementarity(formula(body), &names[other], bounds(other)),
        };
        push(wrapped(&format!("subject to {name}:"), relation), body.span, name, rows.get(at));
    }
    Ok(statements)
}

fn formula(body: &Body) -> Piece {
    body.formula.clone().unwrap_or_else(|| Ampl.number(0.0))
}

fn wrapped(head: &str, formula: Piece) -> String {
    format!("{head} {}", Ampl.lines(formula, WIDTH).join("\n    "))
}

fn attributes((lower, upper): (f64, f64), is_integer: bool, start: f64) -> String {
    let is_binary = is_integer && (lower, upper) == (0.0, 1.0);
    let all = [
        is_integer.then(|| if is_binary { "binary" } else { "integer" }.to_owned()),
        (lower > f64::NEG_INFINITY && !is_binary).then(|| format!(">= {}", Ampl.number(lower))),
        (upper < f64::INFINITY && !is_binary).then(|| format!("<= {}", Ampl.number(upper))),
        (start != 0.0).then(|| format!(":= {}", Ampl.number(start))),
    ];
    all.into_iter().flatten().collect::<Vec<_>>().join(", ")
}

fn between(body: Piece, (lower, upper): (f64, f64)) -> Piece {
    match (lower, upper) {
        (f64::NEG_INFINITY, _) => Ampl.relation(body, "<=", Ampl.number(upper)),
        (_, f64::INFINITY) => Ampl.relation(body, ">=", Ampl.number(lower)),
        _ if lower == upper => Ampl.relation(body, "=", Ampl.number(lower)),
        _ => Ampl.relation(Ampl.number(lower), "<=", body).join(
            " <= ",
            Ampl.number(upper),
            Precedence::Comparison,
        ),
    }
}

/// The body is at least 0 where the variable is at its lower bound, at most 0 at its upper one, and 0 between.
fn complementarity(body: Piece, variable: &str, bounds: (f64, f64)) -> Piece {
    let body = match bounds {
        (f64::NEG_INFINITY, f64::INFINITY) => return between(body, (0.0, 0.0)),
        (f64::NEG_INFINITY, _) => between(body, (f64::NEG_INFINITY, 0.0)),
        (_, f64::INFINITY) => between(body, (0.0, f64::INFINITY)),
        _ => Ampl.operand(body, Precedence::Sum),
    };
    between(Ampl.name(variable), bounds).join(" complements ", body, Precedence::Choice)
}
