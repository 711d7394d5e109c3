"""The heuristics of the CDCL: each one's default, range and meaning."""

from dataclasses import dataclass, field, fields
from typing import Any


def option(default: Any, choices: tuple[str, ...] | range | None, meaning: str = "") -> Any:
    return field(default=default, metadata={"choices": choices, "help": meaning})


def check_options(options: Any) -> None:
    for entry in fields(options):
        value, kind, choices = getattr(options, entry.name), type(entry.default), entry.metadata.get("choices")
        if type(value) is not kind and (type(value), kind) != (int, float):
            raise ValueError(f"bnb's {entry.name} must be of type {kind.__name__}, not {value!r}")
        if choices and value not in choices:
            allowed = f"{choices[0]} to {choices[-1]}" if kind is int else ", ".join(choices)
            raise ValueError(f"bnb's {entry.name} must be one of {allowed}, not {value!r}")


@dataclass(frozen=True, kw_only=True)
class SatOptions:
    """The kernels read them from the struct `Settings` of propagator.pxd, which has the same names."""

    long_clause: int = option(1000, range(2, 10**9), "A longer one saves its search position, and is not simplified")
    decay: int = option(95, range(50, 101), "Per cent of a VSIDS score that outlasts a conflict")
    minimization_depth: int = option(200, range(1001), "Reasons to follow to show that a learnt literal is implied")
    all_uip: bool = option(True, None, "Shrink a learnt clause to one literal a level, where that adds no other")

    restart_interval: int = option(50, range(1, 10**9), "The fewest conflicts between restarts")
    restart_margin: int = option(115, range(1001), "Restart when the recent glue exceeds this per cent of the usual")
    restart_limit: int = option(5000, range(1, 10**9), "Restart after so many conflicts, whatever the glue")
    luby_unit: int = option(100, range(1, 10**6), "Under LRB, the conflicts in a unit of the Luby sequence")

    reduction_interval: int = option(2000, range(1, 10**7), "Conflicts between the first reductions")
    tier1_glue: int = option(2, range(1001), "Learnt clauses up to this glue stay for ever")
    tier2_glue: int = option(6, range(1001), "Learnt clauses up to this glue stay while used, and are vivified")
    vivification_effort: int = option(20, range(1001), "Per cent of the search's propagations; 0 turns it off")

    probing_effort: int = option(25, range(101), "Per cent of a simplification's budget for failed literals")
    subsumption_limit: int = option(300, range(10**6), "A clause subsumes only if a variable of it is rarer than this")
    elimination_pairs: int = option(2000, range(10**6), "The most pairs of clauses to resolve for one variable")
    elimination_rounds: int = option(12, range(1001), "The most passes over the variables; 0 eliminates none")
    resolvent_limit: int = option(20, range(1001), "The longest resolvent, unless one of its two clauses is longer")

    long_run: int = option(30_000, range(1, 10**9), "The next nine options apply after so many conflicts in all")
    mode_interval: int = option(5000, range(1, 10**9), "Conflicts of one call before its first stable mode")
    stable_unit: int = option(1024, range(1, 10**6), "In the stable mode, the conflicts in a unit of the Luby sequence")
    target_phases: bool = option(True, None, "The stable mode steers for the longest trail without a conflict")
    rephase_interval: int = option(1000, range(1, 10**9), "The n-th rephasing lasts n times so many conflicts")
    reduction_growth: int = option(
        20, range(1001), "Reductions are at least this times the root of the conflicts apart"
    )
    tier1_size: int = option(30, range(10**9), "A longer clause stays only while it is used, whatever its glue")
    elimination_bound: int = option(8, range(1001), "Eliminating a variable may come to add so many clauses")
    addition_gain: int = option(10, range(1, 10**9), "A variable is added only if that saves so many clauses")
    equivalences: bool = option(True, None, "Simplifying puts one literal in the place of those equivalent to it")

    export_size: int = option(8, range(1001), "The longest learnt clause that is passed to other searches")
    export_glue: int = option(3, range(1001), "The highest glue of such a clause")

    give_up_decisions: int = option(50, range(10**6), "Decisions with no conflict that end a call for a core alone")
    give_up_per_conflict: int = option(30, range(10**6), "So many more for each conflict of that call")
    give_up_variables: int = option(300, range(10**9), "With no more free variables, such a call searches to the end")

    cycle_raises: int = option(8, range(1, 10**6), "Look for a cycle once one propagation has raised a bound so often")
    most_raises: int = option(256, range(1, 10**4), "One propagation leaves a bound that creeps on after so many")
    direct_splits: int = option(3, range(1001), "After so many splits of an integer without a model, they halve it")

    def __post_init__(self) -> None:
        check_options(self)
