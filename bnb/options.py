"""The techniques of the four papers, one option each."""

from dataclasses import dataclass, field, fields
from typing import Any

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


def _one_of(default: Any, choices: tuple[str, ...] | range) -> Any:
    return field(default=default, metadata={"choices": choices})


@dataclass(frozen=True, kw_only=True)
class Options:
    """docs/bnb.md describes each one."""

    search: str = _one_of("ahmaxsat", SEARCHES)
    seed: int = 0
    local_search: bool = True
    reduction_interval: int = _one_of(2000, range(1, 10**7))

    dominating_units: bool = True
    pure_literals: bool = True
    branching: str = _one_of("product", ("product", "jeroslow", "vsids", "mixed"))
    ternary_score: int = _one_of(2, range(100))
    learning: bool = False
    soft_probing: bool = False
    multiple_sources: bool = False
    smaller_subsets: bool = True
    failed_literals: bool = True
    refutation_budget: int = _one_of(20, range(10_000))
    local_resolution: bool = True
    longest_compensation: int = _one_of(3, range(65))
    scheme: str = _one_of("pat+", SCHEMES)
    order: str = _one_of("sir", ORDERS)
    resolvent_limit: int = _one_of(3, range(65))
    resilience_threshold: int = _one_of(100, range(101))

    lookahead: str = _one_of("selective", ("selective", "always", "never"))
    hardening: bool = True
    cores_first: bool = True
    core_activity: float = 0.1
    doubling: bool = True
    vivification: bool = True
    all_uip: bool = True
    cardinality_encoding: bool = True
    at_most_one: bool = True
    activity: str = _one_of("alternate", ("alternate", "vsids", "lrb"))
    phase_propagations: int = _one_of(20_000_000, range(1, 10**12))

    @classmethod
    def of(cls, **chosen: Any) -> "Options":
        """The chosen options over their search's defaults."""
        for name in chosen.keys() - cls.__dataclass_fields__.keys():
            raise ValueError(f"bnb has no option {name!r}")
        return cls(**(_MINIMAXSAT | chosen if chosen.get("search") == "minimaxsat" else chosen))

    def __post_init__(self) -> None:
        for option in fields(self):
            value, kind, choices = (
                getattr(self, option.name),
                type(option.default),
                option.metadata.get("choices"),
            )
            if type(value) is not kind and (type(value), kind) != (int, float):
                raise ValueError(f"bnb's {option.name} must be of type {kind.__name__}, not {value!r}")
            if choices and value not in choices:
                allowed = f"{choices[0]} to {choices[-1]}" if kind is int else ", ".join(choices)
                raise ValueError(f"bnb's {option.name} must be one of {allowed}, not {value!r}")
        if not 0 <= self.core_activity < 1:
            raise ValueError("bnb's core_activity must be at least 0 and below 1")
