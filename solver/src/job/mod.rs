//! A solve with its files. This is the only part of the crate that does I/O.

mod error;
mod folder;
mod log;
mod number;
mod run;
mod saved_data;
mod settings;
mod solution_file;
mod summary_file;
mod survey;
mod watch;

pub use error::JobError;
pub use log::{Log, Printing};
pub(crate) use number::parse_real;
pub use settings::{DerivativeCheck, Job, Optimizer};
