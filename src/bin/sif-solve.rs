//! The `sif-solve` command.

fn main() -> std::process::ExitCode {
    sif_tools::solve::main()
}
