"""The report as one HTML page that needs no other file."""

from base64 import b64encode
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from fractions import Fraction
from html import escape
from itertools import combinations
from pathlib import Path

from .look import anchor, colours, shown_cost
from .standings import FAULTS, VIRTUAL_BEST, Standings, Summary, shown_score
from .store import Record

FEW_FAULTS, FEW_PLOTS = 3, 12  # more than this start folded
LARGEST = Fraction(10**300)  # of the costs that a browser can sort
MEASURES = ("solved", "mean", "PAR-2", "anytime <br>score")


def page(standings: Standings, with_plots: bool) -> Iterator[str]:
    limits, count = standings.limits, len(standings.runs)
    yield Path(__file__).with_name("head.html").read_text(encoding="utf-8")
    yield f"<h1>MaxSAT race</h1>\n<p>{count} instance{'s' * (count != 1)}. Each run had {limits.most:,.15g}"
    yield f" {limits.unit}{' of wall time' * limits.by_wall_time} and {limits.memory_limit} MB."
    yield " Every model was checked.</p>\n"
    yield from (f'<p class="remark">{escape(remark)}</p>\n' for remark in standings.remarks())
    yield from _faults(standings.faults())
    yield from _totals(standings)
    yield f'<p class="small"><b>Mean:</b> the {limits.unit} of a solved instance.'
    yield " <b>PAR-2:</b> the mean of all, with twice the limit for an unsolved one; less is better."
    yield " <b>Anytime score:</b> the mean of (best cost + 1) / (own cost + 1), with 0 for no model; 1 is best.</p>\n"
    if with_plots:
        yield from _comparisons(standings)
    yield from _by_family(standings)
    yield from _by_instance(standings)
    if with_plots:
        yield from _bounds(standings)
    yield "</html>\n"


def _faults(faults: Sequence[Record]) -> Iterator[str]:
    if faults:
        counts = ", ".join(f"{count} {verdict}" for verdict, count in Counter(r.verdict for r in faults).items())
        yield f'<details class="fault"{" open" * (len(faults) <= FEW_FAULTS)}><summary>Faulty runs: {counts}</summary>'
        yield from (f"<p>{escape(f'{r.contestant} on {r.instance}: {r.verdict}. {r.note}')}</p>\n" for r in faults)
        yield "</details>\n"


def _totals(standings: Standings) -> Iterator[str]:
    what = {each.name: each.description for each in standings.contestants}
    what[VIRTUAL_BEST] = "the best run on each instance"
    rows = [
        f"<tr><th>{_named(standings, name)}<small>{escape(what[name])}</small>"
        + _measures(standings, standings.summary(name))
        for name in standings.labels
    ]
    return _table([_heading("contestant"), *map(_heading, MEASURES)], rows, kind="totals")


def _by_family(standings: Standings) -> Iterator[str]:
    yield '<h2>By family</h2>\n<p class="small">Click a heading to sort by it. Wide tables scroll sideways.</p>\n'
    groups = "".join(f'<th colspan="{len(MEASURES)}">{_named(standings, name)}' for name in standings.labels)
    headings = [_heading("family"), _heading("#"), *map(_heading, MEASURES * len(standings.labels))]
    rows = [
        f"<tr><th>{escape(family)}{_cell(len(instances), str(len(instances)))}"
        + "".join(_measures(standings, standings.summary(name, instances)) for name in standings.labels)
        for family, instances in standings.families.items()
    ]
    yield from _table(headings, rows, f"<tr><td><td>{groups}", "families")


def _measures(standings: Standings, summary: Summary) -> str:
    shown = standings.limits.shown
    texts = str(summary.solved), shown(summary.mean), shown(summary.par2), shown_score(summary.score)
    return "".join(map(_cell, summary, texts))


def _by_instance(standings: Standings) -> Iterator[str]:
    yield f'<h2>By instance</h2>\n<p class="small">The {standings.limits.unit} of each proof, with the least in bold;'
    yield " and the cost of each best model, with its anytime score where that is below 1.</p>\n"
    groups = "".join(f'<th colspan="2">{_named(standings, each.name)}' for each in standings.contestants)
    headings = ["instance", *("proof", "cost") * len(standings.contestants), "family"]
    rows = []
    for instance, runs in standings.runs.items():
        (winner,) = standings.column(VIRTUAL_BEST, [instance])
        cells = (_run(standings, runs.get(each.name), winner) for each in standings.contestants)
        rows.append(f'<tr id="{anchor(instance)}"><th>{escape(instance)}{"".join(cells)}<td>{escape(winner.family)}')
    yield from _table(map(_heading, headings), rows, f"<tr><td>{groups}<td>", "instances")


def _run(standings: Standings, run: Record | None, winner: Record) -> str:
    if run is None:
        return _cell(None, "not run", "faint") + _cell(None, "-", "faint")
    if run.solved:
        proof = _cell(run.spent, standings.limits.shown(run.spent), "best" * (run.spent == winner.spent))
    else:
        proof = _cell(None, run.verdict, "fault") if run.verdict in FAULTS else _cell(None, "unsolved", "faint")
    if run.cost is None:
        return proof + _cell(None, "unsatisfiable" if run.verdict == "unsatisfiable" else "no model", "faint")
    cost, score = Fraction(run.cost), standings.score(run)
    text = shown_cost(cost) + (f" <small>({shown_score(score)})</small>" if score != 1 else "")
    return proof + _cell(float(max(-LARGEST, min(cost, LARGEST))), text)


def _comparisons(standings: Standings) -> Iterator[str]:
    from . import plots

    yield '<div class="plots">\n'
    yield _figure("Solved within a limit", "Further right is better", plots.cactus(standings))
    if any(standings.score(record) not in (1, None) for record in standings.records):
        yield _figure("Quality of the best models", "Higher is better", plots.scores(standings))
    for across, up in combinations(standings.contestants, 2):
        hint = f"Above the diagonal, {across.label} is ahead"
        yield _figure(f"{across.label} against {up.label}", hint, plots.scatter(standings, across.name, up.name))
    yield '</div>\n<p class="small">Hover over a point for its instance, or click it for its row.</p>\n'


def _bounds(standings: Standings) -> Iterator[str]:
    from . import plots

    yield '<h2>Bounds over time</h2>\n<p class="small">Solid: the cost of the best model. Dotted: the lower bound.'
    yield " The axis gives the distance from the best cost, or without a model from the highest bound.</p>\n"
    yield f'<p class="legend">{" ".join(_named(standings, each.name) for each in standings.contestants)}</p>\n'
    for family, instances in standings.families.items():
        yield "<details open>" if len(standings.runs) <= FEW_PLOTS else "<details>"
        yield f'<summary>{escape(family)} ({len(instances)})</summary><div class="plots">\n'
        for instance in instances:
            if svg := plots.bounds(standings, instance):
                source = f"data:image/svg+xml;base64,{b64encode(svg.encode()).decode()}"
                yield _figure(instance, "", f'<img alt="bounds over time" src="{source}">')
            else:
                yield _figure(instance, "No bound was reported", "")
        yield "</div></details>\n"


def _named(standings: Standings, name: str) -> str:
    return f'<span><i style="background:{colours(standings.labels)[name]}"></i>{escape(standings.labels[name])}</span>'


def _table(headings: Iterable[str], rows: Iterable[str], above: str = "", kind: str = "") -> Iterator[str]:
    yield f'<div class="scroll"><table class="{kind}"><thead>{above}<tr>{"".join(headings)}<tbody>\n'
    yield from (row + "\n" for row in rows)
    yield "</table></div>\n"


def _heading(text: str) -> str:
    return f"<th><button>{text}</button>"


def _cell(key: float | None, content: str, kind: str = "") -> str:
    """Rows are sorted by the key; those without one come last."""
    return f'<td data-number="{"" if key is None else key}"{f" class={kind}" * bool(kind)}>{content}'


def _figure(title: str, hint: str, content: str) -> str:
    return f"<figure><figcaption><b>{escape(title)}</b><small>{escape(hint)}</small></figcaption>{content}</figure>\n"
