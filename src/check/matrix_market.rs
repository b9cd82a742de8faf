//! Sparse matrices in the Matrix Market coordinate format.
//!
//! The writer of `sprs` stores the upper triangle of a symmetric matrix, where the format asks for the lower.

use std::fmt::Write;

use sif_model::sprs::CsMatView;

pub(super) const BANNER: &str = "%%MatrixMarket";

#[derive(Clone, Copy)]
pub(super) enum Symmetry {
    General,
    /// The matrix that is given is the lower triangle.
    Symmetric,
}

/// The file's text, with each value in the fewest digits that give it back.
pub(super) fn text(matrix: CsMatView<f64>, symmetry: Symmetry) -> String {
    let symmetry = match symmetry {
        Symmetry::General => "general",
        Symmetry::Symmetric => "symmetric",
    };
    let ((rows, columns), entries) = (matrix.shape(), matrix.nnz());
    let mut text = format!("{BANNER} matrix coordinate real {symmetry}\n{rows} {columns} {entries}\n");
    for (value, (row, column)) in matrix {
        let _ = writeln!(text, "{} {} {value:?}", row + 1, column + 1);
    }
    text
}
