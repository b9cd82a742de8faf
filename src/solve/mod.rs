//! The `sif-solve` command.

mod args;
mod batch;
mod describe;
mod process;
mod record;
mod settings;
mod single;
mod table;
mod worker;

use std::io;
use std::path::Path;
use std::process::ExitCode;

use anyhow::bail;
use clap::{CommandFactory, Parser};

use self::args::Args;
use self::record::Record;
use crate::input::{find_files, is_problem_file, is_standard_input, locate};
use crate::output;

/// Runs the command on the process's arguments.
pub fn main() -> ExitCode {
    process::keep_freed_memory();
    let args = Args::parse();
    output::exit(args.manual.print(Args::command).unwrap_or_else(|| run(&args)))
}

fn run(args: &Args) -> anyhow::Result<ExitCode> {
    let job = settings::job(args)?;
    if let Some([path, folder]) = args.worker.as_deref() {
        return worker::run(path, folder, job, args);
    }
    if args.spec.is_none() && Path::new("SPEC.SPC").is_file() {
        output::remark("note: the SPEC.SPC in this folder is read only with `--spec SPEC.SPC`");
    }
    if let ([file], None) = (&args.files[..], &args.csv) {
        let path = locate(file)?;
        if !path.is_dir() {
            return single::run(&path, job, args);
        }
    }
    if args.files.iter().chain(&args.spec).any(|file| is_standard_input(file)) {
        bail!("standard input can be read only when one problem is solved");
    }
    args.input.options()?;
    let files = find_files(&args.files, is_problem_file);
    if files.is_empty() {
        bail!("there is nothing to solve");
    }
    batch::run(files, args)
}

fn exit_status(records: &[Record]) -> ExitCode {
    if records.iter().any(Record::is_error) {
        ExitCode::from(output::COULD_NOT_RUN)
    } else {
        ExitCode::from(u8::from(!records.iter().all(Record::has_converged)))
    }
}

/// A reader that has seen enough, as `head` does, is no failure.
fn unless_closed(written: io::Result<()>) -> io::Result<()> {
    written.or_else(|error| if error.kind() == io::ErrorKind::BrokenPipe { Ok(()) } else { Err(error) })
}
