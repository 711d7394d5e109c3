"""wpm2 race PATH... --engines wpm2,bnb."""

import argparse
import contextlib
import io
import math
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
from ..race.limits import Limits, with_wall_time
from ..race.page import page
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
    flags.add_argument("--time-limit", type=float, metavar="SECONDS", help="wall time per run (default: 60)")
    flags.add_argument("--cpu-limit", type=float, metavar="SECONDS", help="limit and compare CPU time instead")
    flags.add_argument("--work-limit", type=float, metavar="UNITS", help="or wpm2's work, which is repeatable")
    flags.add_argument("--memory-limit", type=int, default=4096, metavar="MB", help="per run (default: 4096)")
    flags.add_argument("--jobs", type=int, default=1, metavar="N", help="runs at a time on this machine (default: 1)")
    flags.add_argument("--scheduler", metavar="ADDRESS", help="run on this Dask cluster instead")
    flags.add_argument("--out", type=Path, default=Path("report"), metavar="DIR", help="a race resumes from here")
    return flags


def main(arguments: list[str]) -> int:
    flags = parser().parse_args(arguments)
    limits, contestants = _limits(flags), _contestants(flags)
    if flags.jobs > cores() and not flags.scheduler and limits.by_wall_time:
        say(f"wpm2: warning: {flags.jobs} runs at a time share {cores()} cores, which inflates their times")
    planned = list(heats(instances(flags.paths), contestants, limits))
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
    standings = Standings(records, contestants, limits)
    if records:
        _report(standings, flags.out)
    return int(bool(failures) or any(record.verdict == "wrong" for record in standings.records))


def _limits(flags: argparse.Namespace) -> Limits:
    for name in ("time_limit", "cpu_limit", "work_limit", "memory_limit", "jobs"):
        if (value := getattr(flags, name)) is not None and not 0 < value < 1e15:
            raise UsageError(f"--{name.replace('_', '-')} must be a positive number below 1e15, not {value}")
    if flags.cpu_limit and flags.work_limit:
        raise UsageError("a race is judged by either --cpu-limit or --work-limit")
    work = flags.work_limit and math.ceil(flags.work_limit)
    return with_wall_time(flags.time_limit, flags.memory_limit, flags.cpu_limit, work)


def _contestants(flags: argparse.Namespace) -> list[Contestant]:
    names = flags.engines or ("" if flags.options or flags.command else "wpm2,bnb")
    contestants = [built_in(name.strip()) for name in names.split(",") if name.strip()]
    for text in flags.options:
        contestants.append(defined(text, "flags"))
        try:
            _check_flags(contestants[-1].words, flags.work_limit)
        except UsageError as error:
            raise UsageError(f"contestant {quoted(contestants[-1].name)}: {error}") from None
    contestants += [defined(text, "command") for text in flags.command]
    taken = [VIRTUAL_BEST, *(contestant.name for contestant in contestants)]
    if not contestants or len(set(taken)) < len(taken):
        raise UsageError("a race needs contestants, each with a name of its own")
    if flags.work_limit and (others := [each.name for each in contestants if each.kind != "flags"]):
        raise UsageError(f"only wpm2 counts work, so {quoted(others[0])} cannot have a --work-limit; use --cpu-limit")
    return contestants


def _check_flags(words: tuple[str, ...], work_limit: float | None) -> None:
    own = solve.parser().parse_args(["FILE", *words])
    check(options_of(own))
    if own.json or own.quiet or own.model_format == "none":
        raise UsageError("it must print Evaluation output with its model")
    if own.models is not None:
        raise UsageError("a race judges one model, so it takes no --models")
    if work_limit and own.work_limit is not None:
        raise UsageError("its --work-limit would replace that of the race")


def _report(standings: Standings, out: Path) -> None:
    header, *rows = standings.table()
    table = Table()
    for place, name in enumerate(header):
        table.add_column(Text(name), justify="right" if place else "left", overflow="fold")
    for place, row in enumerate(rows):
        table.add_row(*map(Text, row), end_section=place == len(rows) - 4)
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")  # a name may have letters that the output lacks
    Console(width=None if sys.stdout.isatty() else 1000).print(table)
    print(f"A cell is the mean {standings.limits.unit} of the solved instances, and their number.")
    for remark in standings.remarks():
        print(remark)
    for record in standings.faults():
        say(f"{record.verdict.upper()}: {record.contestant} on {record.instance}: {record.note}")
    write_atomically(str(out / "results.csv"), [standings.csv()])
    if with_plots := bool(find_spec("matplotlib")):
        from ..race.plots import cactus

        write_atomically(str(out / "cactus.svg"), [cactus(standings)])
    write_atomically(str(out / "index.html"), page(standings, with_plots))
    say(f"wrote {out / 'index.html'} and {out / 'results.csv'}")
    if not with_plots:
        say("for the plots, install the extra `plot` (or matplotlib) and run this again")
