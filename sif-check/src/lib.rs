//! Rules, fixes, derivative checks and formatting for SIF files.

pub mod report;
