"""Z3's own optimizer, for arithmetic and bit-vector terms, within a budget."""

from collections.abc import Callable, Sequence
from concurrent.futures import Future, ThreadPoolExecutor, wait
from contextlib import suppress
from queue import Empty, Queue
from typing import Any

import z3

from ..formula.weights import Weight, format_weight
from ..problem import Steps
from ..runtime.budget import Budget
from .z3_checks import GRACE_POLLS, POLL_SECONDS, TICKS, UNLIMITED

SOFT_WORK = 60


class TermOptimizer:
    """Z3 runs in a thread, so that this one can take signals and watch the budget."""

    def __init__(self, hard: Any, budget: Budget) -> None:
        self.context, self.budget = hard.ctx, budget
        self.optimize = optimize = z3.Optimize(ctx=hard.ctx)
        optimize.set(priority="lex", ctrl_c=False, timeout=UNLIMITED, rlimit=0)
        if (ticks := TICKS * (budget.most_work - budget.work)) < UNLIMITED:
            optimize.set(rlimit=max(1, int(ticks)))
        optimize.add(hard)
        self.running: Future[Any] | None = None  # until it is done, the context is not to be used

    def add_soft(self, soft: Any, weights: Sequence[Weight], group: int) -> Steps[None]:
        """The formulas are the arguments of a conjunction. Objectives count in the order in which they are added."""
        for place, weight in enumerate(weights):
            self.optimize.add_soft(soft.arg(place), format_weight(weight), group)
            self.budget.charge(SOFT_WORK)
            yield None

    def add_term(self, term: Any, maximized: bool) -> Any:
        return self.optimize.maximize(term) if maximized else self.optimize.minimize(term)

    def run(self, on_model: Callable[[Any], object]) -> bool:
        """Says whether Z3 finished. `on_model` is called in this thread, while Z3 waits."""
        optimize, ticks, model = self.optimize, self._ticks(), z3.Model(self.context)
        models: Queue[Any] = Queue()  # a model, or None once Z3 has ended

        def hand_over(_: object) -> None:
            models.put(model)
            models.join()

        # Optimize.set_on_model keeps its callbacks in a global table, whose keys collide between threads.
        self._handler = handler = z3.on_model_eh_type(hand_over)
        z3.Z3_optimize_register_model_eh(self.context.ref(), optimize.optimize, model.model, None, handler)
        pool = ThreadPoolExecutor(2)
        check = pool.submit(optimize.check)
        check.add_done_callback(lambda _: models.put(None))
        try:
            while not check.done() and not self.budget.exhausted:
                _receive(models, on_model)
            stopped = not check.done()
        finally:
            if not check.done():  # bit-blasting may take seconds to heed an interrupt, and is then left behind
                self.running = pool.submit(self._end, check, models)
                wait([self.running], GRACE_POLLS * POLL_SECONDS)
            pool.shutdown(wait=(ended := check.done()))
            if ended:
                self.budget.charge((self._ticks() - ticks) % (UNLIMITED + 1) / TICKS)
        if stopped:
            return False
        try:
            finished: bool = check.result() == z3.sat
        except z3.Z3Exception:  # it refuses some theories, and may raise at its resource limit
            return False
        if finished:
            on_model(optimize.model())
        return finished

    def _end(self, check: Future[Any], models: Queue[Any]) -> None:
        while not check.done():  # an interrupt that comes before Z3 has started is lost
            self.context.interrupt()
            _receive(models, lambda _: None)

    def _ticks(self) -> int:
        return int(z3.SimpleSolver(ctx=self.context).statistics().get_key_value("rlimit count"))


def _receive(models: Queue[Any], on_model: Callable[[Any], object]) -> None:
    model = None
    with suppress(Empty):
        model = models.get(timeout=POLL_SECONDS)
    if model is not None:
        try:
            on_model(model)
        finally:
            models.task_done()
