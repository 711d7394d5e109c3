"""A problem's independent components, and their models joined."""

from collections import Counter

from ..problem import Problem, Steps
from ..problem.components import labels
from ..runtime.budget import Budget
from .renumbering import Renumbering

LEAST_CLAUSES = 30  # smaller components are solved together
MOST_COMPONENTS = 64

Component = tuple[Problem, Renumbering]


def split(problem: Problem, budget: Budget) -> Steps[list[Component]]:
    """Of a problem in clauses, the smallest first. None unless two components are worth solving apart."""
    hard_labels, soft_labels = labels(problem.variables, problem.hard, problem.soft)
    budget.charge(problem.size / 20)
    yield None
    sizes, costly = Counter(hard_labels) + Counter(soft_labels), set(soft_labels)
    large = [label for label, size in sizes.most_common() if size >= LEAST_CLAUSES and label in costly]
    if len(large) < 2:
        return []
    budget.charge(problem.size / 5)
    place = {label: rank % MOST_COMPONENTS for rank, label in enumerate(large)}
    members: list[tuple[list[int], list[int]]] = [([], []) for _ in range(min(len(large), MOST_COMPONENTS) + 1)]
    for kind, found in enumerate((hard_labels, soft_labels)):
        for index, label in enumerate(found):
            members[place.get(label, -1)][kind].append(index)
        yield None
    components = []
    for hard, soft in reversed(members):
        weights, renumbering = [problem.weights[i] for i in soft], Renumbering()
        part = Problem(problem.variables, problem.hard.select(hard), problem.soft.select(soft), weights)
        components.append(((yield from renumbering.apply(part, budget)), renumbering))
        yield None
    return components


def joined(components: list[Component], models: list[bytes], variables: int) -> bytes:
    """Over the first variables only."""
    extended = [renumbering.extend(model) for (_, renumbering), model in zip(components, models, strict=True)]
    return sum(map(int.from_bytes, extended)).to_bytes(len(extended[0]))[: variables + 1]  # they share no variable
