//! The cards that formulas give, and the way from each card back to its formula.

use sif_ampl::{Cards, Instance, Model, SymbolKind};
use sif_model::{DecodeError, DecodeOptions};
use sif_syntax::{Edit, Finding, Span, Tree};

use super::reading::{has_only_formulas, marked_lines};
use crate::load_error::LoadError;

/// The rules that have nothing to say of cards that were written just now, and perhaps with other parameters.
pub(crate) const SETTLED: [&str; 2] = ["formula", "formula-mismatch"];

/// A file with cards that were written from its formulas.
#[derive(Debug)]
#[non_exhaustive]
pub struct Written {
    /// The whole new file.
    pub tree: Tree,
    /// The options to decode it with. The parameters that were asked for are on its cards already.
    pub options: DecodeOptions,
    /// The warnings about how the formulas were read, such as commands that were passed over.
    pub(crate) of_reading: Vec<Finding>,
    cards: Cards,
    /// What stands for a card that comes from no one formula.
    first_formula: Span,
}

/// Writes the cards of a file's formulas. `name` is for a file without a NAME card.
pub fn write_cards(tree: &Tree, name: &str, options: &DecodeOptions) -> Result<Written, LoadError> {
    let failure = |findings| match options.cancel.is_cancelled() {
        true => LoadError::Options(DecodeError::Cancelled),
        false => LoadError::Mistakes(findings),
    };
    let model = Model::embedded(tree.text(), options).unwrap_or_else(|| Model::read("", options));
    let instance = model.instantiate(options).map_err(failure)?;
    check_parameters(&model, &instance, options)?;
    Written::new(tree, &instance, name, options).map_err(|finding| failure(vec![*finding]))
}

/// The cards to decode for a file that has only formulas; `None` for any other.
pub(crate) fn in_place_of_cards(tree: &Tree, options: &DecodeOptions) -> Result<Option<Written>, LoadError> {
    has_only_formulas(tree).then(|| write_cards(tree, "", options)).transpose()
}

/// The parameters that are single numbers.
pub(super) fn scalars<'m>(model: &'m Model, instance: &Instance) -> Vec<(&'m str, f64)> {
    let parameters = model.symbols().iter().filter(|symbol| symbol.kind == SymbolKind::Parameter);
    parameters.filter_map(|symbol| Some((symbol.name.as_str(), instance.value_of(&symbol.name)?))).collect()
}

fn check_parameters(model: &Model, instance: &Instance, options: &DecodeOptions) -> Result<(), DecodeError> {
    let known: Vec<_> = scalars(model, instance).into_iter().map(|(name, _)| name).collect();
    for (number, (name, _)) in options.parameters.iter().enumerate() {
        if options.parameters[..number].iter().any(|(earlier, _)| earlier == name) {
            return Err(DecodeError::Parameter(format!("the parameter `{name}` is set twice")));
        }
        if !known.iter().any(|own| own.eq_ignore_ascii_case(name)) {
            let others = if known.is_empty() { "none".to_owned() } else { known.join(", ") };
            let message = format!("the formulas have no parameter `{name}` to set; they have {others}");
            return Err(DecodeError::Parameter(message));
        }
    }
    Ok(())
}

impl Written {
    pub(super) fn new(
        source: &Tree,
        instance: &Instance,
        name: &str,
        options: &DecodeOptions,
    ) -> Result<Self, Box<Finding>> {
        let (mut cards, mut options) = (instance.cards(name)?, options.clone());
        options.parameters.clear();
        let tree = source.reparse(std::mem::take(&mut cards.text));
        let first_formula = marked_lines(source).next().unwrap_or_default();
        Ok(Self { tree, options, of_reading: instance.warnings().to_vec(), cards, first_formula })
    }

    /// The formula, in the file as it was, that the card at `span` comes from.
    pub fn source_of(&self, span: Span) -> Span {
        self.cards.source_of(self.tree.line_of(span.start)).unwrap_or(self.first_formula)
    }

    /// The sizes that are no parameters on the cards, and the formulas that they could not be compared with.
    pub fn warnings(&self) -> &[Finding] {
        self.cards.warnings()
    }

    /// What the file had and this one lacks, in words that follow "this would lose".
    pub fn losses(&self) -> &[String] {
        self.cards.losses()
    }

    /// The first line of `source` that these cards would change.
    pub(super) fn first_change(&self, source: &Tree) -> Option<Span> {
        Some(source.lines().get(self.cards.first_change()?)?.span)
    }

    /// A finding of the cards as one of their formulas, where its fixes mean nothing.
    pub fn at_source(&self, finding: Finding) -> Finding {
        Finding::new(finding.rule, self.source_of(finding.span), finding.message)
            .with_severity(finding.severity)
    }

    /// Why these cards give no problem, told of their formulas.
    pub(crate) fn refusal(&self, error: LoadError) -> LoadError {
        let LoadError::Mistakes(errors) = error else { return error };
        LoadError::Mistakes(errors.into_iter().map(|error| self.at_source(error)).collect())
    }

    /// The edits that turn `source` into this file. They keep clear of the formulas where they can.
    pub fn edits(&self, source: &Tree) -> Vec<Edit> {
        let thirds = |tree: &Tree| {
            let (end, block) =
                (tree.text().len(), marked_lines(tree).reduce(Span::cover).unwrap_or_default());
            [Span::new(0, block.start as usize), block, Span::new(block.end as usize, end)]
        };
        let pairs = thirds(source).into_iter().zip(thirds(&self.tree));
        let changed = pairs.filter(|&(old, new)| source.slice(old) != self.tree.slice(new));
        let mut edits: Vec<_> = changed.map(|(old, new)| Edit::new(old, self.tree.slice(new))).collect();
        // Edits that touch have no order of their own in an editor.
        if edits.windows(2).any(|pair| pair[0].span.end == pair[1].span.start) {
            edits = vec![Edit::new(Span::new(0, source.text().len()), self.tree.text())];
        }
        edits
    }
}
