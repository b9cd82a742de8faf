//! The sparsity of the Jacobian and the Hessian, on a grid that a page can draw.

use serde::{Deserialize, Serialize};
use sif_model::sprs::CsStructureView;
use sif_model::{ArgumentJacobian, Nlp, Problem};

/// The most cells along a side of the grid: about the picture's width in pixels.
const MOST_CELLS: usize = 320;
/// A Hessian that may have more entries than this in a triangle is not drawn, to save time and memory.
const MOST_HESSIAN_ENTRIES: u64 = 10_000_000;

#[derive(Clone, Debug, Deserialize, Serialize)]
pub(crate) struct Pattern {
    rows: usize,
    columns: usize,
    entries: usize,
    /// How many cells a row of the grid has.
    width: usize,
    /// The rows of the grid, four cells to a hexadecimal digit, the first in the highest bit.
    cells: Vec<String>,
}

impl Pattern {
    pub(crate) fn of_jacobian(nlp: &mut Nlp<'_>) -> Self {
        let matrix = nlp.jacobian_pattern();
        Self::new(matrix.shape(), entries(&matrix))
    }

    /// Both triangles; `None` if there may be too many entries.
    pub(crate) fn of_hessian(nlp: &mut Nlp<'_>) -> Option<Self> {
        if fill_from_groups(nlp.problem()) > MOST_HESSIAN_ENTRIES {
            return None;
        }
        let lower = nlp.hessian_pattern().ok()?;
        let upper = entries(&lower).filter(|(row, column)| row != column).map(|(row, column)| (column, row));
        Some(Self::new(lower.shape(), entries(&lower).chain(upper)))
    }

    fn new((rows, columns): (usize, usize), places: impl Iterator<Item = (usize, usize)>) -> Self {
        let (height, width) = (rows.min(MOST_CELLS), columns.min(MOST_CELLS));
        let mut digits = vec![vec![0u8; width.div_ceil(4)]; height];
        let mut entries = 0;
        for (row, column) in places {
            let across = column * width / columns;
            digits[row * height / rows][across / 4] |= 8 >> (across % 4);
            entries += 1;
        }
        let written =
            |row: &Vec<u8>| row.iter().filter_map(|&digit| char::from_digit(digit.into(), 16)).collect();
        Self { rows, columns, entries, width, cells: digits.iter().map(written).collect() }
    }
}

fn entries<'m>(matrix: &'m CsStructureView<'_>) -> impl Iterator<Item = (usize, usize)> + 'm {
    matrix.iter().map(|(_, place)| place)
}

/// A bound on the entries in a triangle of the Hessian that come from the groups' functions.
fn fill_from_groups(problem: &Problem) -> u64 {
    let triangle = |order: usize| (order as u64).pow(2) / 2;
    let arguments = ArgumentJacobian::new(problem);
    let typed = arguments.pattern().iter().zip(&problem.groups().types).filter(|(_, kind)| kind.is_some());
    typed.map(|(variables, _)| triangle(variables.len())).sum::<u64>().min(triangle(problem.variable_count()))
}
