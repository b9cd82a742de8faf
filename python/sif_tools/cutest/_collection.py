"""The problems in `$MASTSIF`, by their classification strings and their parameters."""

import gzip
import os
import re
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from .._source import Name, read

ENDINGS = (".SIF", ".sif", ".SIF.gz")

OBJECTIVES = {
    "N": "none",
    "C": "constant",
    "L": "linear",
    "Q": "quadratic",
    "S": "sum of squares",
    "O": "other",
}
CONSTRAINTS = {
    "U": "unconstrained",
    "X": "fixed",
    "B": "bound",
    "N": "adjacency",
    "L": "linear",
    "Q": "quadratic",
    "O": "other",
}
ORIGINS = {"A": "academic", "M": "modelling", "R": "real-world"}
VARIABLE = "variable"

CLASSIFICATION = re.compile(
    rb"\*.*classification[ :=]+([NCLQSO])([UXBNLQO])([RI])([012])-([AMR])([YN])-(V|\d+)-(V|\d+)",
    re.IGNORECASE,
)


def locate(name: Name) -> Name:
    """The collection's file of that name; failing that, the name itself, which may be a path."""
    folder = os.environ.get("MASTSIF")
    paths = (Path(folder, f"{name}{ending}") for ending in ENDINGS if folder)
    return next((path for path in paths if path.is_file()), name)


def stated_properties(path: Name) -> dict[str, Any] | None:
    """Reads only as far as the string, since a collection holds gigabytes of data."""
    with gzip.open(path) if str(path).endswith(".gz") else open(path, "rb") as file:
        found = next(filter(None, map(CLASSIFICATION.match, file)), None)
    if found is None:
        return None
    objective, constraints, regular, degree, origin, internal, n, m = (
        part.decode().upper() for part in found.groups()
    )
    return {
        "objective": OBJECTIVES[objective],
        "constraints": CONSTRAINTS[constraints],
        "regular": regular == "R",
        "degree": int(degree),
        "origin": ORIGINS[origin],
        "internal": internal == "Y",
        "n": VARIABLE if n == "V" else int(n),
        "m": VARIABLE if m == "V" else int(m),
    }


def problem_properties(problemName: Name) -> dict[str, Any]:
    """What a problem's classification string says. Without the problem or the string, a `KeyError`."""
    paths = (Path(f"{locate(problemName)}{ending}") for ending in ("", *ENDINGS))
    path = next((path for path in paths if path.is_file()), None)
    if path is None:
        raise KeyError(f"there is no problem {problemName}, here or in $MASTSIF")
    properties = stated_properties(path)
    if properties is None:
        raise KeyError(f"{path} has no classification string")
    return properties


def is_named(word: str, wanted: str | None, words: dict[str, str]) -> bool:
    if wanted is None:
        return True
    # Early releases of PyCUTEst took the string's letters, and later ones said `equality` for `fixed`.
    if set(wanted) <= words.keys():
        return any(words[letter] == word for letter in wanted)
    return word in wanted or (word == "fixed" and "equality" in wanted)


def is_within(count: int | str, limits: Sequence[float] | None, is_variable: bool | None = None) -> bool:
    if is_variable is not None and is_variable != (count == VARIABLE):
        return False
    return limits is None or isinstance(count, str) or limits[0] <= count <= limits[1]


def find_problems(
    objective: str | None = None,
    constraints: str | None = None,
    regular: bool | None = None,
    degree: Sequence[float] | None = None,
    origin: str | None = None,
    internal: bool | None = None,
    n: Sequence[float] | None = None,
    userN: bool | None = None,
    m: Sequence[float] | None = None,
    userM: bool | None = None,
) -> list[str]:
    """The sorted names in `$MASTSIF` whose `problem_properties` meet every requirement that is given.

    A text lists the words that will do, and a pair is a range with both its ends. A size that users
    can set is in every range; `userN` and `userM` ask for such a size, or against it.
    """
    folder = os.environ.get("MASTSIF")
    if not folder:
        raise RuntimeError("set $MASTSIF to the folder that holds the problems")
    names = set()
    for path in Path(folder).iterdir():
        ending = next((ending for ending in ENDINGS if path.name.endswith(ending)), None)
        has = stated_properties(path) if ending and path.is_file() else None
        if (
            has is not None
            and is_named(has["objective"], objective, OBJECTIVES)
            and is_named(has["constraints"], constraints, CONSTRAINTS)
            and is_named(has["origin"], origin, ORIGINS)
            and regular in (None, has["regular"])
            and internal in (None, has["internal"])
            and is_within(has["degree"], degree)
            and is_within(has["n"], n, userN)
            and is_within(has["m"], m, userM)
        ):
            names.add(path.name.removesuffix(ending or ""))
    return sorted(names)


def number(text: str) -> float | None:
    """The value of a number as Fortran writes it."""
    try:
        return float(text.upper().replace("D", "E").replace(" ", ""))
    except ValueError:
        return None


def print_available_sif_params(problemName: Name) -> None:
    """Prints each value that the file offers for a parameter."""
    settings = read(locate(problemName), None, {}).settings()
    # Of several live cards, the last one counts.
    defaults = {name: index for index, (name, *_, is_live) in enumerate(settings) if is_live}
    print(f"Parameters available for problem {problemName}:")
    for index, (name, value, is_integer, remark, _) in enumerate(settings):
        notes = ", ".join(filter(None, ["int" if is_integer else "float", remark]))
        line = f"{name} = {value} ({notes}) {'[default]' if defaults.get(name) == index else ''}"
        print("".join(letter if letter.isprintable() else "\ufffd" for letter in line))
    print(f"End of parameters for problem {problemName}")
