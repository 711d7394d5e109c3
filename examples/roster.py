"""A roster with wishes, and the reason why a further request cannot be met."""

import wpm2

nurses, days = ["Ada", "Ben", "Cem"], ["Mon", "Tue", "Wed", "Thu"]

with wpm2.Solver() as solver:
    works = {(nurse, day): solver.variable((nurse, day)) for nurse in nurses for day in days}
    for day in days:
        solver.add_cardinality([works[nurse, day] for nurse in nurses], ">=", 2, name=f"two on {day}")
    for nurse in nurses:
        solver.add_cardinality([works[nurse, day] for day in days], "<=", 3, name=f"{nurse} rests")
    wishes = {
        solver.add_soft([-works["Ada", "Mon"]], weight=3): "Ada is off on Monday",
        solver.add_soft([-works["Ben", "Mon"]], weight=2): "Ben is off on Monday",
        solver.add_soft_group([[-works["Cem", "Wed"]], [-works["Cem", "Thu"]]], weight=4): "Cem has two days off",
    }

    result = solver.solve()
    for day in days:
        print(day, *(nurse for nurse in nurses if result.value(works[nurse, day])))
    print("cost", result.cost, "for", [wishes[index] for index in result.violated])

    solver.add_hard([-works["Ada", "Tue"]], name="Ada's course")
    solver.add_hard([-works["Ben", "Tue"]], name="Ben's leave")
    print(solver.solve().status.name, "because of", sorted(solver.explain()))
