//! The `sif-solve` command.

mod args;
mod batch;
mod columns;
mod describe;
mod page;
mod process;
mod result;
mod settings;
mod single;
mod status;
mod table;
mod worker;

use std::path::Path;
use std::process::ExitCode;

use anyhow::bail;
use clap::CommandFactory;

use self::args::Args;
use crate::input::{find_files, is_problem_file, is_standard_input, locate};
use crate::output;

/// Runs the command on the process's arguments.
pub fn main() -> ExitCode {
    process::keep_freed_memory();
    let args: Args = output::parse_arguments();
    output::exit(args.manual.print(Args::command).unwrap_or_else(|| run(&args)))
}

fn run(args: &Args) -> anyhow::Result<ExitCode> {
    if args.print_spec {
        return output::print(sif_solver::spec::template().as_bytes());
    }
    let settings = settings::read(args)?;
    if let Some([path, folder]) = args.worker.as_deref() {
        return worker::run(path, folder, settings, args);
    }
    if args.spec.is_none() && Path::new("SPEC.SPC").is_file() {
        output::remark("note: the SPEC.SPC in this folder is read only with `--spec SPEC.SPC`");
    }
    if let ([file], None) = (&args.files[..], &args.csv) {
        let path = locate(file)?;
        if !path.is_dir() {
            return single::run(&path, settings, args);
        }
    }
    if args.files.iter().chain(&args.spec).any(|file| is_standard_input(file)) {
        bail!("standard input can be read only when one problem is solved");
    }
    if args.write_solution {
        bail!("--write-solution takes one problem, and no --csv");
    }
    if args.report.is_some() {
        bail!("--report takes one problem, and no --csv");
    }
    args.input.options()?;
    describe::write_warnings(&mut anstream::stderr(), &settings.warnings).ok();
    let files = find_files(&args.files, is_problem_file);
    if files.is_empty() {
        bail!("there is nothing to solve");
    }
    batch::run(files, args)
}
