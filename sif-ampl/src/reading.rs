//! Text to a model.

use std::sync::Arc;

use sif_model::DecodeOptions;
use sif_syntax::Finding;

use crate::head::{self, Text};
use crate::instance::Instance;
use crate::model::{self, Read};
use crate::outline::{Symbol, Token};
use crate::sources::Sources;
use crate::stack::on_deep_stack;

/// Formulas in AMPL's notation, read but not yet evaluated. One exists for any text.
#[derive(Clone, Debug)]
pub struct Model {
    text: Arc<Text>,
    read: Read,
}

impl Model {
    /// Reads a `.mod` file.
    pub fn read(text: &str, options: &DecodeOptions) -> Self {
        Self::new(Text { whole: text.to_owned(), is_embedded: false }, text, options)
    }

    /// Reads a model that was gathered from several files. Spans point into [`Sources::text`].
    pub fn from_sources(sources: &Sources, options: &DecodeOptions) -> Self {
        let mut model = Self::read(sources.text(), options);
        let (errors, warnings): (Vec<_>, Vec<_>) =
            sources.findings().iter().cloned().partition(Finding::is_error);
        model.read.program.warnings.extend(warnings);
        // A missing file leaves names undeclared, which is not worth reporting.
        if !errors.is_empty() {
            model.read.findings = errors;
        }
        model
    }

    /// Reads the `*>` lines of a SIF file; `None` if it has none. Spans point into the whole file.
    pub fn embedded(text: &str, options: &DecodeOptions) -> Option<Self> {
        let formulas = head::formulas_alone(text)?;
        Some(Self::new(Text { whole: text.to_owned(), is_embedded: true }, &formulas, options))
    }

    fn new(text: Text, formulas: &str, options: &DecodeOptions) -> Self {
        Self { text: Arc::new(text), read: on_deep_stack(|| model::read(formulas, options)) }
    }

    /// The mistakes of syntax and names, in the order of the text.
    pub fn findings(&self) -> &[Finding] {
        &self.read.findings
    }

    /// The names that are declared, and the indices.
    pub fn symbols(&self) -> &[Symbol] {
        &self.read.symbols
    }

    /// The tokens, in order.
    pub fn tokens(&self) -> &[Token] {
        &self.read.tokens
    }

    /// Carries out the data and the commands, and checks that everything has a value.
    ///
    /// The options' parameters set scalars of the model; those that it lacks are ignored.
    pub fn instantiate(&self, options: &DecodeOptions) -> Result<Instance, Vec<Finding>> {
        if !self.read.findings.is_empty() {
            return Err(self.read.findings.clone());
        }
        on_deep_stack(|| Instance::new(self.text.clone(), self.read.program.clone(), options))
            .map_err(|it| vec![*it])
    }
}
