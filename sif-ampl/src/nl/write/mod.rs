//! A problem as a `.nl` file.
//!
//! The file holds values alone: its reader differentiates them, so `G` and `H` cards play no part.

mod bodies;
mod layout;
mod options;
mod prefix;
mod segments;
mod unwritable;

use sif_model::Problem;

use bodies::Bodies;
use layout::Layout;
pub use options::Options;
pub use unwritable::Unwritable;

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
