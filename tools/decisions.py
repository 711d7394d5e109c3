"""Mean decisions and CPU time of branch and bound, for each setting, on the same files."""

import argparse
from statistics import fmean
from time import process_time

import wpm2
from wpm2.cli.flags import bnb_options

if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("files", nargs="+")
    parser.add_argument("--setting", action="append", metavar="NAME=VALUE,...", help="'' for the defaults")
    parser.add_argument("--time-limit", type=float, default=60)
    flags = parser.parse_args()
    formulas, optima = [wpm2.read(path) for path in flags.files], {}
    for setting in flags.setting or [""]:
        start, options = process_time(), bnb_options(filter(None, setting.split(",")))
        results = [wpm2.solve(f, engine="bnb", bnb=options, time_limit=flags.time_limit) for f in formulas]
        solved = {path: r.cost for path, r in zip(flags.files, results, strict=True) if r.cost == r.lower_bound}
        assert all(optima.setdefault(path, cost) == cost for path, cost in solved.items()), "the settings disagree"
        seconds = (process_time() - start) / len(results)
        decisions = fmean(r.stats["decisions"] for r in results)
        branches = fmean(r.stats.get("refutation_branches", 0) for r in results)
        print(
            f"{len(solved)}/{len(results)} solved {decisions:9.0f} decisions {seconds:7.3f} s "
            f" (and {branches:.0f} in refutations) {setting}",
            flush=True,
        )
