"""A roster with wishes, the reason why a further request cannot be met, and a repair."""

import wpm2

nurses, days = ["Ada", "Ben", "Cem"], ["Mon", "Tue", "Wed", "Thu"]

with wpm2.Solver() as solver:
    works = {(nurse, day): solver.variable((nurse, day)) for nurse in nurses for day in days}
    for day in days:
        solver.add_cardinality([works[nurse, day] for nurse in nurses], ">=", 2, name=f"two on {day}")
    for nurse in nurses:
        week = [works[nurse, day] for day in days]
        solver.add_cardinality(week, "<=", 3, weight=5, per_unit=True, name=f"{nurse} has no overtime")
    ada_later = [works["Ada", day] for day in days[1:]]
    solver.add_cardinality(ada_later, "<=", 1, only_if=[works["Ada", "Mon"]], name="Ada rests after a Monday")
    solver.add_soft([-works["Ada", "Mon"]], weight=3, name="Ada is off on Monday")
    solver.add_soft([-works["Ben", "Mon"]], weight=2, name="Ben is off on Monday")
    solver.add_soft_group([[-works["Cem", "Wed"]], [-works["Cem", "Thu"]]], weight=4, name="Cem has two days off")

    plan = solver.solve()
    for day in days:
        print(day, *(nurse for nurse in nurses if plan.value((nurse, day))))
    print("cost", plan.cost, "for", plan.violated_names)

    solver.add_hard([-works["Ada", "Tue"]], name="Ada's course")
    solver.add_hard([-works["Ben", "Tue"]], name="Ben's leave")
    print(solver.solve().status.name, "because of", sorted(solver.explain(time_limit=5)))

    solver.remove("Ada's course")
    repaired = solver.solve(hint=plan.model)
    print("without the course: cost", repaired.cost, "for", repaired.violated_names)
