"""Every solving option, declared once for the library and the command."""

import math
import numbers
from collections.abc import Mapping
from dataclasses import dataclass, field, fields
from typing import Any

from .errors import UsageError, quoted

ENGINES = ("auto", "wpm2", "wpm1", "bnb", "bnb-cdcl", "mip", "local")
ORACLES = ("auto", "sat", "z3")
COVER_OPTIMIZERS = ("auto", "subset-sum", "upper-bound", "binary", "cores", "bnb", "mip")
VARIANTS = ("wpm2", "s", "sh", "shlc", "shla", "shbc", "shba", "shuc", "shua")
VARIANT_OPTIMIZERS = {"l": "subset-sum", "b": "binary", "u": "upper-bound"}


def option(default: Any, help: str, **flag: Any) -> Any:
    return field(default=default, metadata={"help": help, **flag})


@dataclass(frozen=True, kw_only=True)
class Options:
    engine: str = option("auto", "the search; auto lets several take turns", choices=ENGINES)
    oracle: str = option("auto", "the decision procedure under WPM2 and WPM1", choices=ORACLES)
    cover_optimizer: str = option("auto", "how WPM2 raises a cover's bound", choices=COVER_OPTIMIZERS)
    variant: str | None = option(None, "a column of the WPM2 paper, on Z3 by default", choices=VARIANTS)
    time_limit: float | None = option(None, "stop with the best model", type=float, metavar="SECONDS")
    memory_limit: int | None = option(None, "the same, for memory", type=int, metavar="MB")
    jobs: int = option(1, "the most workers to run at once (default: all cores)", type=int, metavar="N")
    seed: int = option(0, "seed for randomized choices", type=int, metavar="N")
    no_mip: bool = option(False, "never rest a proof on floating-point arithmetic", action="store_true")
    scheduler: str | None = option(None, "split the search over a Dask cluster", metavar="ADDRESS")
    bnb: Mapping[str, Any] | None = option(
        None, "an option of the bnb package; may be repeated", action="append", metavar="NAME=VALUE"
    )

    @classmethod
    def of(cls, keywords: Mapping[str, Any]) -> "Options":
        for name in keywords.keys() - cls.__dataclass_fields__.keys():
            raise UsageError(f"unknown option {name!r}; the options are {', '.join(cls.__dataclass_fields__)}")
        return cls(**keywords)

    def __post_init__(self) -> None:
        for name, choices, default in _CHOICES:
            if (value := getattr(self, name)) is not default and value not in choices:
                raise UsageError(f"{name} must be one of {', '.join(choices)}, not {quoted(value)}")
        self._check_number("time_limit", numbers.Real, 0)
        self._check_number("memory_limit", numbers.Integral, 1)
        self._check_number("jobs", numbers.Integral, 1)
        self._check_number("seed", numbers.Integral, -math.inf)
        if not isinstance(self.bnb, Mapping | None):
            raise UsageError(f"bnb must be a dict of the bnb package's options, not {quoted(self.bnb)}")
        self._check_together()

    def _check_number(self, name: str, kind: type, least: float) -> None:
        value: Any = getattr(self, name)
        if value is self.__dataclass_fields__[name].default:
            return
        if not isinstance(value, kind) or not value >= least:  # type: ignore[operator]
            what = "a number" if kind is numbers.Real else "a whole number"
            raise UsageError(f"{name} must be {what}{f' of at least {least}' * (least >= 0)}, not {quoted(value)}")
        object.__setattr__(self, name, float(value) if kind is numbers.Real else int(value))  # type: ignore[call-overload, arg-type]

    def _check_together(self) -> None:
        for_wpm2 = [name for name in ("variant", "cover_optimizer", "oracle") if getattr(self, name) not in _UNSET]
        if self.engine == "auto" and for_wpm2:
            object.__setattr__(self, "engine", "wpm2")
        for name in for_wpm2:
            if self.engine != "wpm2" and (self.engine, name) != ("wpm1", "oracle"):
                raise UsageError(f"{name} does not apply to the engine {self.engine}")
        if self.variant and self.cover_optimizer not in ("auto", VARIANT_OPTIMIZERS.get(self.variant[2:3])):
            raise UsageError(f"variant {self.variant} contradicts cover_optimizer {self.cover_optimizer}")
        if self.no_mip and "mip" in (self.engine, self.cover_optimizer):
            raise UsageError("no_mip contradicts the choice of mip")
        if self.bnb and self.engine not in ("auto", "bnb", "bnb-cdcl") and self.cover_optimizer != "bnb":
            raise UsageError(f"bnb options do not apply to the engine {self.engine}")
        if self.scheduler and self.engine == "local":
            raise UsageError("local search proves nothing, so a scheduler cannot split it")


_UNSET = (None, "auto")
_CHOICES = [(f.name, f.metadata["choices"], f.default) for f in fields(Options) if "choices" in f.metadata]
