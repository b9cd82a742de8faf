//! The table that ends a run of several problems, for people and as CSV.

use std::io::{self, Write};
use std::path::{Path, PathBuf};

use anyhow::Context;
use serde::Serialize;
use sif_check::report::printable_line;
use sif_io::Draft;
use sif_run::{NEGATED, Report, Summary, number};
use sif_solver::SecondOrder;

use super::args::Args;
use super::columns::{self, Align};
use super::describe::parameter_list;
use crate::output_file::{Flag, OutputFile, failure};

const FLAG: Flag = Flag { name: "--csv", signature: Some("name,status,objective,") };

/// Files record their solutions to five digits or so.
const AGREEMENT: f64 = 1e-4;
const COLUMNS: [(&str, Align); 11] = [
    ("problem", Align::Left),
    ("n", Align::Right),
    ("m", Align::Right),
    ("status", Align::Left),
    ("iter", Align::Right),
    ("seconds", Align::Right),
    ("objective", Align::Right),
    ("*LO SOLTN", Align::Right),
    ("", Align::Left),
    ("parameters", Align::Left),
    ("warnings", Align::Left),
];

pub(super) fn write(reports: &[Report], csv: &Path, out: &mut impl Write) -> io::Result<()> {
    let headings = COLUMNS.iter().map(|&(heading, _)| heading.to_owned()).collect();
    let rows: Vec<_> = std::iter::once(headings).chain(reports.iter().map(cells)).collect();
    columns::write(out, &rows, &COLUMNS.map(|(_, alignment)| alignment))?;
    let negated = reports.iter().filter(|report| report.is_negated).map(|report| &*report.summary.name);
    let negated: Vec<_> = negated.collect();
    if !negated.is_empty() {
        writeln!(out, "in {} {NEGATED}", printable_line(&negated.join(", ")))?;
    }
    let converged = reports.iter().filter(|report| report.summary.has_converged()).count();
    let csv = printable_line(&csv.display().to_string());
    writeln!(out, "{converged} of {} converged; the table is also in {csv}", reports.len())?;
    out.flush()
}

fn cells(report: &Report) -> Vec<String> {
    let count = |count: Option<usize>| count.map(|count| count.to_string()).unwrap_or_default();
    let value = |value: Option<f64>| value.map(|value| number(value, 8)).unwrap_or_default();
    let summary = &report.summary;
    let fit = sum_of_squares(report).map(|sum| format!("sum of squares {}", number(sum, 8)));
    vec![
        printable_line(&summary.name),
        count(summary.variables),
        count(summary.constraints),
        match report.second_order.as_deref() {
            Some(kind) if kind == SecondOrder::Saddle.as_str() => format!("{} ({kind})", summary.status),
            _ => summary.status.clone(),
        },
        count(summary.iterations),
        summary.seconds.map(|seconds| format!("{seconds:.3}")).unwrap_or_default(),
        value(report.shown(summary.objective)),
        value(report.shown(summary.recorded_objective)),
        fit.unwrap_or_else(|| comparison(report).to_owned()),
        printable_line(&parameter_list(&report.parameters)),
        warning_codes(report),
    ]
}

fn sum_of_squares(report: &Report) -> Option<f64> {
    report.explanation.as_ref()?.sum_of_squares
}

/// How a solution's objective stands to the recorded one.
fn comparison(report: &Report) -> &'static str {
    let summary = &report.summary;
    let found = report.shown(summary.objective).filter(|_| summary.has_converged());
    match (found, report.shown(summary.recorded_objective)) {
        (Some(found), Some(recorded)) if (found - recorded).abs() <= AGREEMENT * recorded.abs().max(1.0) => {
            "same"
        }
        (Some(found), Some(recorded)) if found < recorded => "lower",
        (Some(_), Some(_)) => "higher",
        _ => "",
    }
}

fn warning_codes(report: &Report) -> String {
    let mut codes: Vec<_> = report.warnings.iter().map(|warning| warning.code.as_str()).collect();
    codes.sort_unstable();
    codes.dedup();
    codes.join(", ")
}

/// A CSV file that is known to be writable before any problem is solved.
pub(super) struct CsvFile {
    path: PathBuf,
    /// Unless the name is ours.
    named: Option<OutputFile>,
}

/// The columns of the CSV file that follow the [`Summary`].
#[derive(Serialize)]
struct Remarks {
    parameters: String,
    warnings: String,
    explanation: Option<String>,
    sum_of_squares: Option<f64>,
    model_objective: Option<f64>,
    second_order: Option<String>,
}

impl CsvFile {
    pub(super) fn prepare<'a>(
        args: &'a Args,
        problems: impl Iterator<Item = &'a Path>,
    ) -> anyhow::Result<Self> {
        let Some(path) = args.csv.clone() else {
            let path = args.out.join("results.csv");
            Draft::new(&path, |_| Ok(())).with_context(|| failure(&path))?;
            return Ok(Self { path, named: None });
        };
        let inputs = problems.chain(args.spec.as_deref()).chain(args.input.further_files());
        Ok(Self { named: Some(OutputFile::open(FLAG, &path, inputs)?), path })
    }

    pub(super) fn write(self, reports: &[Report]) -> anyhow::Result<PathBuf> {
        let content = |output: &mut dyn Write| {
            let mut writer = csv::Writer::from_writer(output);
            reports.iter().try_for_each(|report| writer.serialize(record(report)))?;
            writer.flush()
        };
        match self.named {
            Some(named) => named.write(content)?,
            None => sif_io::write_own(&self.path, content).with_context(|| failure(&self.path))?,
        }
        Ok(self.path.strip_prefix(".").unwrap_or(&self.path).to_owned())
    }
}

fn record(report: &Report) -> (Summary, Remarks) {
    let mut summary = report.summary.clone();
    (summary.name, summary.message) = (text_cell(&summary.name), summary.message.as_deref().map(text_cell));
    let remarks = Remarks {
        parameters: text_cell(&parameter_list(&report.parameters)),
        warnings: warning_codes(report),
        explanation: report.explanation.as_ref().map(|explanation| text_cell(&explanation.message)),
        sum_of_squares: sum_of_squares(report),
        model_objective: report.model_objective(),
        second_order: report.second_order.clone(),
    };
    (summary, remarks)
}

/// Text that a spreadsheet will not take for a formula, nor a terminal for a command.
fn text_cell(text: &str) -> String {
    let text = printable_line(text);
    if text.trim_start().starts_with(['=', '+', '-', '@']) { format!("'{text}") } else { text }
}
