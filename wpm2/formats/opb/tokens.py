"""The tokens of the grammar in docs/formats.md."""

import re
from collections.abc import Callable, Iterable, Iterator
from itertools import chain

from ...errors import InputError, quoted
from ...formula.pace import Spend
from .. import streams
from ..names import BARE, QUOTED, REMEDY

# Most of a large file is terms like `+3 x12`. Taking a run of them as one token makes reading twice as fast.
_PLAIN_TERM = r"[+-]?[0-9]{1,18} (?:[ ]++|\*) ~?[a-zA-Z_]\w*+ (?: [ ]++(?=[-+0-9<>=!;]) | (?=;) )"
_TOKEN = re.compile(
    rf"""(?P<terms>    (?:{_PLAIN_TERM}){{1,256}} )
       | (?P<number>   (?:[+-][ \t]*)? [0-9.][0-9.,]* (?:[eE][+-]?[0-9]+)? )
       | (?P<keyword>  (?i:min|max|soft|preserved) [ \t]* : )
       | (?P<literal>  (?:~[ \t]*)? (?:{BARE}|{QUOTED}) )
       | (?P<relation> [<>!=]= | [<>=] )
       | (?P<label>    @[^\s;]+ )
       | (?P<times>    (?<=\S) \* (?=\S) )
       | (?P<star>     \* )
       | (?P<mark>     \S )""",
    re.VERBOSE,
)
_CURLY_QUOTES = str.maketrans("\u201c\u201d\u201e", '"""')
_END_OF_FILE = "\x1a"  # DOS's


class Tokens:
    """`kind` and `text` are of the current token. In a file with no semicolon, each line's end stands for one."""

    def __init__(self, chunks: Iterable[bytes], on_comment: Callable[[str], object], spend: Spend) -> None:
        self.on_comment, self.spend = on_comment, spend
        self.kind = self.text = ""
        self.line = self._unreported = 0
        self.by_lines = False
        self._following = self._scan(self._without_comments(chunks))
        self.advance()

    def advance(self) -> str:
        """Moves on, and returns the text of the token that it leaves."""
        text = self.text
        self.kind, self.text = next(self._following, ("end", ""))
        self._unreported += len(text)
        if self._unreported > streams.CHUNK:  # one line can hold millions of tokens
            self._unreported = 0
            self.spend(0)
        return text

    def take(self, what: str, found: bool) -> str:
        if found:
            return self.advance()
        if self.kind == "end":
            instead = "the file ends, so it may be cut short"
        elif self.text == ";" and self.by_lines:
            instead = "the line ends; in a file without semicolons, each line is a statement"
        else:
            instead = f"found {quoted(self.text)}"
        raise InputError(f"expected {what}, but {instead}", self.line)

    def _without_comments(self, chunks: Iterable[bytes]) -> Iterator[tuple[int, str]]:
        for number, line in enumerate(streams.lines_of(chunks), 1):
            text = line.partition(_END_OF_FILE)[0].strip()
            if text.startswith("*"):
                self.on_comment(text)
            elif text:
                yield number, text if text.isascii() or '"' in text else text.translate(_CURLY_QUOTES)

    def _scan(self, lines: Iterator[tuple[int, str]]) -> Iterator[tuple[str, str]]:
        first_lines = []
        for number, text in lines:
            first_lines.append((number, text))
            if ";" in text and ";" in re.sub(QUOTED, "", text):
                break
        else:
            self.by_lines = bool(first_lines)
        for self.line, text in chain(first_lines, lines):
            previous, name_end = "", -1
            for match in _TOKEN.finditer(text):
                kind = match.lastgroup or ""
                if previous == ";" and match[0] == "*":
                    self.on_comment(text[match.start() :])
                    break
                if match.start() == name_end:
                    self._check_apart(previous, text[name_end : name_end + 100])
                previous = match[0]
                if kind == "literal":
                    name_end = match.end()
                yield kind, previous
            if self.by_lines:
                yield "mark", ";"

    def _check_apart(self, name: str, rest: str) -> None:
        """Refuses what touches a name and could be part of it. Tools disagree about `room-1a`."""
        if not re.match(r'-?[\w\[{]|"', rest):
            return
        starred_term = re.match(r"-[0-9.]+[ \t]*\*", rest)
        numbered_terms = re.fullmatch(r"~?[xX][0-9]+", name) and re.match(r"-[0-9]+[ \t]*~?[xX][0-9]+\b", rest)
        if not starred_term and not numbered_terms:
            raise InputError(f"{quoted(name + rest.split()[0])} may be one name or two; {REMEDY}", self.line)
