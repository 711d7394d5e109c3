"""CPMpy's global functions and constraints, by name. Its own decompositions serve for the rest, and are short."""

from collections import defaultdict
from collections.abc import Callable
from functools import reduce
from itertools import pairwise
from typing import TYPE_CHECKING, Any

from cpmpy.expressions.utils import STAR

from ..flattening import functions, scheduling, values
from ..flattening.sums import FALSE, TRUE, Sum, count

if TYPE_CHECKING:
    from .expressions import Translator


def _division(read: "Translator", dividend: Any, divisor: Any) -> tuple[Sum, Sum]:
    above, below = read.number(dividend), read.number(divisor)
    read.defined.append(-read.flat.within(below, 0, 0))
    return functions.truncated(read.flat, above, below)


def _element(read: "Translator", entries: Any, shape: Any, indices: Any) -> Sum:
    value, defined = values.element(read.flat, read.numbers(entries), shape, read.numbers(indices))
    read.defined.append(defined)
    return value


def _count(read: "Translator", parts: Any, value: Any) -> Sum:
    wanted = read.number(value)
    return count([read.flat.equals(part - wanted) for part in read.numbers(parts)])


def _among(read: "Translator", parts: Any, wanted: Any) -> Sum:
    chosen = set(map(int, wanted))
    return count([values.among(read.flat, part, chosen) for part in read.numbers(parts)])


# Each takes the translator and the list of the function's arguments.
FUNCTIONS: dict[str, Callable[["Translator", Any], Sum]] = {
    "min": lambda read, parts: functions.minimum(read.flat, read.numbers(parts)),
    "max": lambda read, parts: functions.maximum(read.flat, read.numbers(parts)),
    "abs": lambda read, parts: functions.absolute(read.flat, read.number(parts[0])),
    "mul": lambda read, factors: functions.product(read.flat, *read.numbers(factors)),
    "pow": lambda read, parts: functions.power(read.flat, read.number(parts[0]), int(parts[1])),
    "div": lambda read, parts: _division(read, *parts)[0],
    "mod": lambda read, parts: _division(read, *parts)[1],
    "element": lambda read, parts: _element(read, parts[0], [len(parts[0])], parts[1:]),
    "nd_element": lambda read, parts: _element(read, parts[0].flat, parts[0].shape, parts[1:]),
    "count": lambda read, parts: _count(read, *parts),
    "among": lambda read, parts: _among(read, *parts),
    "nvalue": lambda read, parts: values.distinct_values(read.flat, read.numbers(parts)),
    "nvalue_except": lambda read, parts: values.distinct_values(read.flat, read.numbers(parts[0]), {int(parts[1])}),
}


def _all_different_except(read: "Translator", constraint: Any) -> int:
    parts, exempt = constraint.args
    return values.all_different(read.flat, read.numbers(parts), set(map(int, exempt)))


def _all_equal_except(read: "Translator", constraint: Any) -> int:
    """Each part that counts equals the last one before it that does."""
    flat, parts, exempt = read.flat, read.numbers(constraint.args[0]), set(map(int, constraint.args[1]))
    rules, last = [], parts[0] if parts else None
    for part in parts[1:]:
        assert last
        free = values.among(flat, part, exempt)
        rules.append(flat.any_of([free, values.among(flat, last, exempt), flat.equals(part - last)]))
        last = functions.if_else(flat, free, last, part)
    return flat.all_of(rules)


def _table(read: "Translator", constraint: Any) -> int:
    parts, rows = constraint.args
    if constraint.name != "short_table":
        return values.table(read.flat, read.numbers(parts), rows.tolist())
    return values.table(read.flat, read.numbers(parts), [[None if v == STAR else int(v) for v in row] for row in rows])


def _regular(read: "Translator", constraint: Any) -> int:
    parts, transitions, start, accepting = constraint.args
    moves: dict[Any, dict[int, Any]] = defaultdict(dict)
    for state, value, following in transitions:
        moves[state][value] = following
    return values.automaton(read.flat, read.numbers(parts), moves, start, accepting)


def _mdd(read: "Translator", constraint: Any) -> int:
    parts = read.numbers(constraint.args[0])
    return values.automaton(read.flat, parts, constraint.mapping, constraint.root_node, [constraint.sink_node])


def _precedence(read: "Translator", constraint: Any) -> int:
    flat, parts, rules = read.flat, read.numbers(constraint.args[0]), []
    for earlier, later in pairwise(map(int, constraint.args[1])):
        seen = FALSE
        for part in parts:
            rules.append(flat.any_of([seen, -flat.equals(part, later)]))
            seen = flat.any_of([seen, flat.equals(part, earlier)])
    return flat.all_of(rules)


def _tasks(read: "Translator", constraint: Any) -> int:
    """The arguments are starts, durations, perhaps ends, a resource's demands and capacity, and perhaps literals."""
    arguments = list(constraint.args)
    size, shared = len(arguments[0]), constraint.name.startswith("cumulative")
    present = read.literals(arguments.pop()) if constraint.name.endswith("optional") else [TRUE] * size
    capacity = read.number(arguments.pop() if shared else 1)
    demands = read.numbers(arguments.pop()) if shared else [capacity] * size
    starts, durations, *given = map(read.numbers, arguments)
    ends = given[0] if given else map(Sum.__add__, starts, durations)
    tasks = list(map(scheduling.Task, starts, durations, ends, demands, present))
    return scheduling.cumulative(read.flat, tasks, capacity) if shared else scheduling.no_overlap(read.flat, tasks)


def _reservoir(read: "Translator", constraint: Any) -> int:
    times, changes, least, most, *optional = constraint.args
    present = read.literals(optional[0]) if optional else [TRUE] * len(times)
    events = list(zip(read.numbers(times), map(int, changes), present, strict=True))
    return scheduling.reservoir(read.flat, events, int(least), int(most))


CONSTRAINTS: dict[str, Callable[["Translator", Any], int]] = {
    "alldifferent": lambda read, c: values.all_different(read.flat, read.numbers(c.args)),
    "alldifferent_except_n": _all_different_except,
    "alldifferent_except_0": _all_different_except,
    "allequal_except_n": _all_equal_except,
    "circuit": lambda read, c: values.circuit(read.flat, read.numbers(c.args)),
    "inverse": lambda read, c: values.inverse(read.flat, *map(read.numbers, c.args)),
    "indomain": lambda read, c: values.among(read.flat, read.number(c.args[0]), set(map(int, c.args[1]))),
    "table": _table,
    "short_table": _table,
    "negative_table": lambda read, c: -_table(read, c),
    "regular": _regular,
    "mdd": _mdd,
    "precedence": _precedence,
    "ite": lambda read, c: read.flat.either(*read.literals(c.args)),
    "xor": lambda read, c: reduce(lambda odd, part: -read.flat.same(odd, part), read.literals(c.args), FALSE),
    "cumulative": _tasks,
    "cumulative_optional": _tasks,
    "no_overlap": _tasks,
    "no_overlap_optional": _tasks,
    "reservoir": _reservoir,
    "reservoir_optional": _reservoir,
}
