"""From the options to the engines that run."""

from contextlib import closing
from dataclasses import replace

from ..covers import strata
from ..covers.strategy import USUAL, Strategy
from ..engines import branch_and_bound
from ..engines.wpm2 import wpm2
from ..options import Options
from ..problem import Steps
from ..runtime.scheduler import Scheduler, Subsolver
from ..runtime.task import Task
from .features import Features
from .registry import REGISTRY, RESTARTS, entry, lead_for
from .restarts import bet_and_run
from .shares import FALLBACK, HEURISTICS, Shares

ALONE = 10_000  # work of WPM2, in which most small problems are over before a portfolio could be set up
CONTEST = 200_000  # work; who wins a shorter search may only have started first
# On several cores the first worker stays with its lead for longer, and the others turn to models sooner.
FIRST_DELAY, LATER_DELAY = 4, 0.5
HEURISTICS_SET_UP = 15_000, 0.05  # work: a fixed part, and a part for each literal

# Of WPM2, for each worker in turn.
STRATEGIES = (
    USUAL,
    None,  # bet-and-run
    Strategy(guided=True),
    Strategy(stall=1000),
    Strategy(next_threshold=strata.by_diversity, shrinking=0.05),
    Strategy(next_threshold=strata.all_at_once, shrinking=0.6),
    Strategy(stall=20_000),
)


def check(options: Options) -> None:
    """Raises UsageError for what Options cannot judge on its own."""
    if options.bnb:
        branch_and_bound.techniques(options)


def search(task: Task, worker_id: int = 0, workers: int = 1) -> Steps[None]:
    """The work of one process among `workers`."""
    name = task.options.engine
    if name == "auto":
        return portfolio(task, worker_id, workers)
    if name in ("bnb", "bnb-cdcl", "local") and not branch_and_bound.in_range(task.problem):
        task.warn(branch_and_bound.TOO_HEAVY)
        name = "wpm2"
    return wpm2(task) if name == "wpm2" else entry(name).run(task, alone=True)


def portfolio(task: Task, worker_id: int = 0, workers: int = 1, without: str = "") -> Steps[None]:
    """Every worker runs WPM2 and the heuristics, each in its own way. The other provers are dealt out among them."""
    task.exports = not task.options.certificate
    task.exports_learnt = task.exports and workers > 1
    strategy = STRATEGIES[worker_id % len(STRATEGIES)]
    steps = wpm2(task, strategy._replace(seed=worker_id)) if strategy else bet_and_run(task, worker_id)
    with closing(Subsolver(task, steps, "wpm2")) as first:
        state = task.state
        if state.winner in ("", "wpm2") or FALLBACK * state.waited >= ALONE:  # else it has lost too lately
            yield from first.run(ALONE)
            if not task.bounds.closed:
                state.waited = 0
        if not task.bounds.closed:
            yield from _interleave(task, first, worker_id, workers, without)


def _interleave(task: Task, first: Subsolver, worker_id: int, workers: int, without: str) -> Steps[None]:
    features, state = Features.of(task.problem, task.options), task.state
    provers = [name for name in _provers(features, task.options) if name != without]
    if workers > 1 and RESTARTS in provers:  # they have a worker of their own
        provers.remove(RESTARTS)
    lead = state.winner if state.winner in ("wpm2", *provers) else lead_for(features)
    own = _dealt(provers, lead, worker_id, workers)
    set_up = {name: REGISTRY[name].set_up_work(features) for name in own}
    if lead == state.winner:
        set_up[lead] = 0
    set_up |= {"wpm2": 0, HEURISTICS: 0 if task.hint else HEURISTICS_SET_UP[0] + HEURISTICS_SET_UP[1] * features.size}
    subsolvers = [first, *(Subsolver(task, REGISTRY[name].run(task), name) for name in own)]
    subsolvers.append(Subsolver(task, _heuristics(task, features, task.options.seed + worker_id), HEURISTICS))
    delay = 1 if workers == 1 else LATER_DELAY if worker_id else FIRST_DELAY
    # A prover with a head start may give up, so the usual lead stands behind it.
    leads = [lead, lead_for(features), "wpm2"] if REGISTRY[lead].head_start else [lead, "wpm2"]
    leads = [name for name in dict.fromkeys(leads) if name in set_up]
    shares = Shares(task, subsolvers, leads, set_up, features, delay)
    try:
        yield from Scheduler(subsolvers, shares.of).run(lambda _: shares.update())
    finally:
        task.stats.update({f"{each.name.replace('-', '_')}_work": each.work for each in subsolvers if each.work})
        work = sum(each.work for each in subsolvers)
        best = max(shares.provers, key=lambda prover: prover.lower.values[-1]).name
        if task.bounds.closed and (work > CONTEST or REGISTRY[best].head_start):
            state.winner = "wpm2" if best == RESTARTS else best  # the next search should start from what is kept
        state.waited += work


def _provers(features: Features, options: Options) -> list[str]:
    """Beside WPM2."""
    usable = {name: each for name, each in REGISTRY.items() if each.certifies or not options.certificate}
    return [name for name, each in usable.items() if name != "wpm2" and each.proves and each.applies(features)]


def _dealt(provers: list[str], lead: str, worker_id: int, workers: int) -> list[str]:
    """The first worker has the lead and those with a head start, and the others have the rest."""
    if workers == 1:
        return provers
    first = [name for name in provers if name == lead or REGISTRY[name].head_start]
    return [name for name in provers if name not in first][worker_id - 1 :: workers - 1] if worker_id else first


def _heuristics(task: Task, features: Features, seed: int) -> Steps[None]:
    from .heuristics import heuristics  # most searches end before they are needed

    yield from heuristics(task, features, seed)


def mip_beside_wpm2(task: Task) -> Steps[None]:
    """WPM2 decides what HiGHS leaves open, and confirms that there is no model."""
    from ..engines.mip import mip
    from ..engines.mip_model import trusted

    exact = replace(task, options=replace(task.options, engine="wpm2", cover_optimizer="cores"))
    highs, finisher, patient = Subsolver(task, mip(task)), Subsolver(task, wpm2(exact)), trusted(task.problem)
    yield from Scheduler([highs, finisher], lambda each: each is highs or not patient).run()
