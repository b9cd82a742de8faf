//! A spec file to start from.

use super::keywords::{Effect, KEYWORDS};

const HEADING: &str = "\
* A spec file for `sif-solve --spec`, with every keyword. As it stands it asks for what
* an empty one does: the lancelot method, unless `--method` names another, with the book's defaults.
* Remove the * before a keyword to use it.
";

/// The text of a spec file that has every keyword, with its default and a line of help.
pub fn template() -> String {
    let mut text = format!("{HEADING}BEGIN\n");
    for keyword in KEYWORDS.iter().filter(|keyword| !matches!(keyword.effect, Effect::Begin | Effect::End)) {
        // A keyword that is one of several choices stays commented out, so that it cannot override the user's choice.
        let is_live = keyword.default.is_some() && keyword.option == keyword.name;
        let line =
            format!("{} {} {}", if is_live { ' ' } else { '*' }, keyword.name, keyword.default.unwrap_or(""));
        text += &format!("\n! {}\n{}\n", keyword.help, line.trim_end());
    }
    text + "\nEND\n"
}
