"""MIP and LP bounds from HiGHS.

HiGHS can overrun any limit, so it runs in a process of its own, which is stopped between steps.
"""

import math
import os
import signal
from typing import Any

from ..problem import Problem, Steps
from ..runtime.processes import Channel
from ..runtime.supervisor import Supervisor
from ..runtime.task import Task
from .mip_model import Program, trusted

HIGHS = "highs"
SMALL = 5_000  # nonzeros; up to here an extra LP costs next to nothing
LIGHT = 10**4  # total weight; up to here rounding errors stay far below HiGHS's tolerance


def mip(task: Task) -> Steps[None]:
    """May end with the bounds still apart. Its work is the time that it ran, so it cannot be repeated."""
    bounds, budget = task.bounds, task.budget
    shared = bounds.model
    with Supervisor(budget) as supervisor:
        child = supervisor.start(_solve, task.problem, shared, task.options.seed)
        while not child.ended:
            if bounds.model is not shared and not child.unsent:
                child.post(shared := bounds.model)
            started = budget.elapsed()
            child.signal(signal.SIGCONT)
            supervisor.wait()
            messages = child.receive()
            child.signal(signal.SIGSTOP)
            budget.charge(1e6 * (budget.elapsed() - started))
            for kind, value in messages:
                if kind != "model":
                    bounds.raise_lower(value, kind, exact=kind != HIGHS)
                elif bounds.offer(value):
                    shared = bounds.model
            yield None


def _solve(channel: Channel, problem: Problem, start: bytes | None, seed: int) -> None:
    os.environ["OPENBLAS_NUM_THREADS"] = "1"
    import highspy

    program, reliable = Program(problem), trusted(problem)
    if not program.costs:
        channel.send(("model", b"\0"))
        return
    total = sum(problem.weights)
    shift = max(0, total.bit_length() - 45)  # keeps the costs in range
    # With integer costs HiGHS prunes just above `upper - 1`, where a rounding error loses a model that is better
    # by one. An irrational unit hides that they are integers, and the gap prunes with room to spare.
    unit = 1.0 if total <= LIGHT else math.sqrt(0.5)
    highs, count = highspy.Highs(), len(program.costs)
    settings = {
        "output_flag": False,
        "threads": 1,
        "presolve": "off",  # it can call a feasible problem infeasible
        "mip_rel_gap": 0.0,
        "mip_abs_gap": 0.4 * unit,
        "random_seed": seed % 2**31,
    }
    for setting in settings.items():
        highs.setOptionValue(*setting)
    columns, rows = list(range(count)), len(program.lower)
    outcomes = [
        highs.addVars(count, [0.0] * count, [1.0] * count),
        highs.changeColsCost(count, columns, [cost / (1 << shift) * unit for cost in program.costs]),
        highs.addRows(
            rows,
            program.lower,
            [math.inf] * rows,
            len(program.values),
            program.starts,
            program.columns,
            program.values,
        ),
    ]
    if highspy.HighsStatus.kError in outcomes:
        return

    def offer(values: Any) -> None:
        channel.send(("model", bytes([0, *(bool(value > 0.5) for value in values[: problem.variables])])))

    if not reliable or len(program.values) < SMALL:
        highs.run()
        if (relaxed := highs.getSolution()).dual_valid:
            channel.send(("lp", program.bound_from([dual / unit for dual in relaxed.row_dual], shift)))
            offer(relaxed.col_value)
        highs.clearSolver()
    reported = 0

    def report(bound: float) -> None:
        nonlocal reported
        if reliable and math.isfinite(bound):
            bound /= unit
            rounded = program.offset + math.ceil(bound - 0.01 - 2e-11 * abs(bound))
            if rounded > reported:
                channel.send((HIGHS, reported := rounded))

    def take_model(event: Any) -> None:
        nonlocal start
        if model := [start, *channel.receive()][-1]:
            false, start = set(problem.soft.falsified(model)), None
            event.data_in.setSolution([*map(float, model[1:]), *(float(i in false) for i in program.blocked)])

    highs.changeColsIntegrality(count, columns, [1] * count)
    highs.cbMipImprovingSolution += lambda event: offer(event.data_out.mip_solution)
    highs.cbMipInterrupt += lambda event: report(event.data_out.mip_dual_bound)
    highs.cbMipUserSolution += take_model
    highs.run()
    status = highs.getModelStatus()
    if status == highspy.HighsModelStatus.kOptimal:
        offer(highs.getSolution().col_value)
        report(highs.getInfo().mip_dual_bound)
