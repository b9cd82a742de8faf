//! Text in columns.

use std::io::{self, Write};

#[derive(Clone, Copy)]
pub(super) enum Align {
    Left,
    Right,
}

/// Writes each row on a line, with every column as wide as its widest cell.
pub(super) fn write(out: &mut impl Write, rows: &[Vec<String>], alignments: &[Align]) -> io::Result<()> {
    // A format takes no greater width.
    let widest =
        |column: usize| rows.iter().map(|row| row[column].chars().count().min(u16::MAX.into())).max();
    let widths: Vec<_> = (0..alignments.len()).filter_map(widest).collect();
    rows.iter().try_for_each(|row| {
        let padded =
            row.iter().zip(&widths).zip(alignments).map(|((cell, &width), alignment)| match alignment {
                Align::Left => format!("{cell:<width$}"),
                Align::Right => format!("{cell:>width$}"),
            });
        writeln!(out, "{}", padded.collect::<Vec<_>>().join("  ").trim_end())
    })
}
