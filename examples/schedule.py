"""Jobs on one machine, with integer start times and weighted due dates."""

from itertools import combinations

import z3

from wpm2.smt import Optimize

# name: (length, due date, penalty for being late)
jobs = {"cut": (3, 4, 5), "weld": (4, 6, 8), "paint": (2, 9, 3), "pack": (3, 10, 4)}
start = {name: z3.Int(name) for name in jobs}
end = {name: start[name] + length for name, (length, _, _) in jobs.items()}

optimize = Optimize()
optimize.add([moment >= 0 for moment in start.values()], start["pack"] >= end["paint"])
optimize.add([z3.Or(end[a] <= start[b], end[b] <= start[a]) for a, b in combinations(jobs, 2)])
for name, (_, due, penalty) in jobs.items():
    lateness = optimize.add_soft(end[name] <= due, penalty)
optimize.minimize(end["weld"])  # among the schedules with the least penalty

if optimize.check() == z3.sat:
    model = optimize.model()
    print(*sorted(jobs, key=lambda name: model[start[name]].as_long()), "with penalty", lateness.value())
