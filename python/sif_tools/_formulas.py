"""A problem's cards as formulas."""

from ._source import Data, Name, Value, Vectors, read


def to_ampl(path_or_name: Name, /, *, data: Data = (), vectors: Vectors = None, **parameters: Value) -> str:
    """A file's problem as indexed formulas in AMPL's notation. The arguments are those of `load`."""
    return read(path_or_name, vectors, parameters, data).formulas(latex=False, standalone=False)


def to_latex(
    path_or_name: Name,
    /,
    *,
    standalone: bool = False,
    data: Data = (),
    vectors: Vectors = None,
    **parameters: Value,
) -> str:
    """The formulas of `to_ampl` as a display of `amsmath`; with `standalone`, as a whole document."""
    return read(path_or_name, vectors, parameters, data).formulas(latex=True, standalone=standalone)
