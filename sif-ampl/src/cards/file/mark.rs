//! The two comments above written cards, which tell whether the cards or the formulas have changed since.

use crate::head::FORMULA;

/// Stands before the checksum of the cards.
pub(super) const MARK: &str = "*   The cards below were written from the formulas. Checksum ";
/// Stands before the checksum of the formulas and the values of their sizes. Older files lack it.
pub(super) const RECORD: &str = "*   The formulas then had checksum ";
pub(in crate::cards) const MAXIMUM: &str =
    "The formulas ask for a maximum. The cards minimise the negated objective.";

/// Whether a comment below the mark is the writer's. It starts its own with a formula or a name in backquotes.
pub(super) fn is_generated(comment: &str) -> bool {
    comment.strip_prefix("*   ").is_some_and(|text| text.starts_with('`') || text == MAXIMUM)
}

/// FNV-1a, which no release of a dependency can change.
pub(super) fn checksum(lines: impl IntoIterator<Item = impl AsRef<str>>) -> String {
    let step = |hash: u32, byte: u8| (hash ^ u32::from(byte)).wrapping_mul(0x0100_0193);
    let hash =
        lines.into_iter().fold(0x811c_9dc5, |hash, line| step(line.as_ref().bytes().fold(hash, step), b'\n'));
    format!("{hash:08x}")
}

/// The checksum of the formulas among some lines. Indentation and empty lines do not count.
pub(super) fn formulas_checksum<'t>(lines: impl Iterator<Item = &'t str>) -> String {
    checksum(lines.filter_map(|line| line.strip_prefix(FORMULA)).map(str::trim).filter(|it| !it.is_empty()))
}

/// The formulas as they were when the cards were written.
pub(super) struct Record<'t> {
    pub(super) checksum: &'t str,
    /// The name and the value of each `$-PARAMETER`.
    pub(super) sizes: Vec<(&'t str, &'t str)>,
}

impl<'t> Record<'t> {
    pub(super) fn read(line: &'t str) -> Option<Self> {
        let mut parts = line.strip_prefix(RECORD)?.split(", ");
        Some(Self {
            checksum: parts.next()?,
            sizes: parts.filter_map(|part| part.split_once(" = ")).collect(),
        })
    }

    pub(super) fn line(&self) -> String {
        let sizes: String = self.sizes.iter().map(|(name, value)| format!(", {name} = {value}")).collect();
        format!("{RECORD}{}{sizes}", self.checksum)
    }
}
