//! Findings for other programs: JSON, GitHub's workflow commands and SARIF.

use std::collections::BTreeMap;
use std::io::{self, Write};

use serde::Serialize;
use serde_json::{Value, json};
use sif_syntax::Severity;

use super::{Entry, Place, printable};

#[derive(Serialize)]
struct JsonFinding<'a> {
    path: &'a str,
    code: &'a str,
    severity: &'a str,
    message: &'a str,
    line: usize,
    column: usize,
    end_line: usize,
    end_column: usize,
    #[serde(skip_serializing_if = "Option::is_none")]
    help: Option<&'a str>,
}

pub(super) fn json<'a>(
    entries: impl Iterator<Item = (&'a str, &'a Entry)>,
    out: &mut impl Write,
) -> io::Result<()> {
    let findings = entries.map(|(path, Entry { finding, place, .. })| JsonFinding {
        path,
        code: finding.rule.code(),
        severity: finding.severity.as_str(),
        message: &finding.message,
        line: place.start.line,
        column: place.start.column,
        end_line: place.end.line,
        end_column: place.end.column,
        help: finding.help.as_deref(),
    });
    serde_json::to_writer_pretty(&mut *out, &findings.collect::<Vec<_>>())?;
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

/// In SARIF, braces mark placeholders and square brackets mark links.
fn sarif_message(text: &str) -> Value {
    json!({"text": text.replace('{', "{{").replace('}', "}}").replace('[', "\\[").replace(']', "\\]")})
}

fn location(path: &str, place: &Place) -> Value {
    let Place { start, end, .. } = place;
    json!({
        "artifactLocation": {"uri": uri(path)},
        "region": {"startLine": start.line, "startColumn": start.column, "endLine": end.line, "endColumn": end.column},
    })
}

fn uri(path: &str) -> String {
    let escape = |byte: u8| match byte {
        b'/' | b'-' | b'_' | b'.' | b'~' => char::from(byte).to_string(),
        _ if byte.is_ascii_alphanumeric() => char::from(byte).to_string(),
        _ => format!("%{byte:02X}"),
    };
    path.replace(std::path::MAIN_SEPARATOR, "/").bytes().map(escape).collect()
}
