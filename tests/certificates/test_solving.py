"""What the solver writes is accepted, and proves what the result says."""

import io
import json
import os
import random
from fractions import Fraction
from functools import partial
from itertools import combinations, product

import pytest
from hypothesis import given
from hypothesis import strategies as st
from pysat.formula import CNF
from pysat.solvers import Solver

import wpm2
from tests.certificates.samples import certified, program, proved, small
from tests.oracle import CASES, as_wcnf, assert_optimal, command, formulas, hard_max_cut, random_formula
from tools.applications import qubit_routing
from wpm2.certificates.checker import translation
from wpm2.certificates.checker.reading import verify
from wpm2.certificates.draft import Draft
from wpm2.certificates.export import export
from wpm2.errors import InputError, UsageError
from wpm2.formats import read_stream
from wpm2.formula import data_of
from wpm2.formula.data import Constraint, FormulaData
from wpm2.oracles import cdcl


@given(formulas())
def test_agrees_with_enumeration(clauses):
    result, lines = certified(formula := FormulaData(*clauses))
    assert_optimal(result, *clauses)
    assert proved(formula, lines) == result.cost


def test_every_kind_of_step_is_written_and_accepted():
    words = set()
    for seed in range(150):
        result, lines = certified(formula := FormulaData(*small(random.Random(seed))))
        assert proved(formula, lines) == result.cost
        words.update(line.split()[0] for line in lines)
    assert words >= {"node", "output", "core", "group", "harden", "parity", "sum", "contradiction", "bound"}


@pytest.mark.parametrize("seed", range(6))
def test_with_elimination_and_deleted_clauses(seed, monkeypatch):
    monkeypatch.setattr(cdcl, "SIMPLIFY_AFTER", 0)
    monkeypatch.setattr(cdcl, "SIMPLIFY_AFTER_PER_LITERAL", 0)
    hard, _ = random_formula(random.Random(seed), 120, 400, 0, (3,))
    subsumed = [[*clause, 1] for clause in hard[:20]]
    formula = FormulaData(hard + subsumed, [(1 + v % 5, [v]) for v in range(1, 51)])
    result, lines = certified(formula)
    assert any(line.startswith("d ") for line in lines)
    assert proved(formula, lines) == result.cost == wpm2.solve(formula, oracle="sat").cost


@pytest.mark.parametrize("seed", range(3))
def test_a_clause_that_is_dropped_while_it_is_a_reason_stays_in_the_proof(seed, monkeypatch):
    monkeypatch.setattr(cdcl, "TheorySolver", partial(cdcl.TheorySolver, reduction_interval=2))
    formula = FormulaData(*qubit_routing(random.Random(seed), gates=12))
    result, lines = certified(formula)
    assert proved(formula, lines) == result.cost


@pytest.mark.parametrize(("heaviest", "unary"), [(0, 0), (0, 300), (translation.HEAVIEST_ROW, 300)])
@given(st.integers(0, 2**32))
def test_linear_constraints_and_any_exact_weights(heaviest, unary, seed):
    rng, n, formula = random.Random(seed), 6, FormulaData()
    most = rng.choice((1, 5, 2**66))

    def number():
        return rng.choice((1, 1, 1, Fraction(1, 4))) * rng.randint(-most, most)

    def literals(least, count):
        return tuple(rng.choice((1, -1)) * 3 * rng.randint(1, n) for _ in range(rng.randint(least, count)))

    def constraint():
        terms = tuple((number(), literals(1, rng.choice((1, 1, 3)))) for _ in range(rng.randint(0, 7)))
        return Constraint(terms, rng.choice((">=", "<=", "=", "!=")), sum(c for c, _ in terms if rng.random() < 0.4))

    for _ in range(rng.randint(0, 2)):
        formula.add_constraint(constraint())
    for _ in range(6):
        formula.add_soft(literals(0, 3), number())
        formula.add_group([constraint() for _ in range(rng.randint(1, 2))], number())
    formula.top = rng.choice((None, None, number()))
    models = [b"\0" + b"".join(bytes([0, 0, bit]) for bit in bits) for bits in product((0, 1), repeat=n)]
    best = min((formula.cost(model) for model in models if not formula.fault(model)), default=None)
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(translation, "HEAVIEST_ROW", heaviest)
        patch.setattr(translation, "UNARY_CLAUSES_PER_ADDEND", unary)
        result, lines = certified(formula)
        assert (result.cost, result.lower_bound, proved(formula, lines)) == (best, best, best)


@pytest.mark.parametrize("name", sorted(path.name for path in CASES.iterdir() if path.suffix != ".json"))
def test_odd_files(name):
    try:
        formula = data_of(wpm2.read(CASES / name))
    except InputError:
        with pytest.raises(InputError):
            certified(CASES / name)
        return
    result, lines = certified(CASES / name)
    assert result.cost == wpm2.solve(CASES / name).cost
    assert proved(formula, lines) == (None if result.cost is None else formula.stated(result.cost))


@pytest.mark.parametrize("work", [0, 300, 3000, 30_000, 900_000])
def test_a_stopped_run_proves_its_lower_bound(work):
    result, lines = certified(formula := FormulaData(*hard_max_cut()), work_limit=work)
    assert proved(formula, lines) == result.lower_bound
    assert result.lower_bound > 0 or work < 30_000


def test_a_draft_that_was_cut_anywhere_is_finished(tmp_path):
    formula = FormulaData(*random_formula(random.Random(1), 5, 2, 25))
    result, lines = certified(formula)
    steps, bounds = "".join(line + "\n" for line in lines[2:-1]), []
    for size in range(len(steps) + 1):
        draft = Draft(tmp_path / "proof")
        draft.begin(formula)
        with open(draft.path, "a") as file:
            file.write(steps[:size])
        bounds.append(draft.cut())
        draft.publish()
        assert proved(formula, (tmp_path / "proof").read_text().splitlines()) == bounds[-1]
    assert bounds == sorted(bounds) and bounds[0] < bounds[-1] == result.cost


def test_the_command_stopped_and_verified(tmp_path):
    file, proof = tmp_path / "cut.wcnf", tmp_path / "proof"
    file.write_text(as_wcnf(*hard_max_cut()))
    answer = command(file, "--certificate", proof, "--work-limit", 200_000, "--jobs", 2).stdout
    bound = answer.partition("c lower bound ")[2].split()[0]
    run = command("verify", file, "-", "--certificate", proof, input=answer)
    assert run.returncode == 0 and run.stdout.endswith(f"no model costs less than {bound}\n")
    run = command("verify", file, "-", "--certificate", proof, input=answer.replace("SATISFIABLE", "OPTIMUM FOUND"))
    assert run.returncode == 1 and "optimality is claimed, but the certificate only proves" in run.stderr
    run = command("verify", file, "-", "--certificate", proof, input=answer.replace("lower bound ", "lower bound 1"))
    assert run.returncode == 1 and f"the lower bound 1{bound} is claimed, but not proved" in run.stderr
    run = command("verify", file, "-", "--certificate", proof, input="s UNSATISFIABLE\n")
    assert run.returncode == 1 and "unsatisfiability is claimed" in run.stderr


@pytest.mark.parametrize(("name", "claim"), [("hard-unsat.wcnf", "unsatisfiability"), ("opb-max-a.opb", "optimality")])
def test_the_command_proves_and_exports(name, claim, tmp_path):
    answer = command(CASES / name, "--certificate", proof := tmp_path / "proof").stdout
    run = command("verify", CASES / name, "-", "--certificate", proof, "--export", tmp_path / "new", input=answer)
    assert run.returncode == 0 and f"the certificate proves {claim}" in run.stdout
    assert ("a DRAT checker takes" in run.stdout) == name.endswith(".opb")
    assert sorted(path.name for path in (tmp_path / "new").iterdir()) == ["refutation.cnf", "refutation.drat"]


@pytest.mark.parametrize("room", [10, 300])
def test_a_full_disk_costs_only_the_certificate(room, tmp_path):
    resource = pytest.importorskip("resource")
    hard, soft = random_formula(random.Random(2), 10, 5, 80)
    (tmp_path / "proof").write_text("an earlier one")
    run = command(
        *("-", "--json", "--certificate", tmp_path / "proof"),
        input=as_wcnf(hard, soft),
        preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (room, room)),
        env=os.environ | {"PYTHONDONTWRITEBYTECODE": "1"},  # Python would leave its cache cut off at the limit
    )
    assert (run.returncode, json.loads(run.stdout)["cost"]) == (30, wpm2.solve(wpm2.Formula(hard, soft)).cost)
    assert run.stderr == "wpm2: warning: no certificate was written: File too large\n"
    assert [path.read_text() for path in tmp_path.iterdir()] == ["an earlier one"]


@pytest.mark.parametrize("path", ["missing/proof", "."])
def test_a_wrong_path_is_refused_before_the_search(path, tmp_path):
    with pytest.raises(InputError, match="certificate"):
        wpm2.solve(wpm2.Formula(*hard_max_cut()), certificate=tmp_path / path)


@pytest.mark.parametrize(
    "options",
    [{"engine": "bnb"}, {"oracle": "z3"}, {"cover_optimizer": "lp"}, {"variant": "s"}, {"trust_mip": True}],
)
def test_what_cannot_be_certified_is_a_usage_error(options):
    with pytest.raises(UsageError, match="cannot be certified"):
        certified(wpm2.Formula(), **options)


def test_the_formula_is_not_overwritten(tmp_path):
    (file := tmp_path / "a.wcnf").write_text("1 1 0\n")
    with pytest.raises(UsageError, match="overwrite"):
        wpm2.solve(file, certificate=file)
    assert command(file, "--certificate", file).returncode == 2 and file.read_text() == "1 1 0\n"


def test_the_fingerprint_is_of_the_content():
    _, lines = certified(wpm2.Formula([[1, 2]], [(2, [-1]), (0.5, [-2])]))
    same = read_stream(io.BytesIO(b"c old style\r\np wcnf 2 3 9\r\n9 1 2 0\r\n2 -1 0\r\n.50 -2 0\r\n"), "a.wcnf")
    assert proved(same, lines) == Fraction(1, 2)


def exported(formula, folder, **options):
    export(verify(formula, certified(formula, **options)[1], for_export=True).clauses, folder, "it holds")
    return (folder / "refutation.cnf").read_text(), (folder / "refutation.drat").read_text()


def test_another_checker_accepts_the_export(tmp_path, monkeypatch):
    dratify = pytest.importorskip("dratify")
    monkeypatch.setattr(cdcl, "SIMPLIFY_AFTER", 0)
    for seed in range(40):
        cnf, proof = exported(FormulaData(*small(random.Random(seed), 12)), tmp_path)
        verdict = dratify.check_proof(dratify.parse_dimacs(cnf), proof)
        assert verdict.ok and verdict.reached_empty


@pytest.mark.parametrize("engine", ["wpm2", "lp"])
def test_the_export_begins_with_what_rests_on_rows(engine, tmp_path):
    dratify = pytest.importorskip("dratify")
    for seed in 0, 1, 4, 5, 9:
        cnf, proof = exported(program(seed, 9), tmp_path, engine=engine)
        verdict = dratify.check_proof(dratify.parse_dimacs(cnf), proof)
        assert verdict.ok and verdict.reached_empty
        trusted = int(cnf.splitlines()[1].removeprefix("c the first ").split()[0])
        with Solver(bootstrap_with=CNF(from_string=cnf).clauses[trusted:]) as without_them:
            assert without_them.solve()


def test_the_exported_formula_is_unsatisfiable_only_through_its_claims(tmp_path):
    hard = [[-a, -b] for a, b in combinations(range(1, 21), 2) if (a + b) % 7]
    cnf, _ = exported(FormulaData(hard, [(v, [v]) for v in range(1, 21)]), tmp_path)
    clauses = CNF(from_string=cnf).clauses
    assert (
        cnf.splitlines()[1] == f"p cnf {max(abs(literal) for clause in clauses for literal in clause)} {len(clauses)}"
    )
    with Solver(bootstrap_with=clauses) as whole, Solver(bootstrap_with=clauses[:-1]) as without_denial:
        assert (whole.solve(), without_denial.solve()) == (False, True)
    with Solver(bootstrap_with=[clause for clause in clauses if clause not in hard]) as without_formula:
        assert without_formula.solve()
