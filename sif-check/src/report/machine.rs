//! Findings for other programs: JSON, GitHub's workflow commands and SARIF.

use std::collections::BTreeMap;
use std::io::{self, Write};

use serde_json::{Value, json};
use sif_syntax::{Rule, Severity};

use super::placed::{Entry, FileReport, Place};
use super::terminal::printable;

pub(super) fn json(reports: &[FileReport], out: &mut impl Write) -> io::Result<()> {
    let findings: Vec<_> = reports.iter().flat_map(FileReport::located).collect();
    serde_json::to_writer_pretty(&mut *out, &findings)?;
    writeln!(out)
}

fn full_message(entry: &Entry) -> String {
    let finding = &entry.finding;
    finding.help.as_ref().map_or(finding.message.clone(), |help| format!("{}\n{help}", finding.message))
}

pub(super) fn github<'a>(
    entries: impl Iterator<Item = (&'a str, &'a Entry)>,
    out: &mut impl Write,
) -> io::Result<()> {
    let data = |text: &str| printable(text).replace('%', "%25").replace('\n', "%0A");
    let property = |text: &str| data(text).replace(':', "%3A").replace(',', "%2C");
    for (path, entry) in entries {
        let level =
            if entry.finding.severity == Severity::Hint { "notice" } else { entry.finding.severity.as_str() };
        let Place { start, end, .. } = &entry.place;
        write!(out, "::{level} file={},line={},endLine={}", property(path), start.line, end.line)?;
        if start.line == end.line {
            write!(out, ",col={},endColumn={}", start.column, end.column)?;
        }
        writeln!(out, ",title={}::{}", entry.finding.rule.code(), data(&full_message(entry)))?;
    }
    Ok(())
}

pub(super) fn sarif<'a>(
    entries: impl Iterator<Item = (&'a str, &'a Entry)>,
    out: &mut impl Write,
) -> io::Result<()> {
    let level = |severity: Severity| if severity == Severity::Hint { "note" } else { severity.as_str() };
    let mut rules = BTreeMap::new();
    let mut results = Vec::new();
    for (path, entry) in entries {
        let (finding, rule) = (&entry.finding, entry.finding.rule);
        rules.entry(rule.code()).or_insert_with(|| {
            json!({
                "id": rule.code(),
                "shortDescription": {"text": rule.summary()},
                "fullDescription": {"text": full_description(rule)},
                "help": {"text": rule.explanation(), "markdown": rule.explanation()},
                "defaultConfiguration": {"level": level(rule.severity())},
            })
        });
        let related = entry.related.iter().zip(&finding.related).map(|(place, (_, remark))| {
            json!({"physicalLocation": location(path, place), "message": sarif_message(remark)})
        });
        results.push(json!({
            "ruleId": rule.code(),
            "level": level(finding.severity),
            "message": sarif_message(&full_message(entry)),
            "locations": [{"physicalLocation": location(path, &entry.place)}],
            "relatedLocations": related.collect::<Vec<_>>(),
        }));
    }
    let driver = json!({"name": "sif-check", "version": env!("CARGO_PKG_VERSION"), "rules": rules.into_values().collect::<Vec<_>>()});
    let run = json!({"tool": {"driver": driver}, "columnKind": "unicodeCodePoints", "results": results});
    let schema = "https://json.schemastore.org/sarif-2.1.0.json";
    serde_json::to_writer_pretty(&mut *out, &json!({"$schema": schema, "version": "2.1.0", "runs": [run]}))?;
    writeln!(out)
}

/// The summary and the paragraph after it, on one line. GitHub takes no more than 1,024 characters.
fn full_description(rule: &Rule) -> String {
    let explanation = rule.explanation();
    let prose = explanation.split("\n\n").take(2).filter(|paragraph| !paragraph.starts_with("```"));
    prose.flat_map(str::split_whitespace).collect::<Vec<_>>().join(" ").chars().take(1024).collect()
}

/// In SARIF, braces mark placeholders. Square brackets are plain text unless they form a link, `[text](target)`.
fn sarif_message(text: &str) -> Value {
    let text = text.replace('{', "{{").replace('}', "}}");
    json!({"text": if text.contains("](") { text.replace('[', "\\[").replace(']', "\\]") } else { text }})
}

fn location(path: &str, place: &Place) -> Value {
    let Place { start, end, .. } = place;
    json!({
        "artifactLocation": {"uri": uri(path)},
        "region": {"startLine": start.line, "startColumn": start.column, "endLine": end.line, "endColumn": end.column},
    })
}

/// A relative reference for a relative path, and else a `file:` URI.
fn uri(path: &str) -> String {
    let escape = |byte: u8| match byte {
        b'/' | b'-' | b'_' | b'.' | b'~' => char::from(byte).to_string(),
        _ if byte.is_ascii_alphanumeric() => char::from(byte).to_string(),
        _ => format!("%{byte:02X}"),
    };
    let escaped: String = path.replace(std::path::MAIN_SEPARATOR, "/").bytes().map(escape).collect();
    match escaped.as_bytes() {
        _ if !std::path::Path::new(path).is_absolute() => escaped,
        [b'/', b'/', ..] if cfg!(windows) => format!("file:{escaped}"),
        [b'/', ..] => format!("file://{escaped}"),
        _ => format!("file:///{}", escaped.replacen("%3A", ":", 1)),
    }
}

#[cfg(test)]
mod tests {
    use super::sarif_message;

    #[test]
    fn only_brackets_that_would_form_a_link_are_escaped() {
        assert_eq!(sarif_message("`x[i]` in {1..N}")["text"], "`x[i]` in {{1..N}}");
        assert_eq!(sarif_message("`x[i](2)`")["text"], r"`x\[i\](2)`");
    }
}
