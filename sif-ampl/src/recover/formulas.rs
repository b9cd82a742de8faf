//! The formulas of a file, as callers get them.

use sif_model::{DecodeOptions, Decoded};
use sif_syntax::{CardId, Tree};

use super::attempts::{Note, Recovered, Source};
use super::error::FormulaError;
use crate::model::{Action, Kind};
use crate::print::{self, Item, Listing};
use crate::stack::on_deep_stack;

/// A problem as an indexed model, recovered from its cards and checked against them.
///
/// ```
/// use sif_ampl::Formulas;
/// use sif_model::{DecodeOptions, decode};
/// use sif_syntax::Tree;
///
/// let tree = Tree::parse(std::fs::read_to_string("../examples/BANANA.SIF")?);
/// let options = DecodeOptions::default();
/// let formulas = Formulas::of(&tree, &decode(&tree, &options)?, &options)?;
/// assert!(formulas.ampl().contains("minimize"));
/// assert!(formulas.latex().contains(r"\begin{align*}"));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug)]
pub struct Formulas {
    listing: Listing,
    ampl: String,
    notes: Vec<Note>,
}

/// What a statement is.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum StatementKind {
    /// A parameter, a set, or a condition on parameters.
    Parameter,
    /// A variable, or a name for an expression in variables.
    Variable,
    /// The objective.
    Objective,
    /// A constraint, or an array of them.
    Constraint,
    /// `let` or `fix`.
    Command,
    /// A table of values. In a model, `data;` stands before the first.
    Data,
}

/// One statement of the formulas.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Statement {
    /// What it is.
    pub kind: StatementKind,
    /// What it declares or sets; empty for a condition.
    pub name: String,
    /// Its lines in [`Formulas::ampl`], without the last line end.
    pub ampl: String,
    /// The first of those lines, counted from 0.
    pub line: usize,
    /// Mathematics for a display, without delimiters. LaTeX with `amsmath` and KaTeX both read it.
    pub latex: String,
    /// The cards that it comes from: the one that declares it, then the others in order. Cards that
    /// only compute a value for those are not among them.
    pub cards: Vec<CardId>,
}

impl Formulas {
    /// The formulas of a file, which `options` have decoded to `decoded`.
    pub fn of(tree: &Tree, decoded: &Decoded, options: &DecodeOptions) -> Result<Self, FormulaError> {
        if decoded.has_errors() {
            return Err(FormulaError::Cards);
        }
        let Recovered { listing, ampl, notes } =
            on_deep_stack(|| Source { tree, decoded, options }.recover())?;
        Ok(Self { listing, ampl, notes })
    }

    /// The whole model in AMPL's notation, with the file's comments and the notes.
    pub fn ampl(&self) -> &str {
        &self.ampl
    }

    /// The model without start values. MathProg has none, so glpsol reads this text if the model is linear.
    pub fn ampl_without_start(&self) -> String {
        let mut listing = self.listing.clone();
        let entities = &mut listing.program.entities;
        entities
            .iter_mut()
            .filter(|entity| entity.kind == Kind::Var)
            .for_each(|entity| entity.default = None);
        listing.entries.retain(|entry| match &entry.item {
            Item::Assignment(it) => it.action != Action::Let || entities[it.entity].kind != Kind::Var,
            _ => true,
        });
        on_deep_stack(|| print::ampl(&listing))
    }

    /// The number of lines before the first statement. They hold the comments at the head of the file.
    pub fn head_lines(&self) -> usize {
        self.ampl.lines().position(str::is_empty).map_or(0, |blank| blank + 1)
    }

    /// [`Formulas::ampl`] without those lines, to stand in the file itself.
    pub fn without_head(&self) -> &str {
        self.ampl.split_once("\n\n").map_or(&self.ampl, |parts| parts.1)
    }

    /// The whole model as displays of `amsmath`.
    pub fn latex(&self) -> String {
        on_deep_stack(|| print::latex(&self.listing))
    }

    /// A document that holds [`Formulas::latex`], for `pdflatex`.
    pub fn latex_document(&self) -> String {
        on_deep_stack(|| print::latex_document(&self.listing))
    }

    /// The parts that are written out or left out, in the order of their cards.
    pub fn notes(&self) -> &[Note] {
        &self.notes
    }

    /// The statements in order. They are printed anew at each call.
    pub fn statements(&self) -> Vec<Statement> {
        let entities = &self.listing.program.entities;
        on_deep_stack(|| {
            let placed = self.listing.entries.iter().zip(print::ampl_statements(&self.listing));
            let statement = |(entry, (line, ampl)): (&print::Entry, (usize, String))| {
                let (kind, entity) = match &entry.item {
                    Item::Declaration(entity) => (kind_of(entities[*entity].kind), Some(*entity)),
                    Item::Check(_) => (StatementKind::Parameter, None),
                    Item::Assignment(assignment) => (StatementKind::Command, Some(assignment.entity)),
                    Item::Data(data) => (StatementKind::Data, data.columns.first().map(|column| column.0)),
                };
                let name = entity.map(|entity| entities[entity].name.clone()).unwrap_or_default();
                Statement {
                    kind,
                    name,
                    ampl,
                    line,
                    latex: print::latex_statement(&self.listing, entry),
                    cards: entry.cards.clone(),
                }
            };
            placed.map(statement).collect()
        })
    }
}

fn kind_of(kind: Kind) -> StatementKind {
    match kind {
        Kind::Var => StatementKind::Variable,
        Kind::Minimize | Kind::Maximize => StatementKind::Objective,
        Kind::Constraint => StatementKind::Constraint,
        _ => StatementKind::Parameter,
    }
}
