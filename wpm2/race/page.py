"""The report as one HTML page that needs no other file."""

from base64 import b64encode
from collections.abc import Iterator
from html import escape
from itertools import combinations

from . import plots
from .standings import Standings

HEAD = """<!doctype html>
<html lang="en"><meta charset="utf-8"><meta name="viewport" content="width=device-width, initial-scale=1">
<title>MaxSAT race</title>
<style>
body { font: 15px/1.5 system-ui, sans-serif; color: #222; background: #fff;
       max-width: 1120px; margin: 2em auto; padding: 0 1em }
table { border-collapse: collapse; font-variant-numeric: tabular-nums; display: block; overflow-x: auto }
th, td { padding: .25em .9em; text-align: right; border-bottom: 1px solid #ddd; white-space: nowrap }
th:first-child, td:first-child { text-align: left }
tr:nth-last-child(-n+2) { font-weight: 600 }
figure { display: inline-block; vertical-align: top; margin: .5em 1em .5em 0; max-width: min(350px, 100%) }
figcaption { font-size: 13px; overflow-wrap: anywhere } img { max-width: 100% }
.wrong { color: #b00020; font-weight: 600 }
</style>
<h1>MaxSAT race</h1>
"""


def page(standings: Standings) -> Iterator[str]:
    first = standings.records[0]
    yield HEAD
    yield f"<p>{len(standings.runs)} instances; {first.time_limit:g} s and {first.memory_limit} MB per run."
    yield " A cell gives the mean seconds of the solved instances, and their number."
    yield " PAR-2 is the mean time with twice the limit for an unsolved one.</p>\n"
    for record in standings.faults():
        text = f"{record.contestant} on {record.instance}: {record.verdict}. {record.note}"
        yield f'<p class="wrong">{escape(text)}</p>\n'
    yield "<table>\n"
    for number, row in enumerate(standings.table()):
        tag = "td" if number else "th"
        yield "<tr>" + "".join(f"<{tag}>{escape(cell)}</{tag}>" for cell in row) + "</tr>\n"
    yield f"</table>\n<h2>Solved within a given time</h2>\n{_image(plots.cactus(standings), 'cactus plot')}\n"
    if len(standings.contestants) > 1:
        yield "<h2>Pair by pair</h2>\n<p>Unsolved runs lie at twice the limit.</p>\n"
    for across, up in combinations(standings.contestants, 2):
        yield _figure(plots.scatter(standings, across, up), f"Above the diagonal, {across} is faster than {up}")
    yield "<h2>Bounds over time</h2>\n<p>Solid: the best cost. Dotted: the lower bound.</p>\n"
    for instance in standings.runs:
        yield _figure(plots.bounds(standings, instance), instance)
    yield "</html>\n"


def _image(svg: str, description: str) -> str:
    return f'<img alt="{escape(description)}" src="data:image/svg+xml;base64,{b64encode(svg.encode()).decode()}">'


def _figure(svg: str, caption: str) -> str:
    return f"<figure><figcaption>{escape(caption)}</figcaption>{_image(svg, caption)}</figure>\n"
