"""--models, --target and --stall-limit."""

import json

import pytest

from tests.oracle import as_wcnf, command, hard_max_cut

SMALL, HARD = as_wcnf([[-1, -2]], [(3, [1]), (2, [2])]), as_wcnf(*hard_max_cut())


@pytest.mark.parametrize("jobs", [1, 2])
def test_the_best_models_come_cheapest_first(jobs):
    run = command("-", "--models", 9, "--jobs", jobs, input=SMALL)
    listing = "o 2\nv 10\nc next best\no 3\nv 01\nc next best\no 5\nv 00\ns OPTIMUM FOUND\n"
    assert (run.returncode, run.stdout) == (30, listing)


def test_verify_checks_the_first_of_a_list(tmp_path):
    (path := tmp_path / "small.wcnf").write_text(SMALL)
    run = command("verify", path, "-", input=command(path, "--models", 3).stdout)
    assert run.returncode == 0 and "costs 2" in run.stdout


def test_the_best_models_as_json():
    answer = json.loads(command("-", "--models", 2, "--json", input=SMALL).stdout)
    assert [(each["cost"], each["model"]) for each in answer["models"]] == [(2, [1, -2]), (3, [-1, 2])]
    assert (answer["status"], answer["model"]) == ("optimum", [1, -2])


def test_a_list_that_is_cut_short_is_no_optimum():
    run = command("-", "--models", 10**6, "--work-limit", 1000, input=as_wcnf([], [(v, [v]) for v in range(1, 30)]))
    assert run.returncode == 10 and run.stdout.startswith("o 0\n") and "cut short" in run.stderr


def test_a_target_with_two_workers():
    run = command("-", "--target", "320.5", "--jobs", 2, "--json", input=HARD)
    assert run.returncode == 10 and json.loads(run.stdout)["cost"] <= 320


def test_a_stall_limit_ends_an_endless_search():
    assert command("-", "--stall-limit", 0.1, "--jobs", 2, input=HARD).returncode in (0, 10)


def test_a_target_is_a_number():
    run = command("-", "--target", "low", input=SMALL)
    assert (run.returncode, run.stderr) == (2, "wpm2: error: --target: 'low' is not a number\n")
