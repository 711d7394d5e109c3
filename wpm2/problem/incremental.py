"""Named hard constraints in a Problem, where they can be taken out again.

A selector is a literal that is assumed, and without which some constraints do not apply. Retiring it makes it false for
good, which removes them from an oracle and leaves all that the oracle has learnt true.
"""

from collections import deque
from collections.abc import Container, Hashable, Sequence
from itertools import compress, islice

from ..formula.clauses import Clauses, joined
from ..formula.data import Constraint, FormulaData
from ..formula.edits import EditLog
from .normalize import PER_LITERAL, Inequality, Normalizer
from .steps import Steps

MOST_RETIRED = 0.5  # the share of the problem that may be retired; a new start then costs less than the edits did
SHARED_SELECTORS = 100  # among so many the names are divided, since each is an assumption in every call of the oracle
MOST_SELECTORS = 250  # names that arrive one at a time get one each, until a new start divides them again
PER_NAME = 0.4  # units of work


class IncrementalNormalizer(Normalizer):
    """Names that share a selector lose it when one of them is removed. The others are added again under a new one.

    A selector slows the search a little. So the `permanent` names get none, nor does any before the first removal.
    """

    reader = "solve"
    names_per_step: int | None = None  # all at once, so that their variables keep their order

    def __init__(self, formula: FormulaData, log: EditLog, permanent: Container[Hashable] = ()) -> None:
        super().__init__(formula, log)
        self.selector_of: dict[Hashable, int] = {}  # 0 for none
        self.names_of: dict[int, tuple[Hashable, ...]] = {}
        self._permanent = permanent
        self._edits = log.subscribe(self.reader, self.selector_of)
        self._new = dict.fromkeys(formula.named)  # the names that the problem lacks
        self._queue: deque[tuple[Constraint, int]] = deque()  # linear constraints that it lacks, with their selectors
        self._sizes: dict[int, int] = {}  # of what each selector guards
        self._retired = 0  # the size of what is off for good

    def lost_permanent(self) -> bool:
        """Whether the problem has a constraint that was removed, and cannot be taken out."""
        return bool(self._edits.removed) and not all(map(self.selector_of.get, self._edits.removed))

    def still_permanent(self) -> set[Hashable]:
        return {name for name, selector in self.selector_of.items() if not selector}.difference(self._edits.removed)

    def stale(self) -> bool:
        """Whether a new normalizer has to take over, or would do better."""
        if not self.log.has_removals and not self._retired:
            return False
        return self.lost_permanent() or len(self.names_of) > MOST_SELECTORS or self.mostly_retired()

    def mostly_retired(self) -> bool:
        size = len(self._hard.literals) + len(self._soft.literals) + self._terms
        return self._retired > MOST_RETIRED * size

    def new_selector(self) -> int:
        self._sizes[selector := self.numbering.fresh()] = 0
        return selector

    def retire(self, selector: int) -> None:
        self._retired += self._sizes.pop(selector) + 2
        self._hard.append([-selector])

    def require(self, inequality: Inequality, guard: int = 0) -> None:
        if guard in self._sizes:
            self._sizes[guard] += len(inequality[0]) + 2
        super().require(inequality, guard)

    def _selectors(self) -> Sequence[int]:
        return list(self.names_of)

    def _follow(self) -> Steps[None]:
        if self._edits.added or self._edits.removed:
            self._follow_edits()
        while self._new:
            self._add_names(list(islice(self._new, self.names_per_step)))
            yield None
        yield from super()._follow()
        while self._queue:
            constraint, selector = self._queue[0]
            if not selector or selector in self.names_of:  # a limit may have left it here, and a removal followed
                for inequality in self._inequalities(constraint):
                    self.require(inequality, selector)
            self._queue.popleft()
            yield None

    def _follow_edits(self) -> None:
        edits = self._edits
        for selector in dict.fromkeys(map(self.selector_of.__getitem__, edits.removed)):
            self.retire(selector)
            for name in self.names_of.pop(selector):
                del self.selector_of[name]
                if name not in edits.removed:
                    self._new[name] = None
        for name, members in edits.added.items():
            if (selector := self.selector_of.get(name, -1)) < 0:
                self._new[name] = None
                continue
            self._add_clauses([Clauses(member for member in members if isinstance(member, list))], [selector])
            self._queue += [(member, selector) for member in members if isinstance(member, Constraint)]
        edits.added.clear()
        edits.removed.clear()

    def _add_names(self, waiting: list[Hashable]) -> None:
        named, linear = self.formula.named, self.formula.named_constraints
        self._spend(PER_NAME * len(waiting) + PER_LITERAL * self._new_literals())  # first, since it may raise
        for name in waiting:
            del self._new[name]
        names = list(filter(named.__contains__, waiting))
        self._give_selectors(names)
        self._add_clauses(list(map(named.__getitem__, names)), list(map(self.selector_of.__getitem__, names)))
        for name in filter(linear.__contains__, names):
            self._queue += [(constraint, self.selector_of[name]) for constraint in linear[name]]

    def _add_clauses(self, parts: list[Clauses], selectors: list[int]) -> None:
        dense = Clauses()
        self._translate((joined(parts), 0, dense))
        self._hard.extend_guarded(dense, zip(map(len, parts), selectors, strict=True))
        for part, selector in compress(zip(parts, selectors, strict=True), selectors):
            self._sizes[selector] += len(part.literals) + len(part)

    def _give_selectors(self, names: list[Hashable]) -> None:
        self.selector_of.update(dict.fromkeys(names, 0))
        removable = [name for name in names if name not in self._permanent] if self.log.has_removals else []
        self._permanent = ()  # a name that comes back is likely to go again
        self._share_selectors(removable, 1 + len(self.formula.named) // SHARED_SELECTORS)

    def _share_selectors(self, names: list[Hashable], each: int) -> None:
        for start in range(0, len(names), each):
            sharing = self.names_of[selector := self.new_selector()] = tuple(names[start : start + each])
            for name in sharing:
                self.selector_of[name] = selector


class SelectorForEachName(IncrementalNormalizer):
    """For explanations, which choose their own assumptions."""

    reader = "explain"
    names_per_step = 10_000

    def _selectors(self) -> Sequence[int]:
        return ()

    def _give_selectors(self, names: list[Hashable]) -> None:
        self._share_selectors(names, 1)
