"""Boolean formulas as clauses. As in Plaisted and Greenbaum's encoding, only the directions in use are defined."""

from collections import deque
from collections.abc import Callable, Hashable, Iterable, Iterator
from contextlib import contextmanager
from functools import partial
from itertools import repeat

from ..api.set_up import SetUp
from ..api.solver import Solver
from ..formula.weights import Weight
from .sums import FALSE, TRUE

Clauses = Callable[[], Iterable[list[int]]]
Definition = Callable[[list[int]], None]  # adds a constraint that must hold unless one of these literals does
STEP_WORK = 8  # between two calls of `pace`


class Gates:
    """Making a literal adds nothing to the solver. Using it does, at the latest in the next `flush()`.

    `pace` is called at each small step, and may raise. The call that it ended can then be made again.
    """

    def __init__(self, solver: Solver) -> None:
        self.solver = solver
        self.pace: Callable[[], object] = _unpaced
        self._ranges = [(0, 0), (1, 1)]  # of each node
        self._names: dict[int, Hashable] = {}
        self._literals: dict[int, int] = {}  # the solver's, for both signs of each Boolean that has one
        self._definitions: dict[int, Definition] = {}  # what a literal implies, until the solver has that
        self._inlined: set[int] = set()
        self._disjuncts: dict[int, Iterable[int]] = {}
        self._facts = {TRUE}
        self._waiting: deque[Callable[[], None]] = deque()
        self.shared: dict[Hashable, int] = {}  # literals and nodes, by what they stand for

    @contextmanager
    def paced_by(self, set_up: SetUp) -> Iterator[None]:
        self.pace = set_up.metered(repeat(None), STEP_WORK).__next__
        try:
            yield
        finally:
            self.pace = _unpaced

    def boolean(self, name: Hashable = None) -> int:
        self.pace()
        self._ranges.append((0, 1))
        node = len(self._ranges) - 1
        if name is not None:
            self._names[node] = name
        return node

    def gate(self, if_true: Clauses, if_false: Clauses) -> int:
        """A literal for a constraint, given the clauses for it and for its negation."""
        return self._defined(partial(self._add_all, if_true), partial(self._add_all, if_false))

    def any_of(self, literals: Iterable[int]) -> int:
        members = dict.fromkeys(literal for literal in literals if -literal not in self._facts)
        if any(member in self._facts or -member in members for member in members):
            return TRUE
        if len(members) < 2:
            return next(iter(members), FALSE)
        if (key := frozenset(members)) not in self.shared:
            node = self.gate(lambda: [list(members)], lambda: ([-member] for member in members))
            self.shared[key], self._disjuncts[node] = node, members
        return self.shared[key]

    def all_of(self, literals: Iterable[int]) -> int:
        return -self.any_of(-literal for literal in literals)

    def either(self, condition: int, first: int, second: int) -> int:
        """The first literal if the condition holds, and otherwise the second."""
        if abs(condition) == TRUE or first == second:
            return first if condition == TRUE else second
        if (key := ("either", condition, first, second)) not in self.shared:
            self.shared[key] = self.gate(
                lambda: [[-condition, first], [condition, second]], lambda: [[-condition, -first], [condition, -second]]
            )
        return self.shared[key]

    def same(self, first: int, second: int) -> int:
        return self.either(first, second, -second)

    def add(self, clause: Iterable[int]) -> None:
        """Where it can, the first use of a gate takes the gate's definition in its place, which saves a variable."""
        self.pace()
        literals: dict[int, None] = {}
        members = list(clause)
        for member in members:
            if member in self._facts or -member in literals:
                return
            if member in self._disjuncts and self._is_new(member):
                self._inlined.add(member)
                members += self._disjuncts[member]
            elif -member not in self._facts:
                literals[member] = None
        new = [literal for literal in literals if self._is_new(literal)]
        if len(new) == 1 and len(literals) <= 2:
            self._inlined.add(new[0])
            self._waiting.append(partial(self._definitions[new[0]], [other for other in literals if other != new[0]]))
        else:
            self._add_clause(list(literals))
        if len(literals) == 1:
            self._facts.update(literals)

    def add_soft(self, literal: int, weight: Weight, level: int = 0) -> int:
        """Pays the weight, of either sign, if the literal is false. Returns the index."""
        self.pace()
        if weight < 0:
            self.literal(-literal)
        return self.solver.add_soft([self.literal(literal)], weight, level=level)

    def later(self, clauses: Clauses) -> None:
        self._waiting.append(partial(self._add_all, clauses, []))

    def flush(self) -> None:
        while self._waiting:
            self._waiting[0]()
            self._waiting.popleft()

    def literal(self, literal: int) -> int:
        """The solver's literal. If it is true in a model, so is what the given one stands for."""
        if literal not in self._literals:
            self._assign(abs(literal), self._new_literal(abs(literal)))
        if definition := self._definitions.pop(literal, None):
            self._assign(copy := self._copy_of(abs(literal)), self._literals[literal])
            self._waiting.append(partial(definition, [-copy]))
        return self._literals[literal]

    def _new_literal(self, node: int) -> int:
        variable = self.solver.variable(self._names.get(node))
        if node == TRUE:
            self.solver.add_hard([variable])
        return variable

    def _assign(self, literal: int, native: int) -> None:
        self._literals[literal], self._literals[-literal] = native, -native

    def _copy_of(self, node: int) -> int:
        """A node without definitions. A definition speaks of the copy, or it would call for the other direction."""
        self._ranges.append(self._ranges[node])
        return len(self._ranges) - 1

    def _defined(self, if_true: Definition, if_false: Definition) -> int:
        node = self.boolean()
        self._definitions[node], self._definitions[-node] = if_true, if_false
        return node

    def _is_new(self, literal: int) -> bool:
        return literal in self._definitions and literal not in self._literals and literal not in self._inlined

    def _add_clause(self, literals: list[int]) -> None:
        self.solver.add_hard([self.literal(literal) for literal in literals])

    def _add_all(self, clauses: Clauses, unless: list[int]) -> None:
        for clause in clauses():
            self.add(unless + clause)


def _unpaced() -> None:
    pass
