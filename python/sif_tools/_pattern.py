"""Matrices whose pattern is fixed, so that only their values need to be put in."""

from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

Vector = NDArray[np.float64]
Indices = NDArray[np.intp]


class Pattern:
    """Where the entries of a matrix lie, row by row, and which of a list of values each one takes."""

    def __init__(self, shape: tuple[int, int], rows: Indices, columns: Indices, sources: Indices) -> None:
        order = np.argsort(rows.astype(np.int64) * shape[1] + columns, kind="stable")
        self.shape = shape
        self.rows, self.columns, self.sources = rows[order], columns[order], sources[order]

    @classmethod
    def general(cls, shape: tuple[int, int], rows: Indices, columns: Indices) -> "Pattern":
        return cls(shape, rows, columns, np.arange(rows.size))

    @classmethod
    def symmetric(cls, order: int, rows: Indices, columns: Indices) -> "Pattern":
        """Both triangles, from the entries of one."""
        off = np.flatnonzero(rows != columns)
        sources = np.append(np.arange(rows.size), off)
        return cls((order, order), np.append(rows, columns[off]), np.append(columns, rows[off]), sources)

    def submatrix(self, rows: Indices, columns: Indices) -> "Pattern":
        """The pattern of `A[rows][:, columns]`."""
        new_row, new_column = (np.full(size, -1) for size in self.shape)
        new_row[rows], new_column[columns] = np.arange(rows.size), np.arange(columns.size)
        i, j = new_row[self.rows], new_column[self.columns]
        kept = (i >= 0) & (j >= 0)
        return Pattern((rows.size, columns.size), i[kept], j[kept], self.sources[kept])

    def dense(self, values: Vector) -> Vector:
        matrix = np.zeros(self.shape)
        matrix[self.rows, self.columns] = values[self.sources]
        return matrix

    def csr(self, values: Vector) -> Any:
        """A `scipy.sparse.csr_array` that shares no array with another."""
        matrix = self._clone(self._csr, values)
        matrix.indices, matrix.indptr = matrix.indices.copy(), matrix.indptr.copy()
        return matrix

    def coo(self, values: Vector) -> Any:
        """A `scipy.sparse.coo_matrix`, likewise."""
        matrix = self._clone(self._coo, values)
        if hasattr(matrix, "coords"):
            matrix.coords = (matrix.coords[0].copy(), matrix.coords[1].copy())
        else:
            matrix.row, matrix.col = matrix.row.copy(), matrix.col.copy()
        return matrix

    def _clone(self, template: Any, values: Vector) -> Any:
        # SciPy's constructors validate the pattern, which takes longer than evaluating a small problem.
        matrix = object.__new__(type(template))
        matrix.__dict__.update(template.__dict__)
        matrix.data = values[self.sources]
        return matrix

    @cached_property
    def _csr(self) -> Any:
        from scipy.sparse import csr_array

        return csr_array(self._coo)

    @cached_property
    def _coo(self) -> Any:
        # Importing SciPy takes a tenth of a second, which a caller who wants no matrix is spared.
        from scipy.sparse import coo_matrix

        return coo_matrix((np.ones(self.rows.size), (self.rows, self.columns)), shape=self.shape)
