//! The result of a solve as one self-contained HTML page, and as the data of the editor's view.
//!
//! The page's script and styles are built from `editors/vscode/view` and kept in `assets/`, so that
//! this crate needs Rust alone.
//!
//! ```
//! use sif_page::{History, Page, Structure};
//!
//! let tree = sif_syntax::Tree::parse("NAME          DEMO\nVARIABLES\n    X\nENDATA");
//! let loaded = sif_check::load(&tree, &Default::default(), &Default::default())?;
//! let options = sif_solver::Options::default();
//! let solution = sif_solver::solve(&loaded.decoded.problem, &options)?;
//! let report = sif_run::Model::new("DEMO.SIF", &tree, &loaded).report(&options, &solution, 0.0);
//! let structure = Structure::new("DEMO.SIF", &tree, &loaded.decoded, &report);
//! let mut html = Vec::new();
//! Page::new(&report, &History::default().into_points(), &structure).write_html(&mut html)?;
//! assert!(html.starts_with(b"<!DOCTYPE html>"));
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod history;
mod page;
mod pattern;
mod structure;

pub use history::{History, Point};
pub use page::Page;
pub use structure::Structure;
