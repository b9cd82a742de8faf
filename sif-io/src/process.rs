//! Starting this program again.

use std::io;
use std::process::Command;

/// A command that runs this program. On Linux it is this very build, even if its file has been
/// replaced or removed since it started; elsewhere it is whatever is now at its path.
pub fn own_command() -> io::Result<Command> {
    let path = std::env::current_exe()?;
    #[cfg(target_os = "linux")]
    if !path.exists() {
        // The kernel gives the path of a replaced file with ` (deleted)` after it, and still has the file.
        let mut command = Command::new("/proc/self/exe");
        std::os::unix::process::CommandExt::arg0(
            &mut command,
            std::env::args_os().next().unwrap_or_default(),
        );
        return Ok(command);
    }
    Ok(Command::new(path))
}
