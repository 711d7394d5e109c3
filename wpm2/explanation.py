"""Why the hard constraints have no model: a minimal conflicting set, by deletion."""

from collections.abc import Hashable, Mapping, Sequence

from .bounds import Limit
from .formula import Constraint, Formula
from .normalize import Normalizer
from .oracles.sat import SatOracle
from .problem import Steps


def explain(
    formula: Formula,
    clause_names: Mapping[int, Hashable],
    constraint_names: Mapping[int, Hashable],
    assumptions: Sequence[int],
) -> Steps[list[Hashable]]:
    """Unnamed constraints are background. If they conflict on their own, they stand for themselves."""
    background = Formula()
    background._hard = formula._hard.select(i for i in range(len(formula._hard)) if i not in clause_names)
    unnamed = [c for i, c in enumerate(formula._constraints) if i not in constraint_names]
    background._constraints = unnamed
    named: dict[Hashable, list[Constraint]] = {}
    for index, name in clause_names.items():
        named.setdefault(name, []).append(Constraint.of_clause(formula._hard[index]))
    for index, name in constraint_names.items():
        named.setdefault(name, []).append(formula._constraints[index])
    assumed = [(literal, [Constraint.of_clause([literal])]) for literal in dict.fromkeys(assumptions)]
    conflict = yield from _minimal_conflict(background, [*named.items(), *assumed])
    if conflict != []:
        return conflict or []
    suspects: list[tuple[Hashable, list[Constraint]]] = [
        (tuple(clause), [Constraint.of_clause(clause)]) for clause in background._hard
    ]
    suspects += [((tuple((c, *product) for c, product in u.terms), u.relation, u.bound), [u]) for u in unnamed]
    return (yield from _minimal_conflict(Formula(), suspects)) or []


def _minimal_conflict(
    background: Formula, suspects: Sequence[tuple[Hashable, list[Constraint]]]
) -> Steps[list[Hashable] | None]:
    """None if everything can hold together."""
    for _, members in suspects:
        background._add_group(members, 1)
    problem = yield from Normalizer(background).problem()
    switches = problem.soft.units()[len(suspects) :]  # one for each group, in order
    oracle = SatOracle()
    yield from oracle.load(problem, Limit())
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
