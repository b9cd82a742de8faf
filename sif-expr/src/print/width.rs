//! Estimates how wide mathematics is once LaTeX has typeset it.

/// Subscripts, exponents and limits are smaller, and have no space around their signs.
const SCRIPT: f64 = 0.72;

/// The width in digits, which take 5 pt in a text of 10 pt. Brackets need not be balanced.
pub(super) fn latex_width(text: &str) -> usize {
    width(text).ceil() as usize
}

/// Takes a leading `open`…`}` off the text, and gives what is inside.
fn group<'t>(text: &mut &'t str, open: &str) -> &'t str {
    let Some(inside) = text.strip_prefix(open) else { return "" };
    let mut depth = 1;
    let end = inside.bytes().position(|byte| {
        depth += i32::from(byte == b'{') - i32::from(byte == b'}');
        depth == 0
    });
    *text = end.map_or("", |end| &inside[end + 1..]);
    &inside[..end.unwrap_or(inside.len())]
}

/// The width of rows whose columns are aligned.
fn table(rows: &str) -> f64 {
    let column =
        |at: usize| rows.split(r"\\").filter_map(|row| row.split('&').nth(at)).map(width).fold(0.0, f64::max);
    column(0) + column(1)
}

fn width(mut text: &str) -> f64 {
    let mut total = 0.0;
    while let Some(first) = text.chars().next() {
        if matches!(first, '_' | '^') && text[1..].starts_with('{') {
            text = &text[1..];
            total += SCRIPT * width(group(&mut text, "{"));
            continue;
        }
        text = &text[first.len_utf8()..];
        total += match first {
            '\\' => command(&mut text),
            ' ' | '{' | '}' => 0.0,
            '+' | '-' => 2.4,
            '=' | '<' | '>' => 2.7,
            '.' => 0.6,
            '(' | ')' | ',' => 0.85,
            'A'..='Z' => 1.6,
            _ => 1.0,
        };
    }
    total
}

/// Takes a command and its arguments off the text after a backslash.
fn command(text: &mut &str) -> f64 {
    let letters = text.bytes().take_while(u8::is_ascii_alphabetic).count();
    let (name, rest) =
        text.split_at(if letters > 0 { letters } else { text.chars().next().map_or(0, char::len_utf8) });
    *text = rest;
    match name {
        "frac" => 0.5 + width(group(text, "{")).max(width(group(text, "{"))),
        "sum" | "prod" => 0.5 + (SCRIPT * width(group(text, "_{")).max(width(group(text, "^{")))).max(3.0),
        "substack" => table(group(text, "{")),
        "begin" => {
            let (rows, rest) = rest.split_once(r"\end{cases}").unwrap_or((rest, ""));
            *text = rest;
            4.0 + table(rows.trim_start_matches("{cases}"))
        }
        "text" => group(text, "{").chars().map(|letter| if letter.is_uppercase() { 1.45 } else { 1.0 }).sum(),
        "left" | "right" | "operatorname" => 0.0,
        "," | ";" | "Bigl" | "Bigr" => 0.45,
        "lfloor" | "rfloor" | "lceil" | "rceil" => 0.9,
        "cdot" | "sqrt" | "quad" => 2.0,
        "le" | "ge" | "ne" | "in" | "land" | "lor" | "dots" => 2.7,
        _ => name.len() as f64,
    }
}
