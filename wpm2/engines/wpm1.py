"""Stratified WPM1, the WPM2 paper's baseline: each core's clauses get one more blocking variable."""

from ..covers.objective import Objective
from ..covers.strata import by_diversity
from ..encodings import ITEMS_PER_STEP, commander_encoding
from ..oracles import new_oracle
from ..problem import Linear, Steps
from ..runtime.task import Task


def wpm1(task: Task) -> Steps[None]:
    problem, bounds = task.problem, task.bounds
    oracle = new_oracle(problem, task.options)
    objective = Objective(oracle)
    yield from oracle.load(problem, task.budget)
    yield from objective.read(problem)
    cost, waiting, assumed = objective.offset, dict(objective.weights), dict[int, int]()
    relaxed: dict[int, list[int]] = {}  # selector -> a soft literal and its blocking variables
    while True:
        bounds.raise_lower(cost, "wpm1")
        if (yield from oracle.solve(list(assumed))):
            bounds.offer(oracle.model())
            if not waiting:
                return
            task.budget.check()
            threshold = by_diversity(waiting, len(assumed))
            stratum = [literal for literal, weight in waiting.items() if weight >= threshold]
            yield from objective.send(stratum)
            assumed.update({literal: waiting.pop(literal) for literal in stratum})
            task.stats["strata"] += 1
            task.trace("stratum", terms=len(assumed), waiting=len(waiting))
            continue
        if not (core := oracle.core()):
            bounds.close("wpm1")
            return
        least = min(assumed[literal] for literal in core)
        blocking = [oracle.new_variable() for _ in core]
        for literal, variable in zip(core, blocking, strict=True):
            selector = oracle.new_variable()
            relaxed[selector] = [*relaxed.get(literal, [literal]), variable]
            oracle.add_clause([*relaxed[selector], -selector])
            assumed[selector] = least
            assumed[literal] -= least
            if not assumed[literal]:
                del assumed[literal]
                if relaxed.pop(literal, None):
                    oracle.add_clause([-literal])
            if selector % ITEMS_PER_STEP == 0:
                yield None
        oracle.add_clause(blocking)
        if oracle.native_sums:
            yield from oracle.require(Linear([-variable for variable in blocking], [1] * len(core), len(core) - 1))
        else:
            yield from commander_encoding(oracle, blocking)
        cost += least
        task.stats["cores"] += 1
        task.trace("core", size=len(core))
