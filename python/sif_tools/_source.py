"""Finding a file, reading it and checking it."""

import json
import os
from collections.abc import Mapping, Sequence

from . import _native
from ._findings import Finding, record

Name = str | os.PathLike[str]
Value = float | str
Vectors = Mapping[str, str] | None
Data = Name | Sequence[Name] | float

if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=_native.note_fork)


def read(name: Name, vectors: Vectors, parameters: Mapping[str, Value], data: Data = ()) -> _native.Source:
    # A number is no file: it sets a parameter that happens to be called `data`.
    if isinstance(data, int | float):
        parameters, data = {**parameters, "data": data}, ()
    files = [data] if isinstance(data, str | os.PathLike) else list(data)
    texts = [(key, str(value)) for key, value in parameters.items()]
    return _native.Source(name, texts, list((vectors or {}).items()), files)


def check(
    path_or_name: Name, /, *, data: Data = (), vectors: Vectors = None, **parameters: Value
) -> list[Finding]:
    """All that `sif-check` finds in a file, errors included, under the settings of the nearest `sif.toml`."""
    findings = json.loads(read(path_or_name, vectors, parameters, data).check())
    return [record(Finding, values) for values in findings]
