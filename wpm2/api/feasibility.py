"""Whether some switchable constraints have a model, at the strength of a solve, and many times over."""

from collections.abc import Callable

from ..engines.linear.counting import Counting
from ..engines.linear.walker import TICKS_PER_UNIT, Walker, table_of
from ..engines.lp import lp_search
from ..errors import EngineError
from ..options import Options
from ..oracles import sat_oracle
from ..portfolio.plan import search
from ..problem import Problem, Steps
from ..runtime.budget import Budget
from ..runtime.scheduler import Subsolver
from ..runtime.task import Task

Method = Callable[[Task], Steps[None]]

FIRST_TURN, LONGEST_TURN = 2_000, 100_000  # work; it doubles, since most questions are easy for one of the methods
LP_WAIT, TEAM_WAIT = 100_000, 300_000  # work, in which the cheaper methods may answer alone


class Feasibility:
    """The methods take turns. One that is dear to start waits, until it has been the one to answer."""

    def __init__(self, problem: Problem, switches: list[int], budget: Budget, options: Options) -> None:
        self.problem, self.switches, self.budget = problem, switches, budget
        self.options = Options(seed=options.seed, no_mip=options.no_mip)
        self.oracle = sat_oracle()
        self.whole = Task.of(problem, budget, self.options)
        self.waits: dict[Method, float] = {}
        if table := problem.linear and table_of(problem, budget):
            self.walker = Walker(table, problem.weights, budget, options.seed)
            self.counting = Counting(table)
            self.waits = {self._by_walk: 0, self._by_counting: 0}
        self.waits[self._by_oracle] = problem.terms if self.waits else 0  # it has to encode them first
        if problem.linear and not options.no_mip:  # for conflicts that need cuts or branching
            self.waits[lp_search] = LP_WAIT + problem.size
        self.waits[search] = TEAM_WAIT + 10 * problem.size
        self._last_model = b""
        self._on: list[int] = []
        self._core: list[int] = []

    def core(self, on: list[int]) -> Steps[list[int] | None]:
        """Switches among `on` that cannot all be true, or None if there is a model."""
        self._on = self._core = on
        chosen = set(on)
        literals = [switch if switch in chosen else -switch for switch in self.switches]
        self.budget.charge(20 + len(literals) / 5)
        task = self.whole.subtask(self.problem.assuming(literals))
        runners, start, turn = dict[Method, Subsolver](), self.budget.work, FIRST_TURN
        try:
            while True:
                for method, wait in self.waits.items():
                    if wait <= self.budget.work - start:
                        if method not in runners:
                            runners[method] = Subsolver(task, method(task))
                        yield from runners[method].run(turn)
                    if task.bounds.closed:
                        self.waits[method], self._last_model = 0, task.bounds.model or self._last_model
                        return None if task.bounds.model else self._core
                turn = min(2 * turn, LONGEST_TURN)
        finally:
            for runner in runners.values():
                runner.close()

    def _by_walk(self, task: Task) -> Steps[None]:
        """The model of the last question usually breaks only the one constraint that this one adds."""
        self.walker.start(self._last_model, task.problem.assumptions)
        while True:
            if model := self.walker.step():
                task.bounds.offer(model)
            yield None

    def _by_counting(self, task: Task) -> Steps[None]:
        counting = self.counting
        counting.start(task.problem.assumptions)
        while not counting.solved and not task.bounds.closed:
            if (core := counting.run()) is not None:
                self._core = core
                task.bounds.close("counting")
            self.budget.charge(1 + counting.ticks / TICKS_PER_UNIT)
            counting.ticks = 0
            yield None

    def _by_oracle(self, task: Task) -> Steps[None]:
        yield from self.oracle.load(self.problem, self.budget, final=False)
        if (yield from self.oracle.solve(self._on)):
            model = bytearray(self.oracle.model())
            for literal in task.problem.assumptions:
                model[abs(literal)] = literal > 0
            if not task.bounds.offer(bytes(model)):
                raise EngineError("the oracle's model does not hold")
        else:
            self._core = sorted(self.oracle.core())
            task.bounds.close("oracle")
