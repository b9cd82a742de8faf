//! Shell completions and man pages, which every command prints for itself.

use std::process::ExitCode;

use crate::output;

#[derive(Debug, clap::Args)]
pub(crate) struct ManualArgs {
    /// Print a completion script for a shell
    #[arg(long, value_name = "SHELL", exclusive = true, hide_short_help = true, help_heading = "Installing")]
    completions: Option<clap_complete::Shell>,
    /// Print the man page
    #[arg(long, exclusive = true, hide_short_help = true, help_heading = "Installing")]
    man: bool,
}

impl ManualArgs {
    /// Prints what was asked for; `None` if nothing was.
    pub(crate) fn print(&self, command: fn() -> clap::Command) -> Option<anyhow::Result<ExitCode>> {
        (self.man || self.completions.is_some()).then(|| {
            let (mut command, mut text) = (command(), Vec::new());
            let name = command.get_name().to_owned();
            match self.completions {
                Some(shell) => clap_complete::generate(shell, &mut command, name, &mut text),
                None => clap_mangen::Man::new(command).render(&mut text)?,
            }
            output::print(&text)
        })
    }
}
