import json
import os
import pty
import resource
import signal
import subprocess
import sys
import time

import pytest

import wpm2
from tests.oracle import CASES, ROOT, as_wcnf, command, hard_max_cut
from tools.faults import in_group, stopped_run

OLD = CASES / "old-format.wcnf"


@pytest.fixture
def hard(tmp_path):
    (tmp_path / "hard.wcnf").write_text(as_wcnf(*hard_max_cut()))
    return tmp_path / "hard.wcnf"


@pytest.mark.parametrize(
    ("arguments", "code", "ending"),
    [
        ([OLD], 30, ("o 9\ns OPTIMUM FOUND\nv 010\n", "o 9\ns OPTIMUM FOUND\nv 101\n")),  # the two optimal models
        ([OLD, "--model-format", "literals"], 30, ("FOUND\nv -1 2 -3\n", "FOUND\nv 1 -2 3\n")),
        ([OLD, "--model-format", "none", "--variant", "shua"], 30, "o 9\ns OPTIMUM FOUND\n"),
        ([OLD, "--engine=bnb", "--bnb=learning=on", "--model-format=none"], 30, "o 9\ns OPTIMUM FOUND\n"),
        ([OLD, "--time-limit", 0], 0, "s UNKNOWN\n"),
        ([CASES / "hard-unsat.wcnf"], 20, "s UNSATISFIABLE\n"),
        ([CASES / "opb-old-syntax.opb"], 30, "o 6\ns OPTIMUM FOUND\nv -v1 v2 v3\n"),
        ([CASES / "opb-max-a.opb"], 30, "o 9\ns OPTIMUM FOUND\nv -x1 x2 x3 -x4\n"),
        ([CASES / "opb-max-a.opb", "--time-limit", 0], 0, "c upper bound 16\ns UNKNOWN\n"),
    ],
)
def test_evaluation_output(arguments, code, ending):
    run = command(*arguments)
    assert (run.returncode, run.stderr) == (code, "") and run.stdout.endswith(ending)


def test_json_from_standard_input():
    answer = json.loads(command("-", "--json", input="h -1 -2 0\n0.1 1 0\n0.25 2 0\n").stdout)
    assert [answer[key] for key in ("status", "cost", "lower_bound", "model")] == [
        "optimum",
        "0.1",
        "0.1",
        [-1, 2],
    ]
    assert answer["stats"]["decisions"] == 0


def test_json_of_a_maximum():
    answer = json.loads(command(CASES / "opb-max-a.opb", "--json").stdout)
    assert (answer["cost"], answer["lower_bound"], answer["stats"]["upper_bound"]) == (9, 9, 9)


@pytest.mark.parametrize(
    ("arguments", "code", "message"),
    [
        ([CASES / "nan-weight.wcnf"], 1, "nan-weight.wcnf:3: error: "),
        (["no-such.wcnf"], 1, "no-such.wcnf: error: No such file"),
        ([CASES], 1, "folder"),
        ([sys.executable], 1, "binary"),
        ([], 2, "required"),
        ([OLD, "--engine", "bnb", "--oracle", "z3"], 2, "does not apply"),
        ([OLD, "--variant", "shua", "--cover-optimizer", "cores"], 2, "contradicts"),
        ([OLD, "--engine", "mip", "--no-mip"], 2, "contradicts"),
        ([OLD, "--time-limit", "nan"], 2, "time_limit"),
        ([OLD, "--bnb", "order=best"], 2, "order"),
        (["convert", OLD, "out.txt"], 2, ".wcnf"),
        (["convert", OLD, "/dev/full"], 1, "No space left"),
    ],
)
def test_a_fault_gets_one_line(arguments, code, message):
    run = command(*arguments)
    assert (run.returncode, run.stdout) == (code, "") and message in run.stderr and run.stderr.count("\n") == 1


def test_a_closed_pipe_and_a_full_disk():
    reader, writer = os.pipe()
    os.close(reader)
    with open(writer, "w") as closed, open("/dev/full", "w") as full:
        for target, cause in ((closed, "Broken pipe"), (full, "No space left")):
            run = command(OLD, stdout=target)
            assert run.returncode == 1 and cause in run.stderr and run.stderr.count("\n") == 1


def test_the_time_limit_also_ends_a_read_that_blocks():
    reader, writer = os.pipe()
    run = command("-", "--time-limit", 0.3, stdin=reader)
    os.close(reader), os.close(writer)
    assert (run.returncode, run.stdout) == (0, "s UNKNOWN\n")


@pytest.mark.parametrize("fault", ["sigterm", "ctrl-c", "worker"])
def test_a_stopped_run_prints_a_model_that_holds(fault, hard):
    best_known = wpm2.solve(hard, engine="local", time_limit=0.3).cost
    assert stopped_run(str(hard), best_known, fault, 1.0, ["--jobs", "2"]) is wpm2.Status.FEASIBLE


def started(*arguments, processes):
    run = subprocess.Popen(
        [sys.executable, "-m", "wpm2", *map(str, arguments)],
        stdout=subprocess.PIPE,
        stderr=subprocess.PIPE,
        text=True,
        start_new_session=True,
    )
    assert run.stdout.readline().startswith("o ")
    while len(in_group(run.pid)) < processes:
        time.sleep(0.01)
    return run


def test_no_worker_outlives_a_killed_parent(hard):
    with started(hard, "--engine", "mip", "--time-limit", 60, processes=3) as run:
        run.kill()
    for _ in range(1000):
        if not in_group(run.pid):
            break
        time.sleep(0.01)
    assert not in_group(run.pid)


def test_a_worker_that_crashes_is_replaced(hard):
    with started(hard, "--jobs", 1, "--engine", "bnb", "--time-limit", 60, processes=2) as run:
        (worker,) = set(in_group(run.pid)) - {run.pid}
        os.kill(worker, signal.SIGSEGV)
        while not set(in_group(run.pid)) - {run.pid, worker}:
            time.sleep(0.01)
        run.terminate()
        output, errors = run.communicate()
    assert run.returncode == 10 and "s SATISFIABLE" in output and "a worker died" in errors


def test_the_memory_limit_ends_a_run(hard):
    run = command(hard, "--memory-limit", 1, "--time-limit", 60)
    assert run.returncode in (0, 10) and "memory limit of 1 MB" in run.stderr


def test_a_terminal_shows_both_bounds(hard):
    screen, terminal = pty.openpty()
    run = command(hard, "--time-limit", 1, stderr=terminal, env=os.environ | {"TERM": "xterm"})
    shown = os.read(screen, 1 << 16)
    os.close(screen), os.close(terminal)
    assert run.returncode == 10 and b"lower bound" in shown and b"best cost" in shown and "\x1b" not in run.stdout


@pytest.mark.parametrize(
    ("output", "code", "message"),
    [
        ("o 9\ns OPTIMUM FOUND\nv 010\n", 0, "optimality is confirmed"),
        ("c hello\r\no 12\r\no 9\r\ns SATISFIABLE\r\nv -1 2\r\nv -3 0\r\n", 0, "costs 9"),
        ("o 8\ns OPTIMUM FOUND\nv 010\n", 1, "the model costs 9"),
        ("s SATISFIABLE\nv 000\n", 1, "hard clause"),
        ("s SATISFIABLE\nv 01\n", 1, "no value to variable 3"),
        ("s SATISFIABLE\nv 1 -1 2 3\n", 1, "both values"),
        ("s OPTIMUM FOUND\n", 1, "no v line"),
        ("s UNSATISFIABLE\n", 1, "a model costs 9"),
        ("", 1, "no s line"),
    ],
)
def test_verify(output, code, message):
    run = command("verify", OLD, "-", input=output)
    assert run.returncode == code and message in run.stdout + run.stderr


@pytest.mark.parametrize(
    "name", ["opb-negative.opb", "opb-max-a.opb", "wbo-basic.wbo", "decimal-tenths.wcnf", "empty-file.wcnf"]
)
def test_verify_accepts_our_own_answers(name):
    assert command("verify", CASES / name, "-", input=command(CASES / name).stdout).returncode == 0


def test_verify_refutes_a_false_maximum():
    run = command("verify", CASES / "opb-max-a.opb", "-", input="o 6\ns OPTIMUM FOUND\nv x1 -x2 -x3 -x4\n")
    assert run.returncode == 1 and "but a model costs 9" in run.stderr


def test_verify_refutes_a_false_optimum():
    run = command("verify", CASES / "only-soft.wcnf", "-", input="s OPTIMUM FOUND\nv 00\n")
    other = command("verify", CASES / "only-soft.wcnf", "-", input="s OPTIMUM FOUND\nv 11\n")
    assert "optimality is claimed, but a model costs 3" in run.stderr + other.stderr


@pytest.mark.parametrize(
    ("source", "target"),
    [
        ("old-format.wcnf", "a.opb.xz"),
        ("old-format.wcnf", "a.wbo"),
        ("wbo-basic.wbo", "a.wcnf.gz"),
        ("plain-cnf.cnf", "a.cnf.bz2"),
    ],
)
def test_convert_keeps_the_optimum(source, target, tmp_path):
    assert command("convert", CASES / source, tmp_path / target).returncode == 0
    assert wpm2.solve(tmp_path / target).cost == wpm2.solve(CASES / source).cost


def test_a_conversion_that_fails_leaves_the_old_file(tmp_path):
    (target := tmp_path / "old.wcnf").write_text("precious")
    small_disk = lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (100, 100))  # noqa: E731
    run = command("convert", ROOT / "instances" / "roster.wcnf", target, preexec_fn=small_disk)
    assert run.returncode == 1 and target.read_text() == "precious" and os.listdir(tmp_path) == ["old.wcnf"]


def test_workers_start_from_an_unguarded_script_with_threads():
    script = "import threading, wpm2\nthreading.Thread(target=threading.Event().wait, daemon=True).start()\n"
    script += f"print(wpm2.solve({str(OLD)!r}, jobs=2).cost)"
    assert subprocess.run([sys.executable, "-"], input=script, capture_output=True, text=True).stdout == "9\n"


def test_a_small_solve_imports_nothing_heavy():
    script = (
        f"import sys, wpm2; wpm2.solve({str(OLD)!r}); print({{'z3', 'numpy', 'networkx', 'rich'}} & set(sys.modules))"
    )
    assert subprocess.run([sys.executable, "-c", script], capture_output=True, text=True).stdout == "set()\n"
