"""The scores, and the page that shows them."""

import re
from base64 import b64decode
from xml.etree import ElementTree

import pytest

from wpm2.race import plots
from wpm2.race.contestants import built_in, defined
from wpm2.race.limits import OUT_OF_WALL_TIME, Limits
from wpm2.race.page import page
from wpm2.race.standings import VIRTUAL_BEST, Standings, shown_score
from wpm2.race.store import Record

LIMITS = Limits(600, 4096, cpu_limit=60)
SVG = "{http://www.w3.org/2000/svg}"


def record(instance, name, verdict, cost=None, cpu_seconds=60, **more):
    names = {"instance": instance, "family": instance[0], "sha256": "", "contestant": name, "definition": ""}
    return Record(**names, **LIMITS._asdict(), verdict=verdict, cost=cost, cpu_seconds=cpu_seconds, **more)


def standings(*records):
    return Standings(records, [built_in("wpm2"), built_in("bnb")], LIMITS)


def texts(svg):
    return [element.text for element in ElementTree.fromstring(svg).iter(SVG + "text")]


MIXED = standings(
    *(record("a1", "wpm2", "optimum", "9", 2), record("a1", "bnb", "feasible", "19")),
    *(record("a2", "wpm2", "timeout"), record("a2", "bnb", "feasible", "0")),
    *(record("b<é>", "wpm2", "unsatisfiable", None, 4), record("b<é>", "bnb", "unsatisfiable", None, 1)),
    *(record("b2", "wpm2", "timeout"), record("b2", "bnb", "timeout")),
)


def test_the_table():
    assert MIXED.table() == [
        ["family", "#", "wpm2 engine", "bnb", "virtual best"],
        ["a", "2", "2.00 (1)", "- (0)", "2.00 (1)"],
        ["b", "2", "4.00 (1)", "1.00 (1)", "1.00 (1)"],
        ["total", "4", "3.00 (2)", "1.00 (1)", "1.50 (2)"],
        ["PAR-2", "", "61.50", "90.25", "60.75"],
        ["anytime score", "", "0.333", "0.500", "0.667"],
    ]


@pytest.mark.parametrize(
    ("best", "cost", "score"),
    [("0", "3", 0.25), ("0.5", "2", 0.5), ("-1", "1", 0.5), ("-9", "-9", 1), (f"{10**400}", f"{2 * 10**400}", 0.5)],
    ids=["zero", "fraction", "negative", "equal", "huge"],
)
def test_a_score_and_its_page(best, cost, score):
    race = standings(record("a", "wpm2", "feasible", best), record("a", "bnb", "feasible", cost))
    assert [race.summary(name).score for name in ("wpm2", "bnb", VIRTUAL_BEST)] == [1, score, 1]
    assert f">{score:.3f}" in "".join(page(race, with_plots=True))


def test_a_wrong_run_scores_nothing_and_a_near_one_is_not_shown_as_best():
    race = standings(record("a", "wpm2", "optimum", "10", 1), record("a", "bnb", "feasible", "9"))
    assert race.summary("wpm2") == (0, None, 120, 0) and shown_score(0.99999) == "0.999"


def test_the_remarks():
    runs = [record("a", "wpm2", "timeout", note=OUT_OF_WALL_TIME)]
    engine, cut = standings(*runs).remarks()
    assert "engine alone" in engine and "1 of the runs reached the wall time of 600 s" in cut
    assert list(Standings(runs, [defined("wpm2=--seed 1", "flags")], LIMITS).remarks()) == [cut]


def test_each_point_names_its_instance_and_links_to_its_row():
    links = list(ElementTree.fromstring(plots.scatter(MIXED, "wpm2", "bnb")).iter(SVG + "a"))
    titles = [link.findtext(SVG + "title") for link in links]
    assert [title.partition("\n")[0] for title in titles] == list(MIXED.runs)
    assert titles[0] == "a1\nwpm2 engine: 2.00 CPU seconds\nbnb: unsolved"
    html = "".join(page(MIXED, with_plots=True))
    assert [link.get("href")[1:] for link in links] == re.findall('<tr id="(.*?)"', html)
    images = [b64decode(data) for data in re.findall('base64,(.*?)"', html)]
    assert len(images) == 2 and all("CPU seconds" in texts(image) for image in images)


def test_the_axes_fit_the_runs_and_not_the_limit():
    race = standings(record("a", "wpm2", "optimum", "1", 0.2), record("a", "bnb", "optimum", "1", 0.4))
    ticks = [float(text) for text in texts(plots.scatter(race, "wpm2", "bnb")) if text[0].isdigit()]
    assert (min(ticks), max(ticks)) == (0.2, 0.4)


def test_a_lower_bound_of_0_does_not_flatten_the_bounds():
    upper, lower = [(1, "100010"), (2, "100001"), (3, "100000")], [(1, "0")]
    svg = plots.bounds(standings(record("a", "bnb", "feasible", "100000", upper=upper, lower=lower)), "a")
    curve = next(p for p in ElementTree.fromstring(svg).iter(SVG + "path") if "#d55e00" in p.get("style", ""))
    heights = sorted({float(y) for y in re.findall(r"[ML] \S+ (\S+)", curve.get("d"))})
    assert len(heights) == 3 and min(heights[1] - heights[0], heights[2] - heights[1]) > 10  # of about 130 points
    assert "100000" in texts(svg)
