"""A cover's master problem: its soft literals under the little that is known about them, in components.

Every model that is worth finding satisfies it, so its optimum is a lower bound for the cover.
"""

from collections import Counter, defaultdict
from collections.abc import Container, Iterable, Iterator
from itertools import combinations
from typing import NamedTuple

from ...formula.clauses import Clauses
from ...problem import Problem, Steps
from ...problem.components import labels
from ...runtime.task import Task
from ..cover import Core
from ..objective import Objective

Clause = tuple[int, ...]

LARGEST_GROUP = 50  # a longer at-most-one group is cut up, since each pair takes a clause
MOST_OUTSIDERS = 2  # in a hard clause: more variables from outside the cover, and it hardly ever propagates
NEIGHBOURS_PER_SOFT = 2  # each one makes the bound stronger, and the tree larger
MOST_LITERALS = 200_000  # of the hard clauses in one master problem
CLAUSES_PER_STEP = 5000
# Units of work.
PER_CLAUSE, PER_LITERAL, PER_GRAPH_LITERAL, PER_SPLIT = 1, 0.15, 0.7, 60


class Component(NamedTuple):
    softs: tuple[int, ...]
    clauses: tuple[Clause, ...]

    def variables(self) -> list[int]:
        """Variable i of the renumbered problem is item i - 1. The soft literals come first."""
        return list(dict.fromkeys(abs(literal) for clause in (self.softs, *self.clauses) for literal in clause))

    def renumbered(self, weights: dict[int, int]) -> Problem:
        numbers = {}
        for number, variable in enumerate(self.variables(), 1):
            numbers[variable], numbers[-variable] = number, -number
        hard = Clauses([numbers[literal] for literal in clause] for clause in self.clauses)
        soft = Clauses([numbers[literal]] for literal in self.softs)
        return Problem(len(numbers) // 2, hard, soft, [weights[literal] for literal in self.softs])


class MasterProblems:
    """What is known about the soft literals: cores, at-most-one groups, and the hard clauses near them."""

    def __init__(self, task: Task, objective: Objective) -> None:
        self.problem, self.budget, self.objective = task.problem, task.budget, objective
        self.known: dict[int, dict[Clause, None]] = defaultdict(dict)  # by the variable of the first literal
        self.occurrences: dict[int, list[int]] = defaultdict(list)  # per variable, its hard clauses

    def read(self) -> Steps[list[list[int]]]:
        """Indexes the hard clauses, and returns the cores that they state outright."""
        cores, weights = [], self.objective.weights
        for index, clause in enumerate(self.problem.hard):
            for literal in clause:
                self.occurrences[abs(literal)].append(index)
            if clause and all(-literal in weights for literal in clause):
                cores.append([-literal for literal in clause])
            self.budget.charge(2 * PER_CLAUSE + PER_LITERAL * len(clause))
            if index % CLAUSES_PER_STEP == 0:
                yield None
        return cores

    def learn(self, core: Core) -> None:
        """Leaves out what rests on other terms than soft literals."""
        softs = sorted(term for term in core.terms if term in self.objective.weights)
        if core.at_most_one:
            for start in range(0, len(softs), LARGEST_GROUP):
                for a, b in combinations(softs[start : start + LARGEST_GROUP], 2):
                    self.add((-a, -b))
        elif len(softs) == len(core.terms):
            self.add(tuple(-literal for literal in softs))

    def add(self, clause: Clause) -> None:
        self.budget.charge(PER_CLAUSE)
        self.known[abs(clause[0])][clause] = None

    def components(self, softs: list[int]) -> Steps[list[Component]]:
        """The largest comes last."""
        inside = dict.fromkeys(map(abs, softs))
        clauses = dict.fromkeys((yield from self._neighbourhood(softs, inside)))
        for variable in inside:
            for clause in self.known.get(variable, ()):
                if all(abs(literal) in inside for literal in clause):
                    clauses[clause] = None
        yield None
        return sorted((yield from self._split(softs, list(clauses))), key=lambda component: len(component.softs))

    def _split(self, softs: list[int], clauses: list[Clause]) -> Steps[list[Component]]:
        whole = Component(tuple(softs), tuple(clauses)).renumbered(self.objective.weights)
        self.budget.charge(PER_SPLIT + PER_GRAPH_LITERAL * whole.size)
        yield None
        own_softs, own_clauses = defaultdict(list), defaultdict(list)
        soft_labels, hard_labels = labels(whole.variables, whole.soft, whole.hard)
        for label, literal in zip(soft_labels, softs, strict=True):
            own_softs[label].append(literal)
        for label, clause in zip(hard_labels, clauses, strict=True):
            own_clauses[label].append(clause)
        return [Component(tuple(sorted(own)), tuple(sorted(own_clauses[label]))) for label, own in own_softs.items()]

    def _neighbourhood(self, softs: list[int], inside: Container[int]) -> Steps[list[Clause]]:
        """The hard clauses among the soft literals and their best connected neighbours."""
        near = yield from self._clauses_on(map(abs, softs), inside, MOST_OUTSIDERS)
        for literal in softs:  # a selector implies its soft clause
            if self.objective.index_of(literal) is not None:
                near.append((-literal, *self.objective.clause(literal)))
        edges: set[tuple[int, int]] = set()
        for batch in self._batches(near, PER_GRAPH_LITERAL):
            for clause in batch:
                if outsiders := [abs(literal) for literal in clause if abs(literal) not in inside]:
                    anchor = next(abs(literal) for literal in clause if abs(literal) in inside)
                    edges.update((anchor, outsider) for outsider in outsiders)
            yield None
        degrees = Counter(outsider for _, outsider in edges)
        neighbours = sorted(degrees, key=lambda v: (-degrees[v], v))[: NEIGHBOURS_PER_SOFT * len(softs)]
        chosen = {*map(abs, softs), *neighbours}
        among = yield from self._clauses_on(neighbours, chosen, 0)
        clauses = [clause for clause in near if all(abs(literal) in chosen for literal in clause)]
        return (yield from self._without_pure(list(dict.fromkeys(clauses + among)), neighbours))

    def _without_pure(self, clauses: list[Clause], neighbours: list[int]) -> Steps[list[Clause]]:
        """A neighbour that occurs in one sign only satisfies its clauses at no cost."""
        while neighbours:
            occurring: set[int] = set()
            for batch in self._batches(clauses, PER_LITERAL):
                occurring.update(*batch)
                yield None
            signs = (literal for variable in neighbours for literal in (variable, -variable))
            if not (pure := {literal for literal in signs if literal in occurring and -literal not in occurring}):
                break
            clauses = [clause for clause in clauses if pure.isdisjoint(clause)]
        return clauses

    def _clauses_on(self, variables: Iterable[int], inside: Container[int], outsiders: int) -> Steps[list[Clause]]:
        """The hard clauses on some variables that have at most so many others from outside."""
        indices = sorted({index for variable in variables for index in self.occurrences.get(variable, ())})
        found, room = [], MOST_LITERALS
        for count, index in enumerate(indices, 1):
            clause = self.problem.hard[index]
            self.budget.charge(2 * PER_CLAUSE + PER_LITERAL * len(clause))
            if len(clause) <= room and sum(abs(literal) not in inside for literal in clause) <= outsiders:
                found.append(tuple(sorted(clause, reverse=True)))
                room -= len(clause)
            if count % CLAUSES_PER_STEP == 0:
                yield None
        return found

    def _batches(self, clauses: list[Clause], per_literal: float) -> Iterator[list[Clause]]:
        for start in range(0, len(clauses), CLAUSES_PER_STEP):
            batch = clauses[start : start + CLAUSES_PER_STEP]
            self.budget.charge(per_literal * sum(map(len, batch)))
            yield batch
