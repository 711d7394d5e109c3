"""The library beside RC2 and z3.Optimize: re-solving, long runs of edits, tiny solves, memory, and MaxSMT."""

import argparse
import gc
import os
from collections.abc import Callable
from itertools import combinations
from random import Random
from statistics import fmean
from time import perf_counter, process_time

import z3
from pysat.examples.rc2 import RC2
from pysat.formula import WCNF

import wpm2
from wpm2.race.peers import rc2
from wpm2.runtime.processes import megabytes
from wpm2.smt import Optimize

from .applications import Hard, Soft, roster


def timed(work: Callable[[], object]) -> tuple[float, object]:
    start = perf_counter()
    outcome = work()
    return perf_counter() - start, outcome


def requests_for(hard: Hard, soft: Soft, rng: Random) -> list[list]:
    variables = wpm2.Formula(hard, soft).variables
    kinds = (
        lambda: ["add", [-rng.randint(1, variables)]],
        lambda: ["assume", [rng.randint(1, variables)]],
        lambda: ["reweight", rng.randrange(len(soft)), rng.choice((1, 15, 40))],
    )
    return [kinds[step % 3]() for step in range(20)]


def re_solve(hard: Hard, soft: Soft, requests: list[list]) -> None:
    def ours() -> list:
        costs = []
        with wpm2.Solver(wpm2.Formula(hard, soft)) as solver:
            for kind, *arguments in requests:
                {"add": solver.add_hard, "reweight": solver.set_weight, "assume": len}[kind](*arguments)
                costs.append(solver.solve(arguments[0] if kind == "assume" else ()).cost)
        return costs

    def rebuilt() -> list:
        costs, clauses, pairs, variables = [], hard[:], soft[:], wpm2.Formula(hard, soft).variables
        for kind, *arguments in requests:
            if kind == "add":
                clauses.append(arguments[0])
            elif kind == "reweight":
                pairs[arguments[0]] = arguments[1], pairs[arguments[0]][1]
            units = [[literal] for literal in arguments[0]] if kind == "assume" else []
            _, model = rc2(variables, clauses + units, [(weight, clause[:]) for weight, clause in pairs])
            true = set(model or ())
            costs.append(model and sum(weight for weight, clause in pairs if true.isdisjoint(clause)))
        return costs

    (own, costs), (peer, expected) = timed(ours), timed(rebuilt)
    assert costs == expected
    print(f"{len(requests)} requests, {len(soft)} soft: wpm2 {own:.3f} s, RC2 {peer:.3f} s, ratio {own / peer:.2f}")


def edits(rng: Random, count: int = 2000) -> None:
    """One kept solver against a fresh one for each edit: a new weight, an assumption, or a rule that comes and goes."""
    hard, soft = roster(Random(1), 5, 7)
    solver, variables = wpm2.Solver(wpm2.Formula(hard, soft)), wpm2.Formula(hard, soft).variables
    rules, kept, fresh = list[list[int]](), 0.0, 0.0
    for step in range(count):
        assumed = [-rng.randint(1, variables)] if step % 3 == 0 else []
        start = process_time()
        if step % 3 == 1:
            index = rng.randrange(len(soft))
            soft[index] = rng.randint(1, 40), soft[index][1]
            solver.set_weight(index, soft[index][0])
        elif step % 3 == 2 and len(rules) < 3:
            rules.append([-rng.randint(1, variables)])
            solver.add_hard(rules[-1], name="rule")
        elif step % 3 == 2:
            rules.clear()
            solver.remove("rule")
        cost, middle = solver.solve(assumed).cost, process_time()
        assert cost == wpm2.solve(wpm2.Formula(hard + rules + [[literal] for literal in assumed], soft)).cost
        kept, fresh = kept + middle - start, fresh + process_time() - middle
    print(f"{count} edits: kept {kept:.2f} s, fresh {fresh:.2f} s of CPU, ratio {kept / fresh:.2f}")


def tiny(rng: Random) -> None:
    formulas = [WCNF() for _ in range(1000)]
    for formula in formulas:
        for index in range(14):
            clause = [rng.choice((v, -v)) for v in rng.sample(range(1, 7), rng.randint(1 + (index < 4), 2))]
            formula.append(clause, None if index < 4 else rng.randint(1, 5))

    def by_rc2(formula: WCNF) -> int | None:
        with RC2(formula) as solver:
            return None if solver.compute() is None else solver.cost

    own, costs = timed(lambda: [wpm2.solve(formula).cost for formula in formulas])
    peer, expected = timed(lambda: list(map(by_rc2, formulas)))
    assert costs == expected
    print(f"1,000 tiny solves: wpm2 {own:.3f} s, RC2 {peer:.3f} s, ratio {own / peer:.2f}")
    sizes = []
    for _ in range(10):
        for formula in formulas:
            wpm2.Solver(formula).solve()
        gc.collect()
        sizes.append(megabytes(os.getpid()))
    print(f"memory after 1,000 and 10,000 solvers: {sizes[0]:.1f} and {sizes[-1]:.1f} MB")


def schedule(optimize: Optimize, rng: Random, jobs: int, machines: int = 4) -> Callable[[], int]:
    """A job shop with weighted due dates."""
    tasks = []
    for job in range(jobs):
        end, total = 0, 0
        for machine in rng.sample(range(machines), 3):
            start, length = z3.Int(f"job{job}_on{machine}", optimize.ctx), rng.randint(2, 9)
            optimize.add(start >= end)
            end, total = start + length, total + length
            tasks.append((machine, start, end))
        objective = optimize.add_soft(end <= total + rng.randint(0, 2 * jobs), rng.randint(1, 50))
    for (a, a_start, a_end), (b, b_start, b_end) in combinations(tasks, 2):
        if a == b:
            optimize.add(z3.Or(a_end <= b_start, b_end <= a_start))
    return lambda: objective.value().as_long()


def max_smt(seconds: float) -> None:
    scores: dict[type, list[float]] = {Optimize: [], z3.Optimize: []}
    for seed, jobs in enumerate(range(8, 24)):
        costs = set()
        for kind, times in scores.items():
            optimize = kind(ctx=z3.Context())
            cost = schedule(optimize, Random(seed), jobs)
            optimize.set(timeout=int(1000 * seconds))
            spent, answer = timed(optimize.check)
            times.append(spent if answer == z3.sat and spent <= seconds else 2 * seconds)
            costs |= {cost()} if answer == z3.sat else set()
        assert len(costs) <= 1
    for kind, times in scores.items():
        print(
            f"{kind.__module__}: {sum(t <= seconds for t in times)} of {len(times)} schedules, PAR-2 {fmean(times):.2f}"
        )


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parts", nargs="+", choices=("re-solve", "edits", "tiny", "smt"))
    parts = parser.parse_args().parts
    for size in ((8, 7), (10, 14)) if "re-solve" in parts else ():
        problem = roster(Random(1), *size)
        re_solve(*problem, requests_for(*problem, Random(2)))
    if "edits" in parts:
        edits(Random(4))
    if "tiny" in parts:
        tiny(Random(3))
    if "smt" in parts:
        max_smt(seconds=5)
