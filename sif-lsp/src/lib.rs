//! A language server for SIF files.
