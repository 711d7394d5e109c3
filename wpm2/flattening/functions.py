"""Functions of sums. The size of none grows faster than the number of digits of its arguments."""

from collections import defaultdict
from collections.abc import Iterator, Sequence

from .flattener import FEW_VALUES, Flattener
from .sums import FALSE, Sum, constant, indicator


def maximum(flat: Flattener, parts: Sequence[Sum], floor: int | None = None) -> Sum:
    """`floor` is a known lower bound."""
    ranges = [flat.range_of(part) for part in parts]
    least, surest = max((low, place) for place, (low, _) in enumerate(ranges))
    rivals = [part for place, part in enumerate(parts) if place == surest or ranges[place][1] > least]
    if len(rivals) == 1:
        return rivals[0]
    if all(low >= 0 and high <= 1 for low, high in ranges):
        return indicator(flat.any_of(flat.at_least(part, 1) for part in rivals))
    if (key := ("maximum", frozenset(part.key() for part in rivals))) not in flat.sums:
        value = flat.integer(least if floor is None else max(least, floor), max(high for _, high in ranges))
        flat.sums[key] = flat.function(
            value,
            lambda: [[flat.at_least(part - value) for part in rivals]],
            lambda: ([flat.at_least(value - part)] for part in rivals),
        )
    return flat.sums[key]


def minimum(flat: Flattener, parts: Sequence[Sum]) -> Sum:
    return -maximum(flat, [-part for part in parts])


def absolute(flat: Flattener, total: Sum) -> Sum:
    return maximum(flat, [total, -total], floor=0)


def choice(flat: Flattener, cases: Sequence[tuple[int, Sum]]) -> Sum:
    """The sum whose literal is true. Exactly one must be."""
    cases = [(literal, part) for literal, part in cases if literal != FALSE]
    if len(cases) < 2:
        return cases[0][1] if cases else constant(0)
    if (key := ("choice", *((literal, part.key()) for literal, part in cases))) not in flat.sums:
        flat.sums[key] = _choice(flat, cases)
    return flat.sums[key]


def _choice(flat: Flattener, cases: Sequence[tuple[int, Sum]]) -> Sum:
    if not any(part.terms for _, part in cases):
        sources = defaultdict(list)
        for literal, part in cases:
            sources[part.constant].append(literal)
        return flat.with_values({value: flat.any_of(literals) for value, literals in sources.items()})
    ranges = [flat.range_of(part) for _, part in cases]
    least, most = min(low for low, _ in ranges), max(high for _, high in ranges)
    if most - least == 1:
        high = [(literal, flat.at_least(part, most)) for literal, part in cases]
        gate = flat.gate(lambda: ([-c, up] for c, up in high), lambda: ([-c, -up] for c, up in high))
        return indicator(gate) + least
    value = flat.integer(least, most)
    return flat.function(
        value,
        lambda: ([-literal, flat.at_least(part - value)] for literal, part in cases),
        lambda: ([-literal, flat.at_least(value - part)] for literal, part in cases),
    )


def if_else(flat: Flattener, condition: int, first: Sum, second: Sum) -> Sum:
    return choice(flat, [(condition, first), (-condition, second)])


def product(flat: Flattener, first: Sum, second: Sum) -> Sum:
    if not first.terms or not second.terms:
        return first * second.constant if first.terms else second * first.constant
    if (key := ("product", frozenset((first.key(), second.key())))) not in flat.sums:
        first, second = sorted(map(flat.single, (first, second)), key=lambda part: _steps(flat, part))
        ((node, factor),) = first.terms.items()
        flat.sums[key] = _times(flat, Sum({node: 1}), second) * factor + second * first.constant
    return flat.sums[key]


def _steps(flat: Flattener, single: Sum) -> int:
    least, most = flat.range_of(single)
    return (most - least) // abs(next(iter(single.terms.values())))


def _times(flat: Flattener, narrow: Sum, other: Sum) -> Sum:
    """A row for each bound of a narrow factor. A wide one is split into two halves of its digits."""
    (least, most), (other_least, other_most) = flat.range_of(narrow), flat.range_of(other)
    corners = [one * another for one in (least, most) for another in (other_least, other_most)]
    if most - least == other_most - other_least == 1:
        both = flat.all_of([flat.at_least(narrow, most), flat.at_least(other, other_most)])
        return indicator(both) + narrow * other_least + other * least - least * other_least
    value = flat.integer(min(corners), max(corners))
    wide = most - least >= FEW_VALUES
    if wide:
        base = 1 << (most - least).bit_length() // 2
        high, low = divided(flat, narrow - least, base)
        exact = product(flat, high, other) * base + product(flat, low, other) + other * least

    def side(sign: int) -> Iterator[list[int]]:
        """McCormick's rows: (narrow - bound) × (other - its own bound) has a known sign."""
        for bound in (least, most) if wide else range(least, most + 1):
            for direction in (1, -1):
                if bound != (most if direction > 0 else least):
                    corner = other_least if direction == sign else other_most
                    plane = other * bound + (narrow - bound) * corner
                    yield [-flat.at_least((narrow - bound) * direction), flat.at_least((value - plane) * sign)]
        if wide:
            yield [flat.at_least((value - exact) * sign)]

    return flat.function(value, lambda: side(-1), lambda: side(1))


def power(flat: Flattener, base: Sum, exponent: int) -> Sum:
    if exponent < 2:
        return base if exponent else constant(1)
    root = absolute(flat, power(flat, base, exponent // 2))
    square = product(flat, root, root)
    return product(flat, square, base) if exponent % 2 else square


def divided(flat: Flattener, dividend: Sum, divisor: int) -> tuple[Sum, Sum]:
    """The quotient, rounded down, and the remainder. The divisor is positive."""
    least, most = flat.range_of(dividend)
    if (key := ("quotient", divisor, *dividend.key())) not in flat.sums:
        quotient = flat.integer(least // divisor, most // divisor)
        remainder = flat.integer(0, divisor - 1)
        flat.add([flat.within(dividend - quotient * divisor - remainder, 0, 0)])
        flat.sums[key], flat.sums[key, "remainder"] = quotient, remainder
    return flat.sums[key], flat.sums[key, "remainder"]


def truncated(flat: Flattener, dividend: Sum, divisor: Sum) -> tuple[Sum, Sum]:
    """The quotient, rounded towards zero, and the remainder. A divisor of 0 counts as 1."""
    size, step = absolute(flat, dividend), maximum(flat, [absolute(flat, divisor), constant(1)])
    if not step.terms:
        quotient, remainder = divided(flat, size, step.constant)
    else:
        if (key := ("quotient", size.key(), step.key())) not in flat.sums:
            (least, most), (shortest, longest) = flat.range_of(size), flat.range_of(step)
            quotient, remainder = (
                flat.integer(least // longest, most // shortest),
                flat.integer(0, min(most, longest - 1)),
            )
            flat.add([flat.within(size - product(flat, quotient, step) - remainder, 0, 0)])
            flat.add([flat.at_least(step - remainder, 1)])
            flat.sums[key], flat.sums[key, "remainder"] = quotient, remainder
        quotient, remainder = flat.sums[key], flat.sums[key, "remainder"]
    positive = flat.at_least(dividend)
    alike = flat.same(positive, flat.at_least(divisor))
    return if_else(flat, alike, quotient, -quotient), if_else(flat, positive, remainder, -remainder)
