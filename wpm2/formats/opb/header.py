"""What the comments of an OPB file say about it."""

import re
from collections.abc import Iterator
from contextlib import suppress

from ...errors import InputError
from ...formula.weights import parse_weight

_COUNT = re.compile(r"#(variable|constraint)\s*=\s*([0-9]{1,30})", re.IGNORECASE)
_SCIP = re.compile(r"Obj\. (scale|offset)\s*:\s*(\S+)")
_NEUTRAL = {"scale": 1, "offset": 0}


class Header:
    def __init__(self) -> None:
        self._counts: dict[str, int] = {}
        self._adjustments: dict[str, str] = {}  # SCIP's, as written

    @property
    def variables(self) -> int:
        return self._counts.get("variable", 0)

    @property
    def constraints(self) -> int | None:
        return self._counts.get("constraint")

    def note(self, comment: str) -> None:
        for name, count in _COUNT.findall(comment):
            self._counts.setdefault(name.lower(), int(count))
        for name, number in _SCIP.findall(comment):
            with suppress(InputError):
                if parse_weight(number) != _NEUTRAL[name]:
                    self._adjustments[name] = number

    def warnings(self) -> Iterator[str]:
        if self._adjustments:
            stated = " and ".join(f"{name} {number}" for name, number in self._adjustments.items())
            yield f"a comment gives the objective's {stated}, which SCIP applies; costs here are of the sum as written"
