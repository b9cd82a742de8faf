"""The exceptions that point into a file."""

import json
from collections.abc import Sequence

from ._findings import Finding, record

MOST_SHOWN = 5


class SifError(Exception):
    """A file gives no problem. `path` and `line` are those of the first of its `findings`, if it has any."""

    def __init__(
        self, message: str, path: str = "", line: int | None = None, findings: Sequence[Finding] = ()
    ) -> None:
        super().__init__(message)
        self.path = path
        self.line = line
        self.findings = list(findings)

    @classmethod
    def _of_findings(cls, text: str) -> "SifError":
        findings = [record(Finding, values) for values in json.loads(text)]
        lines = [str(finding) for finding in findings[:MOST_SHOWN]]
        if len(findings) > MOST_SHOWN:
            lines.append(f"and {len(findings) - MOST_SHOWN} more")
        return cls("\n".join(lines), findings[0].path, findings[0].line, findings)


class EvaluationError(SifError):
    """The file's code failed at a point, as on an index out of range. NaN and infinity are no errors."""
