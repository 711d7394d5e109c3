"""Implicit hitting sets, one cover at a time: an engine solves the relaxations, and the oracle tests its answer."""

from collections import Counter
from collections.abc import Callable
from contextlib import closing, suppress
from fractions import Fraction
from typing import NamedTuple

from ..problem import Problem, Steps
from ..runtime.task import Task
from .finder import CoreFinder
from .helper import Helper, Tally
from .memory import Fact
from .oll import Oll
from .relaxation import Part, Relaxations

FIRST_CONFLICTS = 1000  # for one test; they double until it is decided
FIRST_CORES = 4  # of one test; a later one may add half as many as there are
PER_SOFT, PER_LITERAL, PER_TASK = 0.2, 0.7, 300  # units of work


class Abandoned(Exception):
    """An engine has ended without an answer, as it may when the deadline is near."""


class Solution(NamedTuple):
    bound: int  # proved for the part
    cost: int
    false: list[int]


class HittingSets:
    """It works beside OLL, on the same covers and the same oracle. Its bounds become the covers' floors."""

    def __init__(self, oll: Oll, helper: Helper, relaxations: Relaxations) -> None:
        self.oll, self.helper, self.relaxations = oll, helper, relaxations
        self.task, self.bounds, self.covers, self.oracle = oll.task, oll.bounds, oll.covers, oll.oracle
        self.objective, self.weights = oll.objective, oll.objective.weights
        self.tally = Tally(helper)
        self.finder = CoreFinder(self.task, self.covers)
        self.uses_oracle = False  # if so, it must go on before anyone else does
        self.latest = self.bounds.model  # the last model that it has seen
        self.false = self.objective.falsified(self.latest) if self.latest else set(self.weights)  # after the last test
        self.cores = 0  # that the tests have found
        self.solutions: dict[Part, Solution] = {}
        self.hits: Counter[int] = Counter()  # per soft literal, the cores that the tests found it in

    def rounds(self) -> Steps[None]:
        yield from self.objective.send(list(self.weights))
        for core in (yield from self.relaxations.read()):
            self.covers.merge(dict.fromkeys(core))
            self.task.budget.charge(len(core))
            yield None
        with suppress(Abandoned):
            while not self.bounds.closed:
                yield from self.round()

    def round(self) -> Steps[None]:
        # OLL may merge covers between any two steps, so the round works on a copy.
        covers = [(list(c.softs), max(c.bound, c.floor)) for c in dict.fromkeys(self.covers.owner.values())]
        self.task.budget.charge(PER_SOFT * (len(self.weights) + len(self.covers.owner)))
        total, hitting_set = self.objective.offset, set[int]()
        for softs, lower in covers:
            own = [literal for literal in softs if literal in self.false]
            if self.cost(own) > lower:
                lower, own = yield from self.optimize(softs, lower)
            if self.bounds.closed:
                return
            total += lower
            hitting_set.update(own)
        self.bounds.raise_lower(total, "wpm2", self.covers.exact and self.covers.exact_floors)
        yield from self.test([literal for literal in self.weights if literal not in hitting_set])

    def cost(self, false: list[int]) -> int:
        return sum(map(self.weights.__getitem__, false))

    def optimize(self, softs: list[int], lower: int) -> Steps[tuple[int, list[int]]]:
        """A cover's bound, and soft literals of at most that weight whose falsity satisfies its relaxation."""
        parts = yield from self.relaxations.parts(softs)
        proved, hitting_set = 0, []
        for part in parts:
            # Any solution will do that keeps the cover within its last bound.
            enough = max(0, min(lower - proved, self.cost(list(part.softs)))) if part is parts[-1] else 0
            solution = self.solutions.get(part)
            if not solution or solution.cost > max(solution.bound, enough):
                solution = self.solutions[part] = yield from self.solve(part, proved, enough)
            proved += solution.bound
            hitting_set += solution.false
            if self.bounds.closed:
                break
        self.raise_floor(softs[0], proved)
        self.task.stats["covers_delegated"] += 1
        self.oll.trace(self.covers.owner[softs[0]], self.helper.name, **self.tally.take())
        return max(lower, proved), hitting_set

    def solve(self, part: Part, proved: int, enough: int) -> Steps[Solution]:
        """`proved` is the bound of the cover's other parts."""
        if not part.clauses:
            return Solution(0, 0, [])
        problem = part.renumbered(self.weights)
        self.task.budget.charge(PER_TASK + PER_LITERAL * problem.size)
        task = self.task.subtask(problem, self.cutoff(part, proved))
        bounds, reported = task.bounds, enough
        if self.latest:
            bounds.offer(self.projection(part, self.latest))
        bounds.lower = bounds.floor = enough
        if not bounds.closed:
            with closing(self.tally.engine(task)) as steps:
                for _ in steps:
                    if bounds.closed:
                        break
                    if bounds.lower > reported:
                        reported = bounds.lower
                        self.raise_floor(part.softs[0], proved + reported)
                    yield None
        if not bounds.closed:
            raise Abandoned
        if not bounds.model:
            self.bounds.close("wpm2", self.covers.exact and self.covers.exact_floors)
            return Solution(0, 0, [])
        if self.helper.fixed:
            yield from self.harden(part, problem, proved, bounds.upper, self.helper.fixed)
        bound = bounds.lower if bounds.lower > enough else 0
        return Solution(bound, bounds.upper, [part.softs[index] for index in problem.soft.falsified(bounds.model)])

    def cutoff(self, part: Part, proved: int) -> int | None:
        """What the part must stay below in a better model. Covers that outlive the solve may not rest on that."""
        if not self.oracle.final:
            return None
        covers, cover = self.covers, self.covers.owner[part.softs[0]]
        elsewhere = covers.bound + covers.surplus - max(cover.bound, cover.floor)
        return self.bounds.upper - elsewhere - proved

    def projection(self, part: Part, model: bytes) -> bytes:
        softs = [(literal in self.false) == (literal < 0) for literal in part.softs]
        return bytes([0, *softs, *(model[variable] for variable in part.variables()[len(softs) :])])

    def raise_floor(self, member: int, floor: int) -> None:
        cover = self.covers.owner[member]
        self.covers.raise_bound(cover, cover.bound, floor)
        self.oll.report()

    def harden(
        self, part: Part, problem: Problem, proved: int, optimum: int, fixed: Callable[[Task], Steps[list[int]]]
    ) -> Steps[None]:
        """Asserts the soft literals that the relaxation decides in every better model."""
        cutoff = self.cutoff(part, proved)
        if cutoff is None or cutoff - optimum > max(problem.weights):
            return
        count = 0
        for number in (yield from fixed(self.task.subtask(problem, cutoff))):
            if abs(number) > len(part.softs):
                continue
            soft = part.softs[abs(number) - 1]
            if (number > 0) == (soft > 0) and self.covers.weight(soft):
                self.objective.harden(soft)
                self.covers.drop(soft)
                self.relaxations.add((soft,))
                count += 1
        if count:
            self.task.stats["hardened"] += count
            self.task.stats["hardened_by_reduced_costs"] += count
            self.task.trace("harden", terms=count)

    def test(self, true: list[int]) -> Steps[None]:
        """Assumes soft literals, and gives up one from each core, until there is a model or enough is new."""
        assumed, conflicts = dict.fromkeys(sorted(true, key=self.weights.__getitem__, reverse=True)), FIRST_CONFLICTS
        enough = self.cores + max(FIRST_CORES, self.cores // 2)
        while not self.bounds.closed and self.cores < enough:
            yield None
            self.uses_oracle = True
            answer = yield from self.oracle.solve(list(assumed), conflicts)
            if answer is None:
                conflicts *= 2
            elif answer:
                self.latest = self.oracle.model()
                self.bounds.offer(self.latest)
            else:
                core = Fact(tuple(self.oracle.core()), self.oracle.conditions)
                core = yield from self.finder.shrink(core)
                if core.terms:
                    self.take(core)
                    del assumed[min(core.terms, key=self.price_per_hit)]
                else:
                    self.bounds.close("wpm2", self.covers.exact)
            self.uses_oracle = False
            if answer and self.latest:
                self.false = self.objective.falsified(self.latest)
                return
        self.false = self.weights.keys() - assumed.keys()

    def price_per_hit(self, literal: int) -> Fraction:
        return Fraction(self.weights[literal], self.hits[literal])

    def take(self, core: Fact) -> None:
        """OLL gets the core too, if it could have found it."""
        self.task.stats["relaxation_cores"] += 1
        self.task.trace("core", size=len(core.terms))
        self.cores += 1
        self.hits.update(core.terms)
        self.relaxations.learn(core)
        if all(term in self.covers.assumed for term in core.terms):
            self.oll.split(core)
            self.oll.report()
        else:
            self.covers.merge(core.terms)
