//! `sif-check info`.

use std::fmt::Write;
use std::path::PathBuf;
use std::process::ExitCode;

use serde::Serialize;
use sif_check::report::printable;
use sif_check::{Formulas, Info};
use sif_model::Problem;

use crate::input::{Input, InputArgs, locate};
use crate::output::{self, counted};

/// How many rows of each list, and terms of each sum, are shown without `--all`.
const SHOWN: usize = 12;

#[derive(Debug, clap::Args)]
#[command(
    after_help = "Examples:\n  sif-check info BANANA.SIF\n  sif-check info CHAIN.SIF --param N=100 --json"
)]
pub(super) struct Args {
    /// The problem
    file: PathBuf,
    /// Print JSON
    #[arg(long)]
    json: bool,
    /// Show every formula in full, not only the first
    #[arg(long)]
    all: bool,
}

#[derive(Serialize)]
struct Description {
    #[serde(flatten)]
    info: Info,
    formulas: Statement,
}

/// The problem as formulas. Each list may be cut short.
#[derive(Serialize)]
struct Statement {
    maximize: bool,
    objective: Vec<Row>,
    constraints: Vec<Row>,
    variables: Vec<Row>,
}

#[derive(Serialize)]
struct Row {
    name: String,
    formula: String,
    #[serde(skip_serializing_if = "Option::is_none")]
    start: Option<f64>,
}

pub(super) fn run(args: &Args, input_args: &InputArgs) -> anyhow::Result<ExitCode> {
    let (input, options) = (Input::read(&locate(&args.file)?, input_args)?, input_args.options()?);
    let decoded = input.decode(&options)?;
    let formulas = state(&decoded.problem, if args.all { usize::MAX } else { SHOWN });
    let description = Description { info: Info::of(&input.tree, &decoded, &options), formulas };
    let text = if args.json {
        serde_json::to_string_pretty(&description)? + "\n"
    } else {
        printable(&describe(&description)?)
    };
    output::print(text.as_bytes())
}

fn state(problem: &Problem, most: usize) -> Statement {
    let (formulas, variables) = (Formulas::new(problem, most), problem.variables());
    let row = |name: &sif_model::Name, formula, start| Row { name: name.to_string(), formula, start };
    Statement {
        maximize: problem.is_maximized(),
        objective: formulas
            .objective_groups()
            .take(most)
            .map(|at| row(&problem.groups().names[at], formulas.group(at), None))
            .collect(),
        constraints: (0..problem.constraint_count())
            .take(most)
            .map(|at| row(problem.constraint_name(at), formulas.constraint(at), None))
            .collect(),
        variables: (0..problem.variable_count())
            .take(most)
            .map(|at| row(&variables.names[at], formulas.bounds(at), Some(variables.start[at])))
            .collect(),
    }
}

fn describe(Description { info, formulas }: &Description) -> Result<String, std::fmt::Error> {
    let (sizes, mut text) = (&info.sizes, format!("{}\n\n", info.name));
    let bounded = sizes.variables - sizes.free_variables - sizes.fixed_variables;
    let kinds = [
        (sizes.free_variables, "free"),
        (bounded, "bounded"),
        (sizes.fixed_variables, "fixed"),
        (sizes.integer_variables, "integer"),
    ];
    writeln!(text, "variables       {}{}", sizes.variables, breakdown(&kinds))?;
    let kinds = [(sizes.equalities, "equality"), (sizes.constraints - sizes.equalities, "inequality")];
    writeln!(text, "constraints     {}{}", sizes.constraints, breakdown(&kinds))?;
    let parts = [
        (sizes.objective_groups, "objective group"),
        (sizes.elements, "element"),
        (sizes.linear_coefficients, "linear coefficient"),
    ];
    writeln!(text, "structure       {}", parts.map(|(count, noun)| counted(count, noun)).join(", "))?;
    let stated = info.stated_classification.as_ref().filter(|stated| **stated != info.classification);
    writeln!(
        text,
        "classification  {}{}",
        info.classification,
        stated.map_or(String::new(), |stated| format!(" (the file says {stated})"))
    )?;
    if let Some(solution) = info.solution {
        writeln!(text, "*LO SOLTN       {solution:?}")?;
    }
    for parameter in &info.parameters {
        let offered: Vec<_> = parameter.offered.iter().map(f64::to_string).collect();
        let value = parameter.value.map_or("(not set)".to_owned(), |value| value.to_string());
        writeln!(text, "parameter       {} = {value} (offered: {})", parameter.name, offered.join(", "))?;
    }
    let verb = if formulas.maximize { "maximise" } else { "minimise" };
    let title = format!("{verb}{}", if sizes.objective_groups > 1 { " the sum of" } else { "" });
    list(&mut text, &title, &formulas.objective, sizes.objective_groups)?;
    list(&mut text, "subject to", &formulas.constraints, sizes.constraints)?;
    list(&mut text, "over", &formulas.variables, sizes.variables)?;
    Ok(text)
}

fn breakdown(kinds: &[(usize, &str)]) -> String {
    let present: Vec<_> =
        kinds.iter().filter(|(count, _)| *count > 0).map(|(count, kind)| format!("{count} {kind}")).collect();
    if present.is_empty() { String::new() } else { format!(" ({})", present.join(", ")) }
}

fn list(text: &mut String, title: &str, rows: &[Row], total: usize) -> std::fmt::Result {
    if total > 0 {
        writeln!(text, "\n{title}")?;
    }
    let width = rows.iter().map(|row| row.formula.len()).max().unwrap_or(0);
    for row in rows {
        match row.start {
            Some(start) => writeln!(
                text,
                "  {:width$}    from {}",
                row.formula,
                sif_syntax::format_real(start + 0.0, 12)
            )?,
            None => writeln!(text, "  {:12}{}", format!("{}:", row.name), row.formula)?,
        }
    }
    if total > rows.len() {
        writeln!(text, "  ... and {} more; `--all` shows them", total - rows.len())?;
    }
    Ok(())
}
