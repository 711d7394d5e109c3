"""What a solve returns."""

import warnings
from collections.abc import Hashable, Iterable, Mapping
from dataclasses import dataclass, field, replace
from enum import Enum
from functools import cached_property
from numbers import Integral
from typing import Any, overload

from ..errors import InputError, quoted
from .clauses import literals_of
from .integers import Integer, value_of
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
    violated_names: list[Hashable] = field(default_factory=list, repr=False)
    level_bounds: dict[int, Weight] = field(default_factory=dict, repr=False)
    models: list["Result"] = field(default_factory=list, repr=False)
    _values: bytes | None = field(default=None, repr=False)
    _variables: Mapping[Hashable, Any] | None = field(default=None, repr=False, compare=False)  # as in Labels
    _assumptions: tuple[int, ...] = field(default=(), repr=False, compare=False)

    @cached_property
    def model(self) -> list[int] | None:
        """One signed integer for each variable, in order."""
        return None if self._values is None else literals_of(self._values)

    @overload
    def value(self, literal: int) -> bool: ...
    @overload
    def value(self, literal: Hashable) -> int: ...
    def value(self, literal: Hashable) -> int:
        """Whether a literal is true in the model, or an Integer's value. A name will do, unless it is an int."""
        if self._values is None:
            raise ValueError(f"there is no model: the status is {self.status.name}")
        if type(literal) is int or isinstance(literal, Integral):
            number = int(literal)
            if self._variables and (other := self._variables.get(number, number)) != number:
                advice = f"{number} is read as a literal, but is also the name of variable {other}"
                warnings.warn(f"{advice}; for that one, pass solver.variable({number})", RuntimeWarning, 2)
        elif isinstance(named := self._named(literal), Integer):
            return value_of(named, self._values)
        else:
            number = named
        return (abs(number) < len(self._values) and self._values[abs(number)] == 1) == (number > 0)

    def _named(self, name: Hashable) -> int | Integer:
        try:
            named: int | Integer = (self._variables or {})[name]
        except (KeyError, TypeError):
            if isinstance(name, Integer):
                raise InputError(f"{quoted(name)} belongs to another solver") from None
            raise InputError(f"no variable has the name {quoted(name)}") from None
        return named

    def __setstate__(self, state: dict[str, Any]) -> None:
        """A pickle of an earlier release lacks the later fields."""
        vars(self).update({"violated_names": [], "level_bounds": {}, "models": []} | state)


def maximized(result: Result) -> Result:
    """In the terms of a file with max:. The best value is a lower bound, and the proven one is stats["upper_bound"]."""
    value = None if result.cost is None else -result.cost
    proven = {} if result.lower_bound is None else {"upper_bound": -result.lower_bound}
    models = list(map(maximized, result.models))
    return replace(result, cost=value, lower_bound=value, stats=result.stats | proven, models=models)


def copy_of(result: Result, stats: dict[str, Any]) -> Result:
    """With lists of its own, which a caller may change. dataclasses.replace() takes as long as a tiny solve."""
    copy = Result.__new__(Result)
    fields = vars(copy)
    fields.update(vars(result), stats=stats)
    fields.pop("model", None)
    for name in ("violated", "violated_names", "level_costs", "level_bounds", "warnings"):
        fields[name] = fields[name].copy()
    return copy


def values_of(result: Result) -> bytes:
    """The model as one 0 or 1 for each variable, after an unused first byte; empty without a model."""
    return result._values or b""


def assumptions_of(result: Result) -> tuple[int, ...]:
    return result._assumptions


def satisfies(values: bytes, clause: Iterable[int]) -> bool:
    return any(values[abs(literal)] == (literal > 0) for literal in clause)
