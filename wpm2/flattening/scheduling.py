"""Global constraints on tasks. Each returns a literal, and compares pairs of tasks, so no horizon is too long."""

from collections.abc import Iterator, Sequence
from itertools import combinations
from typing import NamedTuple

from .flattener import Flattener
from .functions import product
from .sums import FALSE, Sum, indicator, weighted


class Task(NamedTuple):
    start: Sum
    duration: Sum
    end: Sum
    demand: Sum
    present: int


def _is_sound(flat: Flattener, task: Task) -> int:
    rules = [
        flat.at_least(task.duration),
        flat.at_least(task.demand),
        flat.equals(task.start + task.duration - task.end),
    ]
    return flat.any_of([-task.present, flat.all_of(rules)])


def _active(flat: Flattener, tasks: Sequence[Task]) -> list[Task]:
    """Present only if they take time. An end that follows from the start is put that way, to share literals."""
    active = []
    for task in tasks:
        present = flat.all_of([task.present, flat.at_least(task.duration, 1)])
        if present != FALSE and flat.range_of(task.demand)[1] > 0:
            active.append(
                task._replace(present=present, end=task.end if task.duration.terms else task.start + task.duration)
            )
    return active


def _apart(flat: Flattener, first: Task, second: Task) -> int:
    orders = flat.at_least(second.start - first.end), flat.at_least(first.start - second.end)
    return flat.any_of([-first.present, -second.present, *orders])


def no_overlap(flat: Flattener, tasks: Sequence[Task]) -> int:
    apart = [_apart(flat, *pair) for pair in combinations(_active(flat, tasks), 2)]
    return flat.all_of([*(_is_sound(flat, task) for task in tasks), *apart])


def cumulative(flat: Flattener, given: Sequence[Task], capacity: Sum) -> int:
    """The load is greatest when some task starts."""
    tasks, room = _active(flat, given), flat.range_of(capacity)[1]
    demands = [flat.range_of(task.demand)[0] for task in tasks]

    def rules() -> Iterator[int]:
        yield from (_is_sound(flat, task) for task in given)
        yield flat.at_least(capacity)
        for place, task in enumerate(tasks):
            load = [task.demand]
            for other_place, other in enumerate(tasks):
                if other_place == place:
                    continue
                if demands[place] + demands[other_place] > room:
                    yield _apart(flat, task, other)
                    continue
                # Of tasks that start together, the last in the list sees all the others.
                begun = flat.at_least(task.start - other.start, int(other_place > place))
                running = flat.all_of([other.present, begun, -flat.at_least(task.start - other.end)])
                load.append(product(flat, indicator(running), other.demand))
            yield flat.any_of([-task.present, flat.at_least(capacity - weighted((1, part) for part in load))])

    return flat.all_of(rules())


def reservoir(flat: Flattener, events: Sequence[tuple[Sum, int, int]], least: int, most: int) -> int:
    """Each event has a time, a change of the level, and a literal that says whether it takes place."""

    def level(now: Sum) -> Sum:
        return weighted(
            (change, indicator(flat.all_of([present, flat.at_least(now - time)]))) for time, change, present in events
        )

    return flat.all_of(flat.within(level(time), least, most) for time, _, _ in events)
