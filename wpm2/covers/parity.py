"""Cores by Gaussian elimination, where parity constraints tie the soft literals together.

Clause learning takes exponential time to add up many parities. A sum of them that has only soft literals, and
says that an odd number of these is false, is a core. On a graph this is Dijkstra's algorithm, with cuts as cores.
"""

from collections import Counter
from collections.abc import Callable, Iterator
from heapq import heapify, heappop, heappush

from ..formula.clauses import Clauses
from ..problem import Steps
from ..problem.parities import suspects
from ..runtime.budget import Budget

ODD = 0  # in a row of variables: their sum is odd
MOST_FILL = 20  # entries that eliminating the other variables may write, for each that the parities have
MOST_BITS = 1 << 28  # of the rows over the soft literals
CLAUSES_PER_STEP = 5000


def rows_over(terms: list[int], parities: list[set[int]], budget: Budget) -> Steps[list[int]]:
    """What the parities say of the terms alone. Bit i + 1 is "term i is false"; bit 0, that an odd number is."""
    place = {abs(term): index for index, term in enumerate(terms)} if parities else {}
    left = yield from _eliminate(list(map(set, parities)), place.__contains__, budget)
    if len(left) * len(terms) > MOST_BITS:
        return []
    rows = []
    for variables in left:
        row = int(ODD in variables)
        for variable in variables - {ODD}:
            row ^= 2 << place[variable] | (terms[place[variable]] > 0)
        rows.append(row)
        budget.charge(len(variables) * (0.3 + len(terms) / 20_000))
        yield None
    return rows


def spelled_out(hard: Clauses, budget: Budget) -> Steps[list[set[int]]]:
    """The parities of which `hard` has every clause."""
    budget.charge(len(hard) / 30)
    signs: dict[tuple[frozenset[int], int], set[frozenset[int]]] = {}
    for count, clause in enumerate(suspects(hard), 1):
        variables = frozenset(map(abs, clause))
        if len(variables) == len(clause):
            negated = frozenset([literal for literal in clause if literal < 0])
            signs.setdefault((variables, len(negated) % 2), set()).add(negated)
        if count % CLAUSES_PER_STEP == 0:
            budget.charge(3 * CLAUSES_PER_STEP)
            yield None
    # A clause forbids the assignment in which just its negated variables are true.
    complete = (key for key, forbidden in signs.items() if len(forbidden) == 1 << (len(key[0]) - 1))
    return [set(variables) if odd_forbidden else {*variables, ODD} for variables, odd_forbidden in complete]


def _eliminate(rows: list[set[int]], kept: Callable[[int], bool], budget: Budget) -> Steps[list[set[int]]]:
    """The sums of rows that have only kept variables; none if these grow too dense."""
    users: dict[int, set[int]] = {}
    for index, row in enumerate(rows):
        for variable in row:
            if variable != ODD and not kept(variable):
                users.setdefault(variable, set()).add(index)
    allowed, queue = MOST_FILL * sum(map(len, rows)), [(len(indices), v) for v, indices in users.items()]
    heapify(queue)
    while queue and allowed > 0:
        count, variable = heappop(queue)
        if len(users[variable]) > count:
            heappush(queue, (len(users[variable]), variable))
        elif indices := sorted(users[variable], key=lambda index: (len(rows[index]), index)):
            pivot, rows[indices[0]] = rows[indices[0]], set()
            for index in indices[1:]:
                rows[index] ^= pivot
            for other in users.keys() & pivot:
                users[other].symmetric_difference_update(indices)
            allowed -= len(pivot) * len(indices)
            budget.charge(6 + len(pivot) * len(indices) / 10)
            yield None
    return [] if queue else [row for row in rows if row]


def members(row: int) -> Iterator[int]:
    """The indices of a row's terms."""
    bits = f"{row:b}"[-2::-1]
    index = -1
    while (index := bits.find("1", index + 1)) >= 0:
        yield index


class Elimination:
    """The rows that are free of the terms with no weight left."""

    def __init__(self, rows: list[int], budget: Budget) -> None:
        self.rows, self.budget = rows, budget
        self.pivots: list[tuple[int, int]] = []  # a used-up term's bit, and the row that decides it
        self.degrees = Counter(index for row in rows for index in members(row))
        self.row_work = 0.1 + max(rows, default=0).bit_length() / 20_000

    def smallest_core(self) -> int | None:
        self.budget.charge(len(self.rows) * self.row_work)
        return min((row for row in self.rows if row & 1), key=int.bit_count, default=None)

    def free(self, used_up: list[int], core: int) -> Steps[None]:
        """Eliminates terms, each by the row that leaves the core smallest."""
        # A term in few rows leaves little choice, so it goes first, and may cancel the others from the core.
        for index in sorted(used_up, key=self.degrees.__getitem__):
            bit = 2 << index
            if holders := [row for row in self.rows if row & bit]:
                even = [row for row in holders if not row & 1]
                if core & bit and even:
                    pivot = min(even, key=lambda row: (row ^ core).bit_count())
                    core ^= pivot
                else:
                    pivot = min(even or holders, key=int.bit_count)
                self.rows.remove(pivot)
                self.rows = [row ^ pivot if row & bit else row for row in self.rows]
                self.pivots.append((bit, pivot))
            self.budget.charge(2 * len(self.rows) * self.row_work)
            yield None

    def false_terms(self) -> set[int]:
        """Once there is no core: used-up terms whose falsity satisfies every row."""
        false = 1
        for bit, pivot in reversed(self.pivots):
            if (pivot & false).bit_count() % 2:
                false |= bit
        return set(members(false))
