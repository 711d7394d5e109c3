"""The techniques of the four papers, one option each."""

from dataclasses import dataclass
from typing import Any

from .sat.options import SatOptions, check_options, option

SEARCHES = ("ahmaxsat", "minimaxsat", "maxcdcl")
SCHEMES = ("none", "irs", "pat", "pat+", "upr")
ORDERS = ("rpo", "sir", "pro", "prco", "mpro")

# Where MiniMaxSat's defaults differ from ahmaxsat's.
_MINIMAXSAT = {
    "learning": True,
    "branching": "mixed",
    "soft_probing": True,
    "scheme": "irs",
    "order": "rpo",
    "local_resolution": False,
    "failed_literals": False,
    "refutation_budget": 0,
    "smaller_subsets": False,
}


@dataclass(frozen=True, kw_only=True)
class Options:
    """docs/bnb.md describes each one."""

    search: str = option("ahmaxsat", SEARCHES)
    seed: int = 0
    local_search: bool = True
    reduction_interval: int = option(SatOptions.reduction_interval, range(1, 10**7))

    dominating_units: bool = True
    pure_literals: bool = True
    branching: str = option("product", ("product", "jeroslow", "vsids", "mixed"))
    ternary_score: int = option(2, range(100))
    learning: bool = False
    soft_probing: bool = False
    multiple_sources: bool = False
    smaller_subsets: bool = True
    failed_literals: bool = True
    refutation_budget: int = option(20, range(10_000))
    local_resolution: bool = True
    longest_compensation: int = option(3, range(65))
    scheme: str = option("pat+", SCHEMES)
    order: str = option("sir", ORDERS)
    resolvent_limit: int = option(3, range(65))
    resilience_threshold: int = option(100, range(101))

    lookahead: str = option("selective", ("selective", "always", "never"))
    hardening: bool = True
    cores_first: bool = True
    core_activity: float = 0.1
    doubling: bool = True
    vivification: bool = True
    all_uip: bool = True
    cardinality_encoding: bool = True
    at_most_one: bool = True
    activity: str = option("alternate", ("alternate", "vsids", "lrb"))
    phase_propagations: int = option(20_000_000, range(1, 10**12))

    @classmethod
    def of(cls, **chosen: Any) -> "Options":
        """The chosen options over their search's defaults."""
        for name in chosen.keys() - cls.__dataclass_fields__.keys():
            raise ValueError(f"bnb has no option {name!r}")
        return cls(**(_MINIMAXSAT | chosen if chosen.get("search") == "minimaxsat" else chosen))

    def for_sat(self) -> SatOptions:
        effort = SatOptions.vivification_effort if self.vivification else 0
        return SatOptions(
            reduction_interval=self.reduction_interval,
            all_uip=self.all_uip,
            vivification_effort=effort,
            long_run=10**9 - 1,  # what starts then is tuned for calls under assumptions
        )

    def __post_init__(self) -> None:
        check_options(self)
        if not 0 <= self.core_activity < 1:
            raise ValueError("bnb's core_activity must be at least 0 and below 1")
