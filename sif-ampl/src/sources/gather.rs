//! Reads the files of a model in their order.

use std::path::Path;

use sif_model::DecodeOptions;
use sif_syntax::Span;

use super::joined::{SourceFile, Sources};
use crate::syntax::token::{Class, tokens};

/// Gives the text of a file, or the reason why not.
///
/// It gets a folder, and the path of a file in that folder or below. The path is checked only as it is
/// spelt: the reader must refuse one that leaves the folder through a link.
pub type FileReader<'r> = &'r mut dyn FnMut(&Path, &Path) -> Result<String, String>;

impl Sources {
    /// Joins a model and its data files.
    pub fn gather(model: SourceFile, data: Vec<SourceFile>, _: FileReader, _: &DecodeOptions) -> Self {
        let mut sources = Self::default();
        sources.files = std::iter::once(model).chain(data).collect();
        for file in 0..sources.files.len() {
            let text = &sources.files[file].text;
            let code: Vec<_> = tokens(text).into_iter().filter(|it| it.class != Class::Comment).collect();
            let end = code.windows(2).find(|pair| pair[0].text == "end" && pair[1].text == ";");
            let end =
                end.filter(|_| sources.files.len() > 1).map_or(text.len(), |it| it[0].span.start as usize);
            if file > 0 {
                sources.write(file, Span::default(), "\ndata;\n");
            }
            sources.copy(file, Span::new(0, end));
        }
        sources
    }
}
