"""A cover's relaxation: its soft literals under the little that is known about them, in independent parts.

Every model that is worth finding satisfies it, so its optimum is a lower bound for the cover.
"""

from collections import defaultdict
from collections.abc import Container, Iterable, Iterator
from itertools import combinations
from typing import NamedTuple

from ..formula.clauses import Clauses
from ..problem import Problem, Steps
from ..runtime.task import Task
from .memory import Fact
from .objective import Objective

Clause = tuple[int, ...]

LARGEST_GROUP = 50  # a longer at-most-one group is cut up, since each pair takes a clause
MOST_OUTSIDERS = 2  # in a hard clause: more variables from outside the cover, and it hardly ever propagates
NEIGHBOURS_PER_SOFT = 2  # each one makes the bound stronger, and the tree larger
MOST_LITERALS = 200_000  # of the hard clauses in one relaxation
CLAUSES_PER_STEP = 5000
# Units of work.
PER_CLAUSE, PER_LITERAL, PER_GRAPH_LITERAL, PER_PART = 1, 0.15, 2, 60


class Part(NamedTuple):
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


class Relaxations:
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

    def learn(self, fact: Fact) -> None:
        """Leaves out what rests on other terms than soft literals."""
        softs = sorted(term for term in fact.terms if term in self.objective.weights)
        if fact.exclusive:
            for start in range(0, len(softs), LARGEST_GROUP):
                for a, b in combinations(softs[start : start + LARGEST_GROUP], 2):
                    self.add((-a, -b))
        elif len(softs) == len(fact.terms):
            self.add(tuple(-literal for literal in softs))

    def add(self, clause: Clause) -> None:
        self.budget.charge(PER_CLAUSE)
        self.known[abs(clause[0])][clause] = None

    def parts(self, softs: list[int]) -> Steps[list[Part]]:
        """The largest comes last."""
        inside = dict.fromkeys(map(abs, softs))
        clauses = dict.fromkeys((yield from self._neighbourhood(softs, inside)))
        for variable in inside:
            for clause in self.known.get(variable, ()):
                if all(abs(literal) in inside for literal in clause):
                    clauses[clause] = None
        yield None
        return sorted((yield from self._split(softs, list(clauses))), key=lambda part: len(part.softs))

    def _split(self, softs: list[int], clauses: list[Clause]) -> Steps[list[Part]]:
        import networkx as nx  # which takes 0.2 s

        graph = nx.Graph()
        graph.add_nodes_from(map(abs, softs))
        for batch in self._batches(clauses, PER_GRAPH_LITERAL):
            graph.add_edges_from((abs(clause[0]), abs(literal)) for clause in batch for literal in clause)
            yield None
        place = {variable: i for i, component in enumerate(nx.connected_components(graph)) for variable in component}
        own_softs, own_clauses = defaultdict(list), defaultdict(list)
        for literal in softs:
            own_softs[place[abs(literal)]].append(literal)
        for clause in clauses:
            own_clauses[place[abs(clause[0])]].append(clause)
        self.budget.charge(PER_PART + PER_GRAPH_LITERAL * len(softs))
        return [Part(tuple(sorted(own)), tuple(sorted(own_clauses[i]))) for i, own in own_softs.items()]

    def _neighbourhood(self, softs: list[int], inside: Container[int]) -> Steps[list[Clause]]:
        """The hard clauses among the soft literals and their best connected neighbours."""
        import networkx as nx

        near = yield from self._clauses_on(map(abs, softs), inside, MOST_OUTSIDERS)
        for literal in softs:  # a selector implies its soft clause
            if literal > self.problem.variables:
                near.append((-literal, *self.objective.clause(literal)))
        graph = nx.Graph()
        for batch in self._batches(near, PER_GRAPH_LITERAL):
            for clause in batch:
                if outsiders := [abs(literal) for literal in clause if abs(literal) not in inside]:
                    anchor = next(abs(literal) for literal in clause if abs(literal) in inside)
                    graph.add_edges_from((anchor, outsider) for outsider in outsiders)
            yield None
        boundary = sorted(nx.node_boundary(graph, map(abs, softs)))
        neighbours = sorted(boundary, key=graph.degree, reverse=True)[: NEIGHBOURS_PER_SOFT * len(softs)]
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
