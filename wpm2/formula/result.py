"""What a solve returns."""

from dataclasses import dataclass, field
from enum import Enum
from functools import cached_property
from typing import Any

from .clauses import literals_of
from .weights import Weight


class Status(Enum):
    OPTIMUM = "optimum"
    FEASIBLE = "feasible"
    UNSATISFIABLE = "unsatisfiable"
    UNKNOWN = "unknown"


@dataclass(frozen=True, kw_only=True)
class Result:
    """`cost` and `model` are None without a model; `lower_bound` is None if there can be none."""

    status: Status
    cost: Weight | None = None
    lower_bound: Weight | None = None
    violated: list[int] = field(default_factory=list, repr=False)
    level_costs: dict[int, Weight] = field(default_factory=dict, repr=False)
    rests_on_highs: bool = field(default=False, repr=False)
    warnings: list[str] = field(default_factory=list, repr=False)
    stats: dict[str, Any] = field(default_factory=dict, repr=False, compare=False)
    _values: bytes | None = field(default=None, repr=False)

    @cached_property
    def model(self) -> list[int] | None:
        """One signed integer for each variable, in order."""
        return None if self._values is None else literals_of(self._values)

    def value(self, literal: int) -> bool:
        """Whether a literal is true in the model."""
        if self._values is None:
            raise ValueError(f"there is no model: the status is {self.status.name}")
        return (abs(literal) < len(self._values) and self._values[abs(literal)] == 1) == (literal > 0)
