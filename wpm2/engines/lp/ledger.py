"""A program's rows in a certificate. Each is defined and proved when a step first cites it."""

from collections.abc import Iterable, Iterator, Sequence

from ...certificates.combinations import Cited, Combinations
from ...problem import IntegerLinear, Linear
from .reasons import Branched, Clique, Count, Given, Guarded, Leaf, Reason, Restricted, Rounded, Split
from .rows import Rows


class Ledger:
    def __init__(self, steps: Combinations, rows: Rows, variables: Sequence[int]) -> None:
        """`variables` has the certificate's literal for each column."""
        assert rows.reasons is not None
        self.steps, self.rows, self.reasons = steps, rows, rows.reasons
        self.literals = [literal for variable in variables for literal in (variable, -variable)]
        self.names: dict[int, int | str] = {}
        self._clauses: dict[tuple[int, ...], int] = {}

    def name(self, row: int) -> int | str:
        """Without recursion, since each round of cuts may rest on the one before."""
        waiting = [(self, row)]
        while row not in self.names:
            ledger, last = waiting[-1]
            if missing := [(own, other) for own, other in ledger._premises(last) if other not in own.names]:
                waiting += missing
            else:
                waiting.pop()
                if last not in ledger.names:
                    ledger.names[last] = ledger._prove(last, *ledger.reasons[last])
        return self.names[row]

    def propagate(self, lemmas: Iterable[Sequence[int]]) -> None:
        """Lets the checker find what a new trail and its probing have found. There a cut of one literal propagates."""
        for row in self.rows.shortest():
            if self.reasons[row][0] is not None:
                self.name(row)
        for lemma in lemmas:
            self.steps.lemma([self.literals[literal] for literal in lemma])

    def _premises(self, row: int) -> Iterator[tuple["Ledger", int]]:
        match self.reasons[row][0]:
            case Clique(members):
                yield from ((self, part) for parts in members.values() for part in parts if isinstance(part, int))
            case Split(below=(_, below), above=(_, above)):
                yield from ((self, other) for _, other in below + above)
            case Branched(knapsack):
                yield self, knapsack

    def _define(self, row: int) -> int:
        literals, weights, bound = self.rows.inequality(row)
        return self.steps.define(weights, map(self.literals.__getitem__, literals), bound)

    def _prove(self, row: int, reason: Reason, divisor: int) -> int | str:
        steps, name = self.steps, self._define(row)
        match reason:
            case None:
                steps.lemma([name])
            case Clique(members):
                cases = [(self.literals[x], [(1, self._clause(part)) for part in members[x]]) for x in members]
                steps.by_cases(name, divisor, cases)
            case Split(addends, bound, multiplier, below, above):
                split = steps.define([weight for weight, _ in addends], [self.literals[x] for _, x in addends], bound)
                for side, (times, rows), clause in (split, above, [name, -split]), (-split, below, [name]):
                    cited = [(factor, self.names[other]) for factor, other in rows]
                    steps.lemma(clause, [(times * divisor, -name), (multiplier, side), *cited])
            case Branched(knapsack, tree):
                self._branch(row, name, self.names[knapsack], tree, [name], {})
        return name

    def _clause(self, clause: int | tuple[int, ...]) -> int | str:
        if isinstance(clause, int):
            return self.names[clause]
        if clause not in self._clauses:
            name = self._clauses[clause] = self.steps.define([1] * len(clause), [self.literals[x] for x in clause], 1)
            self.steps.lemma([name])
        return self._clauses[clause]

    def _branch(
        self,
        row: int,
        name: int,
        knapsack: int | str,
        node: Count | Leaf,
        clause: list[int],
        limits: dict[tuple[int, bool], int],
    ) -> None:
        if isinstance(node, Leaf):
            cited: Cited = [(multiplier, limits[weight, lower]) for multiplier, weight, lower in node.counts]
            self.steps.lemma(clause, [(node.cut, -name), (node.knapsack, knapsack), *cited])
            return
        literals, weights, _ = self.rows.inequality(row)
        counted = [self.literals[x] for x, weight in zip(literals, weights, strict=True) if weight == node.weight]
        enough = self.steps.define([1] * len(counted), counted, node.least)
        self._branch(row, name, knapsack, node.fewer, [*clause, enough], limits | {(node.weight, False): -enough})
        self._branch(row, name, knapsack, node.enough, clause, limits | {(node.weight, True): enough})


class FirstLedger(Ledger):
    """Of a whole problem's program, whose `constraints` are the problem's and then cliques."""

    def __init__(
        self, steps: Combinations, rows: Rows, variables: Sequence[int], constraints: Sequence[Linear], given: int
    ) -> None:
        super().__init__(steps, rows, variables)
        self.constraints, self.given, self._defined = constraints, given, dict[int, int]()

    def stronger_rows(self) -> list[int]:
        """Those that may propagate more than the problem's constraints."""
        reasons = (reason.reason if isinstance(reason, Rounded) else reason for reason, _ in self.reasons)
        return [row for row, reason in enumerate(reasons) if isinstance(reason, Guarded)]

    def _prove(self, row: int, reason: Reason, divisor: int) -> int | str:
        if isinstance(reason, Given) and divisor == 1:
            return self._constraint(reason.constraint)
        if isinstance(reason, Rounded):
            divisor, reason = divisor * reason.divisor, reason.reason
        if isinstance(reason, Given):
            reason = Guarded([], [(1, reason.constraint)])
        if not isinstance(reason, Guarded):
            return super()._prove(row, reason, divisor)
        cases = [(guard, [(1, self._constraint(constraint))]) for guard, constraint in reason.guards]
        limits = [(multiplier, self._constraint(constraint)) for multiplier, constraint in reason.limits]
        self.steps.by_cases(name := self._define(row), divisor, cases, limits)
        return name

    def _constraint(self, index: int) -> int | str:
        row = self.constraints[index]
        if index < self.given and not isinstance(row, IntegerLinear):
            return f"#{index + 1}"
        if index not in self._defined:
            self._defined[index] = self._saturated(row, index) if index < self.given else self._clique(row)
        return self._defined[index]

    def _clique(self, clique: Linear) -> int:
        literals = [self.literals[2 * abs(literal) - 2 + (literal < 0)] for literal in clique.literals]
        name = self.steps.define(clique.weights, literals, clique.bound)
        self.steps.by_cases(name, 1, [(-literal, []) for literal in literals] if clique.bound > 1 else [])
        return name

    def _saturated(self, row: Linear, index: int) -> int:
        """The certificate has a row with integers as it is, but here no weight exceeds the bound."""
        literals, weights = list(row.literals), list(row.weights)
        if row.guard:
            literals, weights = [*literals, -row.guard], [*weights, row.bound]
        name = self.steps.define(weights, literals, row.bound)
        enough = [literal for literal, weight in zip(literals, weights, strict=True) if weight >= row.bound]
        self.steps.by_cases(name, 1, [(literal, []) for literal in enough], [(1, f"#{index + 1}")])
        return name


class LaterLedger(Ledger):
    """Of what is left of an earlier program on some of its columns."""

    def __init__(self, earlier: Ledger, rows: Rows, columns: Iterable[int]) -> None:
        super().__init__(earlier.steps, rows, [earlier.literals[2 * column] for column in columns])
        self.earlier = earlier

    def _premises(self, row: int) -> Iterator[tuple[Ledger, int]]:
        reason = self.reasons[row][0]
        return iter([(self.earlier, reason.row)]) if isinstance(reason, Restricted) else super()._premises(row)

    def _prove(self, row: int, reason: Reason, divisor: int) -> int | str:
        if not isinstance(reason, Restricted):
            return super()._prove(row, reason, divisor)
        source = self.earlier.names[reason.row]
        if divisor == 1 and self.rows.total(row) == self.earlier.rows.total(reason.row):  # no literal has a value
            return source
        self.steps.by_cases(name := self._define(row), divisor, [], [(1, source)])
        return name
