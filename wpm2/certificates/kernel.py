"""The SAT kernel's log as steps of a certificate, which numbers its new variables in its own order."""

from array import array
from collections.abc import Iterable, Sequence
from itertools import repeat

from ..oracles.cdcl import CdclOracle, Multiples
from ..problem import Problem
from .combinations import Combinations
from .integers import IntegerProof


class KernelLog:
    def __init__(self, steps: Combinations, problem: Problem, oracle: CdclOracle) -> None:
        self.steps, self.kernel, self.integers = steps, oracle.kernel, IntegerProof(steps, problem)
        self.names = array("i", range(problem.variables + 1))  # of the oracle's variables
        oracle.log_proof(self)

    def name(self, variable: int, name: int) -> int:
        self.names.extend(repeat(0, variable + 1 - len(self.names)))
        self.names[variable] = name
        return name

    def literal(self, literal: int) -> int:
        return self.names[literal] if literal > 0 else -self.names[-literal]

    def literals(self, literals: Iterable[int]) -> list[int]:
        return list(map(self.literal, literals))

    def flush(self) -> None:
        for kind, words in self.kernel.take_proof(self.names):
            match kind:
                case "lemmas":
                    self.steps.writer.lemmas(words)
                case "explanation":
                    view, rows, size, *rest = words
                    clause = self.literals(rest[rows : rows + size])
                    self.integers.explanation(clause, rest[rows + size :], view, rest[:rows])
                case "threshold":
                    self.name(words[0], self.integers.threshold(*words[1:]))
                case "root bound":
                    self.integers.root_bound(*words)
                case "conjunction":
                    factors = self.literals(words[1:])
                    self.name(words[0], self.steps.define([1] * len(factors), factors, len(factors)))

    def integer(self, span: int, bits: Sequence[int]) -> None:
        self.integers.integer(span, bits)

    def row(self, number: int, integers: Multiples, literals: list[int], weights: list[int], least: int) -> int:
        self.flush()
        tag = self.integers.row(number, integers)
        if not number:
            self.integers.define(tag, zip(weights, self.literals(literals), strict=True), least)
        return tag
