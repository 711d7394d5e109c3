"""Why the hard constraints have no model: a minimal conflicting set, by deletion with clause-set refinement."""

from collections.abc import Callable, Hashable, Iterable, Sequence

from ..formula.data import FormulaData
from ..formula.edits import EditLog
from ..formula.pace import Spend, paced
from ..options import Options
from ..problem import Steps
from ..problem.incremental import SelectorForEachName
from ..runtime.budget import Budget
from .feasibility import Feasibility
from .run import spending

Report = Callable[[list[Hashable]], object]  # gets each smaller conflict, once it is proved

PER_UNNAMED = 3  # units of work
# Each model that shows a name to be needed covers the whole problem. So a conflict is minimized in a problem of its
# own if that is this many times smaller.
MUCH_SMALLER = 10


class Explainer:
    """Follows a formula's hard constraints, and keeps its oracle from one explanation to the next.

    Unnamed constraints are background. If they conflict on their own, they stand for themselves.
    """

    def __init__(self, formula: FormulaData, log: EditLog) -> None:
        self.formula = formula.hard_part()
        self.normalizer = SelectorForEachName(self.formula, log)
        self.feasibility = Feasibility()
        self._unnamed: list[Hashable] = []  # a minimal conflict of theirs, which stays one, since none can be removed

    def explain(
        self, assumptions: Sequence[int], minimal: bool, budget: Budget, options: Options, report: Report
    ) -> Steps[None]:
        if not self._unnamed and (yield from self._minimize(assumptions, minimal, budget, options, report)):
            found: list[list[Hashable]] = []

            def note(conflict: list[Hashable]) -> None:
                found[:] = [conflict]
                report(conflict)

            unnamed = Explainer(_named_after_themselves(self.formula, spending(budget)), EditLog())
            yield from unnamed._minimize((), True, budget, options, note)
            self._unnamed = found[0].copy()
        if self._unnamed:
            report(self._unnamed.copy())

    def _minimize(
        self, assumptions: Sequence[int], minimal: bool, budget: Budget, options: Options, report: Report
    ) -> Steps[bool]:
        """Says whether a minimal conflict was asked for, and is one of unnamed constraints."""
        normalizer, feasibility = self.normalizer, self.feasibility
        problem = yield from normalizer.problem(assumptions, spend=spending(budget))
        assumed, problem.assumptions = dict(zip(problem.assumptions, assumptions, strict=True)), []
        names_of, order = normalizer.names_of, {literal: place for place, literal in enumerate(assumed, 1)}
        feasibility.follow(problem, names_of, budget, options)

        def parts(core: list[int]) -> tuple[list[Hashable], list[int]]:
            names = [names_of[literal][0] for literal in sorted(core) if literal not in assumed]
            return names, [assumed[literal] for literal in sorted(order.keys() & core, key=order.__getitem__)]

        try:
            untested, needed, stride = (yield from feasibility.core([*names_of, *assumed])), list[int](), 1
            shrunk = True
            while untested is not None:
                if shrunk and (needed or untested or not minimal):
                    names, literals = parts(needed + untested)
                    report([*names, *literals])
                    fewer = len(names) < len(self.formula.named)  # the size is a guess, and alone might never end this
                    if minimal and untested and fewer and MUCH_SMALLER * _size(self.formula, names) < problem.size:
                        smaller = Explainer(self.formula.hard_part(names), EditLog())
                        return (yield from smaller._minimize(literals, True, budget, options, report))
                if not untested or not minimal:
                    return minimal and not needed
                # A proof by linear programming may name no core, so a run of successes drops ever more at once.
                stride = min(stride, len(untested))
                core = yield from feasibility.core(needed + untested[:-stride])
                if shrunk := core is not None:
                    untested, stride = list(filter(set(core).__contains__, untested)), 2 * stride
                elif stride == 1:
                    needed.append(untested.pop())
                else:
                    stride //= 2
            report([])
            return False
        finally:
            normalizer.numbering.taken = feasibility.oracle.variables


def _size(formula: FormulaData, names: Iterable[Hashable]) -> int:
    """Roughly, of the problem that has the background and these names."""
    size = len(formula.hard.literals) + sum([len(constraint.terms) for constraint in formula.constraints])
    for name in names:
        size += len(formula.named[name].literals) + sum([len(c.terms) for c in formula.named_constraints.get(name, ())])
    return size


def _named_after_themselves(formula: FormulaData, spend: Spend) -> FormulaData:
    named = FormulaData()
    named.integers = formula.integers
    for clause in paced(formula.hard, spend, PER_UNNAMED):
        named.add_hard(clause, tuple(clause))
    for constraint in paced(formula.constraints, spend, PER_UNNAMED):
        terms = tuple((coefficient, *product) for coefficient, product in constraint.terms)
        named.add_hard(constraint, ((*terms, *constraint.integers), constraint.relation, constraint.bound))
    return named
