"""The proof of a lifted cover: a small branch and bound on how many literals of each of its weights are true."""

from collections import defaultdict

from .reasons import Branched, Count, Leaf, Lifted
from .rows import Rows
from .trail import Trail

MOST_NODES = 200  # a cover that needs more is not used
TICKS_PER_LITERAL = 70  # in each node


class TooLarge(Exception):
    pass


class Knapsack:
    """Where the cut is false its true literals cost at most `capacity`, and then they cannot satisfy the row."""

    def __init__(self, trail: Trail, row: int, cuts: Rows, cut: int) -> None:
        literals, weights, bound = cuts.inequality(cut)
        costs, self.capacity, self.nodes = dict(zip(literals, weights, strict=True)), bound - 1, 0
        literals, weights, self.needed = trail.rows.inequality(row)
        self.classes: dict[int, list[int]] = defaultdict(list)  # by cost, the weights in the row, heaviest first
        for literal, weight in zip(literals, weights, strict=True):
            if literal not in costs:
                self.needed -= 0 if trail.is_true(literal ^ 1) else weight
            elif costs[literal] <= self.capacity:
                self.classes[costs[literal]].append(weight)
        items = [(cost, place) for cost, own in self.classes.items() for place in range(len(own))]
        scale = max(self.classes, default=1) ** 2  # tells any two ratios apart
        self.items = sorted(items, key=lambda item: -self.classes[item[0]][item[1]] * scale // item[0])

    def refute(self, low: dict[int, int], high: dict[int, int]) -> Count | Leaf:
        """By Dantzig's bound, under these limits on the counts."""
        if (nodes := self.nodes + 1) > MOST_NODES:
            raise TooLarge
        self.nodes, classes = nodes, self.classes
        room = self.capacity - sum(cost * count for cost, count in low.items())
        if room < 0:
            return Leaf(1, 0, [(cost, cost, True) for cost in low])
        reached = sum(sum(classes[cost][:count]) for cost, count in low.items())
        critical_weight, critical_cost = 0, 1
        for cost, place in self.items:
            if low.get(cost, 0) <= place < high.get(cost, place + 1):
                if cost > room:
                    critical_weight, critical_cost = classes[cost][place], cost
                    break
                room, reached = room - cost, reached + classes[cost][place]
        if reached * critical_cost + room * critical_weight >= self.needed * critical_cost:
            if not (room and critical_weight):  # only a false cut has a whole solution
                raise TooLarge
            fewer = self.refute(low, high | {cost: place})
            return Count(cost, place + 1, fewer, self.refute(low | {cost: place + 1}, high))
        counts = [(critical_weight * c - critical_cost * classes[c][count - 1], c, True) for c, count in low.items()]
        counts += [(critical_cost * classes[c][count] - critical_weight * c, c, False) for c, count in high.items()]
        return Leaf(critical_weight, critical_cost, [count for count in counts if count[0] > 0])


def is_proved(trail: Trail, cuts: Rows, cut: int) -> bool:
    """Gives a lifted cover its proof, if a small one is found. Every other kind of cut comes with one."""
    assert cuts.reasons is not None
    reason, _ = cuts.reasons[cut]
    if not isinstance(reason, Lifted):
        return True
    knapsack = Knapsack(trail, reason.row, cuts, cut)
    try:
        cuts.reasons[cut] = Branched(reason.row, knapsack.refute({}, {})), 1
    except TooLarge:
        return False
    finally:
        cuts.ticks += TICKS_PER_LITERAL * (4 + knapsack.nodes) * len(knapsack.items)
    return True
