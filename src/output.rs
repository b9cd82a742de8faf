//! How the commands write: exit statuses, failures, and files that are replaced whole.

use std::io::{self, Write};
use std::path::Path;
use std::process::ExitCode;

use anyhow::Context;
use clap::builder::styling::AnsiColor;
use sif_check::report::printable;

/// The exit status of a command that could not do its work.
pub(crate) const COULD_NOT_RUN: u8 = 2;

/// The exit status for a command's result. A failure is printed, unless the reader has just gone away.
pub(crate) fn exit(result: anyhow::Result<ExitCode>) -> ExitCode {
    result.unwrap_or_else(|error| {
        if !is_closed_pipe(&error) {
            print_failure(&error);
        }
        ExitCode::from(COULD_NOT_RUN)
    })
}

fn is_closed_pipe(error: &anyhow::Error) -> bool {
    let kind = |cause: &(dyn std::error::Error + 'static)| {
        let from_json = cause.downcast_ref::<serde_json::Error>().and_then(serde_json::Error::io_error_kind);
        from_json.or(cause.downcast_ref::<io::Error>().map(io::Error::kind))
    };
    error.chain().any(|cause| kind(cause) == Some(io::ErrorKind::BrokenPipe))
}

/// Prints a failure and its causes on standard error, after the findings behind it if there are any.
pub(crate) fn print_failure(error: &anyhow::Error) {
    let style = AnsiColor::Red.on_default().bold();
    let mut stderr = anstream::stderr().lock();
    // With standard error gone, there is nowhere left to complain.
    if let Some(mistakes) = error.downcast_ref::<crate::input::Mistakes>() {
        let _ = mistakes.write(&mut stderr);
    }
    let _ = writeln!(stderr, "{style}error{style:#}: {}", printable(&format!("{error:#}")));
}

/// Prints a remark on standard error.
pub(crate) fn remark(text: &str) {
    let _ = writeln!(io::stderr(), "{}", printable(text));
}

/// Buffered standard output, for text that has no colours.
pub(crate) fn stdout() -> io::BufWriter<io::StdoutLock<'static>> {
    io::BufWriter::with_capacity(1 << 16, io::stdout().lock())
}

/// Prints a command's whole result.
pub(crate) fn print(text: &[u8]) -> anyhow::Result<ExitCode> {
    let mut out = io::stdout().lock();
    out.write_all(text).and_then(|()| out.flush()).context("cannot write to standard output")?;
    Ok(ExitCode::SUCCESS)
}

/// Runs the work for one of many files, so that even a fault of ours costs only that file.
pub(crate) fn isolated<T>(path: &Path, work: impl FnOnce() -> anyhow::Result<T>) -> anyhow::Result<T> {
    let outcome = std::panic::catch_unwind(std::panic::AssertUnwindSafe(work));
    outcome.unwrap_or_else(|_| {
        anyhow::bail!("{}: internal error; please report it with this file", path.display())
    })
}

/// `1 file`, `2 files`.
pub(crate) fn counted(count: usize, noun: &str) -> String {
    let ending = match count {
        1 => "",
        _ if noun.ends_with('x') => "es",
        _ => "s",
    };
    format!("{count} {noun}{ending}")
}

/// Replaces a file in one step, keeping its permissions. A link stays a link.
pub(crate) fn replace_file(path: &Path, bytes: &[u8]) -> anyhow::Result<()> {
    let replace = || -> io::Result<()> {
        let target = path.canonicalize()?;
        let permissions = target.metadata()?.permissions();
        if permissions.readonly() {
            return Err(io::Error::new(io::ErrorKind::PermissionDenied, "the file is read-only"));
        }
        let mut draft = tempfile::NamedTempFile::new_in(target.parent().unwrap_or(Path::new(".")))?;
        draft.as_file_mut().write_all(bytes)?;
        draft.as_file().set_permissions(permissions)?;
        draft.as_file().sync_all()?;
        draft.persist(target)?;
        Ok(())
    };
    replace().with_context(|| format!("cannot write {}", path.display()))
}
