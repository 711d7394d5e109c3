"""The solving options as flags."""

import argparse
from collections.abc import Iterable
from dataclasses import fields
from functools import partial
from typing import Any, NoReturn

from ..errors import InputError, UsageError
from ..formula.weights import parse_weight
from ..options import Options


class Parser(argparse.ArgumentParser):
    def __init__(self, **settings: Any) -> None:
        formatter: Any = partial(argparse.RawDescriptionHelpFormatter, width=100)  # asking the terminal is slow
        # An abbreviation that works today would break when a flag is added.
        super().__init__(allow_abbrev=False, formatter_class=formatter, **settings)

    def error(self, message: str) -> NoReturn:
        raise UsageError(f"{message} (see {self.prog} --help)")


def add_solving_flags(parser: argparse.ArgumentParser) -> None:
    for option in fields(Options):
        parser.add_argument("--" + option.name.replace("_", "-"), default=option.default, **option.metadata)


def options_of(flags: argparse.Namespace) -> Options:
    keywords = {option.name: getattr(flags, option.name) for option in fields(Options)}
    keywords["bnb"] = bnb_options(keywords["bnb"] or ()) or None
    if keywords["target"] is not None:
        try:
            keywords["target"] = parse_weight(keywords["target"], "number")
        except InputError as error:
            raise UsageError(f"--target: {error}") from None
    return Options(**keywords)


def bnb_options(settings: Iterable[str]) -> dict[str, object]:
    return dict(map(_setting, settings))


def _setting(text: str) -> tuple[str, object]:
    name, _, value = text.partition("=")
    name = name.replace("-", "_")
    for kind in (int, float):
        try:
            return name, kind(value)
        except ValueError:
            continue
    return name, {"true": True, "on": True, "false": False, "off": False}.get(value.lower(), value)
