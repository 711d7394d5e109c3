"""Independent parts of a problem, solved apart: their search trees then add up instead of multiplying."""

from collections import Counter
from collections.abc import Callable
from functools import partial
from time import perf_counter

from ..bounds import HIGHS, Bounds
from ..clauses import Clauses
from ..encodings import clausal
from ..numbering import Numbering
from ..problem import Problem, Steps
from .components import labels

LEAST_CLAUSES = 30  # smaller components are solved together
MOST_PARTS = 64

Part = tuple[Problem, Numbering]


def split(problem: Problem) -> Steps[list[Part]]:
    """The parts, smallest first; none unless two components are worth solving apart."""
    problem = yield from clausal(problem)
    hard_labels, soft_labels = labels(problem.variables, problem.hard, problem.soft)
    yield
    sizes, costly = Counter(hard_labels) + Counter(soft_labels), set(soft_labels)
    large = [label for label, size in sizes.most_common() if size >= LEAST_CLAUSES and label in costly]
    if len(large) < 2:
        return []
    place = {label: rank % MOST_PARTS for rank, label in enumerate(large)}
    members: list[tuple[list[int], list[int]]] = [([], []) for _ in range(min(len(large), MOST_PARTS) + 1)]
    for kind, found in enumerate((hard_labels, soft_labels)):
        for index, label in enumerate(found):
            members[place.get(label, -1)][kind].append(index)
        yield
    parts = []
    for hard_indices, soft_indices in reversed(members):
        numbering, hard, soft = Numbering(), Clauses(), Clauses()
        numbering.translate((problem.hard.select(hard_indices), 0, hard), (problem.soft.select(soft_indices), 0, soft))
        parts.append((Problem(len(numbering), hard, soft, [problem.weights[i] for i in soft_indices]), numbering))
        yield
    return parts


def solve_apart(parts: list[Part], bounds: Bounds, engine: Callable[[Problem, Bounds], Steps[None]]) -> Steps[None]:
    """The open parts take turns, so that each soon has a model."""
    each = [Bounds(problem, bounds.limit) for problem, _ in parts]
    running = {own: engine(own.problem, own) for own in each}
    changed: list[Bounds] = []
    for own in each:
        own.stats, own.warnings, own.on_model = (
            bounds.stats,
            bounds.warnings,
            partial(lambda o, _: changed.append(o), own),
        )
    try:
        while running:
            for own, steps in list(running.items()):
                until = perf_counter() + 0.05
                while own in running and perf_counter() < until:
                    if own.closed or next(steps, True) is True:
                        running.pop(own).close()
                    yield
                proof = HIGHS if any(other.proof == HIGHS for other in each) else own.proof
                if own.closed and not own.model:
                    bounds.close(proof)
                if changed and all(other.model for other in each):
                    changed.clear()
                    bounds.offer(_joined(parts, each, bounds.problem.variables))
                bounds.raise_lower(sum(other.lower for other in each), proof)
    finally:
        for steps in running.values():
            steps.close()


def _joined(parts: list[Part], each: list[Bounds], variables: int) -> bytes:
    models = (numbering.expand(own.model or b"", variables) for (_, numbering), own in zip(parts, each, strict=True))
    return sum(map(int.from_bytes, models)).to_bytes(variables + 1)  # they share no variable
