"""Dense numbers for the variables that are left."""

from ..formula.clauses import Clauses
from ..problem import Problem, Steps
from ..problem.numbering import Numbering
from ..runtime.budget import Budget
from .step import Step


class Renumbering(Step):
    def apply(self, problem: Problem, budget: Budget) -> Steps[Problem]:
        self.variables, self.numbering = problem.variables, Numbering()
        number, hard, soft, linear = self.numbering.literal, Clauses(), Clauses(), []
        in_sums = {abs(literal) for row in problem.linear for literal in row.mentioned()}
        # With the clauses, so that all variables keep their order.
        sums = Clauses([in_sums]), 0, Clauses()
        self.numbering.translate((problem.hard, 0, hard), (problem.soft, 0, soft), sums)
        budget.charge(problem.size / 100 + problem.terms / 5)
        integers = {x.bits[0]: x._replace(bits=tuple(map(number, x.bits))) for x in problem.integers}
        for row in problem.linear:
            linear.append(row.renumbered(number, integers))
            yield None
        assumptions = list(map(number, problem.assumptions))
        self.old = [0, *self.numbering.numbered()]
        return Problem(len(self.numbering), hard, soft, problem.weights, linear, assumptions)

    def extend(self, model: bytes) -> bytes:
        return self.numbering.expand(model, self.variables)

    def restrict(self, model: bytes) -> bytes:
        return bytes(map(model.__getitem__, self.old))
