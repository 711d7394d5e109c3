import random

from hypothesis import given
from hypothesis import strategies as st

from wpm2.formula.clauses import Clauses
from wpm2.problem.numbering import Numbering


@given(st.integers(0, 10**9))
def test_near_and_far_variables_keep_their_numbers(seed):
    rng, numbering, numbers = random.Random(seed), Numbering(), {}

    def literal():
        return rng.randint(1, rng.choice((5, 50, 500, 10**5))) * rng.choice((1, -1))

    def expected(literal):
        return numbers.setdefault(abs(literal), len(numbers) + 1) * (1 if literal > 0 else -1)

    for _ in range(40):
        single = literal()
        assert numbering.literal(single) == expected(single)
        clauses, target = [[literal(), literal()] for _ in range(rng.randint(0, 4))], Clauses()
        numbering.translate((Clauses(clauses), 0, target))
        for variable in sorted(abs(member) for clause in clauses for member in clause):
            expected(variable)
        assert list(target) == [list(map(expected, clause)) for clause in clauses]
    model = numbering.expand(b"\0" + b"\1" * len(numbers), 10**5)
    assert model.count(1) == len(numbers) and all(model[variable] for variable in numbers)
