"""A problem's independent components, and their models joined."""

from collections import Counter
from itertools import chain

from ..formula.clauses import Clauses
from ..problem import Problem, Steps
from ..problem.components import labels
from ..runtime.budget import Budget
from .renumbering import Renumbering

LEAST_CLAUSES = 30  # smaller components are solved together
MOST_COMPONENTS = 64
DOMINANT = 0.8  # of the clauses; to solve such a component apart would only repeat the search of the whole

Component = tuple[Problem, Renumbering]


def split(problem: Problem, budget: Budget) -> Steps[list[Component]]:
    """The smallest first. None unless two components are worth solving apart."""
    sums = Clauses(row.mentioned() for row in problem.linear)
    kinds = labels(problem.variables, problem.hard, problem.soft, sums, Clauses([each] for each in problem.assumptions))
    budget.charge(problem.size / 20 + len(problem.linear))
    yield None
    sizes, costly = Counter(chain.from_iterable(kinds)), set(kinds[1])
    budget.check()
    large = [label for label, size in sizes.most_common() if size >= LEAST_CLAUSES and label in costly]
    if len(large) < 2 or sizes[large[0]] > DOMINANT * sizes.total():
        return []
    budget.charge(problem.size / 5)
    place = {label: rank % MOST_COMPONENTS for rank, label in enumerate(large)}
    members = [[list[int]() for _ in kinds] for _ in range(min(len(large), MOST_COMPONENTS) + 1)]
    for kind, found in enumerate(kinds):
        for index, label in enumerate(found):
            members[place.get(label, -1)][kind].append(index)
        yield None
    components = []
    for hard, soft, linear, assumptions in reversed(members):
        part = Problem(
            problem.variables, problem.hard.select(hard), problem.soft.select(soft), [problem.weights[i] for i in soft]
        )
        part.linear = [problem.linear[i] for i in linear]
        part.assumptions = [problem.assumptions[i] for i in assumptions]
        renumbering = Renumbering()
        components.append(((yield from renumbering.apply(part, budget)), renumbering))
        yield None
    return components


def joined(components: list[Component], models: list[bytes], variables: int) -> bytes:
    extended = [renumbering.extend(model) for (_, renumbering), model in zip(components, models, strict=True)]
    return sum(map(int.from_bytes, extended)).to_bytes(variables + 1)  # they share no variable
