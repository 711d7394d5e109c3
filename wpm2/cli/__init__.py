"""The wpm2 command."""

import io
import os
import sys
from importlib import import_module

from ..errors import EngineError, InputError, UsageError
from .terminal import complain, say

COMMANDS = ("verify", "convert", "race")


def main(arguments: list[str] | None = None) -> int:
    arguments = sys.argv[1:] if arguments is None else arguments
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # HiGHS brings numpy, whose idle threads spin
    sys.set_int_max_str_digits(0)  # the readers have limits of their own
    name = "solve"
    if arguments and arguments[0] in COMMANDS:
        name, *arguments = arguments
    try:
        if sys.stdout is None:
            raise OSError(0, "standard output is closed")
        if sys.platform == "win32" and isinstance(sys.stdout, io.TextIOWrapper):  # the same bytes on every system
            sys.stdout.reconfigure(encoding="utf-8", newline="\n")
        code: int = import_module(f".{name}", __name__).main(arguments)
        sys.stdout.flush()
        return code
    except UsageError as error:
        say(f"wpm2: error: {error}")
        return 2
    except InputError as error:
        complain(error)
    except EngineError as error:
        say(f"wpm2: error: {error}")
    except MemoryError:
        say("wpm2: error: out of memory")
    except KeyboardInterrupt:
        say("wpm2: interrupted")
        return 130
    except OSError as error:
        cause = error.strerror if error.filename else f"cannot write the output: {error.strerror}"
        say(f"{error.filename or 'wpm2'}: error: {cause}")
        os.dup2(os.open(os.devnull, os.O_WRONLY), 1)  # or Python would complain again as it exits
    return 1
