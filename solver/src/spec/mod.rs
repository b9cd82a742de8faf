//! The spec file, `SPEC.SPC`: the options of the LANCELOT book as keywords.
//!
//! ```
//! let spec = sif_solver::spec::parse("BEGIN\n  maximum-number-of-iterations 500\nEND\n");
//! assert!(spec.findings.is_empty());
//! assert_eq!(spec.job.options.max_iterations, 500);
//! ```

mod keywords;
mod parsed;
mod reader;
mod rules;
mod template;
#[cfg(test)]
mod tests;

pub use keywords::{Argument, KEYWORDS, Keyword};
pub use parsed::Spec;
use sif_syntax::{Rule, Span};
pub use template::template;

/// The rules that a spec file can break.
pub static RULES: &[&Rule] = rules::RULES;

/// Reads the text of a spec file.
pub fn parse(text: &str) -> Spec {
    reader::read(text)
}

/// The keyword under a cursor at the byte `offset`, and where it stands.
pub fn keyword_at(text: &str, offset: u32) -> Option<(&'static Keyword, Span)> {
    let line = reader::lines(text).find(|line| line.keyword.span.touches(offset))?;
    Some((Keyword::find(line.keyword.text)?, line.keyword.span))
}
