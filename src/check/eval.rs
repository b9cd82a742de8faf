//! `sif-check eval`: a problem's values and derivatives at a point, as its file gives them.

use std::collections::HashMap;
use std::io::Write;
use std::path::{Path, PathBuf};
use std::process::ExitCode;

use anyhow::{Context, bail};
use serde::{Deserialize, Serialize};
use sif_check::report::printable;
use sif_model::sprs::CsMatView;
use sif_model::{Name, Nlp};
use sif_syntax::{format_real, nearest};

use super::matrix_market::{self, Symmetry};
use crate::input::{Input, InputArgs, is_standard_input, locate};
use crate::output;
use crate::output_file::{Flag, OutputFile};

#[derive(Debug, clap::Args)]
#[command(
    after_help = "Examples:\n  sif-check eval BANANA.SIF\n  sif-solve BANANA.SIF --json > at.json && sif-check eval BANANA.SIF --at at.json --json\n  sif-check eval CHAIN.SIF --jacobian J.mtx --hessian H.mtx"
)]
pub(super) struct Args {
    /// The problem
    file: PathBuf,
    /// A JSON file with "x", "y" and "direction", each a map from names to values. What it leaves out
    /// keeps its start value
    #[arg(long, value_name = "POINT.json")]
    at: Option<PathBuf>,
    /// Print JSON, with the Jacobian
    #[arg(long)]
    json: bool,
    /// Write the constraints' Jacobian in the Matrix Market format; `-` prints it and nothing else
    #[arg(long, value_name = "FILE.mtx")]
    jacobian: Option<PathBuf>,
    /// Write the Hessian of the Lagrangian f + y'c likewise, as a symmetric matrix
    #[arg(long, value_name = "FILE.mtx")]
    hessian: Option<PathBuf>,
}

type Values = HashMap<String, Option<f64>>;

#[derive(Default, Deserialize)]
struct Point {
    #[serde(default)]
    x: Values,
    #[serde(default)]
    y: Values,
    direction: Option<Values>,
}

#[derive(Serialize)]
struct Evaluation<'p> {
    name: &'p str,
    objective: f64,
    /// The objective in the sign of the formulas, if they maximise.
    #[serde(skip_serializing_if = "Option::is_none")]
    model_objective: Option<f64>,
    gradient: Vec<f64>,
    variables: Bounded<'p>,
    constraints: Constraints<'p>,
    jacobian: Triplets,
    #[serde(skip_serializing_if = "Option::is_none")]
    hessian_product: Option<Vec<f64>>,
}

#[derive(Serialize)]
struct Bounded<'p> {
    names: Vec<&'p str>,
    lower: &'p [f64],
    upper: &'p [f64],
    values: Vec<f64>,
}

#[derive(Serialize)]
struct Constraints<'p> {
    #[serde(flatten)]
    bounded: Bounded<'p>,
    multipliers: Vec<f64>,
}

#[derive(Serialize)]
struct Triplets {
    rows: Vec<usize>,
    columns: Vec<usize>,
    values: Vec<f64>,
}

pub(super) fn run(args: &Args, input: &InputArgs) -> anyhow::Result<ExitCode> {
    let printed =
        [&args.jacobian, &args.hessian].into_iter().flatten().filter(|path| is_standard_input(path));
    let printed = printed.count();
    if printed + usize::from(args.json) > 1 {
        bail!("only one of `--json`, `--jacobian -` and `--hessian -` can have standard output");
    }
    if args.jacobian.is_some() && args.jacobian == args.hessian {
        bail!("`--jacobian` and `--hessian` need a file each");
    }
    let point = args.at.as_deref().map(read_point).transpose()?.unwrap_or_default();
    let read = Input::read(&locate(&args.file)?, input)?;
    let open = |name, path: &Option<PathBuf>| {
        let flag = Flag { name, signature: Some(matrix_market::BANNER) };
        let path = path.as_deref().filter(|path| !is_standard_input(path));
        path.map(|path| OutputFile::open(flag, path, read.paths().chain(args.at.as_deref()))).transpose()
    };
    let (hessian_file, jacobian_file) =
        (open("--hessian", &args.hessian)?, open("--jacobian", &args.jacobian)?);
    let options = input.options()?;
    let problem = read.decode(&options)?.problem;
    let mut nlp = Nlp::new(&problem);
    let failure = || format!("cannot evaluate {}", args.file.display());
    let mut evaluation = evaluate(&mut nlp, &point).with_context(failure)?;
    evaluation.model_objective =
        sif_check::formulas_maximize(&read.tree, &options).then_some(0.0 - evaluation.objective);
    let (x, y) = (&evaluation.variables.values, &evaluation.constraints.multipliers);
    let mut out = output::stdout();
    if args.hessian.is_some() {
        write_matrix(
            nlp.hessian(x, 1.0, y).with_context(failure)?,
            Symmetry::Symmetric,
            hessian_file,
            &mut out,
        )?;
    }
    if args.jacobian.is_some() {
        write_matrix(nlp.jacobian(x).with_context(failure)?, Symmetry::General, jacobian_file, &mut out)?;
    }
    if args.json {
        serde_json::to_writer(&mut out, &evaluation)?;
        writeln!(out)?;
    } else if printed == 0 {
        write_tables(&evaluation, &mut out)?;
    }
    out.flush()?;
    Ok(ExitCode::SUCCESS)
}

fn write_matrix(
    matrix: CsMatView<f64>,
    symmetry: Symmetry,
    file: Option<OutputFile>,
    out: &mut impl Write,
) -> anyhow::Result<()> {
    let text = matrix_market::text(matrix, symmetry);
    match file {
        Some(file) => file.write(|out| out.write_all(text.as_bytes())),
        None => Ok(out.write_all(text.as_bytes())?),
    }
}

fn read_point(path: &Path) -> anyhow::Result<Point> {
    let read = || -> anyhow::Result<Point> {
        let source = sif_syntax::Source::from_bytes(std::fs::read(path)?, usize::MAX)?;
        Ok(serde_json::from_str(&source.text)?)
    };
    read().with_context(|| format!("cannot read the point in {}", path.display()))
}

/// `start` with the values that the point gives under `key`.
fn overlay(key: &str, given: &Values, names: &[&str], start: &[f64]) -> anyhow::Result<Vec<f64>> {
    if names.iter().filter(|name| given.contains_key(**name)).count() < given.len() {
        let known: std::collections::HashSet<_> = names.iter().collect();
        let unknown =
            given.keys().filter(|name| !known.contains(&name.as_str())).min().map_or("", String::as_str);
        let advice = nearest(unknown, names.iter().copied())
            .map_or(String::new(), |close| format!("; did you mean `{close}`?"));
        bail!("\"{key}\" of the point has `{unknown}`, which the problem has not{advice}");
    }
    let value =
        |(name, &start): (&&str, &f64)| given.get(*name).map_or(start, |value| value.unwrap_or(f64::NAN));
    Ok(names.iter().zip(start).map(value).collect())
}

fn evaluate<'p>(nlp: &mut Nlp<'p>, point: &Point) -> anyhow::Result<Evaluation<'p>> {
    let problem = nlp.problem();
    let (variables, constraints) = (problem.variables(), problem.constraints());
    let variable_names: Vec<_> = variables.names.iter().map(Name::as_str).collect();
    let constraint_names: Vec<_> =
        (0..problem.constraint_count()).map(|row| problem.constraint_name(row).as_str()).collect();
    let zeros = vec![0.0; problem.variable_count()];
    let x = overlay("x", &point.x, &variable_names, &variables.start)?;
    let y = overlay("y", &point.y, &constraint_names, &constraints.multipliers)?;
    let direction = point
        .direction
        .as_ref()
        .map(|given| overlay("direction", given, &variable_names, &zeros))
        .transpose()?;

    let (mut gradient, mut values, mut product) = (zeros.clone(), vec![0.0; y.len()], zeros);
    if let Some(direction) = &direction {
        nlp.hessian_product(&x, 1.0, &y, direction, &mut product)?;
    }
    nlp.gradient(&x, &mut gradient)?;
    nlp.constraints(&x, &mut values)?;
    let (objective, jacobian) = (nlp.objective(&x)?, triplets(nlp.jacobian(&x)?));
    let bounded =
        Bounded { names: constraint_names, lower: &constraints.lower, upper: &constraints.upper, values };
    Ok(Evaluation {
        name: problem.name(),
        objective,
        model_objective: None,
        gradient,
        variables: Bounded {
            names: variable_names,
            lower: &variables.lower,
            upper: &variables.upper,
            values: x,
        },
        constraints: Constraints { bounded, multipliers: y },
        jacobian,
        hessian_product: direction.map(|_| product),
    })
}

fn triplets(matrix: CsMatView<f64>) -> Triplets {
    let (rows, columns) = matrix.iter().map(|(_, place)| place).unzip();
    Triplets { rows, columns, values: matrix.data().to_vec() }
}

fn write_tables(evaluation: &Evaluation, out: &mut impl Write) -> std::io::Result<()> {
    let objective = match evaluation.model_objective {
        Some(own) => format!("{}  ({}, whose derivatives follow)", number(own), sif_run::NEGATED),
        None => number(evaluation.objective),
    };
    writeln!(out, "{}: objective {objective}", printable(evaluation.name))?;
    let product = evaluation.hessian_product.as_ref().map(|values| ("Hessian product", values));
    let columns: Vec<_> = [("gradient", &evaluation.gradient)].into_iter().chain(product).collect();
    write_table("variable", &evaluation.variables, &columns, out)?;
    write_table(
        "constraint",
        &evaluation.constraints.bounded,
        &[("multiplier", &evaluation.constraints.multipliers)],
        out,
    )
}

fn write_table(
    title: &str,
    rows: &Bounded,
    more: &[(&str, &Vec<f64>)],
    out: &mut impl Write,
) -> std::io::Result<()> {
    if rows.names.is_empty() {
        return Ok(());
    }
    let columns = [("lower", rows.lower), ("value", &rows.values), ("upper", rows.upper)];
    let columns: Vec<_> =
        columns.into_iter().chain(more.iter().map(|&(title, values)| (title, values.as_slice()))).collect();
    writeln!(
        out,
        "\n{title:10}{}",
        columns.iter().map(|(title, _)| format!("{title:>17}")).collect::<String>()
    )?;
    for (row, name) in rows.names.iter().enumerate() {
        let cells: String =
            columns.iter().map(|(_, values)| format!("{:>17}", number(values[row]))).collect();
        writeln!(out, "{:10}{cells}", printable(name))?;
    }
    Ok(())
}

fn number(value: f64) -> String {
    if value.is_finite() { format_real(value, 15) } else { value.to_string() }
}
