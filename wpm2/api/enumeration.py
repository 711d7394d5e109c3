"""The best models one after another. Each is excluded under one selector, so cores and learnt clauses carry over."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import replace
from itertools import chain, islice

from ..formula.edits import Edit
from ..formula.integers import Integer, value_of
from ..formula.result import Result, Status, values_of
from ..runtime.budget import Budget
from .session import Session

MOST_UNUSED = 64  # variables that it varies though no constraint has them; no one asks for 2**64 results
PER_LITERAL, PER_INTEGER = 0.2, 15  # units of work


def best_models(
    current_session: Callable[[], Session],
    search: Callable[[Session, int], Result],
    budget: Budget,
    most: int | None,
    over: range | list[int],
    distance: int = 1,
    integers: Sequence[Integer] = (),
) -> Iterator[Result]:
    """A result that is no OPTIMUM is the last. `search` assumes the selector that it is given."""
    seen: list[tuple[list[int], list[int]]] = []  # the true literals of `over`, and the values of `integers`
    session, selector, excluded = None, 0, 0
    try:
        while most is None or len(seen) < most:
            if session is not (session := current_session()):  # at first, or after a new start
                selector, excluded = session.normalizer.new_selector(), 0
            number = session.normalizer.numbering.literal
            for literals, numbers in seen[excluded:]:
                changes = [-number(literal) for literal in literals]
                changes += chain.from_iterable(map(session.normalizer.differs, integers, numbers))
                session.normalizer.require((dict.fromkeys(changes, 1), distance), selector)
                budget.charge(PER_LITERAL * len(literals) + PER_INTEGER * len(numbers))
            excluded = len(seen)
            session.log.record(Edit.HARD_ADDED)
            result = search(session, selector)
            if isinstance(over, range):
                over = _worth_varying(over, session.normalizer.numbering.numbered(), distance)
            yield result
            if result.status is not Status.OPTIMUM:
                return
            values = values_of(result)
            seen.append(([v if values[v] else -v for v in over], [value_of(x, values) for x in integers]))
    finally:
        if session:
            session.finished_selectors.append(selector)


def ranked(results: Iterable[Result]) -> Result:
    """The first result, with all as its `models`."""
    listed = list(results)
    return replace(listed[0], models=[result for result in listed if result.status is not Status.UNSATISFIABLE])


def _worth_varying(variables: range, used: list[int], distance: int) -> list[int]:
    taken = set(used)
    unused = islice((variable for variable in variables if variable not in taken), MOST_UNUSED * min(distance, 1 << 31))
    return sorted([*(variable for variable in used if variable in variables), *unused])
