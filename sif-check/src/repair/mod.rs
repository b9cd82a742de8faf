//! Finds the typing slip behind a set of findings, and the edit that undoes it.
//!
//! One slip often causes many findings, and not always on its own card. The search goes in four steps:
//!
//! 1. `evidence` picks the *symptoms*: the findings that a slip may have caused. A file without any costs nothing.
//! 2. `proposals` collects *candidates*, which are edits that might cure a symptom. `typos` gives every small
//!    edit of a card, and the other proposers give larger ones, such as a missing `ND` or keyword.
//! 3. `trial` checks the whole file with each candidate's edit made, and sums up the *outcome*.
//! 4. `choice` compares the outcomes. It alone decides whether an edit may be applied, or only be offered.
//!
//! `search` repeats these steps within a budget. It reports one finding for each slip, and goes on in the
//! edited text to look for the next.

mod candidate;
mod choice;
mod derivatives;
mod evidence;
mod expressions;
mod fingerprint;
mod functions;
mod keywords;
mod loops;
mod names;
mod offsets;
mod proposals;
mod report;
mod search;
mod trial;
mod typos;

pub(crate) use derivatives::Scrutiny;
pub(crate) use proposals::offer_fixes;
pub(crate) use report::only_suggest;
pub(crate) use search::findings;
