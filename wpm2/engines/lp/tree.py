"""Branch and bound: plunges from the open node with the lowest bound."""

from array import array
from collections.abc import Callable
from dataclasses import dataclass
from heapq import heappop, heappush

from ...problem import Progress, Steps
from .branching import Branch, Brancher, Pseudocosts
from .reasons import Duals
from .relaxation import Basis
from .search import Search

NODE_WORK = 40
MOST_OPEN = 200_000  # nodes; beyond this, subtrees are finished depth first, which takes no more memory
BASES_BYTES = 50_000_000  # for the bases of open nodes
PLUNGE = 0.5  # a plunge goes on while its bound is within this share of the gap
ROUND_EVERY = 8  # nodes
TIDY_EVERY = 50
RESTART_BEFORE = 0.3  # of the tree is done


@dataclass(slots=True)
class Node:
    parent: "Node | None"
    literals: "array[int]"  # its decision, and then what its LP has forced
    bound: int
    duals: Duals  # that give it
    estimate: float  # HiGHS's word on its parent's bound
    value: float  # of its decision in its parent's LP
    share: float  # of the tree, if both children of each node were alike
    basis: Basis | None = None  # of its parent's LP, while it waits
    open_children: int = 2

    def path(self) -> list[int]:
        node, decisions = self, []
        while node.parent:
            decisions.append(node.literals[0])
            node = node.parent
        return decisions


class Tree:
    def __init__(self, search: Search, pseudocosts: Pseudocosts, improve: Callable[[int], Steps[bool]]) -> None:
        """`improve` may look for models from a solved node, given the work so far, and says whether it did."""
        self.search, self.improve = search, improve
        self.brancher = Brancher(search, pseudocosts)
        self.open: list[tuple[int, float, int, Node]] = []
        self.stack: list[Node] = []
        self.current: Node | None = None  # of the plunge
        self.nodes, self.done = 0, 0.0
        self.basis = search.lp.basis()  # of the node that was last solved
        self.work = 0  # its own; other engines may run between its steps
        self.root_size = search.trail.size

    def explore(self) -> Steps[bool]:
        """True once no solution is left; False to ask for a restart from the root."""
        search, budget = self.search, self.search.task.budget
        started = budget.work
        self.stack.append(Node(None, array("q"), search.root_bound, search.root_duals, search.lp.estimate, 1.0, 1.0))
        while self.open or self.stack:
            lowest = min([entry[0] for entry in self.open[:1]] + [node.bound for node in self.stack])
            search.report(lowest, self._close_all)
            search.trail.undo(self.root_size)
            if not search.update_root():
                return True
            self.root_size = search.trail.size
            if search.shrunk and self.done < RESTART_BEFORE and self.nodes:
                return False
            node = self.stack.pop() if self.stack else heappop(self.open)[-1]
            for _ in self._plunge(node):
                self.work += budget.work - started
                yield Progress(self.work / self.done) if self.done else None
                started = budget.work
        return True

    def _plunge(self, node: Node) -> Steps[None]:
        search, trail = self.search, self.search.trail
        search.task.budget.charge(3)
        self.current = node
        alive = node.bound < search.cutoff and self._enter(node)
        if alive and node.basis:
            search.lp.restore(node.basis)
        node.basis = None
        while alive and (branch := (yield from self._visit(node))):
            known, literal = (node.bound, node.duals, node.estimate), branch.literal
            self._postpone(Node(node, array("q", [literal ^ 1]), *known, 1 - branch.value, node.share / 2))
            self.current = node = Node(node, array("q", [literal]), *known, branch.value, node.share / 2)
            if self._has_strayed(node):
                self._postpone(node)
                self.current = None
                return
            alive = trail.assume(literal)
            yield None
        self.done += node.share
        self.current = None
        self._close(node)
        yield None

    def _close(self, node: Node) -> None:
        """Writes that a node has no solution below the cutoff, nor has any ancestor that it was the last hope of."""
        if proof := self.search.proof:
            path, cutoff = node.path(), self.search.cutoff
            proof.refute(path, node.duals if node.bound >= cutoff else None, cutoff)
            while parent := node.parent:
                parent.open_children -= 1
                if parent.open_children:
                    break
                node, path = parent, path[1:]
                proof.lemma(path)

    def _close_all(self) -> None:
        for node in filter(None, [self.current, *self.stack, *(entry[-1] for entry in self.open)]):
            self._close(node)

    def _enter(self, last: Node) -> bool:
        node: Node | None = last
        while node:
            self.search.task.budget.charge(1)
            if not self.search.trail.assume_all(node.literals):
                return False
            node = node.parent
        return True

    def _postpone(self, node: Node) -> None:
        if len(self.open) * (len(self.search.program.costs) + 5 * len(self.basis.rows)) < BASES_BYTES:
            node.basis = self.basis
        if len(self.open) >= MOST_OPEN:
            self.stack.append(node)
        else:
            heappush(self.open, (node.bound, node.estimate, -2 * self.nodes - (node.literals[0] & 1), node))

    def _has_strayed(self, node: Node) -> bool:
        if not self.open or self.stack or not self.search.task.bounds.model:
            return False
        lowest = self.open[0][0]
        return node.bound - lowest > PLUNGE * (self.search.cutoff - lowest)

    def _visit(self, node: Node) -> Steps[Branch | None]:
        """None if the node has no solution below the cutoff."""
        search, lp, trail = self.search, self.search.lp, self.search.trail
        self.nodes += 1
        search.task.stats["lp_nodes"] += 1
        first = True
        while trail.fixed < len(search.program.costs):
            if not (yield from self._bound(node, first)):
                return None
            undecided = lp.table.fractional(trail)
            if not undecided or first and self.nodes % ROUND_EVERY == 0:
                search.round(ones_first=self.nodes % (2 * ROUND_EVERY) == 0)
                if node.bound >= search.cutoff:
                    return None
            if first and self.nodes % TIDY_EVERY == 0:
                lp.drop_idle_rows(age=TIDY_EVERY)
            self.basis = lp.basis()
            if not undecided:  # the LP was wrong, or too coarse to tell near ties apart
                if free := trail.free_columns():
                    above = 2 * trail.middle(free[0])
                    return Branch(above + (lp.table.value(above) < 0.5), 1.0)
            elif not (first and (yield from self.improve(self.work))):
                branch = yield from self.brancher.choose(undecided, self.work, self.basis)
                if not branch.decided:
                    return branch
                if search.proof:
                    search.proof.refute([branch.literal ^ 1, *node.path()], branch.duals, search.cutoff)
                node.literals.append(branch.literal)
                if not trail.assume(branch.literal):
                    return None
            first = False
        search.offer_leaf()
        return None

    def _bound(self, node: Node, first: bool) -> Steps[bool]:
        """Solves the node's LP, and fixes by reduced costs until that leaves its point alone. False prunes it."""
        search, lp, trail = self.search, self.search.lp, self.search.trail
        while True:
            search.task.budget.charge(NODE_WORK)
            if (bound := (yield from lp.solve(search.cutoff))) > node.bound:
                node.bound, node.duals = bound, lp.duality.duals
            if first and node.parent:
                self.brancher.observe(node.literals[0], node.value, min(lp.estimate, search.cutoff) - node.estimate)
            node.estimate, size, first = lp.estimate, trail.size, False
            if node.bound >= search.cutoff:
                return False
            forced = lp.duality.forced(search.cutoff)
            if search.proof and forced:
                least = lp.duality.least_reduced_cost(forced)
                search.proof.fix(node.path(), forced, lp.duality.duals, search.cutoff, least)
            node.literals.extend(forced)
            if not trail.assume_all(forced):
                return False
            if all(lp.table.value(literal) > 0.999 for literal in trail.since(size)):
                return True
