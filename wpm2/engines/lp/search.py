"""What the root, the tree and the heuristics share: a presolved program, its trail and its LP."""

from collections.abc import Callable, Sequence
from math import inf

from ...problem import Steps
from ...runtime.task import Task
from .presolve import probe
from .program import Program, charge
from .proof import Proof
from .reasons import NO_DUALS
from .relaxation import NO_SOLUTION, Relaxation
from .rounding import Rounding
from .sharing import Sharing
from .trail import Trail
from .warm_start import Root, restore_basis, restore_rows

PROVER = "lp"
PROBING = 20_000_000  # ticks at most, and
PROBING_PER_ENTRY = 200  # for each entry of the rows
SHRUNK = 0.25  # with this share of the columns fixed, a smaller LP repays a fresh start
SWITCH_RATIO = 5  # by which a 0-1 column outweighs the rest of a row that it switches on
REPORT_EVERY = 300_000
FEW_ROWS = 1_000  # up to here the first LP has them all


class Search:
    """With `sharing`, the program holds every model that is cheaper than the upper bound. Without, it is a part."""

    def __init__(self, task: Task, program: Program, sharing: Sharing | None) -> None:
        self.task, self.program, self.sharing = task, program, sharing
        self.proof = Proof(program) if program.ledger else None
        self.trail = Trail(program.rows)
        self.lp = Relaxation(task, program, self.trail)
        task.budget.check()
        self.rounding = Rounding(self.trail, self.lp.table, program.prices)
        self.switches = program.rows.switches(SWITCH_RATIO)
        self.root_bound, self.root_duals = 0, NO_DUALS
        # While the next solve may reuse the cuts: a trail on which neither the cutoff nor sharing fixes anything.
        self.lasting_trail: Trail | None = None
        self._fixed_for = inf  # the cutoff for which the root's reduced costs were last read

    @property
    def cutoff(self) -> int:
        """The least sum of prices that is of no interest."""
        program = self.program
        return min(NO_SOLUTION, -((program.least - self.task.bounds.upper) // program.unit))

    @property
    def shrunk(self) -> bool:
        """To be asked at the root."""
        return self.trail.fixed >= SHRUNK * len(self.program.costs)

    def report(self, bound: int, refute: Callable[[], object]) -> None:
        """`refute` writes the proof, once the cutoff has come down to the bound."""
        cost = self.task.bounds.upper if bound >= self.cutoff else self.program.least + bound * self.program.unit
        if self.proof:
            self.proof.steps.promise(cost, refute)
            if self.task.options.gap is not None and cost < self.task.bounds.upper:
                return  # the run might end on a bound that is never proved
        if self.sharing:
            self.task.bounds.raise_lower(cost, PROVER)

    def prove_root_bound(self) -> None:
        if self.proof:
            self.proof.bound(self.root_bound, self.root_duals)
            self.task.bounds.raise_lower(self.proof.steps.proved, PROVER)

    def _keep_root(self) -> None:
        task, lp = self.task, self.lp
        if self.lasting_trail and task.state.lasting is not None and (basis := lp.basis()).statuses.valid:
            root = Root(self.program, basis, lp.table.opposites, task.problem.variables, task.state.log.now)
            task.state.lasting[PROVER] = root

    def _refute_root(self) -> None:
        assert self.proof
        self.proof.refute([], self.root_duals, self.cutoff)

    def round(self, ones_first: bool = False) -> None:
        """Tries to complete the trail near the LP's point."""
        if (values := self.rounding.solution(self.cutoff, ones_first)) is not None:
            self.task.budget.charge(len(values) / 20)
            self.task.stats["lp_models"] += offer(self.task, self.program, values)
        charge(self.program.rows, self.task.budget)

    def offer_leaf(self) -> None:
        """The trail is complete. Only the problem can say if it is a model, since rows may have been rounded."""
        self.task.budget.charge(len(self.program.costs) / 2)
        offer(self.task, self.program, self.trail.lowest())

    def update_root(self) -> bool:
        """Fixes what a better model or a new shared clause decides. False if no solution is left."""
        forced = self.sharing.import_into(self.program) if self.sharing else []
        if (cutoff := self.cutoff) < self._fixed_for:
            self._fixed_for = cutoff
            forced += (dear := self.lp.duality.forced_at_root(cutoff))
            if self.proof and self.root_bound < cutoff:
                self.proof.fix_at_root(dear, self.lp.duality.duals_if, cutoff)
        return self.root_bound < cutoff and self.fix_at_root(forced)

    def fix_at_root(self, literals: list[int]) -> bool:
        size = self.trail.size
        if not self.trail.assume_all(literals):
            return False
        if self.sharing and literals:
            self.sharing.export(self.program, self.trail.since(size))
        return True

    def solve_root(self, work: float = inf) -> Steps[bool]:
        """False if no solution is left. A long solve reports its bound on the way."""
        while True:
            if (bound := (yield from self.lp.solve(self.cutoff, min(work, REPORT_EVERY)))) > self.root_bound:
                self.root_bound, self.root_duals = bound, self.lp.duality.duals
            self._keep_root()
            self.report(self.root_bound, self._refute_root)
            if self.root_bound >= self.cutoff:
                return False
            work -= REPORT_EVERY
            if work <= 0 or not self.lp.ran_out:
                break
            yield None
        self.lp.duality.remember()
        self._fixed_for = inf
        return self.update_root()


def offer(task: Task, program: Program, values: Sequence[int]) -> bool:
    return task.bounds.offer(program.model(values, task.problem.variables))


def presolved(
    task: Task, program: Program, rows: Sequence[int], sharing: Sharing | None, lasting: bool = False
) -> Steps[Search | None]:
    """None if nothing is left to search. The first LP has the given rows, or all if they are few.

    A `lasting` search starts from the last solve's root, and keeps its own for the next.
    """
    trail = Trail(program.rows)
    alive = not trail.refuted and trail.assume_all(sharing.import_into(program) if sharing and not lasting else [])
    charge(program.rows, task.budget)
    yield None
    lemmas: list[tuple[int, ...]] | None = [] if program.ledger else None
    alive = alive and probe(trail, min(PROBING, PROBING_PER_ENTRY * program.rows.size), lemmas)
    if program.ledger:
        program.ledger.propagate(lemmas or [])
    charge(program.rows, task.budget)
    if not alive:
        return None
    yield None
    if trail.size:
        program, rows = program.under(trail, rows)
    if not program.costs:
        offer(task, program, ())
        return None
    yield None
    if root := (task.state.lasting or {}).get(PROVER) if lasting else None:
        rows = yield from restore_rows(task, root, program)
    if not rows and program.rows.count <= max(FEW_ROWS, len(program.costs) // 2):
        rows = range(program.rows.count)
    task.budget.charge(len(program.prices) / 10)  # they are made here
    yield None
    search = Search(task, program, sharing)
    yield None
    yield from search.lp.load(rows)
    if root:
        restore_basis(root, search.lp, rows)
    if lasting:
        search.lasting_trail = Trail(program.rows)
    return None if search.trail.refuted else search
