"""Reruns each paper's main comparison on a folder of instances, as a race."""

import argparse
import sys

from wpm2.cli import main
from wpm2.options import VARIANTS


def bnb(engine: str = "bnb", **options: object) -> str:
    return " ".join([f"--engine {engine}", *(f"--bnb {name}={value}" for name, value in options.items())])


def ahmaxsat(**changes: object) -> str:
    """The paper's configuration, which is not our default."""
    return bnb(**{"multiple_sources": True, "ternary_score": 1, "refutation_budget": 0} | changes)


COMPARISONS = {
    "wpm2": {name: f"--variant {name} --as-published" for name in VARIANTS} | {"wpm1": "--engine wpm1 --as-published"},
    "ahmaxsat": {
        "all": ahmaxsat(),
        "no SIR": ahmaxsat(order="rpo"),
        "no UCS": ahmaxsat(scheme="pat"),
        "no local": ahmaxsat(local_resolution=False),
        "none of the three": ahmaxsat(order="rpo", scheme="pat", local_resolution=False),
    },
    "up-resilience": {scheme: ahmaxsat(scheme=scheme) for scheme in ("irs", "pat", "pat+", "upr")},
    "minimaxsat": {f"K {k}": bnb(search="minimaxsat", resolvent_limit=k) for k in (0, 1, 2, 3, 4, 64)},
    "maxcdcl": {
        "all": bnb("bnb-cdcl"),
        "no lookahead": bnb("bnb-cdcl", lookahead="never"),
        "no hardening": bnb("bnb-cdcl", hardening=False),
        "always": bnb("bnb-cdcl", lookahead="always"),
    },
}

if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__, epilog="Other arguments go to wpm2 race.", allow_abbrev=False)
    parser.add_argument("--paper", choices=COMPARISONS, action="append", help="default: all five")
    parser.add_argument("--out", default="report", help="gets a folder for each paper")
    flags, rest = parser.parse_known_args()
    codes = []
    for paper in flags.paper or COMPARISONS:
        print(paper, flush=True)
        contestants = [f"--options={name}={options}" for name, options in COMPARISONS[paper].items()]
        codes.append(main(["race", *rest, *contestants, "--out", f"{flags.out}/{paper}"]))
    sys.exit(max(codes))
