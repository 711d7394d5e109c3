"""MIP and LP bounds from HiGHS.

HiGHS can overrun any limit, so it runs in a process of its own, which is stopped between steps.
"""

import math
import os
import signal
from typing import Any

from ..bounds import HIGHS, Bounds
from ..options import Options
from ..problem import Problem, Steps
from ..processes import Channel, Child, wait_for
from .mip_model import Program, trusted

SMALL = 5_000  # nonzeros; up to here an extra LP costs next to nothing
LIGHT = 10**4  # total weight; up to here rounding errors stay far below HiGHS's tolerance


def mip(problem: Problem, bounds: Bounds, options: Options) -> Steps[None]:
    """May end with the bounds still apart, if the problem is outside the trusted range."""
    shared = bounds.model
    child = Child(_solve, problem, shared, options.seed)
    try:
        while not child.ended:
            if bounds.model is not shared and not child.unsent:
                child.post(shared := bounds.model)
            child.signal(signal.SIGCONT)
            wait_for([child], min(0.05, bounds.limit.left()))
            messages = child.receive()
            child.signal(signal.SIGSTOP)
            for kind, value in messages:
                if kind != "model":
                    bounds.raise_lower(value, kind)
                elif bounds.offer(value):
                    shared = bounds.model
            yield
    finally:
        child.end()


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
    elif status == highspy.HighsModelStatus.kInfeasible and reliable:
        channel.send((HIGHS, total + 1))
