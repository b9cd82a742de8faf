//! What a person reads after the log of one solve.

use std::io::{self, Write};
use std::path::Path;

use clap::builder::styling::AnsiColor;
use sif_check::report::{self, Format, printable, printable_line};
use sif_run::{Model, NEGATED, Report, Row, State, number};
use sif_solver::Status;

use super::columns::{self, Align};
use crate::output::counted;

/// The rows of each table at print level 1.
const MOST_ROWS: usize = 20;

/// The figures, the point, the explanation, and where the files are.
pub(super) fn write(
    out: &mut impl Write,
    model: &Model,
    report: &Report,
    level: usize,
    folder: &Path,
) -> io::Result<()> {
    let most_rows = if level >= 2 { usize::MAX } else { MOST_ROWS };
    let value = |value: Option<f64>| value.map_or_else(|| "-".to_owned(), |value| number(value, 7));
    if level > 0 {
        writeln!(out)?;
        write_table(out, &report.variables, most_rows, ["variable", "value", "lower", "upper"], |row| {
            [value(row.value), value(row.lower), value(row.upper)]
        })?;
        write_table(out, &report.constraints, most_rows, ["constraint", "reads"], |row| [row.relation()])?;
    }
    write_figures(out, report)?;
    if let Some(explanation) = &report.explanation {
        writeln!(out)?;
        if explanation.cards.is_empty() {
            writeln!(out, "{}\n", printable(&explanation.message))?;
        }
        report::write(Format::Human { colour: true }, &model.snippets(explanation), out)?;
    }
    let place = if folder == Path::new(".") { String::new() } else { format!(" in {}", folder.display()) };
    writeln!(out, "wrote SOLUTION.d, SUMMARY.d and SAVEDATA.d{}", printable_line(&place))
}

fn write_figures(out: &mut impl Write, report: &Report) -> io::Result<()> {
    let summary = &report.summary;
    let colour = if summary.has_converged() { AnsiColor::Green } else { AnsiColor::Yellow };
    let (style, status) = (colour.on_default().bold(), &summary.status);
    let iterations = counted(summary.iterations.unwrap_or_default(), "iteration");
    let work = format!("after {iterations}, {:.3} s", summary.seconds.unwrap_or_default());
    let sum_of_squares = report.explanation.as_ref().and_then(|explanation| explanation.sum_of_squares);
    match sum_of_squares {
        Some(_) => writeln!(out, "{style}least-squares fit{style:#} {work} (status: {status})")?,
        None => writeln!(out, "{style}{status}{style:#} {work}")?,
    }
    let message = summary.message.as_deref().filter(|_| sum_of_squares.is_none());
    for line in message.into_iter().chain(advice(report)) {
        writeln!(out, "  {}", printable(line))?;
    }
    let mut figure = |label: &str, value: Option<f64>, digits: usize, remark: Option<String>| {
        let remark = remark.unwrap_or_default();
        value.map_or(Ok(()), |value| writeln!(out, "  {label:<10} {}{remark}", number(value, digits)))
    };
    let recorded = report
        .shown(summary.recorded_objective)
        .map(|value| format!("  (the file records {})", number(value, 8)));
    let negated = report.is_negated.then(|| format!("  ({NEGATED})"));
    let effect =
        report.violation_effect.map(|by| format!("  (which may move the objective by {})", number(by, 2)));
    figure("sum of squares", sum_of_squares, 8, None)?;
    figure(
        "objective",
        report.shown(summary.objective).filter(|&value| sum_of_squares.is_none() || value != 0.0),
        8,
        Some(recorded.into_iter().chain(negated).collect()),
    )?;
    figure("violation", summary.violation.filter(|_| !report.constraints.is_empty()), 2, effect)?;
    figure("optimality", summary.optimality.filter(|_| sum_of_squares.is_none()), 2, None)?;
    report.point_kind.iter().try_for_each(|kind| writeln!(out, "  {:<10} {}", "point", printable_line(kind)))
}

fn advice(report: &Report) -> Option<&'static str> {
    let is = |status: Status| report.summary.status == status.as_str();
    if [Status::IterationLimit, Status::TimeLimit, Status::Cancelled].into_iter().any(is) {
        Some("--restart goes on from this point")
    } else {
        let is_unexplained = is(Status::Stalled) && report.explanation.is_none();
        is_unexplained
            .then_some("no wrong derivative, kink or poor scaling was found; try another start point")
    }
}

/// Each row's name, the `cells` under the other `headings`, its state and its multiplier.
fn write_table<const HEADINGS: usize, const CELLS: usize>(
    out: &mut impl Write,
    rows: &[Row],
    most: usize,
    headings: [&str; HEADINGS],
    cells: impl Fn(&Row) -> [String; CELLS],
) -> io::Result<()> {
    let shown = most_important(rows, most);
    if rows.is_empty() {
        return Ok(());
    } else if shown.is_empty() {
        let all = counted(rows.len(), headings[0]);
        return writeln!(out, "all {all} are at their fixed values, which --print-level 2 shows\n");
    }
    let line = |row: &Row| {
        let multiplier = row.multiplier.map_or_else(|| "-".to_owned(), |value| number(value, 7));
        let name = std::iter::once(printable_line(&row.name));
        name.chain(cells(row)).chain([row.state.as_str().to_owned(), multiplier]).collect()
    };
    let headings = headings.into_iter().chain(["state", "multiplier"]).map(str::to_owned).collect();
    let lines: Vec<Vec<_>> = std::iter::once(headings).chain(shown.iter().copied().map(line)).collect();
    let alignments = [vec![Align::Left], vec![Align::Right; CELLS], vec![Align::Left, Align::Right]].concat();
    columns::write(out, &lines, &alignments)?;
    if rows.len() > shown.len() {
        writeln!(out, "and {} more, which --print-level 2 shows", rows.len() - shown.len())?;
    }
    writeln!(out)
}

/// All the rows if there is room. Else the violated ones first, by their violation, and no fixed ones.
fn most_important(rows: &[Row], most: usize) -> Vec<&Row> {
    if rows.len() <= most {
        return rows.iter().collect();
    }
    let excess = |row: &Row| {
        let beyond =
            |value: f64| (row.lower.unwrap_or(value) - value).max(value - row.upper.unwrap_or(value));
        row.value.map_or(f64::INFINITY, beyond)
    };
    let mut violated: Vec<_> = rows.iter().filter(|row| row.state == State::Violated).collect();
    violated.sort_by(|one, other| excess(other).total_cmp(&excess(one)));
    let moving = rows.iter().filter(|row| !matches!(row.state, State::Violated | State::Fixed));
    violated.into_iter().chain(moving).take(most).collect()
}
