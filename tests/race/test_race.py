import csv
import json
import os
import shlex
import shutil
import subprocess
import sys
import threading
from pathlib import Path

import pytest

import wpm2
from tests.oracle import CASES, ROOT, command, hard_max_cut
from tools.bench_cluster import cluster
from tools.papers import COMPARISONS
from wpm2.formula import data_of
from wpm2.options import Options
from wpm2.parallel import cubes
from wpm2.problem.normalize import Normalizer
from wpm2.race.store import Store
from wpm2.runtime.budget import Budget


@pytest.fixture
def folder(tmp_path):
    (tmp_path / "in").mkdir()
    for name in ("old-format.wcnf", "hard-unsat.wcnf", "opb-negative.opb"):
        shutil.copy(CASES / name, tmp_path / "in")
    return tmp_path / "in"


def rows(out, *columns):
    with open(out / "results.csv", newline="", encoding="utf-8") as table:
        return [tuple(row[column] for column in columns) for row in csv.DictReader(table)]


def script(name, code):
    return f"--command={name}={shlex.join([sys.executable, '-c', code])}"


def test_a_race_and_its_report(folder, tmp_path):
    contestants = ["--engines", "bnb,variant:shua,rc2,z3", "--options", "mine=--engine wpm1"]
    run = command("race", folder, *contestants, "--jobs", 2, "--out", tmp_path)
    assert run.returncode == 0 and "virtual best" in run.stdout and "PAR-2" in run.stdout
    assert set(rows(tmp_path, "verdict", "cost")) == {
        ("optimum", "9"),
        ("optimum", "-5"),
        ("unsatisfiable", ""),
    }
    page = (tmp_path / "index.html").read_text(encoding="utf-8")
    assert (page.count("<svg"), page.count("<img")) == (1 + 10, 2)


def test_misbehaving_contestants_are_named_and_the_race_goes_on(tmp_path):
    contestants = {
        "bad model": ("print('s OPTIMUM FOUND\\nv 000')", "wrong"),
        "bad proof": ("print('s UNSATISFIABLE')", "wrong"),
        "crash": ("import os; os.abort()", "crashed"),
        "flood": ("while True: print('c' * 9999)", "flooded"),
        "hog": ("bytearray(8 << 30)", "crashed"),
        "deaf": ("import signal, time; signal.signal(15, signal.SIG_IGN); time.sleep(99)", "hung"),
        "slow": ("import time; time.sleep(99)", "timeout"),
        "honest": ("print('s OPTIMUM FOUND\\nv 010')", "optimum"),
    }
    scripts = [script(name, code) for name, (code, _) in contestants.items()]
    run = command("race", CASES / "old-format.wcnf", *scripts, "--time-limit", 2, "--jobs", 2, "--out", tmp_path)
    assert dict(rows(tmp_path, "contestant", "verdict")) == {
        name: verdict for name, (_, verdict) in contestants.items()
    }
    assert run.returncode == 1 and "WRONG: bad proof" in run.stderr


def test_a_race_resumes_after_a_torn_line_and_reruns_a_changed_file(folder, tmp_path):
    arguments, results = ["race", folder, "--engines", "wpm2", "--out", tmp_path], tmp_path / "results.jsonl"
    command(*arguments)
    results.write_bytes(torn := results.read_bytes()[:-30])
    shutil.copy(CASES / "new-format.wcnf", folder / "hard-unsat.wcnf")
    assert command(*arguments).returncode == 0
    assert results.read_bytes().startswith(torn) and len(results.read_text().splitlines()) == 5
    assert sorted(rows(tmp_path, "cost")) == [("-5",), ("4",), ("9",)]


def test_stored_results_of_format_1_open_and_newer_ones_are_left_alone(tmp_path):
    stored = shutil.copy(Path(__file__).parent / "format-1.jsonl", tmp_path)
    with Store(Path(stored)) as store:
        assert [(r.contestant, r.verdict, r.cost) for r in store.records.values()] == [("wpm2", "optimum", "9")]
    Path(stored).write_text(json.dumps({"format": 3}))
    with pytest.raises(wpm2.InputError, match="newer"), Store(Path(stored)):
        pass


@pytest.mark.parametrize(
    "flags", ["3=--engine bnb", "--engine none", "--json", "--variant shua --engine bnb", "--models 2"]
)
def test_bad_flags_name_their_contestant(flags, folder, tmp_path):
    run = command("race", folder, "--engines", "bnb", "--options", f"mine={flags}", "--out", tmp_path)
    assert run.returncode == 2 and "contestant 'mine'" in run.stderr


@pytest.mark.parametrize("paper", COMPARISONS)
def test_the_comparison_of_a_paper(paper, tmp_path):
    words = [CASES / "old-format.wcnf", "--paper", paper, "--jobs", "2", "--out", tmp_path]
    subprocess.run([sys.executable, "-m", "tools.papers", *words], cwd=ROOT, check=True, timeout=120)
    results = rows(tmp_path / paper, "contestant", "verdict", "cost")
    assert sorted(results) == sorted((name, "optimum", "9") for name in COMPARISONS[paper])


def test_names_stay_text(tmp_path):
    shutil.copy(CASES / "old-format.wcnf", path := tmp_path / "=1+1<b>$x^$.wcnf")
    run = command("race", path, "--options", "@<script>[bold]$^$=--engine bnb", "--out", tmp_path)
    assert run.returncode == 0 and "[bold]" in run.stdout
    assert rows(tmp_path, "instance", "contestant") == [("'" + path.name, "'@<script>[bold]$^$")]
    page = (tmp_path / "index.html").read_text(encoding="utf-8").partition("<h1>")[2]
    assert "<script>" not in page and "<b>$" not in page and "&lt;script&gt;" in page


def test_the_files_are_utf_8_whatever_the_terminal_takes(tmp_path):
    narrow = os.environ | {"PYTHONIOENCODING": "ascii"}
    run = command("race", CASES / "old-format.wcnf", "--options", "名=--engine bnb", "--out", tmp_path, env=narrow)
    assert run.returncode == 0 and rows(tmp_path, "contestant") == [("名",)]
    assert all("名".encode() in (tmp_path / name).read_bytes() for name in ("index.html", "cactus.svg"))


def test_without_matplotlib_the_tables_and_the_csv_still_come(folder, tmp_path):
    code = "import sys; sys.modules['matplotlib'] = None; from wpm2.cli import main; sys.exit(main())"
    run = subprocess.run(
        [sys.executable, "-c", code, "race", folder, "--out", tmp_path], capture_output=True, text=True
    )
    assert run.returncode == 0 and "PAR-2" in run.stdout and "`plot`" in run.stderr and len(rows(tmp_path, "cost")) == 6
    assert "By instance" in (tmp_path / "index.html").read_text(encoding="utf-8")


@pytest.mark.parametrize("engine", ["auto", "wpm2", "bnb-cdcl"])
def test_leftover_cubes_hold_the_optimum(engine, monkeypatch):
    monkeypatch.setattr("bnb.search.STEP", 300)
    formula = wpm2.Formula(*hard_max_cut(24, 90))
    problem, options = Budget().finish(Normalizer(data_of(formula)).problem()), Options(engine=engine, no_mip=True)
    waiting, upper, tasks = [[cubes.Cube([], work=1000)]], 10**6, 0
    monkeypatch.setattr(cubes, "SLICE", 1000)
    while waiting:
        outcome, tasks = cubes.solve_cubes(problem, waiting.pop(), upper, options), tasks + 1
        upper = problem.cost(outcome.model) if outcome.model else upper
        waiting += cubes.tasks_of(outcome.left)
    assert tasks > 1 and upper == wpm2.solve(formula).cost


def test_all_cores_share_a_tree_whose_end_is_in_sight(monkeypatch):
    monkeypatch.setattr("wpm2.parallel.workers.SHARE_TREE_AFTER", 0)
    formula = wpm2.Formula(*hard_max_cut(100, 520))
    result = wpm2.solve(formula, jobs=2)
    assert (result.status, result.cost) == (wpm2.Status.OPTIMUM, wpm2.solve(formula, engine="bnb").cost)
    assert result.stats["cubes"] > 1


def test_a_cluster_gives_the_local_results_although_a_worker_is_killed(folder, tmp_path, monkeypatch):
    monkeypatch.setenv("PYTHONPATH", str(ROOT), prepend=os.pathsep)
    formula = wpm2.Formula(*hard_max_cut(100, 560))
    with cluster(3) as (address, workers):
        slow = script("slow", "import time; time.sleep(1); print('s UNKNOWN')")
        threading.Timer(2, workers[0].kill).start()
        assert (
            command(
                "race", folder, "--engines", "bnb", slow, "--scheduler", address, "--out", tmp_path / "far"
            ).returncode
            == 0
        )
        with wpm2.Solver(formula, scheduler=address) as solver:
            result = solver.solve(on_model=lambda _: threading.Timer(0.3, workers[1].kill).start())
    command("race", folder, "--engines", "bnb", slow, "--jobs", 2, "--out", tmp_path / "near")
    columns = "instance", "contestant", "verdict", "cost"
    assert rows(tmp_path / "far", *columns) == rows(tmp_path / "near", *columns)
    assert (result.status, result.cost) == (wpm2.Status.OPTIMUM, wpm2.solve(formula, engine="bnb").cost)
