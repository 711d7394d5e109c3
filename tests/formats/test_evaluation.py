import pytest
from hypothesis import given
from hypothesis import strategies as st

from tests.formats.test_reading import parse
from wpm2.formats.evaluation import IncompleteModel, check, model_line, read_answer
from wpm2.formats.literals import literal_pieces

BINARY = "1 -1 0\n2 -2 0\n4 -3 0\n8 -4 0\n"  # each model has a cost of its own


def cost(text, lines):
    return check(parse(text), read_answer([f"s SATISFIABLE\n{lines}\n".encode()]))


@pytest.mark.parametrize(
    "lines",
    [
        "v 1011",
        "v 10\nv 11",
        "v 1\nv 0\nc between\nv 1\nv 1",
        "v 1 0 1 1",
        "v 101\nv 100\nv 1",  # with variables of the solver's own
        "v 0000\nv 1011",
        "v 1 -2\nv 3 4\nv 0",
        "v 1\nv -2\nv 3\nv 4 -5 0",
        "v -1 2\nv -3 -4 0\nv 1 -2\nv 3 4 0",
        "v 00\nv 00\no 13\nv 10\nv 11",
        "v x4 x3\nv ~x2 x1",
    ],
)
def test_several_v_lines(lines):
    assert cost(BINARY, lines) == 13


@pytest.mark.parametrize("lines", ["v 10\nv 1", "v 1 -2\nv 3", "v 1011\no 3\nv 11", "c none"])
def test_a_model_that_stops_short(lines):
    with pytest.raises(IncompleteModel):
        cost(BINARY, lines)


def test_literals_that_look_like_bits():
    assert cost("1 -1 0\n2 -10 0\n4 -11 0\n", "v 1 10 11 0") == 7
    assert cost("1 -1 0\n", "v 1\nv 0") == 1


def test_names_on_the_v_line_are_read_back():
    formula = parse('min: 1 "early shift" 2 "-7" 4 plain[-1] 8 "2" ;')
    line = "".join(model_line(formula, bytes([0, 1, 0, 1, 1]), None))
    assert line == 'v "early shift" -"-7" plain[-1] "2"\n'
    assert check(formula, read_answer([f"s SATISFIABLE\n{line}".encode()])) == 13


@given(st.lists(st.booleans(), max_size=12), st.sampled_from([0, 65_530]), st.sampled_from(["", "x"]))
def test_literals_as_text(truths, false_ones, prefix):
    model = bytes(1 + false_ones) + bytes(truths)
    words = [f"{prefix}{v}" if model[v] else f"-{prefix}{v}" for v in range(1, len(model))]
    assert "".join(literal_pieces(model, ", ", prefix)) == ", ".join(words)
