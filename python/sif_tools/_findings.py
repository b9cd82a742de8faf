"""What the checker finds."""

from collections.abc import Mapping
from dataclasses import dataclass, fields
from typing import Any, Literal, TypeVar

Record = TypeVar("Record")


def record(kind: type[Record], values: Mapping[str, Any]) -> Record:
    """The dataclass `kind`, from those of `values` that it has fields for."""
    return kind(**{field.name: values.get(field.name) for field in fields(kind)})  # type: ignore[arg-type]


@dataclass(frozen=True)
class Finding:
    """An object of `sif-check --format json`. Lines and columns count from 1."""

    path: str
    code: str
    severity: Literal["error", "warning", "hint"]
    message: str
    line: int
    column: int
    end_line: int
    end_column: int
    help: str | None

    def __str__(self) -> str:
        return f"{self.path}:{self.line}:{self.column}: {self.severity}: {self.message} [{self.code}]"
