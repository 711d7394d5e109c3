"""What the runs say: who contradicts whom, and the papers' table."""

import csv
import io
import re
from collections.abc import Iterable, Sequence
from dataclasses import replace
from fractions import Fraction
from statistics import fmean

from .store import Record

VIRTUAL_BEST = "virtual best"
FAULTS = ("wrong", "crashed", "hung", "flooded")
COLUMNS = (
    "instance",
    "family",
    "contestant",
    "verdict",
    "cost",
    "seconds",
    "cpu_seconds",
    "megabytes",
    "note",
)


class Standings:
    def __init__(self, records: Iterable[Record], contestants: Sequence[str]) -> None:
        self.contestants = list(contestants)
        self.runs: dict[str, dict[str, Record]] = {}  # by instance, then by contestant
        for record in records:
            self.runs.setdefault(record.instance, {})[record.contestant] = record
        for runs in self.runs.values():
            _mark_contradicted(runs)
        self.records = [record for runs in self.runs.values() for record in runs.values()]

    def faults(self) -> list[Record]:
        return [record for record in self.records if record.verdict in FAULTS]

    def column(self, name: str, family: str | None = None) -> list[Record]:
        chosen = (
            min(runs.values(), key=lambda record: record.par2) if name == VIRTUAL_BEST else runs.get(name)
            for runs in self.runs.values()
        )
        return [record for record in chosen if record and family in (None, record.family)]

    def table(self) -> list[list[str]]:
        """A header, a row for each family, the total and PAR-2. A cell is: mean seconds (number solved)."""
        names = [*self.contestants, VIRTUAL_BEST]
        rows = [["family", "#", *names]]
        for family in (*sorted({record.family for record in self.records}), None):
            times = [[r.seconds for r in self.column(name, family) if r.solved] for name in names]
            cells = [f"{fmean(solved):.2f} ({len(solved)})" if solved else "- (0)" for solved in times]
            rows.append(["total" if family is None else family, str(len(self.column(VIRTUAL_BEST, family))), *cells])
        scores = [[record.par2 for record in self.column(name)] for name in names]
        return [*rows, ["PAR-2", "", *(f"{fmean(column):.2f}" if column else "-" for column in scores)]]

    def csv(self) -> str:
        out = io.StringIO()
        writer = csv.writer(out)
        writer.writerow(COLUMNS)
        for record in self.records:
            cells = [getattr(record, column) for column in COLUMNS]
            writer.writerow(_as_text(c) if isinstance(c, str) and c is not record.cost else c for c in cells)
        return out.getvalue()


def _as_text(cell: str) -> str:
    """A spreadsheet would take these for formulas, numbers or dates. A leading apostrophe prevents that."""
    return "'" + cell if re.match(r"\s*[-=+@']|[\t\r]|[\d.,:/eE -]+$", cell) else cell


def _mark_contradicted(runs: dict[str, Record]) -> None:
    """Every model was checked, so a proof that another's model contradicts is the one that is wrong."""
    models = [(Fraction(record.cost), record) for record in runs.values() if record.cost is not None]
    if not models:
        return
    least, witness = min(models, key=lambda model: model[0])
    for name, record in runs.items():
        bound = record.lower[-1][1] if record.lower else None
        if record.verdict == "optimum":
            bound = record.cost
        if record.verdict == "unsatisfiable" or (bound is not None and Fraction(bound) > least):
            claim = "no model" if record.verdict == "unsatisfiable" else f"no model below {bound}"
            note = f"it claims {claim}, but {witness.contestant} has one of cost {witness.cost}"
            runs[name] = replace(record, verdict="wrong", note=note)
