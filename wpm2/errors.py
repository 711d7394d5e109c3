"""What goes wrong, in words for the user."""


class InputError(ValueError):
    """A formula, file or argument that cannot be used. `line` is set when a file's line is to blame."""

    def __init__(self, cause: str, line: int | None = None, source: str | None = None) -> None:
        super().__init__(cause, line, source)
        self.cause, self.line, self.source = cause, line, source

    def __str__(self) -> str:
        place = self.source or ""
        if self.line:
            place = f"{place}:{self.line}" if place else f"line {self.line}"
        return f"{place}: {self.cause}" if place else self.cause


class UsageError(InputError):
    """Options that are unknown or contradict each other."""


class VerificationError(InputError):
    """A result that does not hold. `line` is set when a step of its certificate is to blame."""


class EngineError(RuntimeError):
    """An engine failed, or contradicted a model that was checked."""


class Undecided(EngineError):
    """Z3 gave up for a reason other than time, such as an undecidable theory."""


def quoted(token: object) -> str:
    """A token as it is safe and short enough to show in a message."""
    try:
        text = repr(token.decode(errors="replace") if isinstance(token, bytes) else token)
    except ValueError:  # an integer with more digits than Python will print
        return "this number"
    return text if len(text) <= 40 else text[:37] + "..."
