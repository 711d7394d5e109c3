"""Standard output of a solve: Evaluation lines, or one JSON object."""

import argparse
import json
import sys
from collections.abc import Iterable, Iterator
from dataclasses import replace
from typing import Any

from ..formats.evaluation import EXIT_CODES, NEXT_BEST, STATUS_LINES, model_line
from ..formats.literals import literal_pieces
from ..formula.data import FormulaData
from ..formula.result import Result, Status, maximized, values_of
from ..formula.weights import Weight, format_weight
from .terminal import LiveLine, say


class Report:
    def __init__(self, flags: argparse.Namespace) -> None:
        self.flags, self.line = flags, LiveLine(not flags.quiet, flags.verbose)
        self.printed: Weight | None = None
        self.maximizes = False  # the results are then of the negated objective

    def progress(self, result: Result, seconds: float) -> None:
        self.line.show(f"{seconds:6.1f} s   {self._bound(result)}   best cost {self._stated(result.cost)}")

    def improved(self, result: Result) -> None:
        if not self.flags.json and not self.flags.quiet and result.cost is not None:
            self.line.clear()
            print("o", self._stated(result.cost), flush=True)
            self.printed = result.cost

    def raised(self, result: Result) -> None:
        if not self.flags.json and result.lower_bound is not None:
            self.line.clear()
            print("c", self._bound(result), flush=True)

    def listed(self, results: Iterable[Result], formula: FormulaData) -> Iterator[Result]:
        """Prints each of the best models as it comes."""
        for place, result in enumerate(results):
            if not self.flags.json and result.cost is not None:
                self.line.clear()
                if place:
                    print(NEXT_BEST)
                print("o", self._stated(result.cost))
                if self.flags.model_format != "none":
                    sys.stdout.writelines(model_line(formula, values_of(result), self.flags.model_format))
                sys.stdout.flush()
            yield result

    def finish(self, result: Result, model_lines: Iterable[str], known_warnings: int = 0, **extra: Any) -> int:
        self.line.clear()
        for warning in result.warnings[known_warnings:]:
            say(f"wpm2: warning: {warning}")
        if result.status is Status.OPTIMUM and any(each.status is not Status.OPTIMUM for each in result.models):
            say("wpm2: warning: the list of models was cut short")
            result = replace(result, status=Status.FEASIBLE)
        if self.flags.json:
            self._json(maximized(result) if self.maximizes else result, extra)
        else:
            self._evaluation(result, model_lines)
        return EXIT_CODES[result.status]

    def _stated(self, cost: Weight | None) -> str:
        if cost is None:
            return "-"
        return format_weight(-cost if self.maximizes else cost)

    def _bound(self, result: Result) -> str:
        return f"{'upper' if self.maximizes else 'lower'} bound {self._stated(result.lower_bound)}"

    def _evaluation(self, result: Result, model_lines: Iterable[str]) -> None:
        for name, value in sorted(result.stats.items()) if self.flags.verbose else ():
            print("c", name, f"{value:.2f}" if isinstance(value, float) else value)
        if result.rests_on_highs:
            print("c the proof rests on HiGHS, which works in floating point")
        if result.lower_bound is not None and result.status is not Status.OPTIMUM:
            print("c", self._bound(result))
        unlisted = result.cost is not None and not result.models
        if unlisted and result.cost != self.printed:
            print("o", self._stated(result.cost))
        print("s", STATUS_LINES[result.status])
        if unlisted and self.flags.model_format != "none":
            sys.stdout.writelines(model_lines)

    def _json(self, result: Result, extra: dict[str, Any]) -> None:
        fields: dict[str, Any] = {
            "status": result.status.value,
            "cost": result.cost,
            "lower_bound": result.lower_bound,
            "rests_on_highs": result.rests_on_highs,
            "warnings": result.warnings,
            "stats": result.stats,
        }
        if self.flags.models:
            shown = self.flags.model_format != "none"
            fields["models"] = [
                {"status": each.status.value, "cost": each.cost, "model": each.model if shown else None}
                for each in result.models
                if each.cost is not None
            ]
        if "model" in extra or result.cost is None or self.flags.model_format == "none":
            print(json.dumps(fields | {"model": None} | extra, default=format_weight))
            return
        # The model comes last and in pieces: as a list it could fill the memory.
        print(json.dumps(fields | extra, default=format_weight).removesuffix("}"), end=', "model": [')
        sys.stdout.writelines(literal_pieces(values_of(result), ", "))
        print("]}")
