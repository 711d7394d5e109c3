"""CPMpy's expressions as literals and sums."""

from collections.abc import Iterable
from copy import copy
from itertools import pairwise
from typing import Any

import cpmpy
import numpy
from cpmpy.exceptions import NotSupportedError
from cpmpy.expressions.core import BoolVal, Expression
from cpmpy.expressions.globalconstraints import DirectConstraint
from cpmpy.expressions.utils import is_any_list
from cpmpy.expressions.variables import NegBoolView, _NumVarImpl
from cpmpy.transformations.normalize import toplevel_list

from ..errors import InputError, quoted
from ..flattening.flattener import Flattener
from ..flattening.sums import FALSE, TRUE, Sum, constant, count, indicator, weighted
from .catalogue import CONSTRAINTS, FUNCTIONS


class Translator:
    """A function that has no value, as in a division by zero, makes the nearest Boolean expression around it false."""

    def __init__(self, flat: Flattener) -> None:
        self.flat: Flattener = flat
        self.encoding = "auto"
        self.integers: dict[str, Sum] = {}  # by name
        self._booleans: dict[str, int] = {}
        self.defined: list[int] = []  # whether the functions have values, in the expression that is being read

    def require(self, constraint: Any) -> None:
        self.flat.add([self.literal(constraint)])

    def objective(self, expression: Any) -> Sum:
        self.defined = []
        total = self.number(expression)
        self.flat.add([self.flat.all_of(self.defined)])
        return total

    def literal(self, expression: Any) -> int:
        if isinstance(expression, NegBoolView):
            return -self.literal(~expression)
        if not isinstance(expression, Expression) or isinstance(expression, BoolVal):
            return TRUE if expression else FALSE
        if isinstance(expression, _NumVarImpl) and expression.is_bool():
            if expression.name not in self._booleans:
                self._booleans[expression.name] = self.flat.boolean(expression.name)
            return self._booleans[expression.name]
        outer, self.defined = self.defined, []
        try:
            literal = self._constraint(expression)
            return self.flat.all_of([*self.defined, literal]) if self.defined else literal
        finally:
            self.defined = outer

    def literals(self, expressions: Iterable[Any]) -> list[int]:
        return [self.literal(expression) for expression in expressions]

    def number(self, expression: Any) -> Sum:
        if not isinstance(expression, Expression):
            return constant(whole(expression))
        self.flat.pace()
        if expression.is_bool():
            return indicator(self.literal(expression))
        name = expression.name
        if isinstance(expression, _NumVarImpl):
            if name not in self.integers:
                self.integers[name] = self._integer(int(expression.lb), int(expression.ub), name)
            return self.integers[name]
        arguments = expression.args
        if name == "sum":
            return weighted([(1, self.number(part)) for part in arguments])
        if name == "wsum":
            return weighted([(whole(factor), self.number(part)) for factor, part in zip(*arguments, strict=True)])
        if name == "sub":
            return self.number(arguments[0]) - self.number(arguments[1])
        if name == "-":
            return -self.number(arguments[0])
        if name in FUNCTIONS:
            return FUNCTIONS[name](self, arguments)
        return self.number(self._decomposed(expression))

    def numbers(self, expressions: Iterable[Any]) -> list[Sum]:
        return [self.number(expression) for expression in expressions]

    def _constraint(self, expression: Any) -> int:
        flat, name, arguments = self.flat, expression.name, expression.args
        if name in ("<=", "<", ">=", ">", "==", "!="):
            difference = self.number(arguments[0]) - self.number(arguments[1])
            if name in ("==", "!="):
                return flat.equals(difference) * (1 if name == "==" else -1)
            return flat.at_least(difference, int(name in (">", "<="))) * (1 if name[0] == ">" else -1)
        if name == "or":
            return flat.any_of(self.literals(arguments))
        if name == "and":
            return flat.all_of(self.literals(arguments))
        if name == "->":
            return flat.any_of([-self.literal(arguments[0]), self.literal(arguments[1])])
        if name == "not":
            return -self.literal(arguments[0])
        if isinstance(expression, DirectConstraint):
            raise NotSupportedError(f"a DirectConstraint cannot be part of an expression: {expression}")
        if name in CONSTRAINTS:
            return CONSTRAINTS[name](self, expression)
        return flat.all_of(self.literals(self._decomposed(expression)))

    def _decomposed(self, expression: Any) -> Any:
        """By CPMpy's own rule, which takes its arguments to have values."""
        known, arguments = len(self.defined), self._total(expression.args)
        if len(self.defined) > known:
            expression = copy(expression)
            expression.update_args(arguments)
        value, definitions = expression.decompose()
        for definition in toplevel_list(definitions):
            self.require(definition)
        return value

    def _total(self, argument: Any) -> Any:
        """With a variable in the place of each number that may have no value."""
        if is_any_list(argument):
            parts = [self._total(part) for part in argument]
            return cpmpy.cpm_array(parts) if isinstance(argument, numpy.ndarray) else parts
        if not isinstance(argument, Expression) or argument.is_bool():
            return argument
        known, total = len(self.defined), self.number(argument)
        if len(self.defined) == known:
            return argument
        variable = cpmpy.intvar(*self.flat.range_of(total))
        self.integers[variable.name] = total
        return variable

    def _integer(self, least: int, most: int, name: str) -> Sum:
        flat, span = self.flat, most - least
        if self.encoding == "binary":
            total = weighted((1 << place, indicator(flat.boolean())) for place in range(span.bit_length()))
            flat.add([flat.at_most(total, span)])
            return total + least
        if self.encoding == "order":
            steps = [flat.boolean() for _ in range(span)]
            for lower, higher in pairwise(steps):
                flat.add([lower, -higher])
            return count(steps) + least
        if self.encoding not in ("auto", "direct"):
            raise InputError(f"the encoding must be auto, binary, order or direct, not {quoted(self.encoding)}")
        total = flat.integer(least, most, name)
        return flat.direct(total, span + 1) if self.encoding == "direct" else total


def whole(number: Any) -> int:
    if not isinstance(number, BoolVal) and number != int(number):
        raise NotSupportedError(f"a constraint takes whole numbers only, not {number}")
    return int(number)
