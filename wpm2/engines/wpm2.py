"""The WPM2 loop (Algorithm 1 of the paper), for every oracle, variant and cover optimizer."""

from ..bounds import Bounds
from ..clauses import literals_of
from ..covers import strata
from ..covers.cores import Cores
from ..covers.cover import Covers
from ..covers.memory import Memory
from ..covers.optimizer import Optimizer
from ..covers.refinement import METHODS, Refinement, subset_sum
from ..errors import EngineError
from ..options import VARIANT_OPTIMIZERS, Options
from ..oracles.base import Oracle
from ..oracles.sat import SatOracle
from ..problem import Problem, Steps
from ..tune import T
from .branch_and_bound import Propagation


def wpm2(problem: Problem, bounds: Bounds, options: Options, memory: Memory | None = None) -> Steps[None]:
    """Invariant: the covers' bounds sum to at most the optimum."""
    memory = memory or Memory(new_oracle(problem, options))
    oracle, objective = memory.oracle, memory.objective
    yield from oracle.load(problem, bounds.limit)
    yield from objective.read(problem)
    covers = Covers(objective)
    optimizer = new_optimizer(problem, covers, bounds, options, memory)
    next_threshold = strata.all_at_once if options.variant == "wpm2" else optimizer.next_threshold
    # What is hardened holds for this solve only, so an oracle that outlives it gets none.
    harden_by_gap = not options.variant and not oracle.incremental
    harden_by_lemma = "h" in (options.variant or "") and not oracle.incremental

    yield from optimizer.prepare()
    if bounds.hint and (yield from oracle.solve(bounds.hint, conflicts=1000)):
        bounds.offer(oracle.model())
    gap = bounds.upper
    preferred = None
    if T("PH0", 1):
        oracle.prefer(list(objective.weights))
    while not bounds.closed:
        if harden_by_gap and 64 * (bounds.upper - covers.bound) <= 63 * gap:
            gap = bounds.upper - covers.bound
            bounds.stats["hardened"] += covers.harden(above=gap)
        if bounds.model and (T("PH", 1) == 2 or T("PH", 1) and bounds.model is not preferred):
            oracle.prefer(literals_of(preferred := bounds.model))
        bounds.stats["oracle_calls"] = oracle.calls + 1
        if not (yield from oracle.solve(list(covers.assumed))):
            if core := oracle.core():
                yield from optimizer.relax(core)
            else:
                bounds.close(optimizer.proof)
            continue
        bounds.offer(oracle.model())
        optimizer.report()
        if bounds.closed or (yield from optimizer.complete()):
            continue
        if not covers.waiting:
            raise EngineError("a model satisfies every term, yet costs more than the covers' bounds")
        if harden_by_lemma:
            bounds.stats["hardened"] += covers.harden(sum(covers.waiting.values()), waiting_too=False)
        covers.threshold = next_threshold(covers.waiting, len(covers.assumed))
        stratum = [term for term, weight in covers.waiting.items() if weight >= covers.threshold]
        yield from objective.send(stratum)
        covers.assumed.update({term: covers.waiting.pop(term) for term in stratum})
        bounds.stats["strata"] += 1


def new_oracle(problem: Problem | None, options: Options) -> Oracle:
    """For one problem, or with None for all that a Solver will pose."""
    incremental = problem is None
    if options.oracle == "z3" or (options.variant and options.oracle == "auto"):
        from ..oracles.arithmetic import Z3Oracle, fits_natively

        return Z3Oracle(incremental, finite=problem is not None and fits_natively(problem))
    return SatOracle(incremental)


def new_optimizer(
    problem: Problem, covers: Covers, bounds: Bounds, options: Options, memory: Memory
) -> Optimizer:
    probe = Propagation(problem, memory.oracle)
    if variant := options.variant:
        method = METHODS[VARIANT_OPTIMIZERS[variant[2]]] if variant[2:] else subset_sum
        if variant.endswith("a"):
            return Refinement(covers, bounds, probe, method)
        relaxation = new_oracle(problem, options)
        relaxation.variables, relaxation.limit = memory.oracle.variables, bounds.limit
        return Refinement(covers, bounds, probe, method, lambda c: variant.endswith("c") and not c.merged, relaxation)
    if options.cover_optimizer in METHODS:
        return Refinement(covers, bounds, probe, METHODS[options.cover_optimizer])
    return Cores(covers, bounds, probe, memory)
