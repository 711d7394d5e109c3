"""How long `time_limit=1` takes through the library in one process, and what a unit of work takes meanwhile."""

import argparse
from statistics import quantiles
from time import monotonic, process_time

import wpm2

SETTINGS = {
    **{engine: {"engine": engine} for engine in ("auto", "wpm2", "wpm1", "bnb", "bnb-cdcl", "lp", "mip", "local")},
    "sat": {"oracle": "sat"},
    "shua": {"variant": "shua"},
    "z3-lia": {"variant": "shua", "oracle": "z3-lia"},
}

if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("files", nargs="+")
    parser.add_argument("--settings", default=",".join(SETTINGS))
    flags = parser.parse_args()
    for name in flags.settings.split(","):
        runs, rates = [], []
        for path in flags.files:
            started, cpu = monotonic(), process_time()
            result = wpm2.solve(path, time_limit=1, **SETTINGS[name])
            runs.append((monotonic() - started, path))
            if result.stats.get("work", 0) > 200_000:  # reading is no work, and would outweigh less
                rates.append(1e6 * (process_time() - cpu) / result.stats["work"])
        late = [f"{seconds:.2f} s {path}" for seconds, path in sorted(runs, reverse=True) if seconds > 1.5]
        low, *_, high = quantiles(rates, n=20, method="inclusive")
        print(f"{name}: the longest of {len(runs)} runs took {max(runs)[0]:.2f} s", *late, sep="\n  ")
        print(f"  µs a unit: {min(rates):.2f} to {max(rates):.2f}; nine in ten {low:.2f} to {high:.2f}", flush=True)
