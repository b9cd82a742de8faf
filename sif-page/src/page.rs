//! The page, and its data. `editors/vscode/view/data.ts` has the same types.

use std::io::{self, Write};

use serde::{Serialize, Serializer};
use sif_run::{Explanation, Report, Row, Summary, Warning};

use crate::history::Point;
use crate::structure::Structure;

const SCRIPT: &str = include_str!("../assets/report.js");
const STYLES: &str = include_str!("../assets/report.css");
/// The Content Security Policy, which lets the page load nothing from outside.
const POLICY: &str = "default-src 'none'; style-src 'unsafe-inline'; script-src 'unsafe-inline'";

/// All that the view of a result shows. Its serialised form is what the view's script reads.
#[derive(Clone, Copy, Debug, Serialize)]
pub struct Page<'a> {
    summary: &'a Summary,
    is_maximized: bool,
    is_negated: bool,
    second_order: Option<&'a str>,
    point_kind: Option<&'a str>,
    violation_effect: Option<f64>,
    parameters: &'a [(String, f64)],
    warnings: &'a [Warning],
    explanation: &'a Option<Explanation>,
    history: &'a [Point],
    #[serde(serialize_with = "by_column")]
    variables: &'a [Row],
    #[serde(serialize_with = "by_column")]
    constraints: &'a [Row],
    structure: &'a Structure,
}

impl<'a> Page<'a> {
    /// The page of one solve.
    pub fn new(report: &'a Report, history: &'a [Point], structure: &'a Structure) -> Self {
        Self {
            summary: &report.summary,
            is_maximized: report.is_maximized,
            is_negated: report.is_negated,
            second_order: report.second_order.as_deref(),
            point_kind: report.point_kind.as_deref(),
            violation_effect: report.violation_effect,
            parameters: &report.parameters,
            warnings: &report.warnings,
            explanation: &report.explanation,
            history,
            variables: &report.variables,
            constraints: &report.constraints,
            structure,
        }
    }

    /// Writes one file that needs no other, and no network.
    pub fn write_html(&self, out: &mut dyn Write) -> io::Result<()> {
        // A name such as `</script>` must not end the data.
        let data = serde_json::to_string(self)?.replace('<', "\\u003c");
        write!(
            out,
            r#"<!DOCTYPE html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy" content="{POLICY}">
<title>The result of a solve</title>
<style>{STYLES}</style>
</head>
<body>
<header></header>
<main><noscript>This page draws its result with JavaScript, which is turned off.</noscript></main>
<script id="result" type="application/json">{data}</script>
<script>{SCRIPT}</script>
</body>
</html>
"#
        )
    }
}

/// One list for each property, which takes half the room of one object for each row.
fn by_column<S: Serializer>(rows: &[Row], serializer: S) -> Result<S::Ok, S::Error> {
    use serde::ser::SerializeMap;

    fn column<'r, T>(rows: &'r [Row], cell: impl Fn(&'r Row) -> T) -> Vec<T> {
        rows.iter().map(cell).collect()
    }
    let mut columns = serializer.serialize_map(None)?;
    columns.serialize_entry("name", &column(rows, |row| &row.name))?;
    columns.serialize_entry("value", &column(rows, |row| row.value))?;
    columns.serialize_entry("lower", &column(rows, |row| row.lower))?;
    columns.serialize_entry("upper", &column(rows, |row| row.upper))?;
    columns.serialize_entry("multiplier", &column(rows, |row| row.multiplier))?;
    columns.serialize_entry("state", &column(rows, |row| row.state))?;
    columns.serialize_entry("line", &column(rows, |row| row.line))?;
    columns.end()
}
