"""What differs between two problems."""

import json
from dataclasses import dataclass, field
from pathlib import Path

from . import _native
from ._findings import record
from ._source import Data, Name, Value, Vectors, read


@dataclass(frozen=True)
class Change:
    """All differences of one kind that have one cause, as in `sif-check diff --json`. Lines count from 1."""

    what: str
    message: str
    lines: list[int]
    old_lines: list[int]
    edited_lines: list[int]
    old_edited_lines: list[int]
    _text: str = field(repr=False)

    def __str__(self) -> str:
        return self._text


@dataclass(frozen=True)
class Diff:
    """The result of `diff`. `same` is `None` if nothing differs but something is undecided."""

    same: bool | None
    changes: list[Change]
    notes: list[str]
    undecided: list[str]
    sizes: list[dict[str, float]]


def diff(
    old: Name,
    new: Name,
    /,
    *,
    data: Data = (),
    old_data: Data | None = None,
    vectors: Vectors = None,
    tolerance: float = 1e-12,
    other_sizes: bool = True,
    **parameters: Value,
) -> Diff:
    """What has changed from one problem to another, whatever has changed in their texts.

    `data` is for each side that is a model, unless `old_data` is given for the old one.
    """
    old_is_model, new_is_model = (Path(name).suffix.lower() in (".mod", ".run") for name in (old, new))
    if old_data is None:
        old_data = data if old_is_model else ()
    sources = (
        read(old, vectors, {}, old_data),
        read(new, vectors, parameters, data if new_is_model or not old_is_model else ()),
    )
    text, lines = _native.diff(*sources, tolerance, other_sizes)
    found = json.loads(text)
    changes = [
        record(Change, {**one, "_text": line}) for one, line in zip(found["changes"], lines, strict=True)
    ]
    sizes = [size["parameters"] for size in found["sizes"] if size["skipped"] is None]
    return Diff(found["same"], changes, found["notes"], found["undecided"], sizes)
