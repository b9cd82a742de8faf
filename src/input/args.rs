//! The flags that every command takes for reading a problem.

use std::path::{Path, PathBuf};

use anyhow::bail;
use sif_model::{DecodeOptions, Limits};
use sif_run::ReadOptions;
use sif_syntax::{Dialect, SectionKind, Source};

const READING: &str = "Reading the problem";
const LIMITS: &str = "Limits";

#[derive(Clone, Debug, clap::Args)]
pub(crate) struct InputArgs {
    /// Set a $-PARAMETER card; repeat the flag, or give a comma list
    #[arg(long = "param", value_name = "NAME=VALUE", global = true, help_heading = READING)]
    parameters: Vec<String>,
    /// Use this vector of CONSTANTS, not the first
    #[arg(long, value_name = "NAME", global = true, help_heading = READING)]
    constants: Option<String>,
    /// Use this vector of RANGES, not the first
    #[arg(long, value_name = "NAME", global = true, help_heading = READING)]
    ranges: Option<String>,
    /// Use this vector of BOUNDS, not the first
    #[arg(long, value_name = "NAME", global = true, help_heading = READING)]
    bounds: Option<String>,
    /// Use this vector of START POINT, not the first
    #[arg(long, value_name = "NAME", global = true, help_heading = READING)]
    start: Option<String>,
    /// Read by the rules of SIF or of MPS, whatever the file's name. By default .mps and .qps are MPS
    #[arg(long, value_enum, global = true, help_heading = READING)]
    dialect: Option<DialectName>,
    /// A file with further parts: elements, groups or Fortran, in that order. NAME.SDIF finds
    /// NAME.SEIF, NAME.SGIF and NAME.SEXT by itself
    #[arg(long = "part", value_name = "FILE", global = true, help_heading = READING)]
    parts: Vec<PathBuf>,
    /// A model's data, in AMPL's notation or as CSV; repeat the flag for each file
    #[arg(long = "data", value_name = "FILE", global = true, help_heading = READING)]
    data_files: Vec<PathBuf>,

    /// The largest file, after decompression
    #[arg(long, value_name = "BYTES", default_value_t = Source::DEFAULT_LIMIT, global = true, help_heading = LIMITS, hide_short_help = true)]
    max_file_size: usize,
    /// The most cards to carry out, counting each trip of a loop
    #[arg(long, value_name = "N", default_value_t = Limits::default().executed_cards, global = true, help_heading = LIMITS, hide_short_help = true)]
    max_cards: u64,
    /// The most variables, groups and elements together, and the most cells of arrays
    #[arg(long, value_name = "N", default_value_t = Limits::default().entities, value_parser = clap::builder::RangedU64ValueParser::<usize>::new().range(..=500_000_000), global = true, help_heading = LIMITS, hide_short_help = true)]
    max_entities: usize,
    /// The deepest nesting in an expression
    #[arg(long, value_name = "N", default_value_t = Limits::default().nesting, global = true, help_heading = LIMITS, hide_short_help = true)]
    max_nesting: usize,
    /// The most Fortran statements to carry out for one element or group
    #[arg(long, value_name = "N", default_value_t = Limits::default().fortran_steps, global = true, help_heading = LIMITS, hide_short_help = true)]
    max_fortran_steps: u64,
    /// The deepest Fortran calls
    #[arg(long, value_name = "N", default_value_t = Limits::default().call_depth, global = true, help_heading = LIMITS, hide_short_help = true)]
    max_call_depth: usize,
}

#[derive(Clone, Copy, Debug, clap::ValueEnum)]
enum DialectName {
    Sif,
    Mps,
}

impl InputArgs {
    pub(crate) fn dialect(&self, path: &Path) -> Dialect {
        ReadOptions::from(self).dialect_of(path)
    }

    pub(crate) fn is_model(&self, path: &Path) -> bool {
        ReadOptions::from(self).is_model(path)
    }

    /// The files that the flags name.
    pub(crate) fn further_files(&self) -> impl Iterator<Item = &Path> {
        self.parts.iter().chain(&self.data_files).map(PathBuf::as_path)
    }

    pub(crate) fn options(&self) -> anyhow::Result<DecodeOptions> {
        let mut options = DecodeOptions::default();
        for list in &self.parameters {
            options.parameters.extend(assignments(list)?);
        }
        let vectors = [
            (SectionKind::Constants, &self.constants),
            (SectionKind::Ranges, &self.ranges),
            (SectionKind::Bounds, &self.bounds),
            (SectionKind::StartPoint, &self.start),
        ];
        options.vectors =
            vectors.into_iter().filter_map(|(section, name)| Some((section, name.clone()?))).collect();
        options.limits = self.limits();
        Ok(options)
    }

    fn limits(&self) -> Limits {
        let mut limits = Limits::default();
        (limits.executed_cards, limits.entities, limits.nesting) =
            (self.max_cards, self.max_entities, self.max_nesting);
        (limits.fortran_steps, limits.call_depth) = (self.max_fortran_steps, self.max_call_depth);
        limits
    }
}

impl From<&InputArgs> for ReadOptions {
    fn from(args: &InputArgs) -> Self {
        let mut options = Self::default();
        (options.parts, options.max_file_size) = (args.parts.clone(), args.max_file_size);
        (options.data, options.limits) = (args.data_files.clone(), args.limits());
        options.dialect = args.dialect.map(|name| match name {
            DialectName::Sif => Dialect::Sif,
            DialectName::Mps => Dialect::Mps,
        });
        options
    }
}

/// Splits `N=10,A1,2=0.5`. A name may hold commas; a value may not.
fn assignments(mut list: &str) -> anyhow::Result<Vec<(String, String)>> {
    let mut found = Vec::new();
    while !list.is_empty() || found.is_empty() {
        let Some((name, rest)) = list.split_once('=') else {
            bail!("--param takes NAME=VALUE, and `{list}` has no `=`");
        };
        let (value, rest) = rest.split_once(',').unwrap_or((rest, ""));
        found.push((name.trim().to_owned(), value.trim().to_owned()));
        list = rest;
    }
    Ok(found)
}

#[cfg(test)]
mod tests {
    use super::assignments;

    #[test]
    fn names_may_hold_commas_and_nothing_is_dropped() {
        let pair = |name: &str, value: &str| (name.to_owned(), value.to_owned());
        assert_eq!(assignments("N/2=10, A1,2=0.5").unwrap(), [pair("N/2", "10"), pair("A1,2", "0.5")]);
        assert!(assignments("N=1,5").is_err());
        assert!(assignments("").is_err());
    }
}
