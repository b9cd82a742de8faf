//! The spec file, `SPEC.SPC`: the options of the LANCELOT book as keywords.
//!
//! ```
//! let spec = sif_solver::spec::parse("BEGIN\n  maximum-number-of-iterations 500\nEND\n");
//! assert!(spec.findings.is_empty());
//! assert_eq!(spec.job.options.max_iterations, 500);
//! ```

mod keywords;
mod reader;
mod rules;
mod template;
#[cfg(test)]
mod tests;

pub use keywords::{Argument, KEYWORDS, Keyword};
use sif_syntax::{Finding, Rule, Span};
pub use template::template;

use crate::{Job, Method};

/// The rules that a spec file can break.
pub static RULES: &[&Rule] = rules::RULES;

/// What a spec file asks for.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Spec {
    /// The book's defaults, changed by every keyword that could be read.
    pub job: Job,
    /// The file's mistakes, in order. With an error among them, the job should not be run.
    pub findings: Vec<Finding>,
    /// The keywords in force, and where they stand.
    keywords: Vec<(&'static Keyword, Span)>,
}

impl Spec {
    /// A warning for each keyword in force that `method` does not read.
    pub fn inapplicable(&self, method: Method) -> Vec<Finding> {
        let ignored =
            self.keywords.iter().filter(|(keyword, _)| keyword.is_for_lancelot && method != Method::Lancelot);
        let warning = |&(keyword, span): &(&Keyword, Span)| {
            let message = match method {
                Method::Auto => format!("{} does not apply unless auto gives lancelot a turn", keyword.name),
                _ => format!("{} does not apply to the method {method}, only to lancelot", keyword.name),
            };
            Finding::new(&crate::rules::IGNORED_KEYWORD, span, message)
        };
        ignored.map(warning).collect()
    }
}

impl From<Spec> for Job {
    fn from(spec: Spec) -> Self {
        spec.job
    }
}

/// Reads the text of a spec file.
pub fn parse(text: &str) -> Spec {
    reader::read(text)
}

/// The keyword under a cursor at the byte `offset`, and where it stands.
pub fn keyword_at(text: &str, offset: u32) -> Option<(&'static Keyword, Span)> {
    let line = reader::lines(text).find(|line| line.keyword.span.touches(offset))?;
    Some((Keyword::find(line.keyword.text)?, line.keyword.span))
}
