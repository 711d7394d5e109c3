"""Global constraints on which values sums take. Each returns a literal."""

from collections import defaultdict
from collections.abc import Collection, Hashable, Iterable, Iterator, Mapping, Sequence
from itertools import combinations, pairwise

from .flattener import FEW_VALUES, Flattener
from .functions import choice
from .sums import FALSE, TRUE, Sum, constant, count

VALUES_PER_ITEM = 4  # a constraint on so many items, or on a list of that length, may use a literal for each value

Cases = dict[int, list[int]]  # for each value, literals


def direct(flat: Flattener, total: Sum, items: int) -> Sum:
    return flat.direct(total, max(FEW_VALUES, VALUES_PER_ITEM * items))


def _takers(flat: Flattener, parts: Sequence[Sum]) -> Cases | None:
    """For each value, the literals which say that a part has it. None if there would be too many."""
    takers = defaultdict(list)
    for part in parts:
        if (values := flat.values_of(direct(flat, part, len(parts)))) is None:
            return None
        for value, literal in values.items():
            flat.pace()
            takers[value].append(literal)
    return takers


def among(flat: Flattener, total: Sum, values: Collection[int]) -> int:
    def if_true() -> Iterator[list[int]]:
        ordered = sorted(values)
        yield [flat.within(single, ordered[0], ordered[-1])]
        for low, high in pairwise(ordered):
            yield [flat.at_most(single, low), flat.at_least(single, high)]

    single = flat.single(total)
    if len(values) < 2:
        return flat.any_of(flat.equals(single, value) for value in values)
    if (literals := flat.values_of(flat.direct(single, FEW_VALUES))) is not None:
        inside, outside = ([lit for v, lit in literals.items() if (v in values) == side] for side in (True, False))
        return flat.gate(lambda: [inside, *([-lit] for lit in outside)], lambda: [outside, *([-lit] for lit in inside)])
    return flat.gate(if_true, lambda: ([-flat.equals(single, value)] for value in values))


def all_different(flat: Flattener, parts: Sequence[Sum], exempt: Collection[int] = ()) -> int:
    def clashes() -> Iterator[int]:
        free = [among(flat, part, exempt) if exempt else FALSE for part in parts]
        for first, second in combinations(range(len(parts)), 2):
            yield flat.all_of([-free[first], flat.equals(parts[first] - parts[second])])

    def if_true() -> Iterator[list[int]]:
        if (takers := _takers(flat, parts)) is None:
            yield from ([-clash] for clash in clashes())
            return
        for value, literals in takers.items():
            if value not in exempt:
                yield [flat.at_most(count(literals), 1)]
                if len(takers) <= len(parts) and not exempt:  # no value can be spared
                    yield literals

    return flat.gate(if_true, lambda: [list(clashes())])


def distinct_values(flat: Flattener, parts: Sequence[Sum], exempt: Collection[int] = ()) -> Sum:
    if (takers := _takers(flat, parts)) is not None:
        return count(flat.any_of(literals) for value, literals in takers.items() if value not in exempt)
    return count(
        -flat.any_of([among(flat, part, exempt), *(flat.equals(part - earlier) for earlier in parts[:place])])
        for place, part in enumerate(parts)
    )


def element(flat: Flattener, entries: Sequence[Sum], shape: Sequence[int], indices: Sequence[Sum]) -> tuple[Sum, int]:
    """An entry of an array, whose last index runs fastest; and whether there is such an entry."""
    chosen, inside = [TRUE], []
    for size, given in zip(shape, indices, strict=True):
        index = direct(flat, flat.single(given), size)
        literals = [flat.equals(index, place) for place in range(size)]
        chosen = [flat.all_of([before, literal]) for before in chosen for literal in literals]
        inside.append(flat.within(index, 0, size - 1))
    defined = flat.all_of(inside)
    return choice(flat, [*zip(chosen, entries, strict=True), (-defined, entries[0])]), defined


def _places(flat: Flattener, parts: Sequence[Sum]) -> list[list[int]]:
    """For each part, the literals which say that it is 0, 1, and so on."""
    size = len(parts)
    singles = [direct(flat, flat.single(part), size) for part in parts]
    return [[flat.equals(single, place) for place in range(size)] for single in singles]


def inverse(flat: Flattener, forward: Sequence[Sum], backward: Sequence[Sum]) -> int:
    there, back = _places(flat, forward), _places(flat, backward)
    inside = [flat.within(part, 0, len(forward) - 1) for part in (*forward, *backward)]
    return flat.all_of(
        [*inside, *(flat.same(arc, back[j][i]) for i, row in enumerate(there) for j, arc in enumerate(row))]
    )


def circuit(flat: Flattener, successors: Sequence[Sum]) -> int:
    size, arcs = len(successors), _places(flat, successors)

    def if_true() -> Iterator[list[int]]:
        """Miller, Tucker and Zemlin: the nodes are numbered along the tour."""
        ranks = [constant(0), *(flat.integer(1, size - 1) for _ in range(1, size))]
        for i, row in enumerate(arcs):
            yield from ([flat.within(successors[i], 0, size - 1)], [-row[i]])
            yield [flat.within(count(other[i] for other in arcs), 1, 1)]
            for j in range(1, size):
                if j != i:
                    yield [-row[j], flat.at_least(ranks[j] - ranks[i], 1)]
                if j > i and size > 2:
                    yield [-row[j], -arcs[j][i]]

    def if_false() -> Iterator[list[int]]:
        """Some nodes, but not all, lead only to each other; or one leads nowhere."""
        closed, inside = [flat.boolean() for _ in arcs], flat.all_of(flat.within(s, 0, size - 1) for s in successors)
        yield from ([-inside, *closed], [-inside, *(-member for member in closed)])
        for i, row in enumerate(arcs):
            yield from ([-inside, -closed[i], -arc, closed[j]] for j, arc in enumerate(row))

    return flat.gate(if_true, if_false)


def _supported(flat: Flattener, part: Sum, supports: Cases, anyway: Sequence[int] = ()) -> Iterator[list[int]]:
    """The part has a value only if one of that value's literals is true, or one of `anyway`."""
    for value in flat.values_of(part) or supports:
        yield [-flat.equals(part, value), *supports.get(value, ()), *anyway]
    yield [among(flat, part, supports), *anyway]


def table(flat: Flattener, given: Sequence[Sum], rows: Sequence[Sequence[int | None]]) -> int:
    """The parts have the values of some row. None stands for any value."""
    parts = [flat.direct(flat.single(part), FEW_VALUES) for part in given]

    def matches(row: Sequence[int | None]) -> list[int]:
        return [TRUE if value is None else flat.equals(part, value) for part, value in zip(parts, row, strict=True)]

    def if_true() -> Iterator[list[int]]:
        chosen = [flat.all_of(matches(row)) for row in rows]
        yield chosen
        for column, part in enumerate(parts):
            supports: dict[int | None, list[int]] = defaultdict(list)
            for literal, row in zip(chosen, rows, strict=True):
                supports[row[column]].append(literal)
            anyway = flat.any_of(supports[None])
            yield from _supported(flat, part, {v: found for v, found in supports.items() if v is not None}, [anyway])

    return flat.gate(if_true, lambda: ([-literal for literal in matches(row)] for row in rows))


def automaton(
    flat: Flattener,
    given: Sequence[Sum],
    moves: Mapping[Hashable, Mapping[int, Hashable]],
    start: Hashable,
    accepting: Iterable[Hashable],
) -> int:
    """The parts spell a word that a deterministic automaton accepts."""
    parts = [flat.direct(flat.single(part), FEW_VALUES) for part in given]
    states: dict[Hashable, int] = {start: TRUE}
    layers = []
    for part in parts:
        arrivals, supports, departures = defaultdict[Hashable, list[int]](list), defaultdict[int, list[int]](list), []
        for state, reached in states.items():
            departures.append([-reached])
            for value, following in moves.get(state, {}).items():
                edge = flat.all_of([reached, flat.equals(part, value)])
                for edges in (arrivals[following], departures[-1], supports[value]):
                    edges.append(edge)
        states = {state: flat.any_of(edges) for state, edges in arrivals.items()}
        layers.append((part, departures, supports))
    final = set(accepting)
    accepted = [reached for state, reached in states.items() if state in final]

    def if_true() -> Iterator[list[int]]:
        yield accepted
        yield from ([-reached] for state, reached in states.items() if state not in final)
        for part, departures, supports in layers:
            yield from departures
            yield from _supported(flat, part, supports)

    return flat.gate(if_true, lambda: ([-reached] for reached in accepted))
