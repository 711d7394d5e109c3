"""The search as a certificate: its fixed columns, its pruned nodes and its bounds."""

from collections import defaultdict
from collections.abc import Callable, Sequence

from ...certificates.combinations import Cited, Combinations
from ...runtime.task import Task
from .program import Program
from .reasons import Duals

BITS = 64  # of a multiplier, after the point


class Certificate(Combinations):
    """A bound is made known before it is proved, since few matter in the end. It is proved if the bounds meet at it."""

    def __init__(self, task: Task) -> None:
        super().__init__(task)
        self.bounds = task.bounds
        self.promised = 0
        self._keep_promise: Callable[[], object] = lambda: None

    def promise(self, cost: int, refute: Callable[[], object]) -> None:
        """Once the best model costs no more than this, `refute` derives the empty clause."""
        if cost > self.promised:
            self.promised, self._keep_promise = cost, refute

    def conclude(self) -> None:
        """The bounds have met by the LP's doing."""
        if self.promised >= self.bounds.upper:
            self._keep_promise()
        self.lemma([], [(1, self.below(self.bounds.upper))])
        self.writer.step("contradiction")
        self.bound(self.bounds.upper)


class Proof:
    """For one program. A path is the decisions that lead to a node, and a cutoff is that of the best model."""

    def __init__(self, program: Program) -> None:
        assert program.ledger and isinstance(program.ledger.steps, Certificate)
        self.program, self.ledger, self.steps = program, program.ledger, program.ledger.steps
        self._reaches: dict[int, int] = {}  # for a sum of prices, the variable that says that a solution reaches it
        self._cutoff: int | None = None  # the last that is proved out of reach
        self._totals: dict[int, int] = {}

    def lemma(self, path: Sequence[int]) -> None:
        self.steps.lemma(self._negated(path))

    def refute(self, path: Sequence[int], duals: Duals | None, cutoff: int) -> None:
        """Without duals, propagation finds a conflict, or a whole assignment that is no better than the best model."""
        if duals is None:
            self.steps.lemma(self._negated(path), [(1, self.steps.below(self.steps.bounds.upper))])
        elif duals.is_ray:
            self.steps.lemma(self._negated(path), self._shortened(duals, duals.value, []))
        else:
            self.steps.lemma(self._negated(path), self._priced(duals, cutoff, self._below(cutoff)))

    def fix(self, path: Sequence[int], literals: list[int], duals: Duals, cutoff: int, reduced_cost: int) -> None:
        """Each literal has at least that reduced cost, which lifts the bound to the cutoff where it is false."""
        own, below = [self.ledger.literals[literal] for literal in literals], self._below(cutoff)
        if len(own) == 1:
            cited = self._priced(duals._replace(value=duals.value + reduced_cost), cutoff, below)
            self.steps.lemma([*self._negated(path), *own], cited)
            return
        every = self.steps.define([1] * len(own), own, len(own))
        margin = duals.value + reduced_cost - (cutoff - 1 << BITS)
        cited = self._shortened(duals, margin, [(1 << BITS, below), (reduced_cost, -every)], len(own))
        self.steps.lemma([*self._negated(path), every], cited)

    def fix_at_root(self, literals: list[int], duals_if: dict[int, Duals], cutoff: int) -> None:
        """Their reduced costs may come from several LPs."""
        groups: dict[int, list[int]] = defaultdict(list)
        for literal in literals:
            groups[id(duals_if[literal ^ 1])].append(literal)
        for group in groups.values():
            duals = duals_if[group[0] ^ 1]
            self.fix([], group, duals, cutoff, (cutoff - 1 << BITS) - duals.value + 1)

    def bound(self, bound: int, duals: Duals) -> None:
        """Proves a bound of the root, which then stands however the run ends."""
        steps, program = self.steps, self.program
        if not duals.is_ray and steps.proved < (cost := program.least + bound * program.unit) < steps.bounds.upper:
            reaches = self._reached(bound)
            steps.lemma([reaches], self._priced(duals, bound, -reaches))
            steps.by_cases(steps.cost(cost), 1, [], [(program.unit, reaches)])
            steps.bound(cost)

    def _negated(self, path: Sequence[int]) -> list[int]:
        return [-self.ledger.literals[literal] for literal in path]

    def _reached(self, price: int) -> int:
        if price not in self._reaches:
            literals = [x for x, paid in zip(self.ledger.literals, self.program.prices, strict=True) if paid]
            self._reaches[price] = self.steps.define(filter(None, self.program.prices), literals, price)
        return self._reaches[price]

    def _below(self, cutoff: int) -> int:
        reaches = self._reached(cutoff)
        if cutoff != self._cutoff:
            self._cutoff = cutoff
            self.steps.lemma([-reaches], [(self.program.unit, reaches), (1, self.steps.below(self.steps.bounds.upper))])
        return -reaches

    def _priced(self, duals: Duals, cutoff: int, below: int) -> Cited:
        return self._shortened(duals, duals.value - (cutoff - 1 << BITS), [(1 << BITS, below)])

    def _shortened(self, duals: Duals, margin: int, others: Cited, total: int = 1) -> Cited:
        """A combination that holds by a margin, without the low bits of its multipliers that the margin can spare."""
        names, totals = self.ledger.names, self._totals
        for row in duals.rows:
            if row not in totals:
                self.ledger.name(row)
                totals[row] = self.ledger.rows.total(row) + 1
        spare = max(0, (margin // (total + sum(map(totals.__getitem__, duals.rows)))).bit_length() - 1)
        spare = spare if duals.is_ray else min(spare, BITS)
        cited = [
            (int(multiplier) >> spare, names[row])
            for row, multiplier in zip(duals.rows, duals.multipliers, strict=True)
        ]
        return [*((multiplier >> spare, name) for multiplier, name in others), *cited]
