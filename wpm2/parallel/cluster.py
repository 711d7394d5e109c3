"""One problem on a Dask cluster."""

from dataclasses import replace
from queue import Empty, SimpleQueue
from time import monotonic
from typing import Any

from ..encodings import clausal
from ..errors import EngineError
from ..options import Options
from ..problem import Problem, Steps
from ..problem.structure import is_tiny, suits_tree_search
from ..runtime.budget import Budget
from ..runtime.cluster import connected, was_lost, watching
from ..runtime.task import Task
from .cubes import Cube, Outcome, conquer, solve_cubes
from .pool import run_pool


def on_cluster(task: Task) -> Steps[None]:
    """Cubes suit a formula of few variables. On any other they split the search for cores badly."""
    address, task = task.options.scheduler or "", replace(task, options=replace(task.options, scheduler=None, jobs=1))
    with connected(address) as client:
        try:
            if task.options.engine == "auto" and not (suits_tree_search(task.problem) or is_tiny(task.problem)):
                yield from _portfolio(task, client)
            else:
                problem = yield from clausal(task.problem, task.budget)
                yield from conquer(task, [Cube([])], DaskExecutor(client, problem, task.options))
        except EngineError:
            raise
        except Exception as error:  # whatever Dask or a worker raised; the best model is still good
            task.warn(f"the cluster failed: {type(error).__name__}: {error}")


def _portfolio(task: Task, client: Any) -> Steps[None]:
    from .dask_backend import DaskBackend

    client.wait_for_workers(1)
    yield from run_pool(task, DaskBackend(client), sum(client.nthreads().values()))


class DaskExecutor:
    def __init__(self, client: Any, problem: Problem, options: Options) -> None:
        self.client, self.options = client, options
        self.problem = client.submit(_itself, problem, pure=False)  # unlike scattered data, it survives a lost worker
        self.done: SimpleQueue[Any] = SimpleQueue()
        self.threads, self.counted = 0, 0.0

    def room(self) -> int:
        if monotonic() - self.counted > 1:
            self.threads, self.counted = sum(self.client.nthreads().values()), monotonic()
        return max(1, self.threads + self.threads // 2)

    def submit(self, cubes: list[Cube], upper: int) -> object:
        future = self.client.submit(_work, self.client.id, self.problem, cubes, upper, self.options, pure=False)
        future.add_done_callback(self.done.put)
        return future

    def finished(self) -> list[tuple[object, Outcome | None]]:
        try:
            future = self.done.get(timeout=0.05)
        except Empty:
            return []
        return [(future, None if was_lost(future.exception()) else future.result())]


def _work(client_id: str, problem: Problem, cubes: list[Cube], upper: int, options: Options) -> Outcome:
    budget = Budget()
    with watching(client_id, budget.stop):
        return solve_cubes(problem, cubes, upper, options, budget)


def _itself(problem: Problem) -> Problem:
    return problem
