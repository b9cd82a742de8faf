//! Every definition and use of a name, found in one pass that runs no loop.

mod collect;
mod expression;
mod lint;
mod symbols;

use sif_syntax::Tree;

pub use symbols::{Names, Occurrence, Scope, Symbol, SymbolId};

impl Names {
    /// Finds the names, and the mistakes in names and numbers that show without running a loop.
    pub fn read(tree: &Tree) -> Self {
        let mut names = collect::collect(tree);
        let findings = lint::lint(tree, &names);
        names.findings.extend(findings);
        names
    }
}
