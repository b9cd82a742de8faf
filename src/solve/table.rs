//! The table that ends a run of several problems, for people and as CSV.

use std::fs::File;
use std::io::{self, Write};
use std::path::{Path, PathBuf};

use anyhow::Context;
use sif_check::report::printable;
use tempfile::NamedTempFile;

use super::record::{Record, number};

/// Files record their solutions to five digits or so.
const AGREEMENT: f64 = 1e-4;
const HEADINGS: [&str; 9] = ["problem", "n", "m", "status", "iter", "seconds", "objective", "*LO SOLTN", ""];
const IS_TEXT: [bool; 9] = [true, false, false, true, false, false, false, false, true];

pub(super) fn write(records: &[Record], csv: &Path, out: &mut impl Write) -> io::Result<()> {
    let rows: Vec<[String; 9]> =
        [HEADINGS.map(str::to_owned)].into_iter().chain(records.iter().map(cells)).collect();
    let widths: [usize; 9] =
        std::array::from_fn(|column| rows.iter().map(|row| row[column].chars().count()).max().unwrap_or(0));
    for row in &rows {
        let padded = row.iter().zip(widths).zip(IS_TEXT).map(|((cell, width), is_text)| {
            if is_text { format!("{cell:<width$}") } else { format!("{cell:>width$}") }
        });
        writeln!(out, "{}", padded.collect::<Vec<_>>().join("  ").trim_end())?;
    }
    let converged = records.iter().filter(|record| record.has_converged()).count();
    writeln!(out, "{converged} of {} converged; the table is also in {}", records.len(), csv.display())?;
    out.flush()
}

fn cells(record: &Record) -> [String; 9] {
    let count = |count: Option<usize>| count.map(|count| count.to_string()).unwrap_or_default();
    let value = |value: Option<f64>| value.map(|value| number(value, 8)).unwrap_or_default();
    [
        printable(&record.name),
        count(record.variables),
        count(record.constraints),
        record.status.clone(),
        count(record.iterations),
        record.seconds.map(|seconds| format!("{seconds:.3}")).unwrap_or_default(),
        value(record.objective),
        value(record.recorded_objective),
        comparison(record).to_owned(),
    ]
}

/// How a solution's objective stands to the recorded one.
fn comparison(record: &Record) -> &'static str {
    match (record.objective.filter(|_| record.has_converged()), record.recorded_objective) {
        (Some(found), Some(recorded)) if (found - recorded).abs() <= AGREEMENT * recorded.abs().max(1.0) => {
            "same"
        }
        (Some(found), Some(recorded)) if found < recorded => "lower",
        (Some(_), Some(_)) => "higher",
        _ => "",
    }
}

/// A CSV file that is known to be writable before any problem is solved.
pub(super) struct CsvFile(PathBuf);

impl CsvFile {
    pub(super) fn prepare(path: PathBuf) -> anyhow::Result<Self> {
        let file = Self(path);
        file.draft().with_context(|| file.failure())?;
        Ok(file)
    }

    pub(super) fn write(self, records: &[Record]) -> anyhow::Result<PathBuf> {
        let write = || -> io::Result<()> {
            let mut draft = self.draft()?;
            let mut writer = csv::Writer::from_writer(draft.as_file_mut());
            records.iter().try_for_each(|record| writer.serialize(record))?;
            writer.flush()?;
            drop(writer);
            Ok(draft.persist(&self.0).map(drop)?)
        };
        write().with_context(|| self.failure())?;
        Ok(self.0.strip_prefix(".").unwrap_or(&self.0).to_owned())
    }

    /// With the usual permissions, which a plain temporary file lacks.
    fn draft(&self) -> io::Result<NamedTempFile> {
        tempfile::Builder::new()
            .make_in(self.0.parent().unwrap_or(Path::new(".")), |path| File::create_new(path))
    }

    fn failure(&self) -> String {
        format!("cannot write {}", self.0.display())
    }
}
