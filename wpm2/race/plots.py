"""The report's plots, as SVG. All are narrow enough to be read on a phone."""

import io
import math
import re
import warnings
from collections.abc import Sequence
from fractions import Fraction
from html import escape
from typing import Any

import matplotlib
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from .look import anchor, colours, shown_cost
from .standings import VIRTUAL_BEST, Standings, shown_score
from .store import Record

STYLE = {
    "svg.fonttype": "none",
    "svg.hashsalt": "wpm2",
    "text.parse_math": False,  # a $ in a name is a $
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.grid": True,
    "axes.axisbelow": True,
    "axes.edgecolor": "#888",
    "grid.color": "#e8e8e8",
    "xtick.major.size": 0,
    "ytick.major.size": 0,
    "font.size": 9,
}
LEAST = 0.01  # on a logarithmic axis of seconds; for work it is 1
MOST_TICKS = 6
Point = tuple[float, float, str, str]  # x, y, the instance, and what else to say about it


class Plot:
    """Its points name their instances, and link to their rows in the page."""

    def __init__(self, height: float, left: float = 0.15) -> None:
        """With fixed margins, since fitting them takes most of the time of a plot."""
        figure = Figure(figsize=(3.9, height))
        figure.subplots_adjust(left=left, right=0.95, bottom=0.45 / height, top=1 - 0.1 / height)
        self.axes: Any = figure.add_subplot()
        self.links: list[str] = []

    def points(self, points: Sequence[Point], colour: str) -> None:
        urls = [f"point{len(self.links) + place}" for place in range(len(points))]
        for _, _, instance, text in points:
            self.links.append(f'<a href="#{anchor(instance)}"><title>{escape(instance)}\n{escape(text)}</title>')
        size = 26 if len(points) < 50 else 10
        xs, ys = [point[0] for point in points], [point[1] for point in points]
        self.axes.scatter(xs, ys, s=size, color=colour, alpha=0.75, linewidths=0, urls=urls, zorder=3, clip_on=False)

    def svg(self) -> str:
        out = io.StringIO()
        with warnings.catch_warnings(action="ignore"):  # about glyphs, which the browser will supply
            self.axes.figure.savefig(out, format="svg", metadata=dict.fromkeys(("Date", "Creator", "Format", "Type")))
        text = re.sub(r"\s*\n\s*", " ", out.getvalue())
        return re.sub(r'<a xlink:href="point(\d+)"[^>]*>', lambda m: self.links[int(m[1])], text[text.index("<svg") :])


@matplotlib.rc_context(STYLE)  # type: ignore[untyped-decorator]
def cactus(standings: Standings) -> str:
    ranked = {
        name: sorted((_spent(run), run.instance, _outcome(run)) for run in standings.column(name) if run.solved)
        for name in standings.labels
    }
    plot = _ranking(standings, ranked, "upper left")
    plot.axes.set(xlabel="instances solved", ylabel=standings.limits.unit)
    _fit(plot.axes, "y", [value for row in ranked.values() for value, _, _ in row] or [standings.limits.most])
    return plot.svg()


@matplotlib.rc_context(STYLE)  # type: ignore[untyped-decorator]
def scores(standings: Standings) -> str:
    ranked = {}
    for name in standings.labels:
        scored = [(score, run) for run in standings.column(name) if (score := standings.score(run)) is not None]
        ranked[name] = sorted(((s, run.instance, f"score {shown_score(s)}") for s, run in scored), reverse=True)
    plot = _ranking(standings, ranked, "lower left")
    lowest = min([0.99, *(score for row in ranked.values() for score, _, _ in row)])
    margin = (1 - lowest) / 20
    plot.axes.set(xlabel="instances, best first", ylabel="anytime score", ylim=(lowest - margin, 1 + margin))
    return plot.svg()


def _ranking(standings: Standings, ranked: dict[str, list[tuple[float, str, str]]], corner: str) -> Plot:
    """A curve for each contestant, through its values in their order."""
    plot, lines = Plot(3.5, left=0.17), []
    for name, colour in colours(standings.labels).items():
        label = standings.labels[name]
        points = [(x, y, instance, f"{label}: {text}") for x, (y, instance, text) in enumerate(ranked[name], 1)]
        look = {"linestyle": "--", "zorder": 1} if name == VIRTUAL_BEST else {}
        lines += plot.axes.plot([p[0] for p in points], [p[1] for p in points], color=colour, linewidth=1.2, **look)
        if name != VIRTUAL_BEST:
            plot.points(points, colour)
    most = max(1, *map(len, ranked.values()))
    plot.axes.set_xlim(0.7 - most / 40, most + 0.3 + most / 40)
    plot.axes.xaxis.set_major_locator(MaxNLocator(MOST_TICKS, integer=True, min_n_ticks=1, steps=[1, 2, 5, 10]))
    plot.axes.legend(lines, list(standings.labels.values()), loc=corner, fontsize=8, edgecolor="none")
    return plot


@matplotlib.rc_context(STYLE)  # type: ignore[untyped-decorator]
def scatter(standings: Standings, across: str, up: str) -> str:
    """Unsolved runs lie on a line just beyond the others: at the limit, they could squeeze those into a corner."""
    plot, labels = Plot(3.5, left=0.17), standings.labels
    pairs = [(runs[across], runs[up]) for runs in standings.runs.values() if across in runs and up in runs]
    spent = [_spent(run) for pair in pairs for run in pair if run.solved] or [standings.limits.most]
    unsolved = max(spent) * max(1.1, max(spent) / min(spent)) ** 0.2
    beyond = None if all(run.solved for pair in pairs for run in pair) else unsolved
    points = []
    for pair in pairs:
        x, y = (_spent(run) if run.solved else unsolved for run in pair)
        points.append((x, y, pair[0].instance, "\n".join(f"{labels[run.contestant]}: {_outcome(run)}" for run in pair)))
    plot.points(points, "#333")
    for axis, name in (("x", across), ("y", up)):
        _fit(plot.axes, axis, spent, beyond)
        plot.axes.set(**{f"{axis}label": f"{labels[name]}, {standings.limits.unit}"})
    if beyond:
        plot.axes.get_yticklabels()[-1].set(rotation=90, verticalalignment="top")
    plot.axes.plot(edge := plot.axes.get_xlim(), edge, color="#aaa", linewidth=0.8)
    return plot.svg()


@matplotlib.rc_context(STYLE)  # type: ignore[untyped-decorator]
def bounds(standings: Standings, instance: str) -> str | None:
    """Each step of the axis is ten times further from the best cost, so a far bound flattens no near one."""
    curves, colour = [], colours(standings.labels)
    for name, run in standings.runs[instance].items():
        proved = run.cost if run.verdict == "optimum" else None
        curves += [(_curve(run, run.upper, run.cost), colour[name], "-")]
        curves += [(_curve(run, run.lower, proved), colour[name], ":")]
    if not (values := [value for curve, _, _ in curves for _, value in curve]):
        return None
    centre, plot = standings.best.get(instance, max(values)), Plot(2.4, left=0.2)
    nearest = math.floor(min((_log(abs(value - centre)) for value in values if value != centre), default=0))

    def height(value: Fraction) -> float:
        return 0 if value == centre else (1 + _log(abs(value - centre)) - nearest) * (1 if value > centre else -1)

    def label(tick: float, _: object) -> str:
        return ("+" if tick > 0 else "−") + _power(round(abs(tick)) - 1 + nearest) if tick else shown_cost(centre, 8)

    for curve, tint, style in curves:
        look = {"color": tint, "linestyle": style, "marker": "o", "markersize": 3.5, "markevery": [-1]}
        if curve:
            plot.axes.step([x for x, _ in curve], [height(value) for _, value in curve], where="post", **look)
    _fit(plot.axes, "x", [x for curve, _, _ in curves for x, _ in curve])
    plot.axes.set(xlabel=standings.limits.clock, ylim=(height(min(values)) - 0.5, height(max(values)) + 0.5))
    plot.axes.yaxis.set(major_locator=MaxNLocator(MOST_TICKS + 1, integer=True, min_n_ticks=1), major_formatter=label)
    return plot.svg()


def _curve(run: Record, points: list[tuple[float, str]], last: str | None) -> list[tuple[float, Fraction]]:
    end = run.seconds if run.limits.by_wall_time else run.cpu_seconds
    final = [(end, last or points[-1][1])] if last or points else []
    return [(max(LEAST, seconds), Fraction(text)) for seconds, text in [*points, *final]]


def _spent(run: Record) -> float:
    return max(1 if run.work_limit else LEAST, run.spent)


def _outcome(run: Record) -> str:
    return f"{run.limits.shown(run.spent)} {run.limits.unit}" if run.solved else "unsolved"


def _fit(axes: Any, axis: str, values: Sequence[float], unsolved: float | None = None) -> None:
    """A logarithmic axis just around the values, with round numbers on it however close they are."""
    low, high = min(values), max(values)
    margin = max(1.5, (unsolved or high) / low) ** 0.05
    ticks = {tick: _short(tick) for tick in _round_numbers(low / margin, high * (1 if unsolved else margin))}
    if unsolved:
        ticks[unsolved] = "unsolved"
    axes.set(**{f"{axis}scale": "log", f"{axis}lim": (low / margin, (unsolved or high) * margin)})
    getattr(axes, f"{axis}axis").set_ticks(list(ticks), list(ticks.values()))
    axes.minorticks_off()


def _round_numbers(low: float, high: float) -> list[float]:
    if high < 3 * low:
        return [tick for tick in MaxNLocator(5, steps=[1, 2, 5, 10]).tick_values(low, high) if low <= tick <= high]
    powers = range(math.floor(math.log10(low)), math.ceil(math.log10(high)) + 1)
    for digits in ((1, 1.5, 2, 3, 5, 7), (1, 2, 3, 5), (1, 2, 5), (1, 3), (1,)):
        ticks = [tick for power in powers for digit in digits if low <= (tick := digit * 10.0**power) <= high]
        if len(ticks) <= MOST_TICKS:
            break
    return ticks[:: math.ceil(len(ticks) / MOST_TICKS)]


def _short(number: float) -> str:
    size, letter = next((size, c) for size, c in ((1e9, "G"), (1e6, "M"), (1e3, "k"), (0, "")) if number >= size)
    return f"{number / (size or 1):g}{letter}"


def _power(exponent: int) -> str:
    return _short(10.0**exponent) if -4 < exponent < 12 else f"1e{exponent}"


def _log(value: Fraction) -> float:
    """Also of a cost that no float can hold."""
    return math.log10(value.numerator) - math.log10(value.denominator)
