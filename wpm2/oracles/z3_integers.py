"""Sums of weighted literals and of integers as terms of Z3's linear integer arithmetic.

It calls Z3's C interface, which is ten times as fast as the Python classes.
"""

from collections.abc import Callable
from typing import Any

import z3

from ..formula.weights import format_weight
from ..problem import IntegerVariable

Ast = Any  # a term of the C interface


class IntegerSums:
    """Each literal in a sum has an integer that is 1 if it is true, and 0 otherwise.

    As variables, these let the simplex bound a sum before its literals are set. But variables would show
    in the user's models, so without `declare` they are `If` terms.
    """

    def __init__(self, solver: Any, ast_of: Callable[[int], Ast], declare: bool) -> None:
        self._solver, self._context, self._ast_of, self._declare = solver, solver.ctx.ref(), ast_of, declare
        self._sort = z3.IntSort(solver.ctx)
        self._numbers: dict[int, Ast] = {}
        self._indicators: dict[int, Ast] = {}
        self._products: dict[tuple[int, int], Ast] = {}
        self._constants: dict[int, Ast] = {}  # of the problem's integers, by their first bits

    def __len__(self) -> int:
        """How many products there are."""
        return len(self._products)

    def product(self, literal: int, weight: int) -> Ast:
        """The weight if the literal is true, and 0 otherwise."""
        if (literal, weight) not in self._products:
            if self._declare:
                product = self._join(z3.Z3_mk_mul, [self._number(weight), self._indicator(literal)])
            else:
                product = self._make(z3.Z3_mk_ite, self._ast_of(literal), self._number(weight), self._number(0))
            self._products[literal, weight] = product
        return self._products[literal, weight]

    def multiple(self, integer: IntegerVariable, coefficient: int) -> Ast:
        constant = self._constant(integer)
        return constant if coefficient == 1 else self._join(z3.Z3_mk_mul, [self._number(coefficient), constant])

    def tie(self, integer: IntegerVariable) -> None:
        """Makes an integer the number in its bits."""
        products = [self.product(bit, 1 << place) for place, bit in enumerate(integer.bits)]
        products.append(self.multiple(integer, -1))
        self._assert(self.at_most(products, 0))
        self._assert(self.at_least(products, 0))

    def digits(self, integer: IntegerVariable, model: Any) -> str:
        """Its value in binary, the highest digit first."""
        if integer.bits[0] in self._constants:
            declaration = z3.Z3_get_app_decl(self._context, self._constant(integer))
            if value := z3.Z3_model_get_const_interp(self._context, model, declaration):
                return str(z3.Z3_get_numeral_binary_string(self._context, value))
        return "0"

    def at_most(self, products: list[Ast], k: int) -> Ast:
        """Z3 shares equal terms, so all bounds on one sum are bounds on one row of its tableau."""
        return self._make(z3.Z3_mk_le, self._sum(products), self._number(k))

    def at_least(self, products: list[Ast], k: int) -> Ast:
        return self._make(z3.Z3_mk_ge, self._sum(products), self._number(k))

    def _sum(self, products: list[Ast]) -> Ast:
        return self._join(z3.Z3_mk_add, products) if products else self._number(0)

    def _constant(self, integer: IntegerVariable) -> Ast:
        if (first := integer.bits[0]) not in self._constants:
            constant = self._constants[first] = self._make(z3.Z3_mk_fresh_const, "x", self._sort.ast)
            self._assert(self._make(z3.Z3_mk_ge, constant, self._number(0)))
            self._assert(self._make(z3.Z3_mk_le, constant, self._number(integer.span)))
        return self._constants[first]

    def _indicator(self, literal: int) -> Ast:
        if literal not in self._indicators:
            if -literal in self._indicators:
                indicator = self._join(z3.Z3_mk_sub, [self._number(1), self._indicators[-literal]])
            else:
                indicator = self._make(z3.Z3_mk_fresh_const, "b", self._sort.ast)
                is_zero = self._make(z3.Z3_mk_le, indicator, self._number(0))
                self._assert(self._make(z3.Z3_mk_ge, indicator, self._number(0)))
                self._assert(self._make(z3.Z3_mk_le, indicator, self._number(1)))
                self._assert(self._join(z3.Z3_mk_or, [self._ast_of(literal), is_zero]))
                self._assert(self._join(z3.Z3_mk_or, [self._ast_of(-literal), self._make(z3.Z3_mk_not, is_zero)]))
            self._indicators[literal] = indicator
        return self._indicators[literal]

    def _number(self, value: int) -> Ast:
        if value not in self._numbers:
            self._numbers[value] = self._make(z3.Z3_mk_numeral, format_weight(value), self._sort.ast)
        return self._numbers[value]

    def _assert(self, formula: Ast) -> None:
        z3.Z3_solver_assert(self._context, self._solver.solver, formula)

    def _join(self, function: Callable[..., Ast], terms: list[Ast]) -> Ast:
        return self._make(function, len(terms), (z3.Ast * len(terms))(*terms))

    def _make(self, function: Callable[..., Ast], *arguments: object) -> Ast:
        """The term lives as long as the context."""
        term = function(self._context, *arguments)
        z3.Z3_inc_ref(self._context, term)
        return term
