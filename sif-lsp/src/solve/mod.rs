//! Solving a document: the server's side, the child process, and what passes between them.

mod child;
mod files;
mod messages;
mod problem;
mod report;
mod run;
mod tables;
mod worker;

pub(crate) use self::files::write_page;
pub use self::messages::WORKER_FLAG;
pub(crate) use self::run::{show_result, solve};
pub use self::worker::work;
