//! The update of a front by a panel of pivots, shared among the cores when it is large.

use faer::linalg::matmul::matmul;
use faer::linalg::matmul::triangular::{self, BlockStructure};
use faer::{Accum, MatMut, MatRef, Par};

/// A piece of no more multiplications than this is done in one call.
const LARGEST_PIECE: usize = 20_000_000;

/// Subtracts `left · right'` from the lower triangle of `target`.
///
/// The pieces depend on the sizes alone, so the result is the same on any number of cores.
pub(super) fn subtract_from_triangle(target: MatMut<'_, f64>, left: MatRef<'_, f64>, right: MatRef<'_, f64>) {
    let size = target.nrows();
    if size * size * left.ncols() / 2 <= LARGEST_PIECE {
        let (lower, full) = (BlockStructure::TriangularLower, BlockStructure::Rectangular);
        triangular::matmul(target, lower, Accum::Add, left, full, right.transpose(), full, -1.0, Par::Seq);
        return;
    }
    let half = size / 2;
    let (upper_corner, _, block, lower_corner) = target.split_at_mut(half, half);
    let ((left_top, left_bottom), (right_top, right_bottom)) =
        (left.split_at_row(half), right.split_at_row(half));
    let corners = || {
        rayon::join(
            || subtract_from_triangle(upper_corner, left_top, right_top),
            || subtract_from_triangle(lower_corner, left_bottom, right_bottom),
        )
    };
    rayon::join(corners, || subtract_from_block(block, left_bottom, right_top));
}

fn subtract_from_block(target: MatMut<'_, f64>, left: MatRef<'_, f64>, right: MatRef<'_, f64>) {
    if target.nrows() * target.ncols() * left.ncols() <= LARGEST_PIECE || target.ncols() < 2 {
        return matmul(target, Accum::Add, left, right.transpose(), -1.0, Par::Seq);
    }
    let half = target.ncols() / 2;
    let ((first, second), (right_top, right_bottom)) =
        (target.split_at_col_mut(half), right.split_at_row(half));
    rayon::join(
        || subtract_from_block(first, left, right_top),
        || subtract_from_block(second, left, right_bottom),
    );
}

#[cfg(test)]
mod tests {
    use faer::Mat;

    use super::*;

    #[test]
    fn pieces_cover_the_lower_triangle_once() {
        let (size, width) = (1401, 48);
        assert!(size * size * width / 4 > LARGEST_PIECE, "the block below the diagonal is cut too");
        let left = Mat::from_fn(size, width, |row, _| row as f64);
        let right = Mat::from_fn(size, width, |row, _| (row % 7 + 1) as f64);
        let mut target = Mat::zeros(size, size);
        subtract_from_triangle(target.as_mut(), left.as_ref(), right.as_ref());
        let expected =
            |row: usize, column: usize| if row < column { 0 } else { width * row * (column % 7 + 1) };
        assert!(target == Mat::from_fn(size, size, |row, column| -(expected(row, column) as f64)));
    }
}
