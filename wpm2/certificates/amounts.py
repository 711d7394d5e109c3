"""Integers among the terms. The checker keeps their weights on their bits, so their bounds add up by combinations."""

from collections import Counter
from itertools import combinations

from .integers import IntegerProof


class AmountProof:
    def __init__(self, integers: IntegerProof) -> None:
        self.integers, self.steps = integers, integers.steps
        self.weights = Counter[int]()  # of views

    def add(self, weight: int, term: int) -> None:
        """A term says that its view stays below a bound."""
        if -term in self.integers.meanings:
            self.weights[view := self.integers.meanings[-term][0]] += weight
            if not self.weights[view]:
                del self.weights[view]

    def core(self, weight: int, terms: list[int], at_most_one: bool, reached: int) -> None:
        if len(terms) > 1:
            self._prove_sum(terms, at_most_one, reached)
        else:
            self.steps.lemma([reached])
        self.integers.settle(reached)
        for term in terms:
            self.add(-weight, term)
        self.add(weight, -reached)

    def exceeds(self, cheaper: int, false: list[int]) -> None:
        """Proves that where the literal `cheaper` bounds the cost, not all of some terms are false."""
        views = [(weight, view) for view, weight in self.weights.items()]
        known = self.integers.bounds_of([-term for term in false])
        self.integers.write([-cheaper, *false], self.integers.cite(views, known, {cheaper: 1}))

    def _prove_sum(self, terms: list[int], at_most_one: bool, reached: int) -> None:
        integers = self.integers
        views = [(1, integers.meanings[-term][0]) for term in terms if -term in integers.meanings]

        def reaches_if_false(false: list[int], clause: list[int]) -> None:
            known = integers.bounds_of([-term for term in false])
            integers.write([reached, *clause], integers.cite(views, known, {-reached: 1}))

        if at_most_one:
            for one, other in combinations(terms, 2):
                self.steps.lemma([-one, -other])
            for term in terms:
                reaches_if_false([other for other in terms if other != term], [-term])
            reaches_if_false(terms, [])
        else:
            for term in terms:
                reaches_if_false([term], [term])
            self.steps.lemma([reached])
