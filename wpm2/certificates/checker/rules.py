"""The steps of a certificate. docs/certificates.md gives their syntax, and the argument in full.

Take any model that costs less than `ceiling`, and give each new variable the value that its step defines.
If the claims so far hold, it satisfies every clause and row so far, and costs at least `lower` plus the weights of
its false terms.
"""

from collections import Counter
from dataclasses import dataclass, field
from itertools import product
from math import inf, prod

from ...errors import InputError
from .refutation import Kind, Refutation
from .rows import Sum
from .translation import Translation

LONGEST_PARITY = 6  # literals; it takes 2 ** (n - 1) claims

Parity = tuple[frozenset[int], bool]  # some variables, and whether an odd number of them is true


@dataclass(slots=True)
class Node:
    """Of a totalizer. outputs[i] is true if more than i of its leaves are, and a leaf is its own output."""

    size: int
    children: tuple["Node", ...] = ()
    outputs: list[int] = field(default_factory=list)
    weight: int = 0  # that cores have put on each true leaf beyond the first

    def leaves(self) -> list[int]:
        nodes = [self]
        for node in nodes:
            nodes += node.children
        return [node.outputs[0] for node in nodes if not node.children]


class Rules:
    def __init__(self, problem: Translation) -> None:
        self.clauses = Refutation(problem.variables)
        self.clauses.load(problem.hard.literals)
        for literals, weights, bound, guard in problem.rows:
            addends = [*zip(weights, literals, strict=True), *([(bound, -guard)] if guard else [])]
            self.clauses.rows.given.append((Sum(addends), bound))
            self.clauses.count(addends, bound)
        self.lower, self.ceiling, self.refuted = 0, inf, False
        self.weights = Counter[int]()
        self.nodes: list[Node] = []
        self.parities: list[Parity] = []
        self.cost: Sum | None = None  # the weights of the false terms, until a step changes them
        self.groups: dict[int, frozenset[int]] = {}  # the largest that each term has been in
        for weight, clause in zip(problem.weights, problem.soft, strict=True):
            if not clause:
                self.lower += weight
            elif len(clause) == 1:
                self.weights[clause[0]] += weight
            elif weight:
                self.weights[self.disjunction(self.clauses.variables + 1, clause)] = weight
        for term in [term for term in self.weights if term > 0 and -term in self.weights]:
            paid = min(self.weights[term], self.weights[-term])
            self.spend([term, -term], paid)
            self.lower += paid
        self.costs: dict[int, int] = {}  # for a cost, the variable that says that a model reaches it

    def node(self, left: Node, right: Node) -> None:
        if left.size + right.size > self.clauses.variables:
            raise InputError("the node has more leaves than there are variables")
        self.nodes.append(Node(left.size + right.size, (left, right)))

    def output(self, node: Node, variable: int, splits: list[int]) -> None:
        """A node's next output follows from `split` true leaves on the left, and the others on the right."""
        if len(node.outputs) == node.size:
            raise InputError("the node has all its outputs already")
        node.outputs.append(self.define(variable))
        count, (left, right) = len(node.outputs), node.children
        for split in splits:
            if not (0 <= split <= len(left.outputs) and 0 <= count - split <= len(right.outputs)):
                raise InputError(f"the node's children lack the outputs for {split} and {count - split}")
            premises = [child.outputs[n - 1] for child, n in ((left, split), (right, count - split)) if n]
            self.clauses.add(Kind.AXIOM, [*(-premise for premise in premises), variable])
        if count > 1:
            self.weights[-variable] += node.weight
            self.cost = None

    def core(self, weight: int, node: Node, terms: list[int]) -> None:
        """One of the terms is false, so the number of false ones is 1 plus the node's other true outputs."""
        negations = [-term for term in terms]
        if node.size != len(terms) or sorted(node.leaves()) != sorted(negations):
            raise InputError("the node does not count the false terms of this core")
        self.clauses.add(Kind.CLAIM, negations)
        self.spend(terms, weight)
        self.lower += weight
        node.weight += weight
        for output in node.outputs[1:]:
            self.weights[-output] += weight

    def group(self, weight: int, variable: int, terms: list[int]) -> None:
        """At most one of the terms is true, so all but one are false, and that one too unless `variable` is true."""
        self.exclude(terms)
        self.spend(terms, weight)
        self.lower += weight * (len(terms) - 1)
        self.weights[self.disjunction(variable, terms)] += weight

    def exclude(self, terms: list[int]) -> None:
        """Groups are often nested, so the pairs that lie within one earlier group are not claimed again."""
        group, earlier = frozenset(terms), Counter(self.groups[term] for term in terms if term in self.groups)
        known = max(earlier, key=earlier.__getitem__) if earlier and len(group) == len(terms) else frozenset()
        self.clauses.exclude([term for term in terms if term in known], [term for term in terms if term not in known])
        self.groups.update({term: group for term in terms if len(group) > len(self.groups.get(term, ()))})

    def harden(self, term: int) -> None:
        self.clauses.add(Kind.AXIOM, [term])
        self.ceiling = min(self.ceiling, self.lower + self.weights[term])

    def row(self, variable: int, bound: int, addends: list[tuple[int, int]]) -> None:
        """Defines a variable as true exactly if the true literals weigh at least `bound`."""
        if not all(0 < abs(literal) <= self.clauses.variables for _, literal in addends):
            raise InputError("a variable must be defined by earlier ones")
        self.clauses.rows.defined[self.define(variable)] = (terms := Sum(addends)), bound
        for name in variable, -variable:
            side, least = terms.side(bound, name > 0)
            if (slack := sum([weight for weight, _ in side]) - least) < 0:
                self.clauses.add(Kind.AXIOM, [-name])
            for literal in [literal for weight, literal in side if 0 <= slack < weight]:
                self.clauses.add(Kind.AXIOM, [-name, literal])
            if len(side) > 1 and 0 < least <= min(side)[0]:
                self.clauses.add(Kind.AXIOM, [-name, *(literal for _, literal in side)])

    def propagate(self, variable: int) -> None:
        """Lets the row of a variable take part in propagation, where that is true."""
        if variable not in self.clauses.rows.defined:
            raise InputError(f"{variable} names no row")
        terms, bound = self.clauses.rows.defined[variable]
        side, least = terms.side(bound, True)
        self.clauses.count([*side, (least, -variable)], least)

    def costs_at_least(self, variable: int, cost: int) -> None:
        """Defines a variable as true exactly if `lower` and the present weights of the false terms reach a cost."""
        self.cost = self.cost or Sum([(weight, -term) for term, weight in self.weights.items()])
        self.clauses.rows.defined[self.define(variable)] = self.cost, cost - self.lower
        self.costs[cost] = variable

    def below(self, cost: int) -> None:
        if cost not in self.costs:
            raise InputError("no variable is defined for this cost")
        self.clauses.add(Kind.AXIOM, [-self.costs[cost]])
        self.ceiling = min(self.ceiling, cost)

    def parity(self, literals: list[int]) -> None:
        """An odd number of the literals is true: no even number is."""
        if not 0 < len(literals) <= LONGEST_PARITY:
            raise InputError(f"a parity must have from 1 to {LONGEST_PARITY} literals")
        for signs in product((1, -1), repeat=len(literals)):
            if prod(signs) > 0:
                self.clauses.add(Kind.CLAIM, [sign * literal for sign, literal in zip(signs, literals, strict=True)])
        self.parities.append(_parity_of(literals))

    def sum(self, parities: list[Parity], literals: list[int]) -> None:
        """The parities add up to "an odd number of the literals is true", so at least one is."""
        variables, odd = set[int](), False
        for others, other_odd in parities:
            variables ^= others
            odd ^= other_odd
        if (total := (frozenset(variables), odd)) != _parity_of(literals):
            raise InputError("the parities do not add up to this clause")
        self.clauses.add(Kind.AXIOM, literals)
        self.parities.append(total)

    def contradiction(self) -> None:
        self.clauses.add(Kind.CLAIM, [])
        self.refuted = True

    def bound(self, cost: int) -> None:
        if cost > self.ceiling:
            raise InputError("a term was hardened, or a cost excluded, that a model below this bound may have")
        if cost > self.lower and not self.refuted:
            if cost not in self.costs:
                raise InputError("the steps so far do not add up to this bound")
            self.clauses.add(Kind.CLAIM, [self.costs[cost]])

    def define(self, variable: int) -> int:
        if variable != self.clauses.new_variable():
            raise InputError(f"the next new variable is {self.clauses.variables}, not {variable}")
        return variable

    def disjunction(self, variable: int, literals: list[int]) -> int:
        """Defines a variable as true if one of the literals is."""
        if any(abs(literal) >= variable for literal in literals):
            raise InputError("a variable must be defined by earlier ones")
        self.clauses.add(Kind.AXIOM, [-self.define(variable), *literals])
        return variable

    def spend(self, terms: list[int], weight: int) -> None:
        self.cost = None
        for term in terms:
            if not 0 <= weight <= self.weights[term]:
                raise InputError(f"the term {term} does not have that much weight left")
            self.weights[term] -= weight


def _parity_of(literals: list[int]) -> Parity:
    variables = frozenset(map(abs, literals))
    if len(variables) != len(literals):
        raise InputError("a parity has a variable twice")
    return variables, sum(literal < 0 for literal in literals) % 2 == 0
