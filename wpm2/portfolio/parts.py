"""Independent parts of a problem, solved apart: their search trees then add up instead of multiplying."""

from collections import Counter

from ..encodings import clausal
from ..formula.clauses import Clauses
from ..problem import Problem, Steps
from ..problem.components import labels
from ..problem.numbering import Numbering
from ..runtime.scheduler import Subsolver
from ..runtime.task import Engine, Task
from . import policy

LEAST_CLAUSES = 30  # smaller components are solved together
MOST_PARTS = 64

Part = tuple[Problem, Numbering]


def split(task: Task) -> Steps[list[Part]]:
    """The parts, smallest first; none unless two components are worth solving apart."""
    problem = yield from clausal(task.problem, task.budget)
    hard_labels, soft_labels = labels(problem.variables, problem.hard, problem.soft)
    task.budget.charge(problem.size / 20)
    yield None
    sizes, costly = Counter(hard_labels) + Counter(soft_labels), set(soft_labels)
    large = [label for label, size in sizes.most_common() if size >= LEAST_CLAUSES and label in costly]
    if len(large) < 2:
        return []
    task.budget.charge(problem.size / 5)
    place = {label: rank % MOST_PARTS for rank, label in enumerate(large)}
    members: list[tuple[list[int], list[int]]] = [([], []) for _ in range(min(len(large), MOST_PARTS) + 1)]
    for kind, found in enumerate((hard_labels, soft_labels)):
        for index, label in enumerate(found):
            members[place.get(label, -1)][kind].append(index)
        yield None
    parts = []
    for hard_indices, soft_indices in reversed(members):
        numbering, hard, soft = Numbering(), Clauses(), Clauses()
        numbering.translate((problem.hard.select(hard_indices), 0, hard), (problem.soft.select(soft_indices), 0, soft))
        parts.append((Problem(len(numbering), hard, soft, [problem.weights[i] for i in soft_indices]), numbering))
        yield None
    return parts


def solve_apart(task: Task, parts: list[Part], engine: Engine) -> Steps[None]:
    """The open parts take turns, so that each soon has a model."""
    bounds, subtasks = task.bounds, [task.subtask(problem) for problem, _ in parts]
    each, runners = [own.bounds for own in subtasks], [Subsolver(own, engine(own)) for own in subtasks]
    try:
        while running := [runner for runner in runners if not runner.ended]:
            for runner in running:
                own = runner.task.bounds
                upper = own.upper
                for _ in runner.run(policy.TURN):
                    yield None  # a part's progress is not the whole problem's
                exact = all(other.exact for other in each)
                if own.closed and not own.model:
                    bounds.close(own.prover, exact)
                if own.upper < upper and all(other.model for other in each):
                    bounds.offer(_joined(parts, [other.model or b"" for other in each], task.problem.variables))
                bounds.raise_lower(sum(other.lower for other in each), own.prover, exact)
    finally:
        for runner in runners:
            runner.close()


def _joined(parts: list[Part], models: list[bytes], variables: int) -> bytes:
    expanded = (numbering.expand(model, variables) for (_, numbering), model in zip(parts, models, strict=True))
    return sum(map(int.from_bytes, expanded)).to_bytes(variables + 1)  # they share no variable
