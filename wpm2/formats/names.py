"""The names of variables, as OPB and the v line spell them."""

import re

# A name that needs no quotes. The part in brackets is matched loosely; `flaw` judges it.
BARE = r"[^\W\d](?:[\w^]|\.(?=\w)|[\[{][-\w^.,\[\]{}]*[\]}])*"
QUOTED = r'"[^"]*"'
REMEDY = "put a name in double quotes, and spaces between terms"

_CLOSING = {"[": "]", "{": "}"}


def flaw(name: str) -> str | None:
    """Why a match of BARE is no name, if it is not."""
    if "[" not in name and "{" not in name:
        return None
    awaited: list[str] = []
    for character in name:
        if character in _CLOSING:
            awaited.append(_CLOSING[character])
        elif character in "]}" and (not awaited or awaited.pop() != character):
            return "has brackets that do not match"
        elif character in "-," and not awaited:
            return "may be one name or two"
    return "has brackets that do not match" if awaited else None


def spelled(name: str) -> str:
    return name if re.fullmatch(BARE, name) and not flaw(name) else f'"{name}"'
