"""Cubes on a Dask cluster."""

from dataclasses import replace
from queue import Empty, SimpleQueue
from time import monotonic
from typing import Any

from ..bounds import Bounds
from ..cluster import connected, was_lost
from ..encodings import clausal
from ..errors import EngineError
from ..options import Options
from ..problem import Problem, Steps
from .cubes import Cube, Outcome, conquer, solve_cubes


def on_cluster(problem: Problem, bounds: Bounds, options: Options) -> Steps[None]:
    problem = yield from clausal(problem)
    with connected(options.scheduler or "") as client:
        try:
            yield from conquer([Cube([])], bounds, DaskPool(client, problem, replace(options, scheduler=None, jobs=1)))
        except EngineError:
            raise
        except Exception as error:  # whatever Dask or a worker raised; the best model is still good
            bounds.warn(f"the cluster failed: {type(error).__name__}: {error}")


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

    def finished(self, seconds: float) -> list[tuple[object, Outcome | None]]:
        try:
            future = self.done.get(timeout=seconds)
        except Empty:
            return []
        return [(future, None if was_lost(future.exception()) else future.result())]


def _itself(problem: Problem) -> Problem:
    return problem
