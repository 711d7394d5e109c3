"""An exact solver for weighted partial MaxSAT."""

from .api.solve import solve
from .api.solver import Solver
from .api.verification import verify
from .errors import InputError, VerificationError
from .formats import parse, read
from .formula import Formula
from .formula.integers import Integer
from .formula.result import Result, Status

__version__ = "0.3.0"
__all__ = [
    "Formula",
    "InputError",
    "Integer",
    "Result",
    "Solver",
    "Status",
    "VerificationError",
    "parse",
    "read",
    "solve",
    "verify",
]
