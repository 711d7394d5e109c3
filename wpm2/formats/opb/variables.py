"""From the names in an OPB file to variables."""

import re

from ...errors import InputError, quoted
from ...formula.data import FormulaData
from ...formula.pace import Spend, paced
from ...formula.sizes import MAX_NAME, MAX_VARIABLE
from ..names import REMEDY, flaw

_NUMBERED = re.compile(r"([a-zA-Z_]+)([1-9][0-9]*)")


class Variables:
    def __init__(self) -> None:
        self.ids: dict[str, int] = {}  # by first appearance; the final numbers need all the names
        self.doubted: dict[str, int] = {}  # the first line of each name that was only seen where a remark may stand

    def literal(self, text: str, line: int, could_be_remark: bool = False) -> int:
        if text in self.ids and not self.doubted and text[0] != "~":
            return self.ids[text]
        spelling = text.lstrip("~ \t")
        name = spelling.strip('"')
        if name not in self.ids:
            _check(name, name == spelling, line)
            self.ids[name] = len(self.ids) + 1
            if could_be_remark:
                self.doubted[name] = line
        elif self.doubted and not could_be_remark:
            self.doubted.pop(name, None)
        return -self.ids[name] if text[0] == "~" else self.ids[name]

    def refuse_remarks(self) -> None:
        for name, line in self.doubted.items():
            remedy = "start a remark's line with *, or put the name in double quotes"
            raise InputError(f"{quoted(name)} may be a variable or a word of a remark; {remedy}", line)

    def settle(self, formula: FormulaData, declared: int, spend: Spend) -> dict[int, int]:
        """The final literals. x7 is variable 7 if all names are of that kind; otherwise the first order stands."""
        prefixes, numbers = set[str](), list[int]()
        for name in paced(self.ids, spend, 0):
            if (match := _NUMBERED.fullmatch(name)) and int(match[2]) <= MAX_VARIABLE:
                prefixes.add(match[1])
                numbers.append(int(match[2]))
        if len(numbers) == len(self.ids) and len(prefixes) <= 1:
            formula.prefix, formula.declared = min(prefixes, default="x"), max([declared, *numbers])
        else:
            numbers, formula.names, formula.declared = list(self.ids.values()), list(self.ids), len(self.ids)
            formula.warnings += self._lookalikes(spend)
        return {sign * old: sign * new for old, new in enumerate(paced(numbers, spend, 0), 1) for sign in (1, -1)}

    def _lookalikes(self, spend: Spend) -> list[str]:
        warnings = []
        if len({name.lower() for name in paced(self.ids, spend, 0)}) < len(self.ids):
            warnings.append("some names differ only in letter case; they are different variables")
        for name in paced(self.ids, spend, 0):
            base, _, exponent = name.rpartition("^")
            if base in self.ids and exponent.isdigit():
                return [*warnings, f"{quoted(name)} is a name of its own, and no power of {quoted(base)}"]
        return warnings


def _check(name: str, bare: bool, line: int) -> None:
    if not 0 < len(name) <= MAX_NAME:
        raise InputError(f"a name is empty, or longer than the limit of {MAX_NAME} characters", line)
    if not bare:
        return
    if fault := flaw(name):
        raise InputError(f"{quoted(name)} {fault}; {REMEDY}", line)
    if re.fullmatch("[xX][0-9]+", name) and int(name[1:]) > MAX_VARIABLE:
        raise InputError(f"variable {quoted(name)} is beyond the limit of {MAX_VARIABLE}", line)
