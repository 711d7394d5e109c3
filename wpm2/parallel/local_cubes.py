"""Cubes on this machine's cores, for a search tree that is estimated to be small."""

from dataclasses import replace

from ..engines.branch_and_bound import techniques
from ..options import Options
from ..problem import Problem, Steps
from ..runtime.processes import Channel
from ..runtime.supervisor import Supervisor
from ..runtime.task import Task
from .cubes import Cube, Outcome, conquer, solve_cubes


def share_tree(task: Task, frontier: list[list[int]]) -> Steps[None]:
    techniques(task.options)  # loads the kernels once, for all children
    with Supervisor(task.budget) as supervisor:
        executor = LocalExecutor(supervisor, task.problem, replace(task.options.portable(), engine="bnb"))
        yield from conquer(task, [Cube(literals, task.bounds.lower) for literals in frontier], executor)


class LocalExecutor:
    def __init__(self, supervisor: Supervisor, problem: Problem, options: Options) -> None:
        self.supervisor, self.problem, self.options = supervisor, problem, options

    def room(self) -> int:
        return self.options.jobs

    def submit(self, cubes: list[Cube], upper: int) -> object:
        return self.supervisor.start(_work, self.problem, cubes, upper, self.options)

    def finished(self) -> list[tuple[object, Outcome | None]]:
        self.supervisor.wait()
        ended: list[tuple[object, Outcome | None]] = []
        for child in self.supervisor.children[:]:
            if (messages := child.receive()) or child.ended:
                self.supervisor.end(child)
                ended.append((child, messages[0] if messages else None))
        return ended


def _work(parent: Channel, problem: Problem, cubes: list[Cube], upper: int, options: Options) -> None:
    parent.send(solve_cubes(problem, cubes, upper, options))
