//! How the commands write: exit statuses, failures, and files that are replaced whole.

use std::io::{self, IsTerminal, Write};
use std::path::Path;
use std::process::ExitCode;

use anyhow::Context;
use clap::builder::styling::AnsiColor;
use sif_check::report::{self, FileReport, Format, printable};
use sif_run::{InputError, Mistakes};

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
    let mistakes = match error.downcast_ref() {
        Some(InputError::Mistakes(mistakes)) => Some(mistakes),
        _ => error.downcast_ref::<Mistakes>(),
    };
    // With standard error gone, there is nowhere left to complain.
    let _ = print_findings(mistakes.map_or(&[], |mistakes| &mistakes.reports));
    let _ = writeln!(anstream::stderr(), "{style}error{style:#}: {}", printable(&format!("{error:#}")));
}

/// Prints findings with their snippets on standard error.
pub(crate) fn print_findings(reports: &[FileReport]) -> io::Result<()> {
    report::write(Format::Human { colour: true }, reports, &mut anstream::stderr().lock())
}

/// A reader that has seen enough, as `head` does, is no failure.
pub(crate) fn unless_closed(written: io::Result<()>) -> io::Result<()> {
    written.or_else(|error| if error.kind() == io::ErrorKind::BrokenPipe { Ok(()) } else { Err(error) })
}

/// The process's arguments. An error message quotes them, and a pattern such as `*` can make a file's name one.
pub(crate) fn parse_arguments<T: clap::Parser>() -> T {
    T::try_parse().unwrap_or_else(|error| {
        let is_printable = |text: &str| printable(text) == text;
        if std::env::args_os().all(|argument| is_printable(&argument.to_string_lossy()))
            || !error.use_stderr()
        {
            error.exit();
        }
        remark(error.render().to_string().trim_end());
        std::process::exit(COULD_NOT_RUN.into())
    })
}

/// Prints a remark on standard error.
pub(crate) fn remark(text: &str) {
    let _ = writeln!(io::stderr(), "{}", printable(text));
}

/// Buffered standard output, for text that has no colours.
pub(crate) fn stdout() -> io::BufWriter<io::StdoutLock<'static>> {
    io::BufWriter::with_capacity(1 << 16, io::stdout().lock())
}

/// Prints a command's whole result: exactly, but with stand-ins for control characters on a terminal.
pub(crate) fn print(text: &[u8]) -> anyhow::Result<ExitCode> {
    let mut out = io::stdout().lock();
    let shown = out.is_terminal().then(|| printable(&String::from_utf8_lossy(text).replace("\r\n", "\n")));
    let text = shown.as_ref().map_or(text, String::as_bytes);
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

/// Gives a source file a new text.
pub(crate) fn replace_file(path: &Path, bytes: &[u8]) -> anyhow::Result<()> {
    sif_io::replace_source(path, bytes).with_context(|| format!("cannot write {}", path.display()))
}
