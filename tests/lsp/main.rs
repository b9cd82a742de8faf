//! The language server, driven over standard input and output as an editor drives it.

#![cfg(feature = "lsp")]

mod client;
mod diagnostics;
mod editor;
mod formulas;
mod indexed;
mod models;
mod previews;
mod protocol;
mod reading;
mod results;
mod second_run;
mod solving;
mod writing;
