"""The WPM2 loop (Algorithm 1 of the paper), for every oracle, variant and cover optimizer."""

from functools import partial

from ..bounds import Bounds
from ..clauses import literals_of
from ..covers import strata
from ..covers.choice import Choice
from ..covers.cores import Cores
from ..covers.cover import Cover, Covers
from ..covers.delegation import Delegation, Engine
from ..covers.memory import Memory
from ..covers.optimizer import Optimizer
from ..covers.refinement import METHODS, Refinement
from ..errors import EngineError
from ..options import VARIANT_OPTIMIZERS, Options
from ..oracles.base import Oracle
from ..oracles.sat import SatOracle
from ..problem import Problem, Steps
from .branch_and_bound import Propagation, fitting_search, in_range
from .structure import allows_mip, suits_arithmetic, suits_tree_search


def wpm2(problem: Problem, bounds: Bounds, options: Options, memory: Memory | None = None) -> Steps[None]:
    memory = memory or Memory(new_oracle(problem, options))
    yield from memory.oracle.load(problem, bounds.limit)
    yield from memory.objective.read(problem)
    memory.oracle.prefer(list(memory.objective.weights))
    if bounds.hint and (yield from memory.oracle.solve(bounds.hint, conflicts=1000)):
        bounds.offer(memory.oracle.model())
    optimizer = new_optimizer(problem, Covers(memory.objective), bounds, options, memory)
    try:
        yield from optimizer.prepare()
        yield from refine_covers(optimizer, options.variant)
    finally:
        optimizer.close()


def refine_covers(optimizer: Optimizer, variant: str | None) -> Steps[None]:
    """Invariant: the covers' bounds sum to at most the optimum. The first call tests the hard clauses alone."""
    covers, oracle, bounds = optimizer.covers, optimizer.oracle, optimizer.bounds
    next_threshold = strata.all_at_once if variant == "wpm2" else optimizer.next_threshold
    # What is hardened holds for this solve only, so an oracle that outlives it gets none.
    harden_by_gap = not variant and not oracle.incremental
    harden_by_lemma = "h" in (variant or "")
    gap, preferred = 2 * bounds.upper, None
    while not bounds.closed:
        if harden_by_gap and 64 * (bounds.upper - covers.bound) <= 63 * gap:  # a scan for each core is too slow
            gap = bounds.upper - covers.bound
            bounds.stats["hardened"] += covers.harden(above=gap)
        if bounds.model and bounds.model is not preferred:
            oracle.prefer(literals_of(preferred := bounds.model))
        answer = yield from oracle.solve(list(covers.assumed), optimizer.patience)
        if not answer:
            yield from optimizer.unstall() if answer is None else optimizer.relax(oracle.core())
            continue
        bounds.offer(oracle.model())
        optimizer.report()
        if bounds.closed or (yield from optimizer.complete()):
            continue
        if not covers.waiting:
            raise EngineError("a model satisfies every term, yet costs more than the covers' bounds")
        if harden_by_lemma:  # Lemma 2
            bounds.stats["hardened"] += covers.harden(sum(covers.waiting.values()), waiting_too=False)
        yield from covers.lower_threshold(next_threshold(covers.waiting, len(covers.assumed)))
        bounds.stats["strata"] += 1


def new_oracle(problem: Problem | None, options: Options) -> Oracle:
    """For one problem, or with None for all that a Solver will pose."""
    incremental = problem is None
    arithmetic = options.variant or (problem and suits_arithmetic(problem))
    if options.oracle == "z3" or (options.oracle == "auto" and arithmetic):
        from ..oracles.arithmetic import Z3Oracle, fits_natively

        return Z3Oracle(incremental, finite=problem is not None and fits_natively(problem))
    return SatOracle(incremental)


def new_optimizer(problem: Problem, covers: Covers, bounds: Bounds, options: Options, memory: Memory) -> Optimizer:
    probe = Propagation(memory.oracle)
    if variant := options.variant:
        method = METHODS[VARIANT_OPTIMIZERS.get(variant[2:3], "subset-sum")]
        if variant.endswith("a"):
            return Refinement(covers, bounds, probe, method)
        relaxation = new_oracle(problem, options)
        relaxation.variables, relaxation.limit = memory.oracle.variables, bounds.limit
        return Refinement(covers, bounds, probe, method, lambda c: variant.endswith("c") and not c.merged, relaxation)
    if options.cover_optimizer in METHODS:
        return Refinement(covers, bounds, probe, METHODS[options.cover_optimizer])
    if options.cover_optimizer == "mip":
        return Delegation(covers, bounds, probe, partial(mip, options=options))
    if options.cover_optimizer == "bnb" and in_range(problem, bounds):
        return Delegation(covers, bounds, probe, partial(fitting_search, options=options))
    if options.cover_optimizer == "auto":
        return Choice(covers, bounds, probe, memory, partial(engine_for, problem, covers, options))
    return Cores(covers, bounds, probe, memory)


def engine_for(problem: Problem, covers: Covers, options: Options, cover: Cover) -> Engine | None:
    """Who should try a cover on which cores have stalled."""
    if options.engine == "auto" and 2 * cover.bound > covers.bound:
        return None  # it is most of the formula, on which the other engines are already at work
    if suits_tree_search(problem) and in_range(problem):
        return partial(fitting_search, options=options)
    # Many different weights split cores into crumbs, and make no difference to an LP.
    if (
        len({covers.objective.weights[soft] for soft in cover.softs}) > 20
        and allows_mip(problem)
        and not options.no_mip
    ):
        return partial(mip, options=options)
    return None


def mip(problem: Problem, bounds: Bounds, options: Options) -> Steps[None]:
    from .mip import mip  # few runs need it

    return mip(problem, bounds, options)
