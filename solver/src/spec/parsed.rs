//! A spec file that has been read.

use sif_syntax::{Finding, Span};

use super::keywords::Keyword;
use crate::{Job, Method};

/// What a spec file asks for.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Spec {
    /// The book's defaults, changed by every keyword that could be read.
    pub job: Job,
    /// The file's mistakes, in order. With an error among them, the job should not be run.
    pub findings: Vec<Finding>,
    /// The keywords in force, and where they stand.
    pub(super) keywords: Vec<(&'static Keyword, Span)>,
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
