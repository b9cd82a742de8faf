//! Text to a program.

use sif_model::DecodeOptions;
use sif_syntax::{Finding, Span};

use super::entities::Program;
use super::resolve::resolve;
use crate::outline::{self, Symbol, Token};
use crate::rules;
use crate::syntax::script::split;
use crate::syntax::token::{tokens, without_comments};

/// The deepest nesting, whatever the limits say.
const MOST_NESTING: usize = 1000;

/// What any text gives.
#[derive(Clone, Debug)]
pub(crate) struct Read {
    pub(crate) program: Program,
    pub(crate) symbols: Vec<Symbol>,
    pub(crate) tokens: Vec<Token>,
    /// The mistakes of syntax and names, in the order of the text.
    pub(crate) findings: Vec<Finding>,
}

pub(crate) fn nesting(options: &DecodeOptions) -> usize {
    options.limits.nesting.min(MOST_NESTING)
}

pub(crate) fn read(text: &str, options: &DecodeOptions) -> Read {
    let (all, most) = (tokens(text), options.limits.entities);
    let code = without_comments(&all);
    let statements = if code.len() > most { Vec::new() } else { split(&code, false, nesting(options)) };
    let (program, symbols, mut findings) = resolve(&statements, nesting(options));
    if code.len() > most {
        let message = format!("the model has more than {most} tokens; `--max-entities` raises that");
        findings.push(Finding::new(&rules::LIMIT, Span::default(), message));
    }
    findings.sort_by_key(|finding| finding.span.start);
    Read { program, tokens: outline::classify(&all, &symbols), symbols, findings }
}
