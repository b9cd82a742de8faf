//! The expansion previews that are open.

use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex};

use crate::failure::locked;
use crate::features::expansion::Expansion;
use crate::lsp::Uri;
use crate::uri::file_path;

pub(super) const SCHEME: &str = "sif-preview";

#[derive(Default)]
pub(super) struct Previews(pub(super) Mutex<Vec<Preview>>);

#[derive(Clone)]
pub(super) struct Preview {
    pub(super) uri: Uri,
    /// `None` for a client that shows previews in a view of its own.
    pub(super) file: Option<PathBuf>,
    pub(super) source: Uri,
    pub(super) expansion: Arc<Expansion>,
}

impl Preview {
    /// Clients spell the same URI in different ways.
    pub(super) fn is(&self, uri: &Uri) -> bool {
        match &self.file {
            Some(file) => file_path(uri).is_some_and(|path| path.ends_with(last_two(file))),
            None => uri.scheme().as_str() == SCHEME && number_of(uri) == number_of(&self.uri),
        }
    }
}

fn number_of(uri: &Uri) -> Option<&str> {
    uri.authority().map(|authority| authority.as_str())
}

/// A preview's own folder and its name, which stay the same when a client resolves links above them.
fn last_two(file: &Path) -> &Path {
    file.ancestors().nth(2).and_then(|scratch| file.strip_prefix(scratch).ok()).unwrap_or(file)
}

impl Previews {
    pub(super) fn holds(&self, uri: &Uri) -> bool {
        uri.scheme().as_str() == SCHEME || self.find(|preview| preview.is(uri)).is_some()
    }

    /// Drops the preview of this URI, or all previews of this source.
    pub(super) fn forget(&self, uri: &Uri) {
        locked(&self.0).retain(|preview| preview.source != *uri && !preview.is(uri));
    }

    pub(super) fn find(&self, is_wanted: impl Fn(&Preview) -> bool) -> Option<Preview> {
        locked(&self.0).iter().find(|preview| is_wanted(preview)).cloned()
    }
}
