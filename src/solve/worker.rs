//! One problem of several, in a process of its own, so that nothing it does can end the others.
//!
//! A worker gets the arguments of its parent. It prints its report without the point on one line, and with
//! `--json` the line for the user after it. It stops, and saves its point, when its standard input
//! closes: so it never outlives the parent for long.

use std::io::{self, Read, Write};
use std::path::Path;
use std::process::{Child, ExitCode, Stdio};

use anyhow::Context;
use sif_model::Cancel;
use sif_page::History;
use sif_run::Report;

use super::args::Args;
use super::settings::Settings;
use super::single::Task;
use super::{process, status};
use crate::input::is_foreign;
use crate::output;

/// The exit status of a worker whose file is of another format.
pub(super) const FOREIGN: u8 = 3;

pub(super) fn spawn(path: &Path, folder: &Path) -> io::Result<Child> {
    let mut command = sif_io::own_command()?;
    command.arg("--worker").args([path, folder]).args(std::env::args_os().skip(1));
    command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped()).spawn()
}

/// The report in a worker's output, and the rest of it.
pub(super) fn parse(output: &[u8]) -> Option<(Report, &[u8])> {
    let (line, rest) = output.split_at(output.iter().position(|&byte| byte == b'\n')? + 1);
    Some((serde_json::from_slice(line).ok()?, rest))
}

pub(super) fn run(
    path: &Path,
    folder: &Path,
    mut settings: Settings,
    args: &Args,
) -> anyhow::Result<ExitCode> {
    let cancel = Cancel::default();
    let when_orphaned = cancel.clone();
    std::thread::spawn(move || {
        let _ = io::stdin().read(&mut [0]);
        when_orphaned.cancel();
    });
    settings.job.printing.level = args.print_level.unwrap_or(0);
    let solved = Task::read(path, settings, args).and_then(|task| {
        sif_io::make_own_folder(folder)
            .with_context(|| format!("cannot write to the folder {}", folder.display()))?;
        process::cancel_on_interrupt(&cancel);
        Ok(task.solve(folder, cancel, &mut History::default(), io::BufWriter::new(io::stderr()))?.0)
    });
    let is_foreign = solved.as_ref().is_err_and(is_foreign);
    let name = folder.file_name().unwrap_or_default().to_string_lossy();
    let mut report = solved.unwrap_or_else(|error| Report::failure(&name, format!("{error:#}")));
    let mut for_user = Vec::new();
    if args.json {
        report.write_json(&mut for_user)?;
    }
    (report.variables, report.constraints) = Default::default();
    let mut out = output::stdout();
    writeln!(out, "{}", serde_json::to_string(&report)?)?;
    out.write_all(&for_user)?;
    out.flush()?;
    Ok(if is_foreign { ExitCode::from(FOREIGN) } else { status::of([&report]) })
}
