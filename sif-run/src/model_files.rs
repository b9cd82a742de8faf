//! A model's files, as the SIF file of formulas that every command can take.

use std::path::Path;

use sif_ampl::{SourceFile, Sources};
use sif_check::FORMULA_MARK;
use sif_check::report::FileReport;
use sif_model::DecodeOptions;
use sif_syntax::{Finding, Span, Tree};

use crate::locate::{ending, is_standard_input};
use crate::source::{InputError, ReadOptions, read_source};

/// What stands before each line of the model.
const MARGIN: usize = FORMULA_MARK.len() + 1;

/// A model in AMPL's notation or a `.nl` file, with all the files that belong to it.
#[derive(Clone, Debug)]
pub struct ModelFiles(Sources);

impl ModelFiles {
    /// Reads a model, the files that it names, and the data files of the options.
    pub fn read(path: &Path, options: impl Into<ReadOptions>) -> Result<Self, InputError> {
        let options = options.into();
        Self::with_text(path, read_source(path, &options)?.text, options)
    }

    /// As [`ModelFiles::read`], for a model whose own text is at hand, as in an editor.
    pub fn with_text(path: &Path, text: String, options: impl Into<ReadOptions>) -> Result<Self, InputError> {
        let (model, options) = (SourceFile::new(path, text), options.into());
        let is_nl = ending(path) == "NL";
        let misfit = |reason| Err(InputError::Misfit { path: path.to_owned(), reason });
        if !options.parts.is_empty() {
            return misfit("a model has no parts; data files go with `--data`");
        } else if is_nl && !options.data.is_empty() {
            return misfit("a `.nl` file has all its data, and takes no more");
        }
        let read = |path: &Path| read_source(path, &options).map(|source| SourceFile::new(path, source.text));
        let mut read_named = |folder: &Path, path: &Path| {
            let real =
                |path: &Path| Path::new(".").join(path).canonicalize().map_err(|error| error.to_string());
            if !real(path)?.starts_with(real(folder)?) || !path.is_file() {
                return Err("it is not a file in the model's folder or below".to_owned());
            }
            read(path).map(|file| file.text).map_err(|error| error.to_string())
        };
        let mut limits = DecodeOptions::default();
        limits.limits = options.limits.clone();
        Ok(Self(if is_nl {
            let names =
                |ending| Some(path.with_extension(ending)).filter(|it| it.is_file()).map(|it| read(&it));
            Sources::of_nl(model, names("row").transpose()?, names("col").transpose()?, &limits)
        } else {
            let data = options.data.iter().map(|path| read(path)).collect::<Result<_, _>>()?;
            Sources::gather(model, data, &mut read_named, &limits)
        }))
    }

    /// The model as one text.
    pub fn sources(&self) -> &Sources {
        &self.0
    }

    /// The name that the problem gets from the model's file; empty for standard input.
    pub fn name(&self) -> String {
        let path = &self.0.files()[0].path;
        let stem = path.file_prefix().filter(|_| !is_standard_input(path)).unwrap_or_default();
        stem.to_string_lossy().to_uppercase().split_whitespace().collect()
    }

    /// Shares findings about the text of [`ModelFiles::sources`] out among the files.
    pub fn reports(&self, findings: Vec<Finding>) -> Vec<FileReport> {
        let report = |(file, findings): (&SourceFile, _)| {
            FileReport::new(file.path.display().to_string(), &file.text, findings)
        };
        self.0.by_file(findings).into_iter().map(report).collect()
    }

    /// The model on `*>` lines. The NAME card comes last, so that the lines keep their numbers.
    pub fn tree(&self) -> Tree {
        let (source, mut text) = (self.0.text(), format!("{FORMULA_MARK} "));
        for (at, letter) in source.char_indices() {
            let ends_line = letter == '\n' || letter == '\r' && !source[at..].starts_with("\r\n");
            text.push(if ends_line { '\n' } else { letter });
            if ends_line {
                text.extend([FORMULA_MARK, " "]);
            }
        }
        Tree::parse(format!("{text}\nNAME          {}\n", self.name()))
    }

    /// Where a span of [`ModelFiles::tree`] lies in the text of the sources.
    pub fn unmarked(&self, tree: &Tree, span: Span) -> Span {
        let offset = |offset: u32| {
            let line = tree.line_of(offset);
            let column = (offset - tree.lines()[line].span.start) as usize;
            (offset as usize - MARGIN * line - column.min(MARGIN)).min(self.0.text().len())
        };
        Span::new(offset(span.start), offset(span.end))
    }
}
