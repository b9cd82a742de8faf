//! SIF and MPS, which look alike and mean different things.

/// Whose rules a file is read by.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Dialect {
    /// SIF, as SIFDecode reads it.
    #[default]
    Sif,
    /// MPS and QPS, in fixed or free layout, as LP and QP solvers read them.
    Mps,
}

impl Dialect {
    /// MPS for a name that ends in `.mps` or `.qps`, in any case and perhaps with `.gz`; else SIF.
    pub fn of_file_name(name: &str) -> Self {
        let name = name.to_ascii_lowercase();
        let name = name.strip_suffix(".gz").unwrap_or(&name);
        if name.ends_with(".mps") || name.ends_with(".qps") { Self::Mps } else { Self::Sif }
    }
}

/// A section of an MPS file. Its cards have their words in the fields of the fixed layout.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum MpsSection {
    /// OBJSENSE: `MAX` or `MIN` in field 2.
    Sense,
    /// OBJNAME: the objective's row in field 2.
    ObjectiveName,
    /// ROWS, and the sections of lazy constraints.
    Rows,
    /// COLUMNS.
    Columns,
    /// RHS.
    Rhs,
    /// RANGES.
    Ranges,
    /// BOUNDS.
    Bounds,
    /// QUADOBJ and QSECTION: one triangle of Q in ½ x'Qx.
    Triangle,
    /// QMATRIX: all of Q in ½ x'Qx.
    Matrix,
    /// QCMATRIX: all of Q in a constraint's x'Qx.
    ConstraintMatrix,
}
