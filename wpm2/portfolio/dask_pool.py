"""Cubes on a Dask cluster."""

from dataclasses import replace
from queue import Empty, SimpleQueue
from time import monotonic
from typing import Any

from ..encodings import clausal
from ..errors import EngineError
from ..options import Options
from ..problem import Problem, Steps
from ..runtime.cluster import connected, was_lost
from ..runtime.task import Task
from .cubes import Cube, Outcome, conquer, solve_cubes


def on_cluster(task: Task) -> Steps[None]:
    options = task.options.portable()
    problem = yield from clausal(task.problem, task.budget)
    with connected(options.scheduler or "") as client:
        try:
            yield from conquer(task, [Cube([])], DaskPool(client, problem, replace(options, scheduler=None, jobs=1)))
        except EngineError:
            raise
        except Exception as error:  # whatever Dask or a worker raised; the best model is still good
            task.warn(f"the cluster failed: {type(error).__name__}: {error}")


class DaskPool:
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
        future = self.client.submit(solve_cubes, self.problem, cubes, upper, self.options, pure=False)
        future.add_done_callback(self.done.put)
        return future

    def finished(self) -> list[tuple[object, Outcome | None]]:
        try:
            future = self.done.get(timeout=0.05)
        except Empty:
            return []
        return [(future, None if was_lost(future.exception()) else future.result())]


def _itself(problem: Problem) -> Problem:
    return problem
