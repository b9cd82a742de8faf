//! Symbols across the open documents and the SIF files of the workspace folders.

use std::collections::HashMap;
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex};
use std::time::SystemTime;

use sif_model::Names;
use sif_syntax::{Namespace, PartKind, Span, Tree};

use super::symbols::{declarations, information, kind_of, label};
use crate::document::{Language, Snapshot, read_source};
use crate::failure::locked;
use crate::lsp::{Location, Range, SymbolInformation, SymbolKind, Uri};
use crate::peer::Encoding;
use crate::uri::file_uri;

const MOST_RESULTS: usize = 256;
/// The most symbols kept for a file that is not open. Its name and its types come first, so they are always kept.
const MOST_PER_FILE: usize = 200;

/// The symbols of the files on disk, read again when a file changes.
#[derive(Default)]
pub(crate) struct Index(Mutex<HashMap<PathBuf, (SystemTime, FileSymbols)>>);

struct FileSymbols {
    uri: Uri,
    problem: String,
    entries: Vec<(String, SymbolKind, Range)>,
}

pub(crate) fn symbols(
    index: &Index,
    mut open: Vec<Arc<Snapshot>>,
    folders: &[PathBuf],
    encoding: Encoding,
    query: &str,
) -> Vec<SymbolInformation> {
    open.retain(|snapshot| snapshot.language == Language::Sif && !snapshot.is_foreign());
    let open_paths: Vec<_> = open.iter().filter_map(|snapshot| snapshot.path()).collect();
    let open: Vec<_> = open
        .iter()
        .map(|snapshot| {
            FileSymbols::new(snapshot.uri.clone(), snapshot.tree(), snapshot.names(), encoding, usize::MAX)
        })
        .collect();
    let mut index = locked(&index.0);
    *index = files(folders)
        .filter(|(path, _)| !open_paths.contains(path))
        .filter_map(|(path, modified)| {
            let known = index.remove(&path).filter(|(then, _)| *then == modified);
            let entry = known.or_else(|| Some((modified, FileSymbols::read(&path, encoding)?)))?;
            Some((path, entry))
        })
        .collect();
    best_matches(open.iter().chain(index.values().map(|(_, symbols)| symbols)), query)
}

fn files(folders: &[PathBuf]) -> impl Iterator<Item = (PathBuf, SystemTime)> {
    let entries = folders.iter().flat_map(ignore::Walk::new).flatten();
    let problems = entries
        .filter(|entry| entry.path().extension().is_some_and(|ending| ending.eq_ignore_ascii_case("sif")));
    problems.filter_map(|entry| Some((entry.path().to_owned(), entry.metadata().ok()?.modified().ok()?)))
}

fn best_matches<'f>(files: impl Iterator<Item = &'f FileSymbols>, query: &str) -> Vec<SymbolInformation> {
    let entries = files.flat_map(|file| file.entries.iter().map(move |entry| (file, entry)));
    let mut found: Vec<_> = entries.filter(|(_, (name, ..))| crate::words::matches(name, query)).collect();
    found.sort_by_key(|(_, (name, kind, _))| (*kind != SymbolKind::MODULE, name.len()));
    let best = found.into_iter().take(MOST_RESULTS);
    best.map(|(file, (name, kind, range))| {
        information(name.clone(), *kind, Location::new(file.uri.clone(), *range), Some(&file.problem))
    })
    .collect()
}

impl FileSymbols {
    fn read(path: &Path, encoding: Encoding) -> Option<Self> {
        let tree = read_source(path).ok()?.parse();
        Some(Self::new(file_uri(path)?, &tree, &Names::read(&tree), encoding, MOST_PER_FILE))
    }

    fn new(uri: Uri, tree: &Tree, names: &Names, encoding: Encoding, most: usize) -> Self {
        let range =
            |span: Span| Range::new(encoding.position(tree, span.start), encoding.position(tree, span.end));
        let problem = tree.part(PartKind::Data).filter(|part| !part.name.is_empty());
        let problem = problem.map(|part| (tree.name().to_owned(), SymbolKind::MODULE, range(part.name)));
        let mut declared: Vec<_> = declarations(tree, names).collect();
        declared.sort_by_key(|(symbol, _)| {
            !matches!(symbol.namespace, Namespace::ElementType | Namespace::GroupType)
        });
        let declared =
            declared.into_iter().map(|(symbol, span)| (label(tree, symbol), kind_of(symbol), range(span)));
        Self {
            uri,
            problem: tree.name().to_owned(),
            entries: problem.into_iter().chain(declared).take(most).collect(),
        }
    }
}
