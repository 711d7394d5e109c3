"""Cubes on this machine's cores, for a search tree whose end is in sight."""

from dataclasses import replace

from ..bounds import Bounds
from ..engines.branch_and_bound import techniques
from ..options import Options
from ..problem import Problem, Steps
from ..processes import Channel, Child, wait_for
from .cubes import Cube, Outcome, conquer, solve_cubes


def share_tree(problem: Problem, bounds: Bounds, options: Options) -> Steps[None]:
    """Goes on from bounds.frontier."""
    techniques(options)  # loads the kernels once, for all children
    pool = LocalPool(problem, replace(options, engine="bnb"))
    try:
        yield from conquer([Cube(literals, bounds.lower) for literals in bounds.frontier], bounds, pool)
    finally:
        for child in pool.children:
            child.end()


class LocalPool:
    def __init__(self, problem: Problem, options: Options) -> None:
        self.problem, self.options = problem, options
        self.children: list[Child] = []

    def room(self) -> int:
        return self.options.jobs

    def submit(self, cubes: list[Cube], upper: int) -> object:
        self.children.append(Child(_work, self.problem, cubes, upper, self.options))
        return self.children[-1]

    def finished(self, seconds: float) -> list[tuple[object, Outcome | None]]:
        wait_for(self.children, seconds)
        ended: list[tuple[object, Outcome | None]] = []
        for child in self.children[:]:
            if (messages := child.receive()) or child.ended:
                self.children.remove(child)
                child.end()
                ended.append((child, messages[0] if messages else None))
        return ended


def _work(parent: Channel, problem: Problem, cubes: list[Cube], upper: int, options: Options) -> None:
    parent.send(solve_cubes(problem, cubes, upper, options))
