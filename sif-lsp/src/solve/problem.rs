//! The problem that the child solves: the text of a SIF file, or a model with its files.

use std::path::Path;

use sif_check::report::FileReport;
use sif_check::{Config, LoadError, Loaded};
use sif_model::{DecodeError, DecodeOptions};
use sif_page::Structure;
use sif_run::{Input, InputError, Model, Report, Warning};
use sif_solver::{Options, Solution, Status};
use sif_syntax::{Span, Tree};

use super::messages::{Ending, Order};
use crate::document::{dialect_of, model_files, parse, saved_encoding};
use crate::extension::Outcome;
use crate::words::{first_error, first_located};

pub(super) struct Source {
    /// The name of its file, by which results refer to it. They name other files from its folder.
    name: String,
    folder: String,
    text: SourceText,
}

enum SourceText {
    Cards(Tree),
    Model(Input),
}

impl Source {
    pub(super) fn read(order: &Order) -> Result<Self, Box<Ending>> {
        let path = order.path.as_deref();
        let name = path.and_then(Path::file_name).unwrap_or_default().to_string_lossy().into_owned();
        let whole = path.map(|path| path.display().to_string()).unwrap_or_default();
        let folder = whole.strip_suffix(&name).unwrap_or_default().to_owned();
        let text = match path.filter(|_| order.is_model) {
            Some(path) => {
                let input = model_files(path, &order.text).and_then(Input::of_model);
                SourceText::Model(input.map_err(|error| refusal(error, &folder))?)
            }
            None => SourceText::Cards(parse(order.text.clone(), saved_encoding(path), dialect_of(path))),
        };
        Ok(Self { name, folder, text })
    }

    fn tree(&self) -> &Tree {
        match &self.text {
            SourceText::Cards(tree) | SourceText::Model(Input { tree, .. }) => tree,
        }
    }

    pub(super) fn load(&self, config: &Config, options: &DecodeOptions) -> Result<Loaded, Box<Ending>> {
        let tree = self.tree();
        sif_check::load(tree, config, options).map_err(|error| match (error, &self.text) {
            (LoadError::Options(DecodeError::Cancelled), _) => Box::new(Ending::without_point(Outcome {
                status: Status::Cancelled.to_string(),
                ..Outcome::default()
            })),
            (error, SourceText::Model(input)) => refusal(input.refusal(error), &self.folder),
            (LoadError::Mistakes(errors), _) => {
                let cause = first_error(tree, &errors).unwrap_or_default();
                Box::new(Ending::of_errors(
                    cause,
                    FileReport::new(&self.name, tree.text(), errors).located().collect(),
                ))
            }
            (error, _) => Box::new(Ending::failure(error.to_string())),
        })
    }

    pub(super) fn report(
        &self,
        loaded: &Loaded,
        options: &Options,
        solution: &Solution,
        seconds: f64,
    ) -> Report {
        let SourceText::Model(input) = &self.text else {
            return Model::new(&self.name, self.tree(), loaded).report(options, solution, seconds);
        };
        let mut report = input.model(loaded).report(options, solution, seconds);
        report.warnings.iter_mut().for_each(|warning| shorten(&mut warning.path, &self.folder));
        for card in report.explanation.iter_mut().flat_map(|explanation| &mut explanation.cards) {
            shorten(&mut card.path, &self.folder);
            // The server marks these offsets in the model's own text.
            let files = input.model_files();
            let place = files.map(|it| {
                it.sources().locate(it.unmarked(&input.tree, Span { start: card.start, end: card.end }))
            });
            Span { start: card.start, end: card.end } =
                place.filter(|(file, _)| *file == 0).unwrap_or_default().1;
        }
        report
    }

    /// `text` is that of the problem's own file.
    pub(super) fn structure(&self, text: &str, loaded: &Loaded, report: &Report) -> Structure {
        let mut structure = Structure::new(&self.name, self.tree(), &loaded.decoded, report);
        if matches!(self.text, SourceText::Model(_)) {
            structure.quote(text, report);
        }
        structure
    }
}

fn refusal(error: InputError, folder: &str) -> Box<Ending> {
    let InputError::Mistakes(mistakes) = error else { return Box::new(Ending::failure(error.to_string())) };
    let mut errors: Vec<Warning> = mistakes.reports.iter().flat_map(FileReport::located).collect();
    errors.iter_mut().for_each(|error| shorten(&mut error.path, folder));
    Box::new(Ending::of_errors(first_located(&errors), errors))
}

fn shorten(path: &mut String, folder: &str) {
    *path = path.strip_prefix(folder).unwrap_or(path).to_owned();
}
