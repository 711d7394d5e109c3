import json
import subprocess
import sys

import bnb.memory
import pytest

import wpm2
from tests.oracle import CASES, command

OLD = CASES / "old-format.wcnf"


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
        ([bnb.memory.__file__], 1, "binary"),
        ([], 2, "required"),
        ([OLD, "--engine", "bnb", "--oracle", "z3"], 2, "does not apply"),
        ([OLD, "--variant", "shua", "--cover-optimizer", "cores"], 2, "contradicts"),
        ([OLD, "--engine", "mip", "--no-mip"], 2, "contradicts"),
        ([OLD, "--time-limit", "nan"], 2, "time_limit"),
        ([OLD, "--bnb", "order=best"], 2, "order"),
        (["convert", OLD, "out.txt"], 2, ".wcnf"),
    ],
)
def test_a_fault_gets_one_line(arguments, code, message):
    run = command(*arguments)
    assert (run.returncode, run.stdout) == (code, "") and message in run.stderr and run.stderr.count("\n") == 1


def test_the_memory_limit_ends_a_run(hard):
    run = command(hard, "--memory-limit", 1, "--time-limit", 60)
    assert run.returncode in (0, 10) and "memory limit of 1 MB" in run.stderr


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


def test_a_warning_about_standard_output_names_it():
    assert command("convert", CASES / "opb-max-a.opb", "-").stderr.startswith("<stdout>: warning: ")


def test_workers_start_from_an_unguarded_script_with_threads():
    script = "import threading, wpm2\nthreading.Thread(target=threading.Event().wait, daemon=True).start()\n"
    script += f"print(wpm2.solve({str(OLD)!r}, jobs=2).cost)"
    assert subprocess.run([sys.executable, "-"], input=script, capture_output=True, text=True).stdout == "9\n"


def test_a_small_solve_imports_nothing_heavy():
    script = (
        f"import sys, wpm2; wpm2.solve({str(OLD)!r}); print({{'z3', 'numpy', 'networkx', 'rich'}} & set(sys.modules))"
    )
    assert subprocess.run([sys.executable, "-c", script], capture_output=True, text=True).stdout == "set()\n"
