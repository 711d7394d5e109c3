"""A solve with a certificate. Its engines get the checker's own translation of the formula."""

import errno
import os
from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace
from typing import Any

from ..certificates.checker.translation import Translation
from ..certificates.draft import Draft
from ..errors import InputError
from ..formula.data import FormulaData
from ..formula.pace import Spend, unlimited
from ..formula.result import Result
from ..formula.weights import Weight
from ..options import Options
from ..problem import Problem, Steps
from ..problem.normalize import Normalizer
from ..runtime.budget import Budget
from ..runtime.task import Engine
from .run import Run

NO_ROOM = (errno.ENOSPC, errno.EDQUOT, errno.EFBIG)


class Translator(Normalizer):
    def problem(
        self, assumptions: Iterable[int] = (), weights: Sequence[Weight] = (), spend: Spend = unlimited
    ) -> Steps[Problem]:
        translation = Translation(self.formula, spend)
        yield None
        for variable in translation.originals:
            self.numbering.literal(variable)
        self.unit, self.offset = translation.unit, translation.offset
        return Problem(translation.variables, translation.hard, translation.soft, translation.weights)


class CertifiedRun(Run):
    def __init__(
        self, formula: FormulaData, options: Options, budget: Budget, on_model: Callable[[Result], object] | None
    ) -> None:
        self.name = os.fspath(options.certificate)
        self.draft = Draft(self.name, formula)
        self.warnings: list[str] = []
        super().__init__(Translator(formula), replace(options, certificate=self.draft.path), budget, on_model)

    def search(self, driver: Engine, *arguments: Any, **keywords: Any) -> None:
        try:
            self._begin()
            super().search(driver, *arguments, **keywords)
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
            self.draft.begin()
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
            if self.task and bound < self.task.bounds.lower:
                self.warnings.append("no certificate was written: a part of the proof was lost with a worker")
                return
            if self.task:
                self.task.bounds.raise_lower(bound, "wpm2")  # a worker's last report may not have arrived
            self.draft.publish()
        except OSError as error:
            self.warnings.append(f"no certificate was written: {error.strerror}")
