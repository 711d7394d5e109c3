"""The user's terms: formulas, clauses, exact weights and results."""

from collections.abc import Iterable
from typing import Any

from .data import FormulaData


class Formula:
    """Hard clauses, and soft clauses as (weight, clause) pairs. A false soft clause costs its weight."""

    def __init__(self, hard: Iterable[Iterable[int]] = (), soft: Iterable[tuple[Any, Iterable[int]]] = ()) -> None:
        self._data = FormulaData(hard, soft)

    @property
    def variables(self) -> int:
        """The highest variable. A model covers every variable up to it."""
        return self._data.variables

    @property
    def warnings(self) -> list[str]:
        """What was odd about the file."""
        return self._data.warnings

    def __repr__(self) -> str:
        data = self._data
        hard = len(data.hard) + len(data.constraints)
        return f"<Formula: {data.variables} variables, {hard} hard, {len(data.soft)} soft>"


def data_of(formula: Formula) -> FormulaData:
    return formula._data


def formula_of(data: FormulaData) -> Formula:
    formula = Formula()
    formula._data = data
    return formula
