"""No false claim is accepted, and no text gets anything but a verdict or a clear error."""

import random
import tracemalloc
from collections import Counter

import pytest
from hypothesis import given
from hypothesis import strategies as st

from tests.certificates.samples import certified, proved, signed, small
from tests.oracle import assignments, optimum, random_formula, satisfies
from wpm2.certificates.checker.refutation import Kind, Refutation
from wpm2.certificates.checker.translation import Translation
from wpm2.errors import InputError
from wpm2.formula.data import FormulaData

# Just one of the three is true.
FORMULA = FormulaData([[-1, -2], [1, 2, 3], [-1, 2, -3], [1, -2, -3]], [(2, [1]), (3, [2]), (1, [3])])
CORE = "node -1 -2; core 2 #1 1 2"


@pytest.mark.parametrize(
    ("steps", "line", "cause"),
    [
        ("core 2 -1 1", 3, "does not follow"),
        ("-1 0; core 2 -1 1", 3, "does not follow"),
        ("d -2 -1 0; " + CORE, 5, "does not follow"),
        ("contradiction", 3, "does not follow"),
        ("group 1 4 1 1", 3, "weight left|does not follow"),
        ("group 1 3 1 2", 3, "earlier ones|next new variable"),
        ("group 1 4 1 4", 3, "none of the 3 variables"),
        ("node -1 -2; core 3 #1 1 2", 4, "weight left"),
        ("node -1 -2; core -1 #1 1 2", 4, "not a weight"),
        ("node -1 -3; core 2 #1 1 2", 4, "does not count"),
        (CORE + "; bound 3", 5, "do not add up"),
        (CORE + "; output #1 3 0", 5, "next new variable is 4"),
        (CORE + "; output #1 4 0 1; output #1 4 1", 6, "next new variable is 5"),
        (CORE + "; output #1 4 0 1; output #1 5 0", 6, "lack the outputs"),
        ("output 1 4", 3, "all its outputs"),
        ("node 1 1; node #1 #1", 4, "more leaves"),
        ("node 1 #1", 3, "not defined"),
        ("harden 1; harden 2; contradiction; bound 3", 6, "hardened"),
        ("parity -1 2 3", 3, "does not follow"),
        ("parity 1 2 3; sum #1 -1 2 3", 4, "do not add up"),
        ("parity 1 2 3; sum #1 1 2", 4, "do not add up"),
        ("parity 1 1", 3, "twice"),
        ("1 2", 3, "ends in 0"),
        ("1 0 2", 3, "goes on"),
        ("99999999999999999999 0", 3, "none of the 3 variables"),
        ("end; bound 0", 4, "after its end"),
        ("optimal", 3, "no step"),
    ],
)
def test_the_step_that_fails_is_named(steps, line, cause):
    with pytest.raises(InputError, match=cause) as caught:
        proved(FORMULA, signed(FORMULA, [*steps.split("; "), "end"]))
    assert caught.value.line == line


def test_a_certificate_by_hand():
    steps = "node -1 -2; core 2 #1 1 2; node -2 -3; core 1 #2 2 3; bound 3; end"
    assert proved(FORMULA, signed(FORMULA, steps.split("; "))) == 3


def test_another_formula_version_or_a_missing_end():
    _, lines = certified(FORMULA)
    with pytest.raises(InputError, match="another formula"):
        proved(FormulaData(FORMULA.hard, [(2, [1]), (3, [2]), (2, [3])]), lines)
    with pytest.raises(InputError, match="version"):
        proved(FORMULA, ["wpm2 certificate 3", *lines[1:]])
    for count in range(len(lines)):
        with pytest.raises(InputError):
            proved(FORMULA, lines[:count])


def mutated_steps(rng, steps):
    steps, at = steps.copy(), rng.randrange(len(steps))
    words = steps[at].split()
    place = rng.randrange(len(words))
    match rng.randrange(7):
        case 0:
            del steps[at]
        case 1:
            steps.insert(rng.randrange(len(steps)), steps[at])
        case 2:
            steps.insert(at, f"harden {rng.choice((1, -1)) * rng.randint(1, 8)}")
        case 3:
            steps[at:] = [rng.choice(("contradiction", "0")), *steps[-2:]]
        case 4:
            steps[at] = " ".join(words[:place] + words[place + 1 :]) or "0"
        case 5 if words[place].lstrip("-").isdigit():
            number = int(words[place])
            words[place] = str(rng.choice((-number, number + 1, number - 1, 2 * number)))
            steps[at] = " ".join(words)
        case _:
            words[place] = rng.choice(rng.choice(steps).split())
            steps[at] = " ".join(words)
    return steps or ["end"]


def mutated_formula(rng, hard, soft):
    hard, soft, at = hard.copy(), soft.copy(), rng.randrange(len(soft))
    weight, clause = soft[at]
    if hard and rng.random() < 0.5:
        del hard[rng.randrange(len(hard))]
    else:
        soft[at] = rng.choice([(weight // 2, clause), (weight, [-literal for literal in clause])])
    return hard, soft


def mutations(seed, count):
    """Each is signed for its formula and claims too much. The bounds on the way are left out, so that none warns."""
    rng, outcomes = random.Random(seed), Counter()
    clauses = small(rng)
    steps = [line for line in certified(FormulaData(*clauses))[1][2:] if not line.startswith("bound")]
    for hard, soft in (clauses, mutated_formula(rng, *clauses), mutated_formula(rng, *clauses)):
        formula, best = FormulaData(hard, soft), optimum(hard, soft)
        for _ in range(count):
            changed = steps
            for _ in range(rng.randint(0, 3)):
                changed = mutated_steps(rng, changed)
            for claim in () if best is None else (best, best + 1):
                bound = -(-claim // Translation(formula).unit)
                try:
                    outcome = proved(formula, signed(formula, [*changed[:-1], f"bound {bound}", "end"]))
                except InputError:
                    outcomes["refused"] += 1
                else:
                    assert outcome is not None and outcome <= best
                    outcomes["accepted"] += 1
    return outcomes


@given(st.integers(0, 2**32))
def test_no_mutation_proves_a_false_bound(seed):
    mutations(seed, 15)


def test_mutations_end_both_ways():
    outcomes = sum((mutations(seed, 5) for seed in range(10)), Counter())
    assert outcomes["accepted"] > 10 and outcomes["refused"] > outcomes["accepted"]


def propagation_refutes(clauses, true):
    true = set(true)
    while not any(-literal in true for literal in true):
        rests = [{lit for lit in clause if -lit not in true} for clause in clauses if not true & set(clause)]
        if not (short := [rest for rest in rests if len(rest) < 2]):
            return False
        if not short[0]:
            return True
        true |= short[0]
    return True


@given(st.integers(0, 2**32))
def test_the_kernel_against_plain_propagation(seed):
    """It accepts every chain of RUP claims, and a last random claim only if that is implied."""
    rng, n = random.Random(seed), 8
    for _ in range(5):
        axioms = random_formula(rng, n, 16, 0, (2, 3, 3, 4))[0]
        kernel, live = Refutation(n), axioms.copy()
        for clause in axioms:
            kernel.add(Kind.AXIOM, clause)
        for _, clause in random_formula(rng, n, 0, 60, (1, 2, 3, 4))[1]:
            if rng.random() < 0.1:
                kernel.add(Kind.DELETION, live.pop(rng.randrange(len(live))))
            elif propagation_refutes(live, [-literal for literal in clause]):
                kernel.add(rng.choice((Kind.LEMMA, Kind.CLAIM)), clause)
                live.append(clause)
        kernel.line = 7
        kernel.add(Kind.CLAIM, clause := random_formula(rng, n, 1, 0)[0][0])
        if (failed := kernel.check()) is not None:
            assert failed == 7 and not propagation_refutes(live, [-literal for literal in clause])
        else:
            assert all(satisfies(true, [clause]) for true in assignments(n) if satisfies(true, axioms))


STEPS = ["node", "output", "core", "group", "harden", "parity", "sum", "contradiction", "bound", "end", "d"]
STEPS += ["define", "define 4", "combine", "combine 1 0", "propagate", "cost", "cost 4", "below"]
WORDS = ["#1", "#2", "#0", "#", "-", "0", "0", "1", "1", "-1", "2", "-2", "3", "4", "5", "end"]
WORDS += ["2147483648", "-2147483648", "9" * 30, "9" * 20_000, "1e9", "\0", "\u0663", "\ufffd", "\t"]


@given(st.integers(0, 2**32), st.binary())
def test_any_text_gets_a_verdict_or_a_clear_error(seed, noise):
    rng, text = random.Random(seed), noise.decode(errors="replace")
    tracemalloc.start()
    for _ in range(25):
        line = " ".join([rng.choice(STEPS), *rng.choices(WORDS, k=rng.randint(0, 4))])
        try:
            steps = [*CORE.split("; "), "parity 1 2 3", rng.choice((line, line, line, text, "1 " + text)), "end"]
            assert 0 <= proved(FORMULA, signed(FORMULA, steps)) <= 3
        except InputError as error:
            assert error.line in (6, 7) and len(error.cause) < 120
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 2_000_000
