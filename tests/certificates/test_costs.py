"""Certificates and their checks stay small where the formula has much structure."""

import random
from itertools import combinations

import pytest

from tests.certificates.samples import certified, proved, signed
from tests.covers.test_parity import parity
from wpm2.certificates.checker.reading import verify
from wpm2.certificates.checker.refutation import Kind
from wpm2.errors import InputError
from wpm2.formula.data import FormulaData


def test_nested_groups_claim_each_pair_once():
    hard = [[-a, -b] for a, b in combinations(range(1, 61), 2)]
    formula = FormulaData(hard, [(v, [v]) for v in range(1, 61)])
    _, lines = certified(formula)
    assert sum(line.startswith("group") for line in lines) > 20
    assert sum(kind == Kind.CLAIM for kind, _ in verify(formula, lines).clauses.steps()) < 1.1 * len(hard)


@pytest.mark.parametrize("last", ["1 3", "3 1", "1 2 3", "3 2 1", "1 1", "2 1 2"])
def test_earlier_groups_vouch_only_for_their_own_pairs(last):
    formula = FormulaData([[-1, -2], [-2, -3]], [(9 + v, [v]) for v in (1, 2, 3)])
    with pytest.raises(InputError, match="does not follow") as caught:
        proved(formula, signed(formula, ["group 1 4 1 2", "group 1 5 2 3", f"group 1 6 {last}", "end"]))
    assert caught.value.line == 5


@pytest.mark.parametrize("order", ["up", "down", "shuffled"])
def test_a_chain_of_parities_takes_short_sums(order):
    n = 400
    chain = list(range(1, n + 1))[:: -1 if order == "down" else 1]
    if order == "shuffled":
        random.Random(1).shuffle(chain)
    hard = [[chain[0]]]
    for i in range(n - 1):
        hard += [*parity([chain[i], chain[i + 1], n + 1 + i], 0), [-n - 1 - i]]
    result, lines = certified(formula := FormulaData(hard, [(1, [-v]) for v in chain]))
    assert proved(formula, lines) == result.cost == n
    assert n < sum(line.count("#") for line in lines if line.startswith("sum")) < 25 * n
