"""Z3's settings, of which the limits and the priority matter here."""

from typing import Any

import z3

from ..api.theories import TICKS, UNLIMITED
from ..errors import InputError, quoted
from ..formula.weights import as_weight
from ..options import Options
from .priorities import PRIORITIES


class Refusal(InputError, z3.Z3Exception):  # type: ignore[misc]
    """Programs written for Z3 catch its exception."""

    @property
    def value(self) -> str:
        return str(self)


def message_of(error: Any) -> str:
    return error.value.decode(errors="replace") if isinstance(error.value, bytes) else str(error.value)


class Settings:
    """What is not set here comes from z3.set_param."""

    def __init__(self) -> None:
        self.given: dict[str, Any] = {}

    def set(self, name: Any, value: Any, context: Any) -> None:
        key = str(name).lower().replace("-", "_").removeprefix(":").removeprefix("opt.")
        if key in ("timeout", "rlimit"):
            if (value := as_weight(value, key)) < 0:
                raise Refusal(f"{key} must be at least 0, not {value}")
        elif key == "priority":
            _check_priority(value)
        else:
            try:
                z3.Optimize(ctx=context).set(name, value)
            except z3.Z3Exception as error:
                raise Refusal(message_of(error).partition("\n")[0]) from None
        self.given[key] = value

    @property
    def priority(self) -> str:
        return _check_priority(self.given.get("priority", z3.get_param("opt.priority")))

    def options(self) -> Options:
        milliseconds, ticks = self._limit("timeout"), self._limit("rlimit")
        return Options(time_limit=milliseconds and milliseconds / 1000, work_limit=ticks and ticks / TICKS)

    def _limit(self, name: str) -> float | None:
        limits = [self.given[name]] if name in self.given else [int(z3.get_param(p)) for p in (f"opt.{name}", name)]
        return next((float(limit) for limit in limits if 0 < limit < UNLIMITED), None)


def _check_priority(value: Any) -> str:
    if not isinstance(value, str) or value not in PRIORITIES:
        raise Refusal(f"the priority must be one of {', '.join(PRIORITIES)}, not {quoted(value)}")
    return value
