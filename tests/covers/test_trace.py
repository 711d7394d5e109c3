"""--trace, and the worked example of docs/wpm2.md."""

import json
import re

import pytest
from hypothesis import given, settings

import wpm2
from tests.oracle import ROOT, command, formulas, hard_max_cut
from wpm2.options import COVER_OPTIMIZERS

PAGE = (ROOT / "docs" / "wpm2.md").read_text()
EXAMPLE = re.findall(r"```wcnf\n(.*?)```", PAGE, re.DOTALL)[0]


def lines(path):
    return [json.loads(line) for line in path.read_text().splitlines()]


def test_the_command_writes_the_trace_that_the_docs_show(tmp_path):
    (tmp_path / "example.wcnf").write_text(EXAMPLE)
    words = re.findall(r"^wpm2 (example.wcnf .*)$", PAGE, re.MULTILINE)[0].split()
    run = command(tmp_path / words[0], *words[1:-1], tmp_path / words[-1])
    assert "s OPTIMUM FOUND" in run.stdout
    shown = [json.loads(line) for line in re.findall(r'^\{"event.*$', PAGE, re.MULTILINE)]
    steps = [
        [{name: value for name, value in event.items() if name not in ("work", "upper")} for event in events]
        for events in (shown, lines(tmp_path / words[-1]))
    ]
    # Which models come up on the way is Z3's choice.
    expected, written = ([event for event in events if event["event"] != "model"] for events in steps)
    assert written == expected and {event["event"] for event in shown} == {
        "core",
        "cover",
        "stratum",
        "harden",
        "model",
    }


@pytest.mark.parametrize("optimizer", [name for name in COVER_OPTIMIZERS if name != "mip"])
@settings(max_examples=settings().max_examples // 4)
@given(formulas(("small", "levels"), most=7))
def test_events_have_their_fields_and_true_bounds(optimizer, formula):
    events = []
    result = wpm2.solve(wpm2.Formula(*formula), engine="wpm2", cover_optimizer=optimizer, trace=events.append)
    for before, event in zip([*events[:1], *events], events, strict=False):
        assert event["event"] in ("core", "cover", "stratum", "harden", "model")
        assert before["work"] <= event["work"] and before["lower"] <= event["lower"]
        assert result.cost is None or event["lower"] <= result.cost
        assert event["upper"] is None or event["upper"] >= result.cost
        if event["event"] == "cover":
            assert event["softs"] >= 1 and event["optimizer"] in COVER_OPTIMIZERS
            assert result.cost is None or event["bound"] <= result.cost or event["lower"] == result.cost
            assert ("resolutions" in event) == (event["optimizer"] == "bnb")
    costs = [event["upper"] for event in events if event["event"] == "model"]
    assert costs == sorted(set(costs), reverse=True) and min(costs, default=None) == result.cost


def test_a_trace_is_in_the_users_weights(tmp_path):
    formula = wpm2.Formula([[-1, -2]], [(0.5, [1]), (0.5, [2]), (-2, [])])
    wpm2.solve(formula, variant="wpm2", as_published=True, oracle="cdcl", trace=tmp_path / "trace")
    (cover,) = [event for event in lines(tmp_path / "trace") if event["event"] == "cover"]
    assert (float(cover["bound"]), float(cover["lower"])) == (0.5, -1.5)


@pytest.mark.parametrize("optimizer", ["cores", "binary", "bnb"])
def test_a_trace_does_not_change_the_search(optimizer):
    formula, events = wpm2.Formula(*hard_max_cut(14, 30)), []
    traced, plain = (wpm2.solve(formula, cover_optimizer=optimizer, trace=to) for to in (events.append, None))
    assert events and (traced.model, traced.stats["work"]) == (plain.model, plain.stats["work"])
