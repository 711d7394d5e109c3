"""SMT-LIB files, in the library and on the command line."""

import json
import random
from pathlib import Path

import pytest
import z3

from tests.oracle import command
from wpm2 import InputError
from wpm2.api.theories import theory_options
from wpm2.options import Options
from wpm2.smt import Optimize

CASES = Path(__file__).parent / "cases"
SCRIPT = """; a (comment
(set-logic QF_LIA) (declare-const x Int) (declare-fun |a b| () Bool)
(assert (=> |a b| (> x 5)))
(assert-soft |a b| :weight 2.5)
(assert-soft (< x
   3) :weight (/ 7 2))
(check-sat) (get-model)
"""
N, B = "(declare-const n Int) (assert (<= 0 n 9))", "(declare-const b (_ BitVec 8))"
WISHES = N + "(assert-soft (> n 6) :weight 5 :id a) (assert-soft (< n 7) :weight 2 :id a) (assert-soft (< n 3))"


@pytest.mark.parametrize(("name", "expected"), json.loads((CASES / "expected.json").read_text()).items())
def test_case(name, expected):
    run = command(CASES / name, "--json")
    if expected["status"] == "error":
        assert run.returncode == 1 and f"{name}:{expected['line']}:" in run.stderr
    else:
        answer = json.loads(run.stdout)
        assert (answer["status"], str(answer["cost"])) == (expected["status"], expected["cost"])


@pytest.mark.parametrize(
    ("script", "cost"),
    [
        ("(assert-soft false) (EXIT) (assert false) )) what follows is no SMT-LIB (", 1),
        ("(set-logic QF_UF) (declare-sort List 0) (declare-const pi List) (assert-soft (distinct pi pi))", 1),
        ("(set-logic QF_BV) (declare-const n Int) (assert (> n 2)) (minimize n)", 3),
        ("(set-logic QF_NEW) (set-option :opt.priority lex) (declare-const b (_ BitVec 3)) (maximize b)", 7),
        (
            "(set-logic QF_LIA) (define-fun-rec two () Int 2) (declare-const r Real) (assert (= r two)) (minimize r)",
            2,
        ),
        ("(define-fun-rec two () Int 2) (assert-soft false)", 1),
        ("(declare-const term Int) (assert (< 0 term 4)) (maximize term) (assert-soft (= term 1) :weight 10)", 13),
        (N + "(maxmin n (- 9 n) 7.5)", 4),
        (N + "(minmax n (- 9 n) :id worst) (maximize (- n worst))", 5),
        (N + "(minimize n :lower 3 :upper 5)", 3),
        (N + "(maximize n :local-lb 3 :local-ub 5)", 5),
        (N + "(push 2) (assert (> n 8)) (pop) (push 1) (declare-const n Bool) (pop 2) (minimize n)", 0),
        (N + "(assert false) (reset-assertions) (assert (= n 12)) (minimize n)", 12),
        (N + "(assert false) (reset) (declare-const n Bool) (assert-soft (distinct n n))", 1),
        ("(set-option :global-decls true) (push) (declare-const p Bool) (pop) (assert-soft (distinct p p))", 1),
        (N + "(define-const p Bool (> n 3)) (minimize n) (check-sat-assuming (p)) (reset)", 4),
        (N + "(set-option :opt.priority box) (maximize n) (check-sat-using smt) (set-model -1)", 9),
        (N + "(define-const w Int 3) (assert-soft false :weight (* 2 w)) (assert-soft false :weight w)", 9),
        ("(assert-soft false :weight (/ (- 1) 4)) (assert-soft false :weight (to_real 2))", 1.75),
        (B + "(maximize b :signed)", 127),
        (B + "(minimize b :signed true :lower #xfd)", -3),
        (B + "(minimize b :signed false)", 0),
        (B + "(minmax b (bvnot b) :signed)", 0),
        (B + "(minmax b (bvnot b))", 128),
        (WISHES + "(minimize a)", 2),
        (WISHES + "(minimize I) (minimize a :id second)", 0 + 5),
        (WISHES + "(maximize a)", 5),
        (WISHES + "(minimize (+ a (* 4 I)))", 5),
        (WISHES + "(assert (< a 3)) (minimize n)", 7),
        (WISHES + "(define-fun total () Real (+ a n)) (minimize a :id first) (minimize (+ first total))", 2 + 11),
        ("(set-logic QF_LIA)" + WISHES + "(minimize n :id least) (minimize (+ least a))", 0 + 5),
        (N + "(assert-soft (> n 6) :id n) (minimize n)", 7),
        (N + "(assert-soft (> n 6) :id m) (minimize (let ((m n)) m))", 7),
    ],
)
def test_scripts(script, cost, capfd):
    optimize = Optimize(z3.Context())
    optimize.from_string(script)
    assert (optimize.check(), optimize.result.cost, *capfd.readouterr()) == (z3.sat, cost, "", "")


@pytest.mark.parametrize(
    ("script", "cause"),
    [
        (SCRIPT.replace("(< x", "(< y"), "line [56]: unknown constant y"),
        ("\n\n(assert true", "line 3: .*cut short"),
        ("\n(assert 1)", "line 2: assert takes a Boolean"),
        ("\n(maximize true)", "line 2: maximize takes an integer"),
        ("\n(minimize 1 :signed)", "line 2: .*':signed'"),
        ("(assert-soft true :weight 2 :dweight 3)", "twice"),
        ("(assert-soft true :id :weight 3)", "lacks its value"),
        ("(set-option :opt.priority Pareto)", "line 1: the priority pareto"),
        ("(set-option :config opt.priority=box)", "line 1: the priority box"),
        ("(push)\n(pop 2)", "line 2: pop has no push"),
        ("(push) (assert false) (check-sat) (pop)\n(check-sat)", "line 2: a second check-sat"),
        ("(minimize 1)\n(minimize 2 :lower 0)", "line 2: .*first objective"),
        ("\n(minmax 1 #x01)", "line 2: minmax cannot compare"),
        (N + "\n(assert-soft true :weight n)", "line 2: .*no constant"),
        ("\n(assert-soft true :weight 1,5)", "line 2: '1,5' is not a weight"),
        ("(assert-soft true :id a)\n(minimize a)\n(minmax a\n\n b)", "line 5: unknown constant b"),
        ("(check-sat)\n(minimize 1)", "line 2: minimize after check-sat"),
        ("(set-logic QF_LRA)\n(define-fun c () Real 4)\n(assert d)", "line 3: unknown constant d"),
    ],
)
def test_refusals(script, cause):
    with pytest.raises(InputError, match=cause):
        Optimize().from_string(script)


@pytest.mark.parametrize(("option", "core"), [("", []), ("(set-option :produce-unsat-cores true)", ["a b", "low"])])
def test_a_named_assertion_holds(option, core):
    optimize = Optimize(z3.Context(unsat_core=True))
    optimize.from_string(
        option + "(declare-const n Int) (assert (! (> n 3) :named |a b|)) (assert (! (< n 0) :named low))"
    )
    assert (optimize.check(), sorted(map(str, optimize.unsat_core()))) == (z3.unsat, core)


@pytest.mark.parametrize("encoding", ["utf-8", "utf-16"])
def test_the_command_reads_assert_soft(encoding, tmp_path):
    (path := tmp_path / "a.smt2").write_text(SCRIPT, encoding, newline="\r\n")
    run = command(path)
    assert run.returncode == 30 and "o 2.5\ns OPTIMUM FOUND\n" in run.stdout and "v (define-fun x () Int" in run.stdout
    assert json.loads(command(path, "--json").stdout)["cost"] == "2.5"
    assert command(path, "--engine", "bnb").returncode == 2


def test_the_command_names_each_objective_and_no_false_optimum():
    run = command("-", input="(declare-const x Real) (assert (> x 2)) (assert-soft false) (minimize x :id size)")
    assert run.returncode == 10 and "c objective #1 1\nc objective size 2 + epsilon\nc lower bound 3\n" in run.stdout
    assert "no model is optimal" in run.stderr


def random_3sat(variables=600):
    """Too many clauses to hold, unless they are waived for 1. No engine can prove that."""
    rng, names = random.Random(1), [f"x{i}" for i in range(variables)]
    lines = [f"(declare-const {name} Bool)" for name in ["waived", *names]]
    for _ in range(5 * variables):
        literals = [rng.choice([name, f"(not {name})"]) for name in rng.sample(names, 3)]
        lines.append(f"(assert (or waived {' '.join(literals)}))")
    return "\n".join([*lines, "(assert-soft (not waived))"])


@pytest.mark.parametrize("limit", [("--time-limit", 1), ("--work-limit", 300_000), ("--gap", 1)])
def test_the_command_stops_at_a_limit(limit):
    run = command("-", "--json", *limit, input=random_3sat())
    answer = json.loads(run.stdout)
    assert answer["status"] == "feasible" or (answer["status"], limit[0]) == ("unknown", "--time-limit")
    assert answer["cost"] is None or answer["lower_bound"] <= 1 <= answer["cost"]


def test_the_command_traces_soft_constraints(tmp_path):
    run = command("-", "--trace", tmp_path / "trace", "--oracle", "z3-lia", "--variant", "shua", input=SCRIPT)
    events = [json.loads(line) for line in (tmp_path / "trace").read_text().splitlines()]
    assert run.returncode == 30 and {"model", "core"} <= {event["event"] for event in events}
    assert command("-", "--gap", 0.1, input="(minimize 1)").returncode == 2


@pytest.mark.parametrize(
    "option", [{"engine": "lp"}, {"oracle": "cdcl"}, {"cover_optimizer": "lp"}, {"certificate": "proof"}]
)
def test_options_for_clauses_are_refused(option):
    with pytest.raises(InputError, match=f"{next(iter(option)).replace('_', ' ')}.* does not apply to SMT-LIB"):
        theory_options(Options(**option))
