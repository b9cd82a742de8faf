//! Text to a model.

use std::sync::Arc;

use sif_model::DecodeOptions;
use sif_syntax::{Finding, Span};

use crate::head::{self, Text};
use crate::instance::Instance;
use crate::model::{Program, resolve};
use crate::outline::{self, Symbol, Token};
use crate::rules;
use crate::sources::Sources;
use crate::stack::on_deep_stack;
use crate::syntax::token::{Class, tokens};

/// The nesting that the stack has room for, whatever the limits say.
const MOST_NESTING: usize = 1000;
/// `a*b*c` nests without brackets, so operations may go this many times deeper than brackets.
const OPERATIONS_IN_BRACKET: usize = 10;

/// Formulas in AMPL's notation, read but not yet evaluated. One exists for any text.
#[derive(Clone, Debug)]
pub struct Model {
    text: Arc<Text>,
    program: Program,
    symbols: Vec<Symbol>,
    tokens: Vec<Token>,
    findings: Vec<Finding>,
}

impl Model {
    /// Reads a `.mod` file.
    pub fn read(text: &str, options: &DecodeOptions) -> Self {
        Self::new(Text { whole: text.to_owned(), is_embedded: false }, text, options)
    }

    /// Reads a model that was gathered from several files. Spans point into [`Sources::text`].
    pub fn from_sources(sources: &Sources, options: &DecodeOptions) -> Self {
        Self::read(sources.text(), options)
    }

    /// Reads the `*>` lines of a SIF file; `None` if it has none. Spans point into the whole file.
    pub fn embedded(text: &str, options: &DecodeOptions) -> Option<Self> {
        let formulas = head::formulas_alone(text)?;
        Some(Self::new(Text { whole: text.to_owned(), is_embedded: true }, &formulas, options))
    }

    fn new(text: Text, formulas: &str, options: &DecodeOptions) -> Self {
        let (text, nesting) = (Arc::new(text), options.limits.nesting.min(MOST_NESTING));
        on_deep_stack(|| {
            let all = tokens(formulas);
            let code: Vec<_> = all.iter().copied().filter(|token| token.class != Class::Comment).collect();
            let (statements, mut findings) = if code.len() > options.limits.entities {
                let most = options.limits.entities;
                let message = format!("the model has more than {most} tokens; `--max-entities` raises that");
                (Vec::new(), vec![Finding::new(&rules::LIMIT, Span::default(), message)])
            } else {
                crate::syntax::parse(&code, nesting)
            };
            let (program, symbols, of_names) = resolve(&statements, nesting * OPERATIONS_IN_BRACKET);
            findings.extend(of_names);
            findings.sort_by_key(|finding| finding.span.start);
            Self { text: text.clone(), program, tokens: outline::classify(&all, &symbols), symbols, findings }
        })
    }

    /// The mistakes of syntax and names, in the order of the text.
    pub fn findings(&self) -> &[Finding] {
        &self.findings
    }

    /// The names that are declared, and the indices.
    pub fn symbols(&self) -> &[Symbol] {
        &self.symbols
    }

    /// The tokens, in order.
    pub fn tokens(&self) -> &[Token] {
        &self.tokens
    }

    /// Carries out the data and the commands, and checks that everything has a value.
    ///
    /// The options' parameters set scalars of the model; those that it lacks are ignored.
    pub fn instantiate(&self, options: &DecodeOptions) -> Result<Instance, Vec<Finding>> {
        if !self.findings.is_empty() {
            return Err(self.findings.clone());
        }
        on_deep_stack(|| Instance::new(self.text.clone(), self.program.clone(), options))
            .map_err(|it| vec![*it])
    }
}
