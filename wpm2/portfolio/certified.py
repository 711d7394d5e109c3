"""A certified search: WPM2 proves, and an improver with bounds of its own only supplies models."""

from contextlib import closing

from ..engines.wpm2 import wpm2
from ..options import Options
from ..problem import Steps
from ..runtime.scheduler import Subsolver
from ..runtime.task import Task
from . import policy

PROVER_TURNS = 10  # for each turn of the improver


def certified(task: Task) -> Steps[None]:
    aside = task.subtask(task.problem, task.bounds.upper, Options(seed=task.options.seed, no_mip=True))
    aside.bounds.on_model = task.bounds.offer
    with (
        closing(Subsolver(task, wpm2(task))) as prover,
        closing(Subsolver(aside, _improve(aside))) as improver,
    ):
        yield from prover.run(policy.HEAD_START + task.problem.size)
        while not prover.ended:
            yield from prover.run(PROVER_TURNS * policy.TURN)
            if task.bounds.model and task.bounds.upper < aside.bounds.upper:
                aside.bounds.offer(task.bounds.model)
            if aside.bounds.model and not aside.bounds.closed:
                yield from improver.run(policy.TURN)


def _improve(task: Task) -> Steps[None]:
    from ..engines.neighbourhood import neighbourhood_search  # most searches end before it is needed

    yield from neighbourhood_search(task)
