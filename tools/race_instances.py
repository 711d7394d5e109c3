"""Writes the instances of the race in docs/race.png: python -m tools.race_instances FOLDER."""

import sys
from pathlib import Path
from random import Random

from wpm2.formats import wcnf
from wpm2.formula.data import FormulaData

from . import applications

# The sizes that each generator is given, from easy to hard.
SIZES = {
    "circuit_debugging": [(200,), (400,), (800,), (1600,)],
    "clustering": [(16,), (20,), (24,), (28,)],
    "max_2sat": [(60, 400), (80, 560), (100, 750), (120, 1000)],
    "max_cut": [(40, 160), (55, 260), (70, 380), (85, 500)],
    "package_upgrade": [(200,), (400,), (800,), (1600,)],
    "satellite": [(30,), (45,), (90,), (180,)],
}

if __name__ == "__main__":
    for family, sizes in SIZES.items():
        (folder := Path(sys.argv[1], family.replace("_", "-"))).mkdir(parents=True, exist_ok=True)
        for size in sizes:
            formula = FormulaData(*getattr(applications, family)(Random(1), *size))
            (folder / f"{size[0]}.wcnf").write_text("".join(wcnf.lines(formula)), encoding="utf-8")
