//! The words of a file, comments included, as evidence of how a name is spelt.

use foldhash::HashMap;
use sif_model::intrinsic_names;
use sif_syntax::{Field, PartKind, SectionKind, Tree};

use crate::spelling::rare_pairs;

/// On how many lines each word stands. Keywords and Fortran's functions count as known.
pub(crate) struct Words(HashMap<String, usize>);

impl Words {
    pub(crate) fn new(tree: &Tree) -> Self {
        let keywords = SectionKind::ALL.iter().flat_map(|kind| kind.keywords()).copied();
        let others = [PartKind::Data.keyword(), PartKind::Elements.keyword(), "ENDATA"];
        let known = keywords.chain(others).chain(intrinsic_names());
        let mut counts = HashMap::default();
        for line in tree.lines().iter().map(|line| tree.slice(line.span)).chain(known) {
            words(line).into_iter().for_each(|word| *counts.entry(word).or_default() += 1);
        }
        Self(counts)
    }

    /// How much stranger the file's words become if a line `old` is changed to `new`.
    ///
    /// A word counts if no other line has it, and the more the less it looks like English.
    pub(crate) fn novelty(&self, old: &str, new: &str) -> i32 {
        let (old, new) = (words(old), words(new));
        let is_lone =
            |word: &&String| self.0.get(*word).copied().unwrap_or(0) == usize::from(old.contains(word));
        let strangeness = |words: &[String]| {
            words.iter().filter(is_lone).map(|word| 1 + rare_pairs(word) as i32).sum::<i32>()
        };
        let change = strangeness(&new) - strangeness(&old);
        // A word that the file does not have at all is no evidence for an edit, however English it looks.
        if new.iter().any(|word| !self.0.contains_key(word)) { change.max(0) } else { change }
    }
}

/// The words after a card's code, each once, in upper case and without the digits at their end.
fn words(line: &str) -> Vec<String> {
    let text =
        if line.starts_with(' ') { line.get(Field::F1.columns().end..).unwrap_or_default() } else { line };
    let runs = text.split(|character: char| !character.is_alphanumeric() && !"._".contains(character));
    let names = runs.filter(|run| run.starts_with(char::is_alphabetic));
    let mut words: Vec<_> = names
        .map(|name| name.trim_end_matches(|it: char| !it.is_alphabetic()).to_ascii_uppercase())
        .collect();
    words.sort_unstable();
    words.dedup();
    words
}
