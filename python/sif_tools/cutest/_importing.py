"""From a name and SIFDecode's options to a problem."""

import time
from collections.abc import Hashable, Mapping, Sequence
from weakref import WeakValueDictionary

from .. import _native
from .._errors import SifError
from .._problem import Problem
from .._source import Name, Value, read
from ._collection import locate, number
from ._problem import CUTEstProblem

Parameters = Mapping[str, Value] | None

# These choose what SIFDecode prints or compiles, and leave the problem as it is. Each with its arguments.
HARMLESS_OPTIONS = {"-dp": 0, "-c": 0, "-o": 1, "-debug": 0}

Entry = tuple[str, dict[str, Value] | None]

#: What has been imported, each with the problems of it that are still in use.
imported: list[tuple[Entry, WeakValueDictionary[Hashable, CUTEstProblem]]] = []


def import_problem(
    problemName: Name,
    destination: str | None = None,
    sifParams: Parameters = None,
    sifOptions: Sequence[str] | None = None,
    efirst: bool = False,
    lfirst: bool = False,
    nvfirst: bool = False,
    quiet: bool = True,
    drop_fixed_variables: bool = True,
) -> CUTEstProblem:
    """Reads a problem from `$MASTSIF`, or from a path. If that fails, it raises a `RuntimeError`.

    `sifParams` takes the values that the file offers, or any value with `-force` among `sifOptions`.
    `efirst` puts equations first, `lfirst` linear constraints, and `nvfirst` nonlinear variables.
    `destination` is only the name that `all_cached_problems` lists.
    While a problem is in use, the same call on the same file gives the same object.
    """
    began = time.process_time()
    parameters, is_forced = read_options(sifOptions or [])
    parameters.update(sifParams or {})
    entry = cache_entry(destination or problemName, sifParams)
    in_use = next((problems for other, problems in imported if other == entry), None)
    try:
        source = read(locate(problemName), None, parameters)
        key = (source.digest(), tuple(sifOptions or ()), efirst, lfirst, nvfirst, drop_fixed_variables)
        if in_use is not None and (same := in_use.get(key)):
            same._restore()
            return same
        problem = Problem(source) if is_forced else Problem(offering(source, parameters))
    except (OSError, SifError, ValueError) as error:
        raise RuntimeError(str(error)) from error
    if not quiet:
        print(f"Read {problem.path}: {problem.n} variables and {problem.m} constraints")
    if in_use is None:
        in_use = WeakValueDictionary()
        imported.append((entry, in_use))
    in_use[key] = new = CUTEstProblem(
        problem,
        sifParams=sifParams,
        sifOptions=sifOptions,
        efirst=efirst,
        lfirst=lfirst,
        nvfirst=nvfirst,
        drop_fixed_variables=drop_fixed_variables,
        began=began,
    )
    return new


def read_options(options: Sequence[str]) -> tuple[dict[str, Value], bool]:
    """The parameters that `-param` sets, and whether `-force` is given."""
    parameters: dict[str, Value] = {}
    is_forced = False
    words = iter(" ".join(map(str, options)).split())
    for word in words:
        if word == "-force":
            is_forced = True
        elif word == "-param":
            pairs = (pair.partition("=") for pair in next(words, "").split(","))
            parameters.update((name, value) for name, _, value in pairs)
        elif word in HARMLESS_OPTIONS:
            for _ in range(HARMLESS_OPTIONS[word]):
                next(words, None)
        else:
            known = ", ".join(["-force", "-param", *HARMLESS_OPTIONS])
            raise RuntimeError(f"sifOptions has {word}, which is not supported; {known} are")
    return parameters, is_forced


def offering(source: _native.Source, parameters: Mapping[str, Value]) -> _native.Source:
    """The source, if it offers these values. Decoding reports a name that it has not."""
    settings = source.settings() if parameters else []
    for name, value in parameters.items():
        offered = [text for other, text, *_ in settings if other == name]
        if offered and number(str(value)) not in map(number, offered):
            raise ValueError(
                f"{source.path} offers {', '.join(dict.fromkeys(offered))} for {name}, and not {value}; "
                "sifOptions=['-force'] sets any value"
            )
    return source


def cache_entry(name: Name, parameters: Parameters) -> Entry:
    return str(name), dict(parameters) if parameters else None


def all_cached_problems() -> list[Entry]:
    """The names and parameters that this process has imported."""
    return [cache_entry(*entry) for entry, _ in imported]


def clear_cache(problemName: Name, sifParams: Parameters = None) -> None:
    """Takes a problem off the list of `all_cached_problems`, so that its next import is a new object."""
    entry = cache_entry(problemName, sifParams)
    imported[:] = [kept for kept in imported if kept[0] != entry]
