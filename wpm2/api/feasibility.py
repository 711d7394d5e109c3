"""Whether some switchable constraints have a model, at the strength of a solve, and many times over."""

from collections.abc import Callable

from ..errors import EngineError
from ..options import Options
from ..oracles import sat_oracle
from ..portfolio.plan import search
from ..problem import Problem, Steps
from ..runtime.budget import Budget
from ..runtime.task import Task
from ..runtime.turns import Runner

Method = Callable[[Task], Steps[None]]

FIRST_TURN, LONGEST_TURN = 2_000, 100_000  # work; it doubles, since most questions are easy for one of the methods
TEAM_WAIT = 300_000


class Feasibility:
    """The methods take turns. One that is dear to start waits, until it has been the one to answer."""

    def __init__(self, problem: Problem, switches: list[int], budget: Budget, options: Options) -> None:
        self.problem, self.switches, self.budget = problem, switches, budget
        self.options = Options(seed=options.seed, no_mip=options.no_mip)
        self.oracle = sat_oracle(incremental=True)
        self.waits: dict[Method, float] = {self._by_oracle: 0, search: TEAM_WAIT + 10 * problem.size}
        self._on: list[int] = []
        self._core: list[int] = []

    def core(self, on: list[int]) -> Steps[list[int] | None]:
        """Switches among `on` that cannot all be true, or None if there is a model."""
        self._on = self._core = on
        chosen = set(on)
        literals = [switch if switch in chosen else -switch for switch in self.switches]
        self.budget.charge(20 + len(literals) / 5)
        task = Task.of(self.problem.assuming(literals), self.budget, self.options)
        runners, start, turn = dict[Method, Runner](), self.budget.work, FIRST_TURN
        try:
            while True:
                for method, wait in self.waits.items():
                    if wait <= self.budget.work - start:
                        if method not in runners:
                            runners[method] = Runner(task, method(task))
                        yield from runners[method].turn(turn)
                    if task.bounds.closed:
                        self.waits[method] = 0
                        return None if task.bounds.model else self._core
                turn = min(2 * turn, LONGEST_TURN)
        finally:
            for runner in runners.values():
                runner.close()

    def _by_oracle(self, task: Task) -> Steps[None]:
        yield from self.oracle.load(self.problem, self.budget)
        if (yield from self.oracle.solve(self._on)):
            model = bytearray(self.oracle.model())
            for literal in task.problem.assumptions:
                model[abs(literal)] = literal > 0
            if not task.bounds.offer(bytes(model)):
                raise EngineError("the oracle's model does not hold")
        else:
            self._core = sorted(self.oracle.core())
            task.bounds.close("oracle")
