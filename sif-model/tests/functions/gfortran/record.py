"""Fills in the numbers of expressions.txt and routines.txt with gfortran's. Run it after adding a case.

A line is Fortran, `=>`, and the value at X = 0.6, Y = 0.7. An expression's derivatives by X, Y, XX,
XY and YY follow, from differences in quadruple precision, unless its value depends on the precision.
"""

import re
import subprocess
import tempfile
from pathlib import Path

VALUE = "DOUBLE PRECISION, EXTERNAL :: Q; PRINT '(ES27.17E4)', AT(0, 0)"
DIFFERENCES = (
    VALUE + ", (AT(1, 0) - AT(-1, 0)) / 2D-11, (AT(0, 1) - AT(0, -1)) / 2D-11,"
    " (AT(1, 0) - 2*AT(0, 0) + AT(-1, 0)) / 1D-22, (AT(1, 1) - AT(1, -1) - AT(-1, 1) + AT(-1, -1)) / 4D-22,"
    " (AT(0, 1) - 2*AT(0, 0) + AT(0, -1)) / 1D-22"
)
AT = (
    "CONTAINS; DOUBLE PRECISION FUNCTION AT(I, J); "
    "X = 0.6D0 + I*1D-11; Y = 0.7D0 + J*1D-11; AT = Q(X, Y); END FUNCTION"
)


def run(main: str, body: str, *flags: str) -> list[float]:
    body = re.sub(r"^(IMPLICIT [^;]*;)?", r"\1 DOUBLE PRECISION Q, X, Y;", body)
    text = f"DOUBLE PRECISION X, Y; {main}; {AT}; END; FUNCTION Q(X, Y); {body}; END"
    lines = [re.match(r"(\d*)(.*)", statement.strip()).groups() for statement in text.split(";")]
    with tempfile.TemporaryDirectory() as folder:
        source, program = Path(folder, "case.f"), Path(folder, "case")
        source.write_text("".join(f"{label:6}{statement}\n" for label, statement in lines))
        subprocess.run(
            ["gfortran", "-w", "-ffixed-line-length-none", *flags, source, "-o", program], check=True
        )
        return [float(word) for word in subprocess.check_output([program]).split()]


def expression(text: str) -> list[float]:
    [value] = run(VALUE, f"Q = {text}")
    precise, *derivatives = run(DIFFERENCES, f"Q = {text}", "-freal-8-real-16")
    tidy = [float(f"{entry:.11e}") if abs(entry) > 1e-10 * abs(value) else 0.0 for entry in derivatives]
    return [value, *tidy] if abs(precise - value) <= 1e-12 * abs(value) else [value]


for name, numbers in [("expressions.txt", expression), ("routines.txt", lambda body: run(VALUE, body))]:
    path = Path(__file__).with_name(name)
    cases = [line.split(" => ") for line in path.read_text().splitlines()]
    lines = [f"{case} => {old[0] if old else ' '.join(map(repr, numbers(case)))}\n" for case, *old in cases]
    path.write_text("".join(lines))
