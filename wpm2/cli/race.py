"""wpm2 race PATH... --engines wpm2,bnb."""

import argparse
import contextlib
import signal
import sys
from importlib.util import find_spec
from pathlib import Path

from rich.console import Console
from rich.progress import track
from rich.table import Table
from rich.text import Text

from ..errors import InputError, UsageError, quoted
from ..formats.streams import write_atomically
from ..portfolio.plan import check
from ..race.contestants import PEERS, Contestant, built_in, defined
from ..race.schedule import heats, instances, run_here, run_on_cluster
from ..race.standings import VIRTUAL_BEST, Standings
from ..race.store import Store
from . import solve
from .cores import cores
from .flags import Parser, options_of
from .source import warn
from .terminal import complain, say


def parser() -> argparse.ArgumentParser:
    flags = Parser(prog="wpm2 race", description="Runs solvers head to head, checks every answer, and writes a report.")
    flags.add_argument("paths", nargs="+", metavar="PATH", help="instances, or folders of them")
    flags.add_argument("--engines", metavar="A,B", help=f"engines, variant:NAME, published:NAME, {', '.join(PEERS)}")
    flags.add_argument("--options", action="append", default=[], metavar="NAME=FLAGS", help="wpm2 with these flags")
    flags.add_argument(
        "--command", action="append", default=[], metavar="NAME=COMMAND", help="any solver; {} is the file"
    )
    flags.add_argument("--time-limit", type=float, default=60, metavar="SECONDS", help="per run (default: 60)")
    flags.add_argument("--memory-limit", type=int, default=4096, metavar="MB", help="per run (default: 4096)")
    flags.add_argument("--jobs", type=int, default=1, metavar="N", help="runs at a time on this machine (default: 1)")
    flags.add_argument("--scheduler", metavar="ADDRESS", help="run on this Dask cluster instead")
    flags.add_argument("--out", type=Path, default=Path("report"), metavar="DIR", help="a race resumes from here")
    return flags


def main(arguments: list[str]) -> int:
    flags = parser().parse_args(arguments)
    if not 0 < flags.time_limit < 1e8 or flags.memory_limit < 1 or flags.jobs < 1:
        raise UsageError("the limits and --jobs must be positive numbers")
    contestants = _contestants(flags)
    if flags.jobs > cores() and not flags.scheduler:
        say(f"wpm2: warning: {flags.jobs} runs at a time share {cores()} cores, which inflates their times")
    planned = list(heats(instances(flags.paths), contestants, flags.time_limit, flags.memory_limit))
    flags.out.mkdir(parents=True, exist_ok=True)
    signal.signal(signal.SIGTERM, signal.default_int_handler)
    failures = set[str]()
    with Store(flags.out / "results.jsonl") as store:
        warn(str(store.path), store.warnings)
        pending = [heat for heat in planned if heat.record.key not in store.records]
        runs = run_on_cluster(pending, flags.scheduler) if flags.scheduler else run_here(pending, flags.jobs)
        console = Console(stderr=True)
        with contextlib.closing(runs):
            for run in track(
                runs, "racing", len(pending), console=console, transient=True, disable=not console.is_terminal
            ):
                if not isinstance(run, InputError):
                    store.append(run)
                elif str(run) not in failures:
                    failures.add(str(run))
                    complain(run)
        records = [store.records[heat.record.key] for heat in planned if heat.record.key in store.records]
    standings = Standings(records, [contestant.name for contestant in contestants])
    if records:
        _report(standings, flags.out)
    return int(bool(failures) or any(record.verdict == "wrong" for record in standings.records))


def _contestants(flags: argparse.Namespace) -> list[Contestant]:
    names = flags.engines or ("" if flags.options or flags.command else "wpm2,bnb")
    contestants = [built_in(name.strip()) for name in names.split(",") if name.strip()]
    for text in flags.options:
        contestants.append(defined(text, "flags"))
        try:
            _check_flags(contestants[-1].words)
        except UsageError as error:
            raise UsageError(f"contestant {quoted(contestants[-1].name)}: {error}") from None
    contestants += [defined(text, "command") for text in flags.command]
    taken = [VIRTUAL_BEST, *(contestant.name for contestant in contestants)]
    if not contestants or len(set(taken)) < len(taken):
        raise UsageError("a race needs contestants, each with a name of its own")
    return contestants


def _check_flags(words: tuple[str, ...]) -> None:
    own = solve.parser().parse_args(["FILE", *words])
    check(options_of(own))
    if own.json or own.quiet or own.model_format == "none":
        raise UsageError("it must print Evaluation output with its model")


def _report(standings: Standings, out: Path) -> None:
    header, *rows = standings.table()
    table = Table(caption="mean seconds (solved)")
    for place, name in enumerate(header):
        table.add_column(Text(name), justify="right" if place else "left", overflow="fold")
    for place, row in enumerate(rows):
        table.add_row(*map(Text, row), end_section=place == len(rows) - 3)
    Console(width=None if sys.stdout.isatty() else 1000).print(table)
    for record in standings.faults():
        say(f"{record.verdict.upper()}: {record.contestant} on {record.instance}: {record.note}")
    write_atomically(str(out / "results.csv"), [standings.csv()])
    if not find_spec("matplotlib"):
        say(f"wrote {out / 'results.csv'}; for the plots, install the extra `plot` (or matplotlib) and run this again")
        return
    from ..race import page, plots

    write_atomically(str(out / "cactus.svg"), [plots.cactus(standings)])
    write_atomically(str(out / "index.html"), page.page(standings))
    say(f"wrote {out / 'index.html'} and {out / 'results.csv'}")
