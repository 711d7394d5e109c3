"""Why the hard constraints have no model: a minimal conflicting set, by deletion."""

from collections.abc import Hashable, Mapping, Sequence

from ..formula.data import Constraint, FormulaData
from ..oracles import sat_oracle
from ..problem import Steps
from ..problem.normalize import Normalizer
from ..runtime.budget import Budget


def explain(
    formula: FormulaData,
    clause_names: Mapping[int, Hashable],
    constraint_names: Mapping[int, Hashable],
    assumptions: Sequence[int],
) -> Steps[list[Hashable]]:
    """Unnamed constraints are background. If they conflict on their own, they stand for themselves."""
    background = FormulaData()
    background.hard = formula.hard.select(i for i in range(len(formula.hard)) if i not in clause_names)
    unnamed = [c for i, c in enumerate(formula.constraints) if i not in constraint_names]
    background.constraints = unnamed
    named: dict[Hashable, list[Constraint]] = {}
    for index, name in clause_names.items():
        named.setdefault(name, []).append(Constraint.of_clause(formula.hard[index]))
    for index, name in constraint_names.items():
        named.setdefault(name, []).append(formula.constraints[index])
    assumed = [(literal, [Constraint.of_clause([literal])]) for literal in dict.fromkeys(assumptions)]
    conflict = yield from _minimal_conflict(background, [*named.items(), *assumed])
    if conflict != []:
        return conflict or []
    suspects: list[tuple[Hashable, list[Constraint]]] = [
        (tuple(clause), [Constraint.of_clause(clause)]) for clause in background.hard
    ]
    suspects += [((tuple((c, *product) for c, product in u.terms), u.relation, u.bound), [u]) for u in unnamed]
    return (yield from _minimal_conflict(FormulaData(), suspects)) or []


def _minimal_conflict(
    background: FormulaData, suspects: Sequence[tuple[Hashable, list[Constraint]]]
) -> Steps[list[Hashable] | None]:
    """None if everything can hold together."""
    for _, members in suspects:
        background.add_group(members, 1)
    problem = yield from Normalizer(background).problem()
    switches = problem.soft.units()[len(suspects) :]  # one for each group, in order
    oracle = sat_oracle()
    yield from oracle.load(problem, Budget())
    if (yield from oracle.solve(list(switches))):
        return None
    untested, needed = oracle.core(), list[int]()
    while untested:
        switch = untested.pop()
        if (yield from oracle.solve(needed + untested)):
            needed.append(switch)
        else:
            smaller = set(oracle.core())
            untested = [other for other in untested if other in smaller]
    kept = set(needed)
    return [name for (name, _), switch in zip(suspects, switches, strict=True) if switch in kept]
