//! One problem of several, in a process of its own, so that nothing it does can end the others.
//!
//! A worker gets the arguments of its parent and prints one line of JSON. It stops, and saves its
//! point, when its standard input closes: so it never outlives the parent for long.

use std::io::{self, Read};
use std::path::Path;
use std::process::{Child, Command, ExitCode, Stdio};

use sif_model::Cancel;
use sif_solver::Job;

use super::args::Args;
use super::record::Record;
use super::single::Loaded;
use super::{exit_status, process};
use crate::input::is_foreign;
use crate::output;

/// The exit status of a worker whose file is of another format.
pub(super) const FOREIGN: u8 = 3;

pub(super) fn spawn(path: &Path, folder: &Path) -> io::Result<Child> {
    let mut command = Command::new(std::env::current_exe()?);
    command.arg("--worker").args([path, folder]).args(std::env::args_os().skip(1));
    command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped()).spawn()
}

pub(super) fn run(path: &Path, folder: &Path, mut job: Job, args: &Args) -> anyhow::Result<ExitCode> {
    let cancel = Cancel::default();
    let when_orphaned = cancel.clone();
    std::thread::spawn(move || {
        let _ = io::stdin().read(&mut [0]);
        when_orphaned.cancel();
    });
    job.printing.level = args.print_level.unwrap_or(0);
    let solved = Loaded::read(path, args).and_then(|loaded| {
        process::cancel_on_interrupt(&cancel);
        let (solution, record, _) =
            loaded.solve(job, args, folder, cancel, io::BufWriter::new(io::stderr()))?;
        record.write_json(args.json.then_some((&loaded.problem, &solution)), &mut output::stdout())?;
        Ok(record)
    });
    let error = match solved {
        Ok(record) => return Ok(exit_status(&[record])),
        Err(error) => error,
    };
    Record::error(&super::batch::stem(path), format!("{error:#}")).write_json(None, &mut output::stdout())?;
    Ok(ExitCode::from(if is_foreign(&error) { FOREIGN } else { output::COULD_NOT_RUN }))
}
