"""A solve with a certificate. Its engines get the checker's own translation of the formula."""

import errno
import os
from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace
from itertools import chain
from typing import Any

from ..certificates.checker.plain import plain
from ..certificates.checker.translation import Translation
from ..certificates.draft import Draft
from ..errors import InputError
from ..formula.clauses import model_of
from ..formula.data import FormulaData
from ..formula.integers import bits_of
from ..formula.pace import Spend, paced, unlimited
from ..formula.result import Result
from ..formula.weights import Weight
from ..options import Options
from ..problem import IntegerVariable, Linear, Problem, Steps
from ..problem.linear import with_integers
from ..problem.normalize import PER_CONSTRAINT, Normalizer
from ..runtime.budget import Budget
from ..runtime.task import Engine, Task
from .run import Run

NO_ROOM = (errno.ENOSPC, errno.EDQUOT, errno.EFBIG)


class Translator(Normalizer):
    question: FormulaData  # the plain formula, with the solve's assumptions and weights

    def problem(
        self, assumptions: Iterable[int] = (), weights: Sequence[Weight] = (), spend: Spend = unlimited
    ) -> Steps[Problem]:
        translation = Translation(self.question, spend)
        yield None
        highest = max([self.formula.variables, *map(abs, assumptions)])
        for variable in translation.originals:
            if variable <= highest:
                self.numbering.literal(variable)
        self.unit, self.offset = translation.unit, translation.offset
        rows = [Linear(*row) for row in translation.rows]
        if integers := _integers_of(self.question, translation):
            rows = [with_integers(row, integers) for row in paced(rows, spend, PER_CONSTRAINT)]
        return Problem(translation.variables, translation.hard, translation.soft, translation.weights, rows)


def _integers_of(formula: FormulaData, translation: Translation) -> dict[int, IntegerVariable]:
    """By their first bits."""
    integers = {}
    for constraint in chain(formula.constraints, *formula.groups.values()):
        for _, integer in constraint.integers:
            if (first := translation.numbers[bits_of(integer)[0]]) not in integers:
                bits = tuple(translation.numbers[bit] for bit in bits_of(integer))
                integers[first] = IntegerVariable(bits, integer.high - integer.low)
    return integers


def search_from_nothing(run: Run, driver: Engine, assumptions: Sequence[int], hint: Sequence[int]) -> Result:
    def prepare(task: Task) -> None:
        numbering = run.normalizer.numbering
        known = set(numbering.numbered() if hint else ())
        if dense := [numbering.literal(literal) for literal in hint if abs(literal) in known]:
            task.hint = dense
            task.bounds.offer(model_of(dense, task.problem.variables))

    run.search(driver, assumptions, prepare)
    return run.result()


class CertifiedRun(Run):
    """It has one worker: another's model could end the run before the LP has written its proof."""

    def __init__(
        self, formula: FormulaData, options: Options, budget: Budget, on_model: Callable[[Result], object] | None
    ) -> None:
        self.name, self.translator = os.fspath(options.certificate), Translator(formula)
        self.draft = Draft(self.name)
        self.warnings: list[str] = []
        oracle = "cdcl" if options.engine == "wpm2" else options.oracle
        options = replace(options, certificate=self.draft.path, jobs=1, oracle=oracle)
        super().__init__(self.translator, options, budget, on_model)

    def search(self, driver: Engine, assumptions: Sequence[int] = (), *arguments: Any, **keywords: Any) -> None:
        self.translator.question = plain(self.formula, assumptions, self.levels.scaled if self.levels else ())
        try:
            self._begin()
            super().search(driver, assumptions, *arguments, **keywords)
            self._finish()
        finally:
            self.draft.discard()

    def result(self) -> Result:
        result = super().result()
        result.warnings.extend(warning for warning in self.warnings if warning not in result.warnings)
        return result

    def _begin(self) -> None:
        """A wrong path is refused before the search. A full disk costs only the certificate."""
        try:
            self.draft.begin(self.translator.question)
        except OSError as error:
            if error.errno not in NO_ROOM:
                raise InputError(f"cannot write the certificate: {error.strerror}", source=self.name) from None
            self.warnings.append(f"no certificate was written: {error.strerror}")
            self.draft.discard()
            self.options = replace(self.options, certificate=None)

    def _finish(self) -> None:
        try:
            if not self.options.certificate or self.draft.abandoned():
                return
            bound = self.draft.cut()
            if self.task and (bounds := self.task.bounds).closed and bound < bounds.upper:
                self.warnings.append("no certificate was written: a part of the proof was lost with a worker")
                return
            if self.task:
                bounds.raise_lower(bound, "wpm2")  # a worker's last report may not have arrived
                bounds.lower = min(bounds.lower, bound)  # the LP proves the bound of its tree only in the end
            self.draft.publish()
        except OSError as error:
            self.warnings.append(f"no certificate was written: {error.strerror}")
