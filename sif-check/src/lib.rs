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

mod check;
mod columns;
mod compare;
pub mod derivative;
mod diff;
mod embedded;
mod indices;
mod load;
mod load_error;
mod meaning;
mod pass;
mod portability;
mod recover;
mod repair;
pub mod report;
mod rewrite;
mod rules;
mod selection;
mod sense;
mod source;
mod spelling;
mod summary;

pub use check::{Checked, check, explain_errors, quick_check};
pub use columns::realign;
pub use compare::Aspect;
pub use diff::{Change, Diff, DiffError, DiffOptions, Size, diff};
pub use embedded::{FORMULA_MARK, Written, has_only_formulas, read_formulas, write_cards};
pub use load::{Loaded, decode_whole, load};
pub use load_error::LoadError;
pub use recover::{RecoverError, recover_formulas};
pub use rewrite::expand::expand;
pub use rewrite::fix::{Fixed, choose_fixes, fix_all};
pub use rewrite::format::{format, format_edits};
pub use rewrite::preview::{Preview, PreviewCard, preview_loops};
pub use selection::config::{Config, ConfigError};
pub use sense::formulas_maximize;
pub use source::edits::apply_edits;
pub use summary::description::Description;
pub use summary::formula::Formulas;
pub use summary::info::{Info, Parameter, Sizes, parameters_in_force, recorded_solution};

/// Every rule that a check of a SIF file can name.
pub fn rules() -> impl Iterator<Item = &'static sif_syntax::Rule> {
    sif_syntax::rules().chain(sif_model::rules()).chain(sif_ampl::rules()).chain(
        [rules::RULES, derivative::rules::RULES, embedded::rules::RULES, portability::rules::RULES]
            .into_iter()
            .flatten()
            .copied(),
    )
}
