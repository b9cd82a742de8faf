//! The names of `.row` and `.col` files, as identifiers.

use foldhash::HashMap;

use crate::vocabulary::{OPERATOR_WORDS, functions};

/// The identifiers that are taken, each with the number of names that wanted it.
pub(super) struct Identifiers(HashMap<String, usize>);

impl Identifiers {
    pub(super) fn new() -> Self {
        Self(OPERATOR_WORDS.iter().copied().chain(functions()).map(|word| (word.to_owned(), 1)).collect())
    }

    /// `count` identifiers, like the `given` names. Beyond those they are `stem1`, `stem2` and so on.
    pub(super) fn claim(&mut self, given: &[&str], stem: &str, count: usize) -> Vec<String> {
        let wanted =
            |at: usize| given.get(at).map_or_else(|| format!("{stem}{}", at + 1), |it| identifier(it, stem));
        (0..count).map(|at| self.unique(wanted(at))).collect()
    }

    fn unique(&mut self, mut name: String) -> String {
        while let Some(count) = self.0.get_mut(&name) {
            *count += 1;
            name = format!("{name}_{count}");
        }
        self.0.insert(name.clone(), 1);
        name
    }
}

/// `x[1]` is `x1`, and `flow['a',2]` is `flow_a_2`.
fn identifier(name: &str, stem: &str) -> String {
    let words = name.split(|letter: char| !letter.is_ascii_alphanumeric() && letter != '_');
    let mut joined = String::new();
    for (at, word) in words.filter(|word| !word.is_empty()).enumerate() {
        let is_number = word.starts_with(|first: char| first.is_ascii_digit());
        joined += match at {
            0 if is_number => stem,
            0 => "",
            1 if is_number && joined.ends_with(|last: char| last.is_ascii_alphabetic()) => "",
            _ => "_",
        };
        joined += word;
    }
    if joined.is_empty() { stem.to_owned() } else { joined }
}
