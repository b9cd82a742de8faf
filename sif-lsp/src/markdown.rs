//! Escapes a user's text for Markdown, and converts Markdown to plain text.

use pulldown_cmark::{Event, Parser, Tag, TagEnd};

/// Inline code.
pub(crate) fn code(text: &str) -> String {
    let fence = fence(text, 1);
    // Markdown renderers strip one blank from each end.
    let padding = if text.contains('`') { " " } else { "" };
    format!("{fence}{padding}{text}{padding}{fence}")
}

/// A block of code.
pub(crate) fn block(language: &str, text: &str) -> String {
    let fence = fence(text, 3);
    format!("{fence}{language}\n{}\n{fence}", text.trim_end())
}

/// More backticks than `text` has in a row.
fn fence(text: &str, least: usize) -> String {
    let longest = text.split(|character| character != '`').map(str::len).max().unwrap_or(0);
    "`".repeat(least.max(longest + 1))
}

/// What a reader of the Markdown would see.
pub(crate) fn to_plain(markdown: &str) -> String {
    let mut plain = String::new();
    for event in Parser::new(markdown) {
        plain.push_str(match &event {
            Event::Text(text) | Event::Code(text) | Event::Html(text) | Event::InlineHtml(text) => text,
            Event::Start(Tag::Item) => "- ",
            Event::End(TagEnd::Paragraph | TagEnd::Heading(_)) => "\n\n",
            Event::End(TagEnd::Item | TagEnd::List(_) | TagEnd::CodeBlock)
            | Event::SoftBreak
            | Event::HardBreak => "\n",
            _ => "",
        });
    }
    plain.trim_end().to_owned()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn any_text_comes_back_from_code_and_from_a_block() {
        for text in ["X", "A`B", "`", "``*x*`", "```", "<b>[a](b)"] {
            assert_eq!(to_plain(&format!("**Name** {}", code(text))), format!("Name {text}"));
            assert_eq!(to_plain(&format!("{}\n\n*end*", block("text", text))), format!("{text}\n\nend"));
        }
    }
}
