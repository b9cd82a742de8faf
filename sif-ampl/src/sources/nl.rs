//! The formulas of a `.nl` file, each leading back to its segment.

use sif_model::DecodeOptions;

use super::joined::{SourceFile, Sources};
use crate::nl::read::statements;

impl Sources {
    /// Turns a text `.nl` file into formulas, with the names of its `.row` and `.col` files if it has them.
    pub fn of_nl(
        nl: SourceFile,
        row: Option<SourceFile>,
        col: Option<SourceFile>,
        options: &DecodeOptions,
    ) -> Self {
        let names = [&row, &col].map(|file| file.as_ref().map_or("", |file| &file.text));
        let read = statements(&nl.text, names, options);
        let mut sources = Self::default();
        sources.files = [Some(nl), row, col].into_iter().flatten().collect();
        match read {
            Ok(statements) => {
                for (text, span) in statements {
                    sources.write(0, span, &(text + "\n"));
                }
            }
            Err(finding) => sources.report(0, *finding),
        }
        sources
    }
}
