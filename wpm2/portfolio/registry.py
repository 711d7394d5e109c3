"""Every engine, once. A new one is a file in engines/ and an entry here."""

from collections.abc import Callable
from importlib import import_module
from typing import NamedTuple

from ..errors import UsageError, quoted
from ..problem import Steps
from ..runtime.task import Task
from .features import Features

RESTARTS, MAXCDCL = "wpm2-restarts", "bnb-cdcl"


class Entry(NamedTuple):
    function: str  # "module:name" below wpm2. It is imported when it first runs, since most searches need few
    proves: bool = True  # or else it is a primal heuristic
    applies: Callable[[Features], bool] = lambda features: True  # in the default
    set_up: tuple[float, float] = (0, 0)  # work: a fixed part, and a part for each literal
    head_start: float = 0  # work, for which a prover that is often quick gets more than the lead
    certifies: bool = False  # whether it can write a certificate; a primal heuristic need not
    prior: float = 1  # of a primal heuristic: its share until the gains say otherwise
    needs_model: bool = False  # whether a primal heuristic waits for one
    alone: str = ""  # the function for --engine, if that is another

    def run(self, task: Task, alone: bool = False) -> Steps[None]:
        module, name = ((alone and self.alone) or self.function).split(":")
        yield from getattr(import_module(f"wpm2.{module}"), name)(task)

    def set_up_work(self, features: Features) -> float:
        return self.set_up[0] + self.set_up[1] * features.size


def _never(features: Features) -> bool:
    return False


def _admits_maxcdcl(features: Features) -> bool:
    return features.allows_lookahead and not features.linear and (features.direct or not features.integers)


REGISTRY = {
    "wpm2": Entry("engines.wpm2:wpm2", certifies=True),
    RESTARTS: Entry("portfolio.restarts:bet_and_run", set_up=(400_000, 1), certifies=True),
    "wpm1": Entry("engines.wpm1:wpm1", applies=_never),
    "bnb": Entry(
        "engines.branch_and_bound:tree_search_beside_heuristics",
        applies=lambda features: features.allows_tree and features.direct,
        set_up=(10_000, 0),
        alone="engines.branch_and_bound:tree_search",
    ),
    MAXCDCL: Entry(
        "engines.branch_and_bound:learning_search_beside_heuristics",
        applies=_admits_maxcdcl,
        set_up=(10_000, 1),
        alone="engines.branch_and_bound:learning_search",
    ),
    "lp": Entry(
        "engines.lp:lp_if_it_pays",
        applies=lambda features: features.allows_lp,
        set_up=(100_000, 2),
        certifies=True,
        alone="engines.lp:lp_search",
    ),
    "tableau": Entry(
        "engines.tableau:tableau_search",
        applies=lambda features: features.suits_tableau and not features.dense,
        head_start=100_000,
    ),
    "mip": Entry(
        "engines.mip:mip", applies=lambda features: features.allows_mip, alone="portfolio.plan:mip_beside_wpm2"
    ),
    "components": Entry("portfolio.components:solve_components", set_up=(30_000, 0.3)),
    "local": Entry(
        "engines.primal.local:local_search",
        proves=False,
        applies=lambda features: not features.arithmetic,
        alone="engines.primal.local:local_search_alone",
    ),
    "guided": Entry("engines.primal.guided:guided_search", proves=False, prior=1.4),
    "lns": Entry(
        "engines.primal.lns:neighbourhood_search",
        proves=False,
        applies=lambda features: not features.arithmetic,
        prior=0.4,
        needs_model=True,
    ),
    "integer-lns": Entry(
        "engines.primal.integers:integer_neighbourhoods",
        proves=False,
        applies=lambda features: features.integers,
        prior=4,
        needs_model=True,
    ),
    "core-problems": Entry(
        "engines.primal.lns:core_problems",
        proves=False,
        applies=lambda features: features.wide,
        prior=3,
        needs_model=True,
    ),
}


def entry(name: str) -> Entry:
    if name not in REGISTRY:
        raise UsageError(f"there is no engine {quoted(name)}; the engines are {', '.join(REGISTRY)}")
    return REGISTRY[name]


def lead_for(features: Features) -> str:
    """The prover that is most likely to win."""
    if features.dense:
        return "bnb"
    if features.allows_mip and (features.direct or features.linear):
        return "mip"
    return "lp" if features.suits_lp else "wpm2"
