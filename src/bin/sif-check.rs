//! The `sif-check` command.

fn main() -> std::process::ExitCode {
    sif_tools::check::main()
}
