//! Characters that cannot be seen, or look like a blank, a minus sign or a quote and are not.

const LOOK_ALIKES: [(char, &str, &str); 15] = [
    ('\0', "a NUL byte", " "),
    ('\x1b', "a terminal's escape code (U+001B)", ""),
    ('\t', "a tab", " "),
    ('\u{a0}', "a non-breaking space (U+00A0)", " "),
    ('\u{202f}', "a narrow non-breaking space (U+202F)", " "),
    ('\u{2009}', "a thin space (U+2009)", " "),
    ('\u{3000}', "an ideographic space (U+3000)", " "),
    ('\u{200b}', "a zero-width space (U+200B)", ""),
    ('\u{feff}', "a byte-order mark (U+FEFF)", ""),
    ('\u{2212}', "a typographic minus (U+2212)", "-"),
    ('\u{2013}', "an en dash (U+2013)", "-"),
    ('\u{2014}', "an em dash (U+2014)", "-"),
    ('\u{2010}', "a typographic hyphen (U+2010)", "-"),
    ('\u{2018}', "a typographic quote (U+2018)", "'"),
    ('\u{2019}', "a typographic quote (U+2019)", "'"),
];

/// What to call a character that is easily taken for a plain one.
pub fn odd_character(character: char) -> Option<&'static str> {
    LOOK_ALIKES.iter().find(|entry| entry.0 == character).map(|entry| entry.1)
}

/// `text` with each such character replaced by the plain one.
pub fn plain_characters(text: &str) -> String {
    LOOK_ALIKES.iter().fold(text.to_owned(), |text, &(odd, _, plain)| text.replace(odd, plain))
}
