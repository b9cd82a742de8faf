//! What a person reads before the log of one solve.

use std::io::{self, Write};

use clap::builder::styling::AnsiColor;
use sif_check::Loaded;
use sif_check::report::printable_line;
use sif_model::Problem;
use sif_run::Warning;
use sif_syntax::{Severity, format_real};

use crate::output::counted;

/// The warnings that are shown of each rule.
const MOST_WARNINGS: usize = 3;

/// The problem's sizes, its parameters and its warnings.
pub(super) fn write_heading(out: &mut impl Write, loaded: &Loaded, warnings: &[Warning]) -> io::Result<()> {
    let problem = &loaded.decoded.problem;
    let (variables, constraints) =
        (counted(problem.variable_count(), "variable"), counted(problem.constraint_count(), "constraint"));
    writeln!(out, "{}: {variables}, {constraints}", printable_line(problem.name()))?;
    if !loaded.parameters.is_empty() {
        writeln!(out, "parameters: {}", printable_line(&parameter_list(&loaded.parameters)))?;
    }
    write_warnings(out, warnings)?;
    out.flush()
}

/// `N=20,LENGTH=1.5`, as `--param` takes it.
pub(super) fn parameter_list(parameters: &[(String, f64)]) -> String {
    let pair =
        |(name, value): &(String, f64)| format!("{name}={}", format_real(*value, 24).trim_end_matches(".0"));
    parameters.iter().map(pair).collect::<Vec<_>>().join(",")
}

/// One line for each warning. Of a problem's own, only the first few of each rule are shown.
pub(super) fn write_warnings(out: &mut impl Write, warnings: &[Warning]) -> io::Result<()> {
    let (mut counts, mut hidden) = (std::collections::HashMap::new(), 0);
    for Warning { path, code, severity, message, line, column, .. } in warnings {
        let count = counts.entry(code).and_modify(|count| *count += 1).or_insert(1);
        if *count > MOST_WARNINGS && !sif_solver::explain::RULES.iter().any(|rule| rule.code() == code) {
            hidden += 1;
            continue;
        }
        let colour = if severity == Severity::Error.as_str() { AnsiColor::Red } else { AnsiColor::Yellow };
        let (style, text) =
            (colour.on_default().bold(), printable_line(&format!("{path}:{line}:{column}: {message}")));
        writeln!(out, "{style}{severity}[{code}]{style:#} {text}")?;
    }
    if hidden > 0 { writeln!(out, "and {hidden} more, which `sif-check` shows") } else { Ok(()) }
}

/// The groups and elements, by type.
pub(super) fn structure(problem: &Problem) -> String {
    let (groups, elements) = (problem.groups(), problem.elements());
    let mut lines = vec![
        format!(
            "{}, with {}",
            counted(problem.group_count(), "group"),
            counted(groups.linear.entries().len(), "linear coefficient")
        ),
        counted(problem.element_count(), "nonlinear element"),
    ];
    for (index, kind) in (0..).zip(problem.group_types()) {
        let uses = groups.types.iter().filter(|&&used| used == Some(index)).count();
        lines.push(format!("group type {}: {}", kind.name, counted(uses, "group")));
    }
    for (index, kind) in (0..).zip(problem.element_types()) {
        let uses = elements.types.iter().filter(|&&used| used == index).count();
        lines.push(format!(
            "element type {}: {} of {}",
            kind.name,
            counted(uses, "element"),
            counted(kind.variables.len(), "variable")
        ));
    }
    lines.join("\n")
}
