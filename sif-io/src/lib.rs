//! How sif-tools writes files and starts processes.
//!
//! Who chose a path decides how it is written:
//!
//! | The path | Routine | A link there is |
//! |---|---|---|
//! | We name it, such as `SOLUTION.d` | [`write_own`], [`Draft`], [`open_own`] | replaced, and its target left alone |
//! | We name the folder, such as `MODEL.out` | [`make_own_folder`] | refused |
//! | The user names an output | [`NamedOutput`] | followed |
//! | The user names a source file | [`replace_source`] | followed |

mod draft;
mod named;
mod own;
mod process;

pub use draft::Draft;
pub use named::{NamedOutput, replace_source};
pub use own::{make_own_folder, open_own, private_folder, write_own};
pub use process::own_command;
