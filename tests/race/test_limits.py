"""Limits in CPU time and in work, and what is left of a run that is stopped."""

import random
import subprocess
import sys
import time

import psutil
import pytest

import wpm2
from tests.oracle import CASES, as_wcnf, command, hard_max_cut
from tests.race.test_peers import installed
from tests.race.test_race import rows, script
from wpm2.race.contestants import PEERS, Contestant, built_in, defined
from wpm2.race.limits import OUT_OF_WALL_TIME, Limits, with_wall_time
from wpm2.race.program import Program
from wpm2.race.run import race
from wpm2.race.store import Record, Store

OLD = CASES / "old-format.wcnf"
ANSWER = "print('s OPTIMUM FOUND\\nv 010')"


def run(contestant, path=OLD, **limits):
    if isinstance(contestant, str):
        contestant = Contestant("", "command", (sys.executable, "-c", contestant))
    limits = {"time_limit": 60, "memory_limit": 4096} | limits
    record = Record(instance="", family="", sha256="", contestant="", definition="", **limits)
    return race(contestant, str(path), record)


def test_waiting_costs_no_cpu_time():
    record = run(f"import time; time.sleep(1.1); {ANSWER}", cpu_limit=1)
    assert record.solved and record.par2 == record.cpu_seconds < 1 < record.seconds


def test_the_cpu_time_of_children_counts():
    record = run("import subprocess, sys; subprocess.run([sys.executable, '-c', 'while True: pass'])", cpu_limit=0.3)
    assert (record.verdict, record.note, record.par2) == ("timeout", "", 0.6) and record.cpu_seconds >= 0.3


def test_an_idle_run_ends_by_wall_time_and_says_so():
    record = run("import time; time.sleep(99)", cpu_limit=50, time_limit=0.2)
    assert (record.verdict, record.note) == ("timeout", OUT_OF_WALL_TIME)


def test_the_wall_time_that_goes_with_a_limit():
    given = [(None, None, None), (5, None, None), (None, 1, None), (None, 30, None), (None, None, 10**8), (5, 30, None)]
    assert [with_wall_time(wall, 1, cpu, work).time_limit for wall, cpu, work in given] == [60, 5, 60, 300, 1000, 5]


def test_memory_is_limited_where_the_system_would_not_refuse_it(monkeypatch):
    monkeypatch.setattr("wpm2.race.run.Program", lambda words, megabytes: Program(words, 4096))
    record = run("import time; held = b'x' * (150 << 20); time.sleep(99)", memory_limit=100)
    assert (record.verdict, record.note) == ("crashed", "it went over the memory limit")


@pytest.fixture
def hard(tmp_path):
    """Its heaviest stratum is easy, and the rest is beyond every contestant."""
    rng, (_, soft) = random.Random(1), hard_max_cut()
    weighted = [(10**6, [1]), (10**6, [2]), (10**6, [3]), *((rng.randint(1, 2), clause) for _, clause in soft)]
    (path := tmp_path / "hard.wcnf").write_text(as_wcnf([[1, 2]], weighted))
    return path


def test_a_race_by_work_repeats(hard):
    first, second = (run(built_in("bnb"), hard, work_limit=50_000) for _ in range(2))
    assert (first.verdict, first.cost, first.work, first.par2) == ("feasible", second.cost, second.work, 100_000)
    assert first.work >= 50_000


@pytest.mark.parametrize("name", [installed(name) for name in ("bnb", *PEERS) if name != "wmaxcdcl"])
def test_a_stopped_contestant_reports_its_best_model(name, hard):
    """The limit grows until it covers the start-up, which is slow on some machines."""
    records = (run(built_in(name), hard, cpu_limit=seconds) for seconds in (0.8, 3, 12))
    assert any(record.verdict == "feasible" and record.cost and not record.solved for record in records)


def test_each_kind_of_limit_has_runs_of_its_own(tmp_path):
    for limit in (["--work-limit", "1e6"], ["--cpu-limit", 30], ["--work-limit", 10**6]):
        printed = command("race", OLD, "--engines", "wpm2", *limit, "--out", tmp_path).stdout
    with Store(tmp_path / "results.jsonl") as store:
        by_work, by_cpu = store.records.values()
    assert (by_work.limits, by_cpu.limits) == (Limits(60, 4096, None, 10**6), Limits(300, 4096, 30, None))
    assert len(store.path.read_bytes().splitlines()) == 2 and rows(tmp_path, "work") == [(str(by_work.work),)]
    assert all(text in printed for text in (f"{by_work.work:,} (1)", "units of work", "anytime score", "engine alone"))


@pytest.mark.parametrize(
    ("flags", "cause"),
    [
        (["--work-limit", 9, "--engines", "bnb,rc2"], "'rc2' cannot have a --work-limit"),
        (["--work-limit", 9, "--options", "more=--work-limit 99"], "would replace"),
        (["--work-limit", 9, "--cpu-limit", 9], "either --cpu-limit or --work-limit"),
        (["--cpu-limit", 0], "--cpu-limit must be a positive number"),
        (["--work-limit", "nan"], "--work-limit must be a positive number"),
    ],
)
def test_limits_that_cannot_hold(flags, cause, tmp_path):
    ended = command("race", OLD, *flags, "--out", tmp_path / "out")
    assert ended.returncode == 2 and cause in ended.stderr and not (tmp_path / "out").exists()


def test_a_killed_race_leaves_no_contestant_and_no_lock(tmp_path):
    child = f"import os, time; print(os.getpid(), file=open({str(tmp_path / 'pid')!r}, 'w'), flush=1); time.sleep(99)"
    parent = script("idle", f"import subprocess, sys; subprocess.run([sys.executable, '-c', {child!r}])")
    with subprocess.Popen([sys.executable, "-m", "wpm2", "race", OLD, parent, "--out", tmp_path]) as racing:
        while racing.poll() is None and not ((tmp_path / "pid").exists() and (tmp_path / "pid").read_text()):
            time.sleep(0.05)
        grandchild = psutil.Process(int((tmp_path / "pid").read_text()))
        with pytest.raises(wpm2.InputError, match="another race"), Store(tmp_path / "results.jsonl"):
            pass
        racing.kill()
    for _ in range(600):
        if gone := has_ended(grandchild):
            break
        time.sleep(0.05)
    with Store(tmp_path / "results.jsonl") as store:
        assert gone and not store.records


def has_ended(process):
    try:
        return process.status() == psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return True


@pytest.mark.parametrize(("separator", "word"), [("\\", r"C:\bin\solver.exe"), ("/", "C:binsolver.exe")])
def test_a_backslash_escapes_unless_it_separates_folders(separator, word, monkeypatch):
    with monkeypatch.context() as patch:
        patch.setattr("os.sep", separator)
        words = defined(r'mine=C:\bin\solver.exe "a b" #1', "command").words
    assert words == (word, "a b", "#1")
