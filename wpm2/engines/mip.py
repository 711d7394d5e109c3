"""Models and bounds from HiGHS's MIP solver. Its bounds are floating point; its word "infeasible" is never taken.

HiGHS can overrun any limit, so it runs in a process of its own, which is stopped between steps.
"""

import math
import os
from contextlib import closing
from typing import Any

from ..problem import Problem, Steps
from ..runtime.budget import Budget
from ..runtime.processes import Channel
from ..runtime.scheduler import Subsolver
from ..runtime.supervisor import Supervisor
from ..runtime.task import Task
from .lp import load_highs, lp_search
from .mip_model import trusted

HIGHS = "highs"
LIGHT = 10**4  # total weight; up to here rounding errors stay far below HiGHS's tolerance
COST_BITS = 45  # of the total cost that HiGHS sees
EXACT_WORK = 400_000  # of the exact search, where HiGHS's word gives no bound


def mip(task: Task) -> Steps[None]:
    """May end with the bounds still apart. Its work is the time that it ran, so it cannot be repeated."""
    if not load_highs(task.options):
        return
    reliable = trusted(task.problem)
    with closing(Subsolver(task, lp_search(task))) as exact:
        if not reliable:
            yield from exact.run(EXACT_WORK)
        if not task.bounds.closed:
            yield from _listen(task, reliable)
        if not task.bounds.closed:
            yield from exact.run(EXACT_WORK)


def _listen(task: Task, reliable: bool) -> Steps[None]:
    bounds, budget = task.bounds, task.budget
    shared = bounds.model
    with Supervisor(budget) as supervisor:
        child = supervisor.start(_solve, task.problem, shared, task.options.seed, reliable)
        while not child.ended:
            if bounds.model is not shared and not child.unsent:
                child.post(shared := bounds.model)
            started = budget.elapsed()
            child.resume()
            supervisor.wait()
            messages = child.receive()
            child.pause()
            budget.charge(1e6 * (budget.elapsed() - started))
            for kind, value in messages:
                if kind == HIGHS:
                    bounds.raise_lower(value, HIGHS, exact=False)
                elif bounds.offer(value):
                    shared = bounds.model
            yield None


def _solve(channel: Channel, problem: Problem, start: bytes | None, seed: int, reliable: bool) -> None:
    os.environ["OPENBLAS_NUM_THREADS"] = "1"
    import highspy

    from .lp.program import program_of
    from .lp.table import Table

    budget = Budget()
    program = budget.finish(program_of(problem, budget, in_bits=True))
    total, count = sum(problem.weights), len(program.costs)
    shrink = 1 << max(0, total.bit_length() - COST_BITS)
    # With integer costs HiGHS prunes just above `upper - 1`, where a rounding error loses a model that is better
    # by one. An irrational unit hides that they are integers, and the gap prunes with room to spare.
    unit = 1.0 if total <= LIGHT else math.sqrt(0.5)
    highs, columns = highspy.Highs(), list(range(count))
    settings = {
        "output_flag": False,
        "threads": 1,
        "presolve": "off",  # it can call a feasible problem infeasible
        "mip_rel_gap": 0.0,
        "mip_abs_gap": 0.4 * unit,
        "random_seed": seed % 2**31,
    }
    outcomes = [
        *(highs.setOptionValue(*setting) for setting in settings.items()),
        highs.addVars(count, [0.0] * count, [1.0] * count),
        highs.changeColsCost(count, columns, [cost / shrink * unit for cost in program.costs]),
        highs.addRows(*Table(program.rows, scaled=not reliable).hold(range(program.rows.count))),
        highs.changeColsIntegrality(count, columns, [1] * count),
    ]
    if not count or highspy.HighsStatus.kError in outcomes:
        return
    reported = 0

    def offer(values: Any) -> None:
        channel.send(("model", bytes([0, *(bool(value > 0.5) for value in values[: problem.variables])])))

    def report(bound: float) -> None:
        """A bound above the total weight would be another way to say "infeasible"."""
        nonlocal reported
        if reliable and math.isfinite(bound):
            bound /= unit
            rounded = program.offset + math.ceil(bound - 0.01 - 2e-11 * abs(bound))
            if reported < rounded <= total:
                channel.send((HIGHS, reported := rounded))

    def take_model(event: Any) -> None:
        nonlocal start
        models = channel.receive()
        model, start = models[-1] if models else start, None
        if model:
            false = set(problem.soft.falsified(model))
            event.data_in.setSolution([*map(float, model[1:]), *(float(i in false) for i in program.blockers)])

    highs.cbMipImprovingSolution += lambda event: offer(event.data_out.mip_solution)
    highs.cbMipInterrupt += lambda event: report(event.data_out.mip_dual_bound)
    highs.cbMipUserSolution += take_model
    highs.run()
    if highs.getModelStatus() == highspy.HighsModelStatus.kOptimal:
        offer(highs.getSolution().col_value)
        report(highs.getInfo().mip_dual_bound)
