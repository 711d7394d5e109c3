"""The SAT kernel beside CaDiCaL, in CPU seconds, on hard calls from real runs.

python -m tools.bench_kernel dump FOLDER INSTANCE... [--work UNITS]
python -m tools.bench_kernel compare CALL... [--seconds LIMIT] [--set OPTION=VALUE ...]

A call is a DIMACS file whose last line, "a ... 0", has the assumptions. CaDiCaL's result is kept beside it.
"""

import argparse
import json
from ast import literal_eval
from pathlib import Path
from time import process_time
from unittest.mock import patch

from pysat.solvers import Cadical300

import wpm2
from bnb.sat.theory import TheorySolver
from wpm2.formula.clauses import Clauses
from wpm2.oracles.cdcl import CdclOracle
from wpm2.problem import Problem, Steps
from wpm2.runtime.budget import Budget

SLICE = 20_000  # conflicts of CaDiCaL between looks at the clock
ANSWERS = {True: "model", False: "core", None: "open"}
Outcome = tuple[str, float]  # one of the answers, and its seconds


def dump(instance: Path, folder: Path, work: float) -> None:
    """Writes the call that took most work, whether or not it ended."""
    calls: list[tuple[int, CdclOracle, int, list[int]]] = []
    solve = CdclOracle.solve

    def recorded(oracle: CdclOracle, assumptions: list[int], conflicts: int | None = None) -> Steps[bool | None]:
        start, added = oracle.kernel.ticks, len(oracle.added)
        steps = solve(oracle, assumptions, conflicts)
        try:
            while True:
                yield next(steps)
                if not calls or oracle.kernel.ticks - start > calls[0][0]:
                    calls[:] = [(oracle.kernel.ticks - start, oracle, added, oracle.base_assumptions + assumptions)]
        except StopIteration as end:
            return end.value

    with patch.object(CdclOracle, "solve", recorded):
        wpm2.solve(wpm2.read(instance), engine="wpm2", work_limit=work)
    ticks, oracle, added, assumptions = calls[0]
    clauses = [*oracle.hard, *list(oracle.added)[:added]]
    lines = [" ".join(map(str, [*clause, 0])) for clause in (*clauses, ["a", *assumptions])]
    path = folder / f"{instance.parent.name}-{instance.name.split('.')[0]}.icnf"
    path.write_text("\n".join(["p inccnf", *lines, ""]))
    print(f"{path}: {len(clauses)} clauses, {len(assumptions)} assumptions, {ticks // 10**6} million ticks")


def read_call(path: Path) -> tuple[list[list[int]], list[int]]:
    _, *clauses, assumptions = (line.removeprefix("a").split()[:-1] for line in path.read_text().splitlines())
    return [list(map(int, clause)) for clause in clauses], list(map(int, assumptions))


def run_cadical(clauses: list[list[int]], assumptions: list[int], seconds: float) -> Outcome:
    with Cadical300() as solver:
        solver.configure({"factor": 0})  # it aborts in incremental use
        solver.append_formula(clauses)
        start, answer = process_time(), None
        while answer is None and process_time() - start < seconds:
            solver.conf_budget(SLICE)
            answer = solver.solve_limited(assumptions)
        return ANSWERS[answer], process_time() - start


def run_kernel(oracle: CdclOracle, clauses: list[list[int]], assumptions: list[int], seconds: float) -> Outcome:
    """Through the oracle, which says when to simplify."""
    variables = max(abs(literal) for clause in (*clauses, assumptions) for literal in clause)
    budget = Budget()
    budget.finish(oracle.load(Problem(variables, Clauses(clauses), Clauses(), []), budget))
    oracle.frozen = lambda: assumptions
    start, steps = process_time(), oracle.solve(assumptions)
    try:
        while process_time() - start < seconds:
            next(steps)
    except StopIteration as end:
        return ANSWERS[end.value], process_time() - start
    return ANSWERS[None], process_time() - start


def compare(paths: list[Path], seconds: float, options: dict[str, int]) -> None:
    """A call that stays open counts with the time that it took."""
    our_total = their_total = 0.0
    for path in paths:
        call, cache, oracle = read_call(path), path.with_suffix(".json"), CdclOracle(TheorySolver(**options))
        if not cache.exists():
            cache.write_text(json.dumps(run_cadical(*call, seconds)))
        theirs, their_time = json.loads(cache.read_text())
        ours, our_time = run_kernel(oracle, *call, seconds)
        assert {ours, theirs} != {"model", "core"}, f"the answers on {path} differ"
        our_total, their_total = our_total + our_time, their_total + their_time
        counts = f"{oracle.budget.work / 1e6:6.2f}M units {oracle.kernel.conflicts:8} conflicts"
        print(f"{path.stem[:40]:40} CaDiCaL {theirs:5} {their_time:6.2f}  kernel {ours:5} {our_time:6.2f} {counts}")
    print(f"CaDiCaL {their_total:.1f} s, the kernel {our_total:.1f} s: {our_total / their_total:.2f} times")


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("command", choices=("dump", "compare"))
    parser.add_argument("paths", nargs="+", type=Path)
    parser.add_argument("--work", type=float, default=6e6)
    parser.add_argument("--seconds", type=float, default=60)
    parser.add_argument("--set", nargs="*", default=[])
    arguments = parser.parse_args()
    if arguments.command == "dump":
        for instance in arguments.paths[1:]:
            dump(instance, arguments.paths[0], arguments.work)
    else:
        settings = {name: literal_eval(value) for name, value in (pair.split("=") for pair in arguments.set)}
        compare(arguments.paths, arguments.seconds, settings)
