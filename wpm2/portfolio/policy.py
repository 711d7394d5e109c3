"""Who runs when in `--engine auto`. Amounts are work, of which a million take about a second.

WPM2 leads, with a share of 1. Any other member has a short trial, and after it a large share only while it is
ahead: it holds the lower bound, or the end of its tree is in sight. While WPM2 is on course, the others get little.
"""

from collections.abc import Callable
from typing import NamedTuple

from ..covers import strata
from ..covers.strategy import Strategy
from ..problem import structure
from ..runtime.scheduler import Subsolver
from ..runtime.task import Task

TURN = 30_000  # long enough that refilling the caches is a small part of it
ALONE = 10_000  # most small problems are over before a team could be set up
HEAD_START = 500_000  # of WPM2 on one core, in which it proves most easy problems
HEAD_START_PER_LITERAL = 3  # about what the other members take to load one
SHORT_HEAD_START = 50_000  # where an LP is likely to be better; loading HiGHS takes twice as long

ON_COURSE = 5  # WPM2 is, if at its recent pace it needs at most this many times its work so far
DEFERENCE = 0.12  # the others then keep this part of their shares: together about a tenth of WPM2's
IN_SIGHT = 20_000_000  # a tree's end is, if its estimate is below this plus
IN_SIGHT_GROWTH = 4  # this many times its work so far; estimates are seldom off by more
FRUITFUL = 2  # an improver is, until it has worked this many times as long as its last better model took


class Shares(NamedTuple):
    trial_work: int
    trial: float
    ahead: float
    behind: float


class Member(NamedTuple):
    engine: str
    shares: Shares
    joins: Callable[[Task], bool] = lambda task: True
    waits: bool = True  # for the head start, on one core
    defers: bool = True  # to WPM2, while that is on course
    proves: bool = True  # or else it only improves models, and is ahead while it is fruitful


def _small(task: Task) -> bool:
    return structure.allows_tree_search(task.problem)


def _tiny(task: Task) -> bool:
    return structure.is_tiny(task.problem)


def _few_softs(task: Task) -> bool:
    return structure.allows_lookahead(task.problem)


def _packing(task: Task) -> bool:
    return _small(task) and structure.makes_lopsided_trees(task.problem)


def _trusted(task: Task) -> bool:
    return task.options.trust_mip and structure.allows_mip(task.problem)


def _advised(task: Task) -> bool:
    return not task.options.no_mip


def _suits_lp(task: Task) -> bool:
    return _advised(task) and structure.suits_lp(task.problem)


LEADER = Member("wpm2", Shares(0, 1, 1, 1), waits=False)
SECOND_LEADER = Shares(0, 0.6, 0.6, 0.6)  # about three quarters of the core that it shares with the other members
PARTS = Member("parts", Shares(100_000, 1, 4, 1))  # it ends at once unless the problem falls apart
MIP = Member("mip", Shares(600_000, 2, 6, 1), _trusted, waits=False)

# In order of importance: with several cores, the first members get one each.
TEAMS = {
    # Few variables under many soft clauses. Cores overlap everywhere, and max-resolution is far ahead.
    "dense": (
        Member("bnb", Shares(1_000_000, 12, 12, 8), waits=False),
        Member("wpm2", Shares(200_000, 1, 0.6, 0.3), waits=False),
        MIP,
        Member("bnb_cdcl", Shares(300_000, 0.6, 0.3, 0.2)),
        Member("lp", Shares(300_000, 0.5, 3, 0.3), _advised),
        Member("local", Shares(50_000, 0.15, 0.15, 0.03), proves=False),
        PARTS,
    ),
    # The LP has these constraints as they are, and the others an encoding.
    "linear": (
        LEADER,
        Member("lp", Shares(500_000, 4, 10, 2), _advised),
        MIP,
        Member("neighbourhood", Shares(200_000, 1.5, 3, 1.5), proves=False),
        Member("bnb_cdcl", Shares(200_000, 0.2, 0.5, 0.1)),
        PARTS._replace(shares=Shares(100_000, 0.1, 4, 0.1)),  # it would first encode every constraint
    ),
    # The objective names most variables, so that the bounds of an LP or a lookahead see much of the problem.
    "direct": (
        LEADER,
        Member("lp", Shares(600_000, 60, 6, 2), _suits_lp),  # it ends by itself unless it pays
        Member("lp", Shares(250_000, 1, 2, 0.7), lambda task: _advised(task) and not _suits_lp(task)),
        MIP,
        # On a small formula WPM2's last cores take exponential time, so its pace says little.
        Member("bnb_cdcl", Shares(300_000, 1, 2, 1), _tiny, defers=False),
        Member("bnb_cdcl", Shares(300_000, 2, 2, 1.5), lambda task: _few_softs(task) and not _tiny(task)),
        Member("bnb_cdcl", Shares(200_000, 0.1, 0.5, 0.1), lambda task: not _few_softs(task)),
        Member("bnb", Shares(100_000, 1.2, 6, 1.2), _packing, defers=False),  # it shows no progress until late
        Member("bnb", Shares(100_000, 0.5, 6, 0.02), lambda task: _small(task) and not _packing(task)),
        Member("local", Shares(50_000, 1, 0.3, 0.05), proves=False),
        Member("neighbourhood", Shares(100_000, 0.2, 0.3, 0.05), proves=False),
        PARTS,
    ),
    # Most variables belong to an encoding, and the work is in refuting it.
    "encoded": (
        LEADER,
        Member("from_above", Shares(0, 0.03, 0.1, 0.03)),
        MIP,
        Member("neighbourhood", Shares(150_000, 0.1, 0.1, 0.03), proves=False),
        Member("bnb_cdcl", Shares(200_000, 0.05, 0.5, 0.02)),
        Member("lp", Shares(300_000, 0.05, 2, 0.03), _advised),
        Member("local", Shares(30_000, 0.05, 0.1, 0.005), proves=False),
        PARTS,
    ),
}

# For the member `from_above`, and in turn for every core that is left over.
STRATEGIES = (
    Strategy(stall=1000, seed=1),
    Strategy(next_threshold=strata.by_diversity, shrinking=0.05),
    Strategy(next_threshold=strata.all_at_once, shrinking=0.6),
    Strategy(stall=20_000),
)


def kind_of(task: Task) -> str:
    problem = task.problem
    if structure.suits_tree_search(problem):
        return "dense"
    if problem.linear:
        return "linear"
    return "direct" if structure.has_direct_objective(problem) else "encoded"


def with_several_cores(member: Member) -> Member:
    """The second WPM2 no longer takes work from the first, and it is the member most likely to beat it."""
    return member._replace(shares=SECOND_LEADER) if member.engine == "from_above" else member


def head_start(task: Task) -> int:
    if task.problem.linear or _suits_lp(task):
        return SHORT_HEAD_START
    return HEAD_START + HEAD_START_PER_LITERAL * task.problem.size


def share(member: Member, runner: Subsolver, leader: Subsolver | None) -> float:
    shares = member.shares
    if member.proves and runner.work >= shares.trial_work and _ahead(runner):
        return shares.ahead
    if runner.work < shares.trial_work:
        usual = shares.trial
    elif not member.proves and runner.work <= FRUITFUL * runner.improved_at:
        usual = shares.ahead
    else:
        usual = shares.behind
    return DEFERENCE * usual if member.defers and leader and leader is not runner and _on_course(leader) else usual


def _ahead(runner: Subsolver) -> bool:
    """A tree is judged by the later half of its work: a lopsided one begins with a leap, and then stands still."""
    half = runner.work // 2
    left = (1 - runner.done.values[-1]) * half
    return left < runner.done.gain_since(half) * (IN_SIGHT + IN_SIGHT_GROWTH * runner.work) or _holds_bound(runner)


def _holds_bound(runner: Subsolver) -> bool:
    return 0 < runner.lower.values[-1] == runner.task.bounds.lower


def _on_course(runner: Subsolver) -> bool:
    """Judged by what it added to the lower bound in the later half of its work."""
    bounds = runner.task.bounds
    if runner.ended or not _holds_bound(runner):
        return False
    return bounds.upper - bounds.lower <= 2 * ON_COURSE * runner.lower.gain_since(runner.work // 2)
