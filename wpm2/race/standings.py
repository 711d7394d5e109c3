"""What the runs say: who contradicts whom, the scores, and the papers' table."""

import csv
import io
import re
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from fractions import Fraction
from statistics import fmean
from typing import NamedTuple

from .contestants import Contestant
from .limits import OUT_OF_WALL_TIME, Limits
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
    "work",
)


class Summary(NamedTuple):
    """Of one contestant on some instances. A mean of nothing is None."""

    solved: int
    mean: float | None  # of what the solved ones took
    par2: float | None
    score: float | None


class Standings:
    def __init__(self, records: Iterable[Record], contestants: Sequence[Contestant], limits: Limits) -> None:
        self.contestants, self.limits = list(contestants), limits
        self.labels = {each.name: each.label for each in contestants} | {VIRTUAL_BEST: VIRTUAL_BEST}  # by name
        self.runs: dict[str, dict[str, Record]] = {}  # by instance, then by contestant
        for record in records:
            self.runs.setdefault(record.instance, {})[record.contestant] = record
        self.best: dict[str, Fraction] = {}  # the least cost of each instance that has a model
        self.families: dict[str, list[str]] = {}
        for instance, runs in self.runs.items():
            if models := [record for record in runs.values() if record.cost is not None]:
                witness = min(models, key=_cost)
                self.best[instance] = _cost(witness)
                _mark_contradicted(runs, witness)
            self.families.setdefault(next(iter(runs.values())).family, []).append(instance)
        self.families = dict(sorted(self.families.items()))
        self.records = [record for runs in self.runs.values() for record in runs.values()]

    def faults(self) -> list[Record]:
        return [record for record in self.records if record.verdict in FAULTS]

    def remarks(self) -> Iterator[str]:
        """What a reader could otherwise get wrong."""
        if any(contestant.is_wpm2_engine for contestant in self.contestants):
            yield (
                "The contestant wpm2 is the WPM2 engine alone. "
                "The wpm2 command runs several engines together, and races as auto."
            )
        if cut := sum(OUT_OF_WALL_TIME in record.note for record in self.records):
            yield (
                f"{cut} of the runs reached the wall time of {self.limits.time_limit:g} s "
                f"before their limit in {self.limits.unit}; a larger --time-limit would let them go on."
            )

    def score(self, record: Record) -> float | None:
        """The Evaluation's anytime score, (best + 1) / (cost + 1). An unsatisfiable instance has none."""
        if (best := self.best.get(record.instance)) is None:
            refuted = any(run.verdict == "unsatisfiable" for run in self.runs[record.instance].values())
            return None if refuted else 0.0
        if record.cost is None or record.verdict == "wrong":
            return 0.0
        return float((abs(best) + 1) / (abs(best) + 1 + _cost(record) - best))  # an objective can be negative

    def column(self, name: str, instances: Iterable[str] | None = None) -> list[Record]:
        rows = [self.runs[instance] for instance in instances or self.runs]
        if name == VIRTUAL_BEST:
            return [min(runs.values(), key=lambda run: (run.par2, -(self.score(run) or 0))) for runs in rows]
        return [runs[name] for runs in rows if name in runs]

    def summary(self, name: str, instances: Iterable[str] | None = None) -> Summary:
        column = self.column(name, instances)
        spent = [record.spent for record in column if record.solved]
        scores = [score for score in map(self.score, column) if score is not None]
        return Summary(len(spent), _mean(spent), _mean([record.par2 for record in column]), _mean(scores))

    def table(self) -> list[list[str]]:
        """A header, a row for each family, the total, PAR-2 and the anytime score. A cell is: mean (number solved)."""
        rows, shown = [["family", "#", *self.labels.values()]], self.limits.shown
        for family, instances in (*self.families.items(), ("total", list(self.runs))):
            summaries = [self.summary(name, instances) for name in self.labels]
            rows.append([family, str(len(instances)), *(f"{shown(each.mean)} ({each.solved})" for each in summaries)])
        return [
            *rows,
            ["PAR-2", "", *(shown(total.par2) for total in summaries)],
            ["anytime score", "", *(shown_score(total.score) for total in summaries)],
        ]

    def csv(self) -> str:
        out = io.StringIO()
        writer = csv.writer(out)
        writer.writerow([*COLUMNS, "anytime_score"])
        for record in self.records:
            cells = [getattr(record, column) for column in COLUMNS] + [self.score(record)]
            writer.writerow(_as_text(c) if isinstance(c, str) and c is not record.cost else c for c in cells)
        return out.getvalue()


def shown_score(score: float | None) -> str:
    """Only the best cost shows as 1."""
    return "-" if score is None else f"{score if score == 1 else min(score, 0.999):.3f}"


def _mean(values: Sequence[float]) -> float | None:
    return fmean(values) if values else None


def _cost(record: Record) -> Fraction:
    assert record.cost is not None
    return Fraction(record.cost)


def _as_text(cell: str) -> str:
    """A spreadsheet would take these for formulas, numbers or dates. A leading apostrophe prevents that."""
    return "'" + cell if re.match(r"\s*[-=+@']|[\t\r]|[\d.,:/eE -]+$", cell) else cell


def _mark_contradicted(runs: dict[str, Record], witness: Record) -> None:
    """Every model was checked, so a proof that another's model contradicts is the one that is wrong."""
    for name, record in runs.items():
        bound = record.lower[-1][1] if record.lower else None
        if record.verdict == "optimum":
            bound = record.cost
        if record.verdict == "unsatisfiable" or (bound is not None and Fraction(bound) > _cost(witness)):
            claim = "no model" if record.verdict == "unsatisfiable" else f"no model below {bound}"
            note = f"it claims {claim}, but {witness.contestant} has one of cost {witness.cost}"
            runs[name] = replace(record, verdict="wrong", note=note)
