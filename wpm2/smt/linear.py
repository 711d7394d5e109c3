"""Z3's formulas over Booleans and linear integer terms, as a list of nodes. Each comes after its arguments."""

from collections.abc import Callable
from decimal import Decimal
from math import prod
from typing import Any

import z3

from ..flattening.sums import FALSE, TRUE, Sum, constant, indicator, weighted

Node = tuple[Any, ...]  # a kind, and its arguments: literals and sums over the places of earlier nodes
COMPARISONS = {z3.Z3_OP_GE: (1, 0), z3.Z3_OP_GT: (1, 1), z3.Z3_OP_LE: (-1, 0), z3.Z3_OP_LT: (-1, 1)}  # sign and gap
CARDINALITIES = {z3.Z3_OP_PB_AT_MOST: -1, z3.Z3_OP_PB_AT_LEAST: 1}
PSEUDO_BOOLEAN = {z3.Z3_OP_PB_LE: -1, z3.Z3_OP_PB_GE: 1, z3.Z3_OP_PB_EQ: 0}


class Unsupported(Exception):
    """The problem is one for Z3."""


class Reader:
    """It uses the C interface, which is ten times as fast. The caller keeps the formulas alive."""

    def __init__(self, context: Any, pace: Callable[[], object]) -> None:
        self.owner, self.context, self.pace = context, context.ref(), pace
        self.nodes: list[Node] = [("unused",), ("and", [])]
        self._read: dict[int, Any] = {}  # by a term's address

    def read(self, term: Any) -> Any:
        """A literal for a formula, and a sum for an integer term."""
        context, read = self.context, self._read
        waiting: list[tuple[Any, list[Any] | None]] = [(term.ast, None)]
        while waiting:
            ast, arguments = waiting.pop()
            if arguments is not None:
                read[ast.value] = self._application(ast, [read[argument.value] for argument in arguments])
            elif ast.value not in read:
                self.pace()
                if not z3.Z3_is_app(context, ast):
                    raise Unsupported
                arguments = [z3.Z3_get_app_arg(context, ast, i) for i in range(z3.Z3_get_app_num_args(context, ast))]
                waiting += [(ast, arguments), *((argument, None) for argument in reversed(arguments))]
        return read[term.ast.value]

    def _application(self, ast: Any, parts: list[Any]) -> Any:
        declaration = z3.Z3_get_app_decl(self.context, ast)
        kind = z3.Z3_get_decl_kind(self.context, declaration)
        if not parts:
            return self._leaf(ast, declaration, kind)
        if kind in COMPARISONS:
            sign, gap = COMPARISONS[kind]
            return self._node(">=", weighted([(sign, parts[0]), (-sign, parts[1])]) - gap)
        if kind in CARDINALITIES or kind in PSEUDO_BOOLEAN:
            bound, *weights = z3.FuncDeclRef(declaration, self.owner).params()
            if not all(isinstance(number, int) for number in (bound, *weights)):
                raise Unsupported
            total = weighted(zip(weights or [1] * len(parts), map(indicator, parts), strict=True)) - bound
            sign = (CARDINALITIES | PSEUDO_BOOLEAN)[kind]
            return self._node(">=", total * sign) if sign else self._node("==", total)
        return self._operation(kind, parts)

    def _leaf(self, ast: Any, declaration: Any, kind: int) -> Any:
        sort = z3.Z3_get_sort_kind(self.context, z3.Z3_get_range(self.context, declaration))
        if sort == z3.Z3_INT_SORT and kind == z3.Z3_OP_ANUM:
            return constant(int(Decimal(z3.Z3_get_numeral_string(self.context, ast))))  # int() refuses long strings
        if sort == z3.Z3_INT_SORT and kind == z3.Z3_OP_UNINTERPRETED:
            return Sum({self._node("integer", declaration): 1})
        if sort == z3.Z3_BOOL_SORT and kind == z3.Z3_OP_UNINTERPRETED:
            return self._node("boolean", declaration)
        if kind in (z3.Z3_OP_TRUE, z3.Z3_OP_AND, z3.Z3_OP_FALSE, z3.Z3_OP_OR):
            return TRUE if kind in (z3.Z3_OP_TRUE, z3.Z3_OP_AND) else FALSE
        raise Unsupported

    def _operation(self, kind: int, parts: list[Any]) -> Any:
        match kind, parts:
            case z3.Z3_OP_ADD, _:
                return weighted((1, part) for part in parts)
            case z3.Z3_OP_AND, _:
                return self._node("and", parts)
            case z3.Z3_OP_OR, _:
                return -self._node("and", [-part for part in parts])
            case z3.Z3_OP_NOT, [part]:
                return -part
            case z3.Z3_OP_IMPLIES, [first, second]:
                return -self._node("and", [first, -second])
            case z3.Z3_OP_UMINUS, [part]:
                return -part
            case z3.Z3_OP_SUB, [first, *rest] if rest:
                return first - weighted((1, part) for part in rest)
            case z3.Z3_OP_MUL, _ if sum(bool(part.terms) for part in parts) <= 1:
                product, *factors = sorted(parts, key=lambda part: not part.terms)
                return product * prod(factor.constant for factor in factors)
            case z3.Z3_OP_EQ | z3.Z3_OP_IFF, [first, second]:
                return self._equal(first, second)
            case z3.Z3_OP_XOR, [first, second]:
                return -self._equal(first, second)
            case z3.Z3_OP_DISTINCT, _:
                return self._node("distinct", [part if isinstance(part, Sum) else indicator(part) for part in parts])
            case z3.Z3_OP_ITE, [condition, Sum() as first, second]:
                return Sum({self._node("if", condition, first, second): 1})
            case z3.Z3_OP_ITE, _:
                return self._node("either", *parts)
            case z3.Z3_OP_IDIV | z3.Z3_OP_MOD, [dividend, divisor] if divisor.constant and not divisor.terms:
                name = "remainder" if kind == z3.Z3_OP_MOD else "quotient"
                sign = -1 if kind == z3.Z3_OP_IDIV and divisor.constant < 0 else 1
                return Sum({self._node(name, dividend, abs(divisor.constant)): sign})
        raise Unsupported

    def _equal(self, first: Any, second: Any) -> int:
        return (
            self._node("==", first - second) if isinstance(first, Sum) else self._node("either", first, second, -second)
        )

    def _node(self, *node: Any) -> int:
        self.nodes.append(node)
        return len(self.nodes) - 1
