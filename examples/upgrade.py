"""A package upgrade: first remove nothing, then be up to date, then download little."""

import wpm2

megabytes = {
    "editor-1": 0,
    "editor-2": 40,
    "viewer-1": 0,
    "lib-1": 0,
    "lib-2": 12.5,
    "fonts": 80,
    "mini-fonts": 9.1,
}

with wpm2.Solver() as solver:
    has = solver.variable
    solver.add_hard([-has("editor-1"), has("lib-1")])
    solver.add_hard([-has("editor-2"), has("lib-2")])
    solver.add_hard([-has("editor-2"), has("fonts"), has("mini-fonts")])
    solver.add_hard([-has("viewer-1"), has("lib-1"), has("lib-2")])
    solver.add_hard([-has("editor-1"), -has("editor-2")])
    solver.add_hard([-has("lib-1"), -has("lib-2")])

    solver.add_soft([has("editor-1"), has("editor-2")], level=2)
    solver.add_soft([has("viewer-1")], level=2)
    solver.add_soft([has("editor-2")], level=1)
    for package, size in megabytes.items():
        solver.add_soft([-has(package)], weight=size)

    result = solver.solve()
    print("install", *(package for package in megabytes if result.value(package)))
    print(f"{result.level_costs[2]} removed, {result.level_costs[1]} outdated, {float(result.level_costs[0])} MB")
