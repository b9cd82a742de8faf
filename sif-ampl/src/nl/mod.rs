//! A problem as a text `.nl` file, which AMPL's solvers, CasADi and JuMP read.
//!
//! The file holds values alone: its reader differentiates them, so `G` and `H` cards play no part.

mod bodies;
mod layout;
mod prefix;
mod segments;

use sif_model::Problem;
use sif_model::expression::NoExpression;

use bodies::Bodies;
use layout::Layout;

/// How to arrange the file.
#[derive(Clone, Copy, Debug, Default)]
#[non_exhaustive]
pub struct Options {
    /// Arrange it as AMPL does, so that a solver learns of all that is linear: linear variables and
    /// constraints come last, and a linear constraint's constant moves into its bounds.
    ///
    /// Otherwise order and values are the problem's own, and what stands before the last nonlinear
    /// variable or constraint is declared nonlinear too. The format moves integer variables either way.
    pub linear_last: bool,
    /// Maximise, even if the problem does not say so.
    pub maximize: bool,
}

/// The texts of a `.nl` file and of the files that name its rows and columns.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Export {
    /// The problem.
    pub nl: String,
    /// For the `.row` file: the constraints in the file's order and then the objective, one to a line.
    pub row: String,
    /// For the `.col` file: the variables, likewise.
    pub col: String,
}

/// A type that the format has no way to write.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("the {kind} type `{name}` {reason}, which a .nl file cannot hold")]
#[non_exhaustive]
pub struct Unwritable {
    /// `element` or `group`.
    pub kind: &'static str,
    /// The type's name.
    pub name: String,
    /// What it does.
    pub reason: NoExpression,
}

/// Writes a problem that was decoded without errors. One without an objective gets the objective 0.
pub fn export(problem: &Problem, options: Options) -> Result<Export, Unwritable> {
    // The format says that a variable is zero-one by its bounds.
    let problem = &*problem.relaxed();
    let layout = Layout::new(problem, options);
    let bodies = Bodies::new(problem, &layout)?;
    let rows = layout.constraints.iter().map(|&row| problem.constraint_name(row).as_str());
    let objective = match layout.objective_groups[..] {
        [only] => problem.groups().names[only].as_str(),
        _ => "objective",
    };
    let row = lines(rows.chain([objective]));
    let col = lines(layout.variables.iter().map(|&variable| problem.variables().names[variable].as_str()));
    let longest = [&row, &col].map(|names| names.lines().map(str::len).max().unwrap_or(0));
    let is_maximized = options.maximize || problem.is_maximized();
    let nl = segments::File { problem, layout: &layout, bodies: &bodies, longest, is_maximized }.to_string();
    Ok(Export { nl, row, col })
}

fn lines<'a>(names: impl Iterator<Item = &'a str>) -> String {
    names.flat_map(|name| [name, "\n"]).collect()
}
