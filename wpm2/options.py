"""Every solving option, declared once for the library and the command."""

import math
import numbers
import os
from collections.abc import Mapping
from dataclasses import dataclass, field, fields, replace
from typing import Any, NamedTuple

from .errors import UsageError, quoted


class Variant(NamedTuple):
    """A column of the WPM2 paper's tables, with a field for each letter of its name."""

    stratified: bool = False  # s
    hardening: bool = False  # h
    optimizer: str | None = None  # l, b or u
    all_covers: bool = False  # a; with c, only a cover that held the whole core is optimized


VARIANTS = {
    "wpm2": Variant(),
    "s": Variant(stratified=True),
    "sh": Variant(stratified=True, hardening=True),
    "shlc": Variant(stratified=True, hardening=True, optimizer="subset-sum"),
    "shla": Variant(stratified=True, hardening=True, optimizer="subset-sum", all_covers=True),
    "shbc": Variant(stratified=True, hardening=True, optimizer="binary"),
    "shba": Variant(stratified=True, hardening=True, optimizer="binary", all_covers=True),
    "shuc": Variant(stratified=True, hardening=True, optimizer="upper-bound"),
    "shua": Variant(stratified=True, hardening=True, optimizer="upper-bound", all_covers=True),
}
ENGINES = ("auto", "wpm2", "wpm1", "bnb", "bnb-cdcl", "mip", "local", "lp")
ORACLES = ("auto", "sat", "z3", "z3-lia", "cdcl")
COVER_OPTIMIZERS = ("auto", "subset-sum", "upper-bound", "binary", "cores", "bnb", "mip", "lp")


def option(default: Any, help: str, **flag: Any) -> Any:
    return field(default=default, metadata={"help": help, **flag})


@dataclass(frozen=True, kw_only=True)
class Options:
    engine: str = option("auto", "the search; auto shares the work among several", choices=ENGINES)
    oracle: str = option("auto", "the decision procedure under WPM2 and WPM1", choices=ORACLES)
    cover_optimizer: str = option("auto", "how WPM2 raises a cover's bound", choices=COVER_OPTIMIZERS)
    variant: str | None = option(None, "a column of the WPM2 paper, on Z3 by default", choices=tuple(VARIANTS))
    as_published: bool = option(False, "a variant or WPM1 as in the paper, with nothing added", action="store_true")
    time_limit: float | None = option(None, "stop with the best model", type=float, metavar="SECONDS")
    work_limit: float | None = option(None, "the same, but repeatable; about 1e6 a second", type=float, metavar="UNITS")
    memory_limit: int | None = option(None, "the same, for memory", type=int, metavar="MB")
    gap: float | None = option(None, "stop once the cost is this close to the bound", type=float, metavar="FRACTION")
    target: Any = option(None, "stop at a model that costs at most this", metavar="COST")
    stall_limit: float | None = option(None, "stop after so long without a better model", type=float, metavar="SECONDS")
    models: int | None = option(None, "the K best models, cheapest first", type=int, metavar="K")
    jobs: int = option(1, "the most workers to run at once (default: all cores)", type=int, metavar="N")
    seed: int = option(0, "seed for randomized choices", type=int, metavar="N")
    no_mip: bool = option(False, "keep HiGHS out of the default, even as an adviser", action="store_true")
    trust_mip: bool = option(False, "let HiGHS's floating-point bounds end a run", action="store_true")
    scheduler: str | None = option(None, "split the search over a Dask cluster", metavar="ADDRESS")
    bnb: Mapping[str, Any] | None = option(
        None, "an option of the bnb package; may be repeated", action="append", metavar="NAME=VALUE"
    )
    trace: Any = option(None, "write the steps of the search, one JSON object a line", metavar="FILE")
    certificate: Any = option(None, "write a proof that `wpm2 verify` checks", metavar="FILE")

    @classmethod
    def of(cls, keywords: Mapping[str, Any]) -> "Options":
        for name in keywords.keys() - cls.__dataclass_fields__.keys():
            raise UsageError(f"unknown option {name!r}; the options are {', '.join(cls.__dataclass_fields__)}")
        return cls(**keywords)

    def __post_init__(self) -> None:
        for name, choices, default in _CHOICES:
            if (value := getattr(self, name)) is not default and value not in choices:
                raise UsageError(f"{name} must be one of {', '.join(choices)}, not {quoted(value)}")
        for name in ("time_limit", "work_limit", "gap", "stall_limit"):
            self._check_number(name, numbers.Real, 0)
        for name in ("memory_limit", "jobs", "models"):
            self._check_number(name, numbers.Integral, 1)
        if self.target is not None and not (isinstance(self.target, numbers.Number) and _is_finite(self.target)):
            raise UsageError(f"target must be a finite number, not {quoted(self.target)}")
        self._check_number("seed", numbers.Integral, -math.inf)
        if not isinstance(self.bnb, Mapping | None):
            raise UsageError(f"bnb must be a dict of the bnb package's options, not {quoted(self.bnb)}")
        if not isinstance(self.trace, str | os.PathLike | None) and not callable(self.trace):
            raise UsageError(f"trace must be a path or a function, not {quoted(self.trace)}")
        if not isinstance(self.certificate, str | os.PathLike | None):
            raise UsageError(f"certificate must be a path, not {quoted(self.certificate)}")
        if not isinstance(self.scheduler, str | None):
            self._take_scheduler_address()
        if self.certificate is not None:
            self._choose_what_can_be_certified()
        self._check_together()

    def _check_number(self, name: str, kind: type, least: float) -> None:
        value: Any = getattr(self, name)
        if value is self.__dataclass_fields__[name].default:
            return
        if not isinstance(value, kind) or not value >= least:  # type: ignore[operator]
            what = "a number" if kind is numbers.Real else "a whole number"
            if least >= 0:
                what += f" of at least {least}"
            raise UsageError(f"{name} must be {what}, not {quoted(value)}")
        object.__setattr__(self, name, float(value) if kind is numbers.Real else int(value))  # type: ignore[call-overload, arg-type]

    def _take_scheduler_address(self) -> None:
        """A Dask client or cluster cannot travel to another process, but its address can."""
        try:
            object.__setattr__(self, "scheduler", self.scheduler.scheduler.address)  # type: ignore[union-attr]
        except AttributeError:
            given = quoted(self.scheduler)
            raise UsageError(f"scheduler must be an address, or an open Dask client or cluster, not {given}") from None

    def _choose_what_can_be_certified(self) -> None:
        if os.fspath(self.certificate) in ("", "-"):
            raise UsageError(f"certificate must be a file's name, not {quoted(self.certificate)}")
        for name, able in {"engine": ("wpm2", "lp"), "cover_optimizer": ("cores",), "oracle": ("cdcl",)}.items():
            if getattr(self, name) not in ("auto", *able):
                raise UsageError(f"{name} {getattr(self, name)} cannot be certified; only {' and '.join(able)} can")
        for name in ("variant", "as_published", "trust_mip", "scheduler", "bnb"):
            if getattr(self, name):
                raise UsageError(f"a run with {name} cannot be certified")

    def _check_together(self) -> None:
        for_wpm2 = [name for name in ("variant", "cover_optimizer", "oracle") if getattr(self, name) not in _UNSET]
        if self.engine == "auto" and for_wpm2:
            object.__setattr__(self, "engine", "wpm2")
        for name in for_wpm2:
            if self.engine != "wpm2" and (self.engine, name) != ("wpm1", "oracle"):
                raise UsageError(f"{name} does not apply to the engine {self.engine}")
        if self.variant and self.cover_optimizer not in ("auto", VARIANTS[self.variant].optimizer):
            raise UsageError(f"variant {self.variant} contradicts cover_optimizer {self.cover_optimizer}")
        if self.as_published and not self.variant and self.engine != "wpm1":
            raise UsageError("as_published needs a variant, or the engine wpm1")
        if self.no_mip and "mip" in (self.engine, self.cover_optimizer):
            raise UsageError("no_mip contradicts the choice of mip")
        if self.no_mip and self.trust_mip:
            raise UsageError("no_mip contradicts trust_mip")
        if self.bnb and self.engine not in ("auto", "bnb", "bnb-cdcl") and self.cover_optimizer != "bnb":
            raise UsageError(f"bnb options do not apply to the engine {self.engine}")
        for name in ("gap", "target", "certificate"):
            if self.models and getattr(self, name) is not None:
                raise UsageError(f"models cannot be combined with {name}")
        if self.scheduler and self.engine == "local":
            raise UsageError("local search proves nothing, so a scheduler cannot split it")

    def portable(self) -> "Options":
        """For another process, to which the user's functions cannot travel."""
        return replace(self, trace=None)

    @property
    def trusts_highs(self) -> bool:
        return self.trust_mip or "mip" in (self.engine, self.cover_optimizer)


def _is_finite(number: Any) -> bool:
    """An integer or a fraction may be too large for a float."""
    return isinstance(number, numbers.Rational) or (not isinstance(number, complex) and math.isfinite(number))


_UNSET = (None, "auto")
_CHOICES = [(f.name, f.metadata["choices"], f.default) for f in fields(Options) if "choices" in f.metadata]
