"""A day in a workshop: integer start times in minutes, due dates, and wishes."""

from itertools import combinations, pairwise

import wpm2

# order: its steps as (machine, minutes), when it is due, and the penalty for each minute after that
orders = {
    "gate": ([("saw", 60), ("welder", 120), ("booth", 45)], 240, 3),
    "rack": ([("saw", 45), ("welder", 60), ("booth", 30)], 210, 2),
    "sign": ([("welder", 30), ("saw", 30), ("booth", 90)], 180, 1),
}
DAY, NOON = 480, 240

with wpm2.Solver() as solver:
    length = {(order, machine): minutes for order, (steps, _, _) in orders.items() for machine, minutes in steps}
    start = {step: solver.integer(0, DAY - minutes, name=step) for step, minutes in length.items()}

    def before(first, second, only_if=()):
        solver.add_linear([(1, start[second]), (-1, start[first])], ">=", length[first], only_if=only_if)

    for a, b in combinations(start, 2):
        if a[1] == b[1]:  # one machine
            a_first = solver.variable()
            before(a, b, [a_first])
            before(b, a, [-a_first])
    for order, (route, due, penalty) in orders.items():
        steps = [(order, machine) for machine, _ in route]
        for first, second in pairwise(steps):
            before(first, second)
        last = steps[-1]
        solver.add_linear([(1, start[last])], "<=", due - length[last], weight=penalty, per_unit=True, name=order)
    solver.add_soft([solver.equals(start["gate", "saw"], 0)], 40, name="the gate is cut first")
    solver.add_soft([solver.at_least(start["rack", "booth"], NOON)], 25, name="the rack is painted after noon")
    for moment in start.values():
        solver.add_cost(moment, level=-1)  # among the best plans, everything as early as can be

    plan = solver.solve()
    for order, (route, _, _) in orders.items():
        print(f"{order}:", ", ".join(f"{machine} at {plan.value((order, machine))}" for machine, _ in route))
    print("penalty", plan.level_costs[0], "for missing", plan.violated_names)
