//! The files that flags name for output. None of them may replace a problem or a model.

use std::fs::File;
use std::io::{self, Read, Write};
use std::path::{Path, PathBuf};

use anyhow::{Context, bail};
use sif_io::NamedOutput;

use crate::input::{ending, is_problem_file};

/// The endings of what people write, beside those of whole problems.
const SOURCE_ENDINGS: [&str; 7] = ["SEIF", "SGIF", "SEXT", "SPC", "MOD", "RUN", "DAT"];
/// How many bytes of a file tell what it holds.
const HEAD: u64 = 64 << 10;

/// A flag that names an output.
#[derive(Clone, Copy)]
pub(crate) struct Flag {
    pub(crate) name: &'static str,
    /// Text in the first two lines of all that the flag writes, if no one would edit that by hand.
    /// A file that has it may be written again, whatever its ending.
    pub(crate) signature: Option<&'static str>,
}

/// An output that is known to be writable, and to cost the user no source file.
pub(crate) struct OutputFile {
    path: PathBuf,
    output: NamedOutput,
}

impl OutputFile {
    /// Call it before the work, so that a bad path costs none. `inputs` are the files that the command reads.
    ///
    /// `--csv *.SIF` is a likely slip: the flag takes the first problem for its value.
    pub(crate) fn open<'a>(
        flag: Flag,
        path: &Path,
        inputs: impl IntoIterator<Item = &'a Path>,
    ) -> anyhow::Result<Self> {
        let (name, shown) = (flag.name, path.display());
        // Comparing opens both files, which a FIFO would notice.
        let is_same = |input: &Path| input.is_file() && same_file::is_same_file(path, input).unwrap_or(false);
        if path.is_file() && inputs.into_iter().any(is_same) {
            bail!("{name} names a file to write, and {shown} is the problem's own file");
        }
        if is_problem_file(path) || path.is_file() && holds_source(path, flag) {
            bail!("{name} names a file to write, and {shown} is a problem's or a model's");
        }
        let output = NamedOutput::open(path).with_context(|| failure(path))?;
        Ok(Self { path: path.to_owned(), output })
    }

    pub(crate) fn write(self, content: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> anyhow::Result<()> {
        self.output.write(content).with_context(|| failure(&self.path))
    }
}

pub(crate) fn failure(path: &Path) -> String {
    format!("cannot write {}", path.display())
}

/// Whether a file is a problem or a model: by its name, by that of the file it links to, or by how it starts.
fn holds_source(path: &Path, flag: Flag) -> bool {
    let mut head = Vec::new();
    File::open(path).and_then(|file| file.take(HEAD).read_to_end(&mut head)).ok();
    let text = String::from_utf8_lossy(&head);
    let is_signed = |signature| text.lines().take(2).any(|line| line.contains(signature));
    if text.is_empty() || flag.signature.is_some_and(is_signed) {
        return false;
    }
    let is_named_so = |path: &Path| is_problem_file(path) || SOURCE_ENDINGS.contains(&&*ending(path));
    // Collections of MPS files often have no endings.
    let mut cards = text.trim_start_matches('\u{feff}').lines().filter(|line| !line.starts_with('*'));
    let is_sif = cards.find_map(|card| card.split_whitespace().next()) == Some("NAME");
    let is_nl = ending(path) == "NL" && matches!(head[..], [b'g' | b'b', b'0'..=b'9', ..]);
    is_sif || is_nl || is_named_so(path) || path.canonicalize().is_ok_and(|target| is_named_so(&target))
}
