//! The previews that are open, and their addresses.

use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex};

use crate::document::Language;
use crate::failure::locked;
use crate::features::expansion::{Expansion, Subject};
use crate::lsp::Uri;
use crate::uri::file_path;

const SCHEME: &str = "sif-preview";

#[derive(Default)]
pub(super) struct Previews(pub(super) Mutex<Vec<Preview>>);

#[derive(Clone)]
pub(super) struct Preview {
    pub(super) uri: Uri,
    /// `None` for a client that shows previews in a view of its own.
    pub(super) file: Option<PathBuf>,
    pub(super) source: Uri,
    pub(super) subject: Subject,
    /// The last that could be made. `None` at first in a preview that an earlier server opened.
    pub(super) expansion: Option<Arc<Expansion>>,
    /// Why the source gives no newer one.
    pub(super) obstacle: Option<String>,
}

impl Preview {
    /// Clients spell the same URI in different ways.
    pub(super) fn is(&self, uri: &Uri) -> bool {
        match &self.file {
            Some(file) => file_path(uri).is_some_and(|path| path.ends_with(last_two(file))),
            None => authority_of(uri).is_some() && authority_of(uri) == authority_of(&self.uri),
        }
    }

    /// The expansion, below a line that says so if it is out of date.
    pub(super) fn text(&self) -> String {
        let mark = if self.subject == Subject::Formulas { "#" } else { "*  " };
        let notice =
            self.obstacle.as_ref().map(|why| format!("{mark} OUT OF DATE. {}\n", why.replace('\n', " ")));
        notice.unwrap_or_default() + self.expansion.as_ref().map_or("", |expansion| &expansion.text)
    }
}

/// The address for a client's own view. It names the subject and the source, so that a later server can take the
/// preview over. The source is in hexadecimal, which no client spells differently.
pub(super) fn address(number: u32, subject: Subject, source: &Uri, name: &str) -> Option<Uri> {
    let subject = match subject {
        Subject::Document => "all".to_owned(),
        Subject::Formulas => "formulas".to_owned(),
        Subject::Loop(index) => index.to_string(),
    };
    let source: String = source.as_str().bytes().map(|byte| format!("{byte:02x}")).collect();
    format!("{SCHEME}://{number}-{subject}-{source}/{name}").parse().ok()
}

fn read_address(uri: &Uri) -> Option<(Subject, Uri)> {
    let [_, subject, source] = authority_of(uri)?.split('-').collect::<Vec<_>>()[..] else { return None };
    let subject = match subject {
        "all" => Subject::Document,
        "formulas" => Subject::Formulas,
        index => Subject::Loop(index.parse().ok()?),
    };
    let byte = |at: usize| u8::from_str_radix(source.get(at..at + 2)?, 16).ok();
    let bytes = (0..source.len()).step_by(2).map(byte).collect::<Option<_>>()?;
    Some((subject, String::from_utf8(bytes).ok()?.parse().ok()?))
}

fn authority_of(uri: &Uri) -> Option<&str> {
    uri.authority().filter(|_| uri.scheme().as_str() == SCHEME).map(|authority| authority.as_str())
}

/// A preview's own folder and its name, which stay the same when a client resolves links above them.
fn last_two(file: &Path) -> &Path {
    file.ancestors().nth(2).and_then(|scratch| file.strip_prefix(scratch).ok()).unwrap_or(file)
}

impl Previews {
    /// `None` if `uri` is no preview.
    pub(super) fn language_of(&self, uri: &Uri) -> Option<Language> {
        match self.find(|preview| preview.is(uri)) {
            Some(Preview { subject: Subject::Formulas, .. }) => Some(Language::FormulasPreview),
            known => (known.is_some() || uri.scheme().as_str() == SCHEME).then_some(Language::Preview),
        }
    }

    /// Takes over a preview that the client has and this server does not know. Returns its source.
    pub(super) fn adopt(&self, uri: &Uri) -> Option<Uri> {
        let (subject, source) = read_address(uri).filter(|_| self.find(|open| open.is(uri)).is_none())?;
        let (uri, file) = (uri.clone(), None);
        locked(&self.0).push(Preview {
            uri,
            file,
            source: source.clone(),
            subject,
            expansion: None,
            obstacle: None,
        });
        Some(source)
    }

    /// Drops the preview of this URI, or the files that show this source: a client may never have opened those.
    pub(super) fn forget(&self, uri: &Uri) {
        locked(&self.0)
            .retain(|preview| !(preview.is(uri) || preview.source == *uri && preview.file.is_some()));
    }

    pub(super) fn find(&self, is_wanted: impl Fn(&Preview) -> bool) -> Option<Preview> {
        locked(&self.0).iter().find(|preview| is_wanted(preview)).cloned()
    }
}
