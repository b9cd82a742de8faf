//! Error repair: tries the likely edits for a finding, keeps the one under which the file reads best, and reads on.
//!
//! Each kind of slip has a module that proposes [`Candidate`](candidate::Candidate)s, and `search` tries them.

mod candidate;
mod codes;
mod complaints;
mod expressions;
mod functions;
mod keywords;
mod loops;
mod names;
mod offsets;
mod proposals;
mod search;

pub(crate) use proposals::offer_fixes;
pub(crate) use search::findings;
