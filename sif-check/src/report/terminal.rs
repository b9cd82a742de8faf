//! A user's text, made safe for a terminal.

/// `text` with a visible stand-in for each character that a terminal would act on, but for line feeds.
pub fn printable(text: &str) -> String {
    let stand_in = |character: char| match character {
        '\n' => '\n',
        '\0'..='\x1f' => char::from_u32(0x2400 + u32::from(character)).unwrap_or(char::REPLACEMENT_CHARACTER),
        '\x7f'..='\u{9f}' | '\u{2028}'..='\u{202e}' | '\u{2066}'..='\u{2069}' => char::REPLACEMENT_CHARACTER,
        other => other,
    };
    text.chars().map(stand_in).collect()
}

/// As [`printable`], for a name that must stay on its line.
pub fn printable_line(text: &str) -> String {
    printable(text).replace('\n', "\u{240a}")
}
