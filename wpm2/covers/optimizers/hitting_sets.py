"""The `bnb` and `lp` optimizers: implicit hitting sets, one cover at a time.

A subsolver solves the master problems, and the oracle tests its answer.
"""

from collections import Counter
from contextlib import suppress
from fractions import Fraction
from math import inf
from typing import NamedTuple

from ...problem import Problem, Steps
from ...runtime.scheduler import Subsolver
from ...runtime.task import Task
from ..cover import Core, Cover, Covers
from ..finder import CoreFinder
from ..state import Wpm2State
from .master import Component, MasterProblems
from .oll import Oll
from .subsolver import CoverSubsolver

HEAD_START = 300_000  # work, in which the hitting sets finish most small problems on their own
SHARE = 0.5  # of OLL's work, after that
OLL_CONFLICTS = 2000  # of OLL's first call between two time slices
FIRST_CONFLICTS = 1000  # for one test; they double until it is decided
FIRST_CORES = 4  # of one test; a later one may add half as many as there are
PER_SOFT, PER_LITERAL, PER_TASK = 0.2, 0.7, 300  # units of work


class Abandoned(Exception):
    """The subsolver has ended without an answer, as it may when the deadline is near."""


class Solution(NamedTuple):
    bound: int  # proved for the component
    cost: int
    false: list[int]


class HittingSets(Oll):
    """OLL keeps the covers' terms, and rounds of hitting sets alternate with it on the same oracle.

    The rounds give the covers external bounds. These and the tests' models can end the search alone,
    so OLL never has to repeat the subsolver's proofs.
    """

    conflict_budget: int | None = OLL_CONFLICTS

    def __init__(self, task: Task, covers: Covers, state: Wpm2State, subsolver: CoverSubsolver) -> None:
        super().__init__(task, covers, state)
        self.subsolver, self.weights = subsolver, self.objective.weights
        self.masters, self.finder = MasterProblems(task, self.objective), CoreFinder(task, covers)
        self.runner, self.start = Subsolver(task, self.rounds()), task.budget.own
        self.uses_oracle = False  # if so, the round must go on before OLL does
        self.new_cores: list[Core] = []  # that the master problems have yet to learn
        self.latest: bytes | None = None  # the last model that the rounds have seen
        self.false: set[int] = set()  # the soft literals, after the last test
        self.cores = 0  # that the tests have found
        self.solutions: dict[Component, Solution] = {}
        self.hits: Counter[int] = Counter()  # per soft literal, the cores that the tests found it in

    def relax(self, core: Core) -> Cover:
        self.new_cores.append(core)
        return super().relax(core)

    def optimize(self, core: Core) -> Steps[None]:
        yield from super().optimize(core)
        yield from self.run_rounds()

    def out_of_conflicts(self) -> Steps[None]:
        self.conflict_budget = 2 * (self.conflict_budget or OLL_CONFLICTS)
        return self.run_rounds()

    def close(self) -> None:
        self.runner.close()
        self.subsolver.close()

    def run_rounds(self) -> Steps[None]:
        """For the work that they are owed."""
        runner = self.runner
        owed = HEAD_START + SHARE * (self.task.budget.own - self.start - runner.work) - runner.work
        if owed <= 0:
            return
        self.report()
        while self.new_cores:
            self.masters.learn(self.new_cores.pop())
            yield None
        yield from runner.run(owed)
        while self.uses_oracle and not runner.ended:
            yield from runner.run(1)

    def rounds(self) -> Steps[None]:
        self.latest = self.bounds.model
        self.false = self.objective.falsified(self.latest) if self.latest else set(self.weights)
        yield from self.objective.send(list(self.weights))
        for core in (yield from self.masters.read()):
            self.covers.merge(dict.fromkeys(core))
            self.task.budget.charge(len(core))
            yield None
        with suppress(Abandoned):
            while not self.bounds.closed:
                yield from self.round()

    def round(self) -> Steps[None]:
        # OLL may merge covers between any two steps, so the round works on a copy.
        covers = [(list(c.softs), c.best_bound) for c in dict.fromkeys(self.covers.owner.values())]
        self.task.budget.charge(PER_SOFT * (len(self.weights) + len(self.covers.owner)))
        total, hitting_set = self.objective.offset, set[int]()
        for softs, lower in covers:
            own = [literal for literal in softs if literal in self.false]
            if self.cost(own) > lower:
                lower, own = yield from self.optimize_cover(softs, lower)
            if self.bounds.closed:
                return
            total += lower
            hitting_set.update(own)
        self.bounds.raise_lower(total, "wpm2", self.covers.exact and self.covers.exact_external)
        yield from self.test([literal for literal in self.weights if literal not in hitting_set])

    def cost(self, false: list[int]) -> int:
        return sum(map(self.weights.__getitem__, false))

    def optimize_cover(self, softs: list[int], lower: int) -> Steps[tuple[int, list[int]]]:
        """A cover's bound, and soft literals of at most that weight whose falsity satisfies its master problem."""
        components = yield from self.masters.components(softs)
        proved, hitting_set = 0, []
        for component in components:
            # Any solution will do that keeps the cover within its last bound.
            enough = max(0, min(lower - proved, self.cost(list(component.softs)))) if component is components[-1] else 0
            solution = self.solutions.get(component)
            if not solution or solution.cost > max(solution.bound, enough):
                solution = self.solutions[component] = yield from self.solve(component, proved, enough)
            proved += solution.bound
            hitting_set += solution.false
            if self.bounds.closed:
                break
        self.raise_external(softs[0], proved)
        self.task.stats["covers_delegated"] += 1
        self.trace(self.covers.owner[softs[0]], self.subsolver.name, **self.subsolver.trace_fields())
        return max(lower, proved), hitting_set

    def solve(self, component: Component, proved: int, enough: int) -> Steps[Solution]:
        """`proved` is the bound of the cover's other components."""
        if not component.clauses:
            return Solution(0, 0, [])
        problem = component.renumbered(self.weights)
        self.task.budget.charge(PER_TASK + PER_LITERAL * problem.size)
        task = self.task.subtask(problem, self.cutoff(component, proved))
        bounds, reported = task.bounds, enough
        if self.latest:
            bounds.offer(self.projection(component, self.latest))
        self.subsolver.start(task, enough)
        for _ in self.subsolver.run(inf):
            if reported < bounds.lower < bounds.upper:
                reported = bounds.lower
                self.raise_external(component.softs[0], proved + reported)
            yield None
        if not bounds.closed:
            raise Abandoned
        if not bounds.model:
            self.bounds.close("wpm2", self.covers.exact and self.covers.exact_external)
            return Solution(0, 0, [])
        yield from self.harden(component, problem, proved, bounds.upper)
        bound = bounds.lower if bounds.lower > enough else 0
        return Solution(bound, bounds.upper, [component.softs[index] for index in problem.soft.falsified(bounds.model)])

    def cutoff(self, component: Component, proved: int) -> int:
        """What the component must stay below in a better model."""
        covers, cover = self.covers, self.covers.owner[component.softs[0]]
        elsewhere = covers.bound + covers.excess - cover.best_bound
        return self.bounds.upper - elsewhere - proved

    def projection(self, component: Component, model: bytes) -> bytes:
        softs = [(literal in self.false) == (literal < 0) for literal in component.softs]
        return bytes([0, *softs, *(model[variable] for variable in component.variables()[len(softs) :])])

    def raise_external(self, member: int, bound: int) -> None:
        cover = self.covers.owner[member]
        self.covers.raise_bound(cover, cover.bound, bound)
        self.report()

    def harden(self, component: Component, problem: Problem, proved: int, optimum: int) -> Steps[None]:
        """Asserts the soft literals that the master problem decides in every better model."""
        fixed, cutoff = self.subsolver.fixed, self.cutoff(component, proved)
        if not fixed or cutoff - optimum > max(problem.weights):
            return
        count = 0
        for number in (yield from fixed(self.task.subtask(problem, cutoff))):
            if abs(number) > len(component.softs):
                continue
            soft = component.softs[abs(number) - 1]
            if (number > 0) == (soft > 0) and self.covers.weight(soft):
                self.covers.harden(soft)
                self.masters.add((soft,))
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
                core = Core(tuple(self.oracle.core()), self.oracle.conditions)
                core = yield from self.finder.minimize(core)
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

    def take(self, core: Core) -> None:
        """OLL gets the core too, if it could have found it."""
        self.task.stats["relaxation_cores"] += 1
        self.task.trace("core", size=len(core.terms))
        self.cores += 1
        self.hits.update(core.terms)
        self.masters.learn(core)
        if self.covers.assumes(core.terms):
            self.relax(core)
            self.report()
        else:
            self.covers.merge(core.terms)
