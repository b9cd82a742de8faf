"""`to_ampl` and `to_latex`."""

from pathlib import Path

import pytest
from conftest import PROBLEMS

import sif_tools


def test_the_formulas_are_the_problem_at_another_size():
    text = sif_tools.load("CHAIN", N=4).to_ampl()
    assert "param N := 4" in text
    assert text == sif_tools.to_ampl("CHAIN", N=4)
    Path("chain.mod").write_text(text)
    cards, formulas = sif_tools.load("CHAIN", N=9), sif_tools.load("chain.mod", N=9)
    assert (formulas.n, formulas.m) == (cards.n, cards.m)
    assert formulas.objective(formulas.x0) == pytest.approx(cards.objective(cards.x0))


def test_latex_is_a_display_or_a_document():
    display = sif_tools.load("CHAIN").to_latex()
    assert r"\begin{align*}" in display
    assert r"\documentclass" not in display
    assert display in sif_tools.to_latex("CHAIN", standalone=True)


def test_a_type_that_calls_routines_is_refused():
    with pytest.raises(sif_tools.SifError, match="calls Fortran routines"):
        sif_tools.to_ampl(PROBLEMS / "SLOW.SIF")
