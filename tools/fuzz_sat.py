"""Random calls with random options on the SAT kernel, against CaDiCaL: python tools/fuzz_sat.py FIRST_SEED END_SEED."""

import random
import sys
from array import array
from collections import Counter
from dataclasses import fields
from itertools import combinations, islice

import dratify
from pysat.solvers import Cadical195

from bnb.sat.incremental import CHECKS_INVARIANTS, Incremental
from bnb.sat.options import SatOptions

CALLS = 40  # for each seed
UNSATISFIABLE, UNDECIDED, SATISFIABLE = -1, 0, 1


def random_options(rng: random.Random) -> dict[str, int]:
    """Mostly small values, so that short searches restart and reduce too."""
    options = {}
    for option in fields(SatOptions):
        if choices := option.metadata["choices"]:
            values = [option.default, choices[0], choices[-1], rng.choice(choices[:4]), rng.choice(choices[:20])]
        else:
            values = [False, True]
        options[option.name] = rng.choice(values)
    if rng.random() < 0.5:  # or these would keep small formulas from what is for long runs
        options |= {"long_run": 1, "addition_gain": 1, "mode_interval": rng.randint(1, 3)}
    return options


class Trial:
    """One seed's calls. Each method makes a call, and checks its answer."""

    def __init__(self, seed: int, peer: Cadical195) -> None:
        self.rng, self.peer = random.Random(seed), peer
        self.kernel = Incremental(**random_options(self.rng))
        self.proves = self.rng.random() < 0.6
        if self.proves:
            self.kernel.start_proof()
        self.variables = self.rng.choice((6, 30, 60, 90))
        self.kernel.reserve(self.variables)
        self.names = list(range(1, self.variables + 1))  # the variables that the kernel did not add
        self.clauses: list[list[int]] = []
        self.assumptions: list[int] = []
        self.counts: Counter[str] = Counter()

    def run(self) -> Counter[str]:
        sizes = self.rng.choice(((3,), (3,), (2, 3, 3, 4), (2, 3, 5, 12)))
        count = int(self.variables * self.rng.choice((0.5, 2, 3.5, 4)))
        self.send([self.literals(self.rng.choice(sizes)) for _ in range(count)])
        calls = [self.solve, self.solve, self.solve, self.add, self.add_gates, self.add_product, self.simplify]
        calls += [self.add_cycle, self.exchange, self.probe, self.prefer]
        for _ in range(CALLS):
            self.rng.choice(calls)()
        self.check_proof()
        return self.counts + Counter(self.kernel.stats())

    def literals(self, count: int) -> list[int]:
        return [self.rng.choice((1, -1)) * self.rng.choice(self.names) for _ in range(count)]

    def send(self, clauses: list[list[int]]) -> None:
        self.clauses += clauses
        self.peer.append_formula(clauses)
        flat, start = array("i", [literal for clause in clauses for literal in (*clause, 0)]), 0
        while start < len(flat):
            start = self.kernel.add(flat, start, self.rng.choice((1, 10, 10**6)))

    def add(self) -> None:
        self.send([self.literals(self.rng.choice((1, 2, 3, 3, 3, 8))) for _ in range(self.rng.randint(1, 3))])

    def add_gates(self) -> None:
        for _ in range(self.rng.randint(1, 5)):
            inputs = self.literals(self.rng.randint(1, 3))
            self.variables = output = self.variables + 1
            self.names.append(output)
            self.send([[output, *(-wire for wire in inputs)], *([-output, wire] for wire in inputs)])

    def add_cycle(self) -> None:
        """Its literals are equivalent."""
        literals = self.literals(self.rng.randint(2, 4))
        self.send([[-literals[i - 1], literal] for i, literal in enumerate(literals)])

    def add_product(self) -> None:
        """Most of the clauses that one added variable would replace."""
        factors, size = self.literals(self.rng.randint(2, 5)), self.rng.choice((1, 2, 2, 3))
        rests = [self.literals(size) for _ in range(self.rng.randint(2, 5))]
        self.send([[factor, *rest] for factor in factors for rest in rests if self.rng.random() < 0.9])

    def prefer(self) -> None:
        self.kernel.prefer(self.literals(5))
        self.kernel.prefer_model(bytes(self.rng.getrandbits(1) for _ in range(self.rng.randint(0, 200))))

    def exchange(self) -> None:
        """What it passes on must follow from the clauses, and it may be given any clause that does."""
        learnt = [clause for clause in self.kernel.take_learnt() if set(map(abs, clause)) <= set(self.names)]
        assert all(map(self.follows, learnt)), "a learnt clause does not follow"
        self.counts["exported"] += len(learnt)
        if not self.proves:
            guesses = [self.literals(self.rng.randint(1, 5)) for _ in range(10)]
            self.kernel.add_learnt(learnt + list(filter(self.follows, guesses)))

    def follows(self, clause: list[int]) -> bool:
        return not self.peer.solve([-literal for literal in clause])

    def simplify(self) -> None:
        """It may be left half done, as at a limit."""
        share = self.rng.choice((0, 0.2, 0.8))
        frozen = bytes(self.rng.random() < share for _ in range(self.variables + 1))
        step, most = self.rng.choice((1, 300, 10**6)), self.rng.choice((10**4, 10**5, 10**8))
        steps = self.kernel.simplify(frozen, step, most, self.rng.choice((0, 1, 50, 50)))
        list(islice(steps, self.rng.choice((3, 100, None, None))))
        self.variables = self.kernel.variables

    def probe(self) -> None:
        literals = list(dict.fromkeys(self.literals(12)))
        prober = self.kernel.prober(literals)
        pairs = [pair for group in prober.groups(literals, [1] * len(literals)) for pair in combinations(group, 2)]
        for core in pairs + prober.cores(literals, 4):
            assert set(core) <= set(literals) and not self.peer.solve(list(core)), "a probe found a false core"

    def solve(self) -> None:
        rng, kernel = self.rng, self.kernel
        self.assumptions = self.assumptions[: rng.randint(0, 6)] + self.literals(rng.randint(0, 3))
        core_only = rng.random() < 0.2
        kernel.assume(self.assumptions, core_only)
        while (answer := kernel.run(rng.choice((1, 1000, 10**6)), rng.choice((0, 1, 1000)))) == UNDECIDED:
            if rng.random() < 0.02:
                return
            if rng.random() < 0.05:
                rng.choice((self.simplify, self.add, self.prefer, self.exchange))()
        if answer == SATISFIABLE:
            model = kernel.model()
            for clause in self.clauses + [[literal] for literal in self.assumptions]:
                assert any(model[abs(literal)] == (literal > 0) for literal in clause), f"a model breaks {clause}"
            self.counts["models"] += 1
        elif answer == UNSATISFIABLE:
            core = kernel.failed_assumptions()
            assert set(core) <= set(self.assumptions) and not self.peer.solve(core), f"{core} is no core"
            self.counts["cores"] += 1
        else:
            assert core_only, "it gave up unasked"

    def check_proof(self) -> None:
        """More clauses make the formula unsatisfiable, and the whole proof must then refute it."""
        while self.peer.solve():
            self.send([self.literals(3) for _ in range(10)])
        self.kernel.assume([])
        assert self.kernel.run(10**12, 10**9) == UNSATISFIABLE, "a refutation was missed"
        if not self.proves:
            return
        lines = [" ".join(map(str, [*clause, 0])) for clause in self.clauses]
        formula = dratify.parse_dimacs("\n".join([f"p cnf {self.variables} {len(lines)}", *lines, ""]))
        verdict = dratify.check_proof(formula, as_drat(self.kernel) + "0\n")
        assert verdict.ok and verdict.reached_empty, "the proof is refused"


def as_drat(kernel: Incremental) -> str:
    """The definition of an added variable is a few RAT steps."""
    text = []
    for kind, content in kernel.take_proof():
        if kind == "lemmas":
            text.append(content.decode())
        else:
            new, *factors = content
            clauses = [[new, *(-factor for factor in factors)], *([-new, factor] for factor in factors)]
            text += [" ".join(map(str, clause)) + " 0\n" for clause in clauses]
    return "".join(text)


def fuzz(seeds: range) -> Counter[str]:
    counts: Counter[str] = Counter()
    for seed in seeds:
        print(f"\rseed {seed}", end=" ", flush=True)  # before the calls, since the sanitizer ends the process
        with Cadical195() as peer:
            counts += Trial(seed, peer).run()
    return counts


if __name__ == "__main__":
    print("invariant checks are", "on" if CHECKS_INVARIANTS else "off")
    print("\nno fault in", dict(fuzz(range(*map(int, sys.argv[1:])))))
