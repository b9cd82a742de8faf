//! From a SIF file to the whole result of its solve, with warnings and an explanation.
//!
//! The checker and the solver know nothing of each other. This crate joins them, so that the command line, the
//! language server and Python report the same result.
//!
//! ```
//! use sif_run::{Model, State};
//! use sif_syntax::Tree;
//!
//! let tree = Tree::parse(
//!     "NAME          DEMO
//!  IE 1                   1
//! VARIABLES
//!  X  X(1)
//! GROUPS
//!  XN COST      X(1)      1.0
//! BOUNDS
//!  XL B         X(1)     -3.0
//! ENDATA",
//! );
//! let loaded = sif_check::load(&tree, &Default::default(), &Default::default())?;
//! let options = sif_solver::Options::default();
//! let solution = sif_solver::solve(&loaded.decoded.problem, &options)?;
//! let report = Model::new("DEMO.SIF", &tree, &loaded).report(&options, &solution, 0.0);
//! assert_eq!(report.variables[0].state, State::Lower);
//! assert_eq!(report.warnings[0].code, "column-early"); // The minus sign is outside its field.
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod diff;
mod explanation;
mod files;
mod input;
mod json;
mod locate;
mod model;
mod model_files;
mod number;
mod point_kind;
mod report;
mod row;
mod sign;
mod solution_edit;
mod source;

pub use diff::diff;
pub use explanation::{Card, Explanation};
pub use input::{Input, Piece, rules};
pub use locate::{NotFound, data_part_of, ending, is_standard_input, locate};
pub use model::Model;
pub use model_files::ModelFiles;
pub use number::number;
pub use report::{Report, Summary};
pub use row::{Row, State};
pub use sif_check::report::Located as Warning;
pub use sign::{NEGATED, in_model_sign};
pub use solution_edit::{EditError, solution_edits, solution_removal};
pub use source::{InputError, Mistakes, ReadOptions, read_source};
