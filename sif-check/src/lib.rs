//! Rules, fixes, derivative checks and formatting for SIF files.
//!
//! ```
//! use sif_check::{Config, check, fix_all};
//! use sif_model::DecodeOptions;
//! use sif_syntax::{Safety, Tree};
//!
//! let tree = Tree::parse(
//!     "NAME          DEMO
//! VARIABLES
//!     X
//! GROUPS
//!  N  COST      X         7.5000000E-02
//! ENDATA",
//! );
//! let (config, options) = (Config::default(), DecodeOptions::default());
//! let findings = check(&tree, &config, &options)?.findings;
//! assert_eq!(findings[0].rule.code(), "column-overflow");
//!
//! let fixed = fix_all(&tree, &config, &options, Safety::Unsafe)?;
//! assert!(fixed.tree.text().contains(" 0.075"));
//! # Ok::<(), sif_model::DecodeError>(())
//! ```

mod cards;
mod check;
mod columns;
mod config;
pub mod derivative;
mod description;
mod embedded;
mod expand;
mod fix;
mod fold;
mod format;
mod formula;
mod header;
mod indices;
mod info;
mod load;
mod load_error;
mod meaning;
mod pass;
mod preview;
mod recorded;
mod repair;
pub mod report;
mod rules;
mod suppress;

pub use check::{Checked, check, explain_errors, quick_check};
pub use columns::realign;
pub use config::{Config, ConfigError};
pub use description::Description;
pub use embedded::{FORMULA_MARK, Written, has_only_formulas, read_formulas, write_cards};
pub use expand::expand;
pub use fix::{Fixed, apply_edits, choose_fixes, fix_all};
pub use format::{format, format_edits};
pub use formula::Formulas;
pub use info::{Info, Parameter, Sizes, parameters_in_force, recorded_solution};
pub use load::{Loaded, decode_whole, load};
pub use load_error::LoadError;
pub use preview::{Preview, PreviewCard, preview_loops};

/// Every rule that a check of a SIF file can name.
pub fn rules() -> impl Iterator<Item = &'static sif_syntax::Rule> {
    sif_syntax::rules().chain(sif_model::rules()).chain(sif_ampl::rules()).chain(
        [rules::RULES, derivative::rules::RULES, embedded::rules::RULES].into_iter().flatten().copied(),
    )
}
