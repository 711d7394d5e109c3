"""The report's plots, as SVG."""

import io
import warnings
from fractions import Fraction
from typing import Any

import matplotlib
from matplotlib.figure import Figure

from .standings import VIRTUAL_BEST, Standings
from .store import Record

STYLE = {
    "svg.fonttype": "none",
    "svg.hashsalt": "wpm2",
    "text.parse_math": False,  # a $ in a name is a $
    "axes.formatter.use_mathtext": False,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.grid": True,
    "grid.alpha": 0.25,
    "font.size": 9,
}
SHORTEST = 0.01  # seconds, on a logarithmic axis


@matplotlib.rc_context(STYLE)  # type: ignore[untyped-decorator]
def cactus(standings: Standings) -> str:
    axes, lines, labels = _axes(7, 3.8), [], []
    for name in (*standings.contestants, VIRTUAL_BEST):
        times = sorted(max(SHORTEST, record.seconds) for record in standings.column(name) if record.solved)
        look = {"color": "gray", "linestyle": "--", "zorder": 1} if name == VIRTUAL_BEST else {"marker": "."}
        lines += axes.plot(range(1, len(times) + 1), times, markersize=4, **look)
        labels.append(f"{name} ({len(times)})")
    axes.set(xlabel="instances solved", ylabel="seconds", ylim=(SHORTEST, 1.2 * _limit(standings)))
    axes.xaxis.get_major_locator().set_params(integer=True)
    _logarithmic(axes.yaxis, axes.set_yscale)
    axes.legend(lines, labels, loc="upper left")
    return _svg(axes)


@matplotlib.rc_context(STYLE)  # type: ignore[untyped-decorator]
def scatter(standings: Standings, across: str, up: str) -> str:
    """An unsolved run lies at twice the limit."""
    axes, edge = _axes(3.6, 3.6), (SHORTEST, 3 * _limit(standings))
    both = [runs for runs in standings.runs.values() if across in runs and up in runs]
    axes.plot(edge, edge, color="gray", linewidth=0.8)
    axes.scatter(*([max(SHORTEST, runs[name].par2) for runs in both] for name in (across, up)), s=18, alpha=0.6)
    axes.set(xlabel=f"{across}, seconds", ylabel=f"{up}, seconds", xlim=edge, ylim=edge)
    _logarithmic(axes.xaxis, axes.set_xscale)
    _logarithmic(axes.yaxis, axes.set_yscale)
    return _svg(axes)


@matplotlib.rc_context(STYLE)  # type: ignore[untyped-decorator]
def bounds(standings: Standings, instance: str) -> str:
    axes, lines, labels = _axes(3.6, 2.6), [], []
    for place, name in enumerate(standings.contestants):
        if record := standings.runs[instance].get(name):
            proved = record.cost if record.verdict == "optimum" else None
            lines += axes.step(*_curve(record, record.upper, record.cost), f"C{place}.-", where="post", markersize=4)
            axes.step(*_curve(record, record.lower, proved), f"C{place}.:", where="post", markersize=4)
            labels.append(name)
    axes.set(xlabel="seconds", ylabel="cost")
    axes.set_xlim(left=0)
    axes.legend(lines, labels, fontsize=7)
    if not any(len(line.get_xdata()) for line in axes.lines):
        axes.set(xticks=[], yticks=[])
        axes.text(0.5, 0.4, "no bound was reported", horizontalalignment="center", transform=axes.transAxes)
    return _svg(axes)


def _curve(record: Record, points: list[tuple[float, str]], last: str | None) -> tuple[list[float], list[float]]:
    final = [(record.seconds, last or points[-1][1])] if last or points else []
    drawn = [(seconds, float(value)) for seconds, text in [*points, *final] if abs(value := Fraction(text)) < 10**300]
    return [seconds for seconds, _ in drawn], [value for _, value in drawn]


def _limit(standings: Standings) -> float:
    return max([2 * SHORTEST, *(record.time_limit for record in standings.records)])


def _axes(width: float, height: float) -> Any:
    return Figure(figsize=(width, height), layout="constrained").add_subplot()


def _logarithmic(axis: Any, set_scale: Any) -> None:
    set_scale("log")
    axis.set_major_formatter("{x:g}")
    axis.set_minor_formatter("")


def _svg(axes: Any) -> str:
    out = io.StringIO()
    with warnings.catch_warnings(action="ignore"):  # about glyphs, which the browser will supply
        axes.figure.savefig(out, format="svg", metadata={"Date": None, "Creator": None})
    return out.getvalue()
