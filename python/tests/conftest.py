from pathlib import Path

import pytest

EXAMPLES = Path(__file__).parents[2] / "examples"
PROBLEMS = Path(__file__).parent / "problems"


@pytest.fixture(autouse=True)
def collection(monkeypatch, tmp_path):
    """Each test runs in an empty folder, with the examples as its collection."""
    monkeypatch.setenv("MASTSIF", str(EXAMPLES))
    monkeypatch.chdir(tmp_path)


@pytest.fixture
def edited(tmp_path):
    """Writes a copy of an example with one text replaced; returns its path and the line of the change."""

    def write(name, old, new):
        text = (EXAMPLES / f"{name}.SIF").read_text()
        path = tmp_path / "EDITED.SIF"
        path.write_text(text.replace(old, new, 1))
        return path, text[: text.index(old)].count("\n") + 1

    return write
