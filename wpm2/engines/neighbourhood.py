"""SAT-guided search around the best model. It finds better models, and proves nothing."""

import random

from ..covers.objective import Objective
from ..formula.clauses import literals_of
from ..oracles import sat_oracle
from ..problem import Steps
from ..runtime.task import Task

CONFLICTS = 300  # for one call
MOST_EXCHANGED = 30


def neighbourhood_search(task: Task) -> Steps[None]:
    """Frees a set of soft clauses, keeps the other satisfied ones, and looks for a better exchange."""
    problem, bounds, oracle = task.problem, task.bounds, sat_oracle(incremental=True)
    objective, chance = Objective(oracle), random.Random(task.options.seed)
    yield from oracle.load(problem, task.budget)
    yield from objective.read(problem)
    weights = objective.weights
    yield from objective.send(weights)
    oracle.prefer(list(weights))
    if bounds.model:
        current = bounds.model
    elif (yield from oracle.solve([])):
        bounds.offer(current := oracle.model())  # under a cutoff it may be refused, and is still a start
    else:
        bounds.close("wpm2")
        return
    cost, known = problem.cost(current), None
    while weights:
        if bounds.model is not known and bounds.model:
            known, cost = bounds.model, bounds.upper
            current = known
        # A greedy pass in a perturbed order of weight: keep each soft literal that can still hold.
        false = objective.falsified(current) & weights.keys()
        if not false:
            return
        task.budget.charge(len(weights))
        first = chance.choices(list(false), [min(weights[literal], 1 << 900) for literal in false])[0]
        kept = [
            first,
            *sorted(weights.keys() - false, key=lambda lit: -min(weights[lit], 1 << 900) * (1 + chance.random())),
        ]
        dropped: list[int] = []
        oracle.prefer(literals_of(current) + list(weights))
        while (answer := (yield from oracle.solve(kept, CONFLICTS))) is False and len(dropped) < MOST_EXCHANGED:
            core = [literal for literal in oracle.core() if literal != first]
            if not core:
                break
            dropped.append(min(core, key=lambda lit: (weights[lit], chance.random())))
            kept.remove(dropped[-1])
        if not answer:
            continue
        model = oracle.model()
        now_false = objective.falsified(model) & weights.keys()
        for literal in (
            sorted(now_false, key=lambda lit: (-weights[lit], chance.random()))[:MOST_EXCHANGED] if dropped else ()
        ):
            if literal in now_false:
                holding = list(weights.keys() - now_false)
                if (yield from oracle.solve([literal, *holding], CONFLICTS // 10)):
                    model = oracle.model()
                    now_false = objective.falsified(model) & weights.keys()
        if (price := problem.cost(model)) <= cost:
            current, cost = model, price
            if bounds.offer(model):
                known = bounds.model
