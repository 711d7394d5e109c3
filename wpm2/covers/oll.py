"""The `cores` optimizer is OLL: a core splits its cover, and gets an incremental totalizer."""

from functools import partial

from ..certificates.sums import ParitySums
from ..encodings.totalizer import Totalizer
from ..problem import Steps
from ..runtime.task import Task
from . import parity
from .cover import Cover, Covers
from .memory import Fact, Memory
from .optimizer import Optimizer

EXHAUST_CONFLICTS = 10_000  # for one call
EXHAUST_WORK = 50_000  # that any round of encoding may take
EXHAUST_SHARE = 0.1  # of all work, for what goes beyond that and fails
GUESS_CONFLICTS = 1000  # for completing what Gaussian elimination proposes to a model


class Oll(Optimizer):
    splits = resumable = True

    def __init__(self, task: Task, covers: Covers, memory: Memory) -> None:
        super().__init__(task, covers)
        self.memory, self.certificate = memory, covers.objective.certificate
        self.wasted = 0  # the work of exhaustion that raised no bound

    def prepare(self) -> Steps[None]:
        """Applies the cores of earlier solves that still hold, with no call to the oracle."""
        given, weight = set(self.oracle.base_assumptions), self.covers.weight
        earlier, self.memory.facts = [*self.memory.facts, *self.memory.spare], {}
        for fact in earlier:
            if fact.conditions <= given and all(map(weight, fact.terms)):
                self.split(fact)
                self.task.stats["reused_cores"] += 1
                yield from self.covers.encode()
        unused = [fact for fact in dict.fromkeys(earlier) if fact not in self.memory.facts]
        self.memory.spare = unused[: 100 + len(self.memory.facts)]
        if not self.memory.solves:
            yield from self.count_parity_cores()
        self.report()

    def count_parity_cores(self) -> Steps[None]:
        covers, oracle, budget = self.covers, self.oracle, self.task.budget
        terms = list(self.objective.weights)
        rows = yield from parity.rows_over(terms, self.task.problem.hard, budget)
        if not any(row & 1 for row in rows):
            return
        elimination = parity.Elimination(rows, budget)
        if sums := self.certificate and ParitySums(self.certificate, terms, oracle.variables, budget):
            yield from sums.learn((yield from parity.spelled_out(self.task.problem.hard, budget)))
        while (row := elimination.smallest_core()) is not None:
            indices = list(parity.members(row))
            core = [terms[index] for index in indices]
            if sums:
                yield from sums.prove(core)
            oracle.add_clause([-term for term in core])
            if not core:
                return
            self.split(Fact(tuple(core)))
            self.task.stats["parity_cores"] += 1
            yield from elimination.free([index for index in indices if not covers.weight(terms[index])], row)
        false = elimination.false_terms()
        self.report()
        guess = [-terms[index] if index in false else terms[index] for index in elimination.degrees]
        if (yield from oracle.solve(guess, GUESS_CONFLICTS)):
            self.bounds.offer(oracle.model())

    def optimize(self, core: Fact) -> Steps[None]:
        return self.count(core)

    def count(self, fact: Fact) -> Steps[None]:
        self.split(fact)
        yield None

    def split(self, fact: Fact) -> Cover:
        """Moves the least weight of a fact's terms into their cover's bound."""
        covers, memory, terms = self.covers, self.memory, fact.terms
        cover, weight = covers.merge(terms), min(map(covers.weight, terms))
        covers.spend(cover, terms, weight)
        covers.raise_bound(cover, cover.bound + weight * (len(terms) - 1 if fact.exclusive else 1))
        if lasting := not self.oracle.final:
            memory.facts[fact] = None
        if fact.exclusive:
            if not (some := memory.disjunctions.get(terms)):
                self.oracle.add_clause([-(some := self.oracle.new_variable()), *terms])
            if lasting:
                memory.disjunctions[terms] = some
            covers.add_term(cover, some, weight)
            if self.certificate:
                self.certificate.group(weight, terms, some)
        elif len(terms) > 1:
            totalizer = memory.totalizers.get(terms) or Totalizer([-term for term in terms])
            if lasting:
                memory.totalizers[terms] = totalizer
            covers.delay(cover, partial(self.allow, totalizer, 1, weight))
            if self.certificate:
                self.certificate.core(weight, terms, totalizer)
        elif not fact.conditions:
            self.oracle.add_clause([-terms[0]])
            if self.certificate:
                self.certificate.core(weight, terms, None)
        self.task.budget.charge(10 + len(terms))
        self.trace(cover, "cores")
        return cover

    def allow(self, totalizer: Totalizer, false: int, weight: int, cover: Cover) -> Steps[None]:
        """Adds the term "at most `false` of the core's terms are false"."""
        if false < totalizer.size:
            term = -totalizer.at_least(self.oracle, false + 1)
            if self.certificate:
                self.certificate.outputs(totalizer)
            self.covers.add_term(cover, term, weight, partial(self.allow, totalizer, false + 1, weight))
        yield None

    def report(self) -> None:
        if self.certificate:
            self.certificate.bound(min(self.covers.bound, self.bounds.upper))
        super().report()

    def complete(self) -> Steps[None]:
        """Encodes the delayed cores, and exhausts each: its bound rises while it fails on its own."""
        covers, budget = self.covers, self.task.budget
        allowed = max(self.wasted, EXHAUST_SHARE * budget.own) + EXHAUST_WORK
        while covers.unencoded:
            cover = next(reversed(covers.unencoded))
            known = len(cover.literals)
            yield from covers.next_delayed(cover)(cover)
            if self.wasted < allowed and len(cover.literals) > known:
                yield from self.exhaust(cover.literals[-1])

    def exhaust(self, term: int) -> Steps[None]:
        oracle, start = self.oracle, self.task.budget.own
        if (yield from oracle.refutes([term], EXHAUST_CONFLICTS)):
            oracle.core()
            self.split(Fact((term,), oracle.conditions))
            self.task.stats["exhausted"] += 1
            self.report()
        else:
            self.wasted += self.task.budget.own - start
