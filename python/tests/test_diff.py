"""Comparing two problems."""

import pytest

import sif_tools

MODEL = "param N := 3;\nvar x{1..N} >= 1;\nminimize f: sum{i in 1..N} x[i]^2;\n"


def test_a_change_is_named_on_its_line(tmp_path):
    old, new = tmp_path / "old.mod", tmp_path / "new.mod"
    old.write_text(MODEL)
    new.write_text(MODEL.replace(">= 1", ">= 2"))
    assert sif_tools.diff(old, old).same

    found = sif_tools.diff(old, new, N=5)
    [change] = found.changes
    assert (found.same, found.sizes, change.what, change.lines) == (False, [{"N": 5}], "lower bound", [2])
    assert str(change) == "line 2: 5 lower bounds differ (1 to 2)"

    new.write_text(MODEL.replace("x[i]", "y[i]"))
    with pytest.raises(sif_tools.SifError):
        sif_tools.diff(old, new)
