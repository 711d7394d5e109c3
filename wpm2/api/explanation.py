"""Why the hard constraints have no model: a minimal conflicting set, by deletion."""

from collections.abc import Hashable, Iterator, Sequence

from ..formula.data import Constraint, FormulaData
from ..formula.pace import Spend, paced
from ..options import Options
from ..problem import Steps
from ..problem.normalize import Normalizer
from ..runtime.budget import Budget
from .feasibility import Feasibility
from .modelling import Labels
from .run import spending

Suspect = tuple[Hashable, list[Constraint]]

PER_SUSPECT, PER_CLAUSE = 5, 0.2  # units of work


class Explanation:
    """Unnamed constraints are background. If they conflict on their own, they stand for themselves."""

    def __init__(self, formula: FormulaData, labels: Labels, assumptions: Sequence[int], options: Options) -> None:
        self.formula, self.options = formula, options
        self.named = {name: members for name, members in labels.members.items() if members.has_hard()}
        self.assumptions = list(dict.fromkeys(assumptions))
        self.conflict: list[Hashable] = []  # the smallest that is proved so far

    def blame_all(self) -> None:
        """For a caller who knows that there is no model."""
        self.conflict = [*self.named, *self.assumptions]

    def search(self, budget: Budget, minimal: bool) -> Steps[None]:
        formula, spend = self.formula, spending(budget)
        named = paced(self.named.items(), spend, PER_SUSPECT)
        suspects = [(name, members.hard(formula, spend)) for name, members in named]
        suspects += [(literal, [Constraint.of_clause([literal])]) for literal in self.assumptions]
        background = self._background(spend)
        if (yield from self._shrink(background.copy(), suspects, budget, minimal)) and minimal:
            unnamed = list(paced(_unnamed(background), spend, PER_SUSPECT))
            yield from self._shrink(FormulaData(), unnamed, budget, minimal)

    def _background(self, spend: Spend) -> FormulaData:
        formula, background = self.formula, FormulaData()
        clauses = {index for members in self.named.values() for index in members.clauses}
        constraints = {index for members in self.named.values() for index in members.constraints}
        background.hard = formula.hard
        if clauses:
            every = paced(range(len(formula.hard)), spend, PER_CLAUSE)
            background.hard = formula.hard.select(index for index in every if index not in clauses)
        background.constraints = [c for index, c in enumerate(formula.constraints) if index not in constraints]
        return background

    def _shrink(self, background: FormulaData, suspects: list[Suspect], budget: Budget, minimal: bool) -> Steps[bool]:
        """Says whether the background conflicts on its own."""
        normalizer, spend = Normalizer(background), spending(budget)
        background.removable = {key: members for key, (_, members) in enumerate(suspects)}
        problem = yield from normalizer.problem(spend=spend)
        switches, problem.assumptions = problem.assumptions, []
        names = {switch: name for switch, (name, _) in zip(switches, suspects, strict=True)}
        feasibility = Feasibility(problem, switches, budget, self.options)
        untested, needed, stride = (yield from feasibility.core(switches)), list[int](), 1
        while untested is not None:
            if needed or untested or not minimal:
                self.conflict = [names[switch] for switch in sorted(needed + untested)]
            if not untested or not minimal:
                return not needed and not untested
            # A proof by counting names no core, so a run of successes tries to drop ever more at once.
            stride = min(stride, len(untested))
            core = yield from feasibility.core(needed + untested[:-stride])
            if core is not None:
                kept = set(core)
                untested, stride = [switch for switch in untested if switch in kept], 2 * stride
            elif stride == 1:
                needed.append(untested.pop())
            else:
                stride //= 2
        return False


def _unnamed(background: FormulaData) -> Iterator[Suspect]:
    for clause in background.hard:
        yield tuple(clause), [Constraint.of_clause(clause)]
    for constraint in background.constraints:
        terms = tuple((coefficient, *product) for coefficient, product in constraint.terms)
        yield (terms, constraint.relation, constraint.bound), [constraint]
