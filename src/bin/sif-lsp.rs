//! The `sif-lsp` command.

fn main() -> std::process::ExitCode {
    sif_tools::lsp::main()
}
