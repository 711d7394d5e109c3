"""Writes instances/, with the optima as RC2 finds them."""

import json
from pathlib import Path
from random import Random

from wpm2.formats import wcnf
from wpm2.formula.data import FormulaData
from wpm2.race.peers import rc2

from .applications import GENERATORS

if __name__ == "__main__":
    folder, optima = Path(__file__).parents[1] / "instances", {}
    for generator in GENERATORS:
        hard, soft = generator(Random(1))
        formula, name = FormulaData(hard, soft), generator.__name__.replace("_", "-") + ".wcnf"
        (folder / name).write_text(
            f"c {generator.__name__} of tools/applications.py, seed 1\n" + "".join(wcnf.lines(formula))
        )
        _, model = rc2(formula.variables, hard, [(weight, clause[:]) for weight, clause in soft])
        true = set(model)
        optima[name] = sum(weight for weight, clause in soft if true.isdisjoint(clause))
        print(name, optima[name], flush=True)
    (folder / "optima.json").write_text(json.dumps(optima, indent=1) + "\n")
