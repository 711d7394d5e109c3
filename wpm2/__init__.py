"""An exact solver for weighted partial MaxSAT."""

from .errors import InputError
from .formats import parse, read
from .formula import Formula
from .incremental import Solver
from .result import Result, Status
from .solver import solve

__version__ = "0.1.0"
__all__ = ["Formula", "InputError", "Result", "Solver", "Status", "parse", "read", "solve"]
