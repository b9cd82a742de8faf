//! One of the two texts, decoded at one size.

use std::borrow::Cow;

use sif_ampl::SymbolKind;
use sif_model::{DecodeOptions, Decoded};
use sif_syntax::{Span, Tree, parse_real};

use crate::compare::Side;
use crate::embedded::{Written, has_only_formulas, in_place_of_cards, read_formulas};
use crate::load::decode_whole;
use crate::load_error::LoadError;
use crate::summary::info::parameters_in_force;

pub(super) struct Version<'t> {
    source: &'t Tree,
    /// The cards of a text that has only formulas.
    written: Option<Written>,
    /// The options that the cards were decoded with.
    pub(super) options: DecodeOptions,
    pub(super) decoded: Decoded,
    /// The values of the `$-PARAMETER` cards.
    pub(super) parameters: Vec<(String, f64)>,
}

impl<'t> Version<'t> {
    pub(super) fn load(source: &'t Tree, options: &DecodeOptions) -> Result<Self, LoadError> {
        let written = in_place_of_cards(source, options)?;
        let (tree, options) = written.as_ref().map_or((source, options), |it| (&it.tree, &it.options));
        let refusal = |error| match &written {
            Some(written) => written.refusal(error),
            None => error,
        };
        let mut decoded = decode_whole(tree, options).map_err(refusal)?;
        if let Cow::Owned(relaxed) = decoded.relaxed() {
            decoded = relaxed;
        }
        let (parameters, options) = (parameters_in_force(tree, &decoded), options.clone());
        Ok(Self { source, written, options, decoded, parameters })
    }

    /// The cards.
    pub(super) fn tree(&self) -> &Tree {
        self.written.as_ref().map_or(self.source, |written| &written.tree)
    }

    pub(super) fn side(&self) -> Side<'_> {
        Side { tree: self.tree(), decoded: &self.decoded }
    }

    /// The line of the user's text, counted from 1, that a place in the cards stands for.
    ///
    /// `None` for a written card that comes from no one formula, and so has the source of the file's first line.
    pub(super) fn line(&self, span: Span) -> Option<usize> {
        let span = match &self.written {
            Some(written) => {
                Some(written.source_of(span)).filter(|&it| it != written.source_of(Span::default()))?
            }
            None => span,
        };
        Some(self.source.line_of(span.start) + 1)
    }

    /// The name and value of a `$-PARAMETER`. A model's `n` is `N` on cards.
    pub(super) fn parameter(&self, name: &str) -> Option<&(String, f64)> {
        let exact = self.parameters.iter().find(|(own, _)| own == name);
        exact.or_else(|| self.parameters.iter().find(|(own, _)| own.eq_ignore_ascii_case(name)))
    }

    /// The values on offer for a parameter, in rising order.
    pub(super) fn offers(&self, name: &str) -> Vec<f64> {
        let settings = self.tree().settings().into_iter().filter(|it| it.name.eq_ignore_ascii_case(name));
        let mut offers: Vec<_> = settings.filter_map(|setting| parse_real(setting.value)).collect();
        offers.sort_by(f64::total_cmp);
        offers.dedup();
        offers
    }

    /// The line of the live card of a parameter.
    pub(super) fn line_of_parameter(&self, name: &str) -> Option<usize> {
        let settings = self.tree().settings().into_iter().filter(|it| it.name.eq_ignore_ascii_case(name));
        self.line(self.tree().card(settings.filter_map(|it| it.card).next_back()?).content_span())
    }
}

/// The names by which a text's parameters can be set.
pub(super) fn settable(tree: &Tree, options: &DecodeOptions) -> Vec<String> {
    match has_only_formulas(tree).then(|| read_formulas(tree, options)).flatten() {
        Some(model) => {
            let parameters = model.symbols().iter().filter(|symbol| symbol.kind == SymbolKind::Parameter);
            parameters.map(|symbol| symbol.name.clone()).collect()
        }
        None => tree.settings().iter().map(|setting| setting.name.to_owned()).collect(),
    }
}
