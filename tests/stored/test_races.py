"""Races that releases 1 and 2 ran, with the tables that they wrote. Never write these files again."""

import csv
import json
from dataclasses import asdict
from pathlib import Path

import pytest

from tests.oracle import CASES, command
from wpm2.race.store import Store

HERE = Path(__file__).parent
RACE = ["race", *(CASES / name for name in ("hard-unsat.wcnf", "old-format.wcnf", "opb-negative.opb"))]
RACE += ["--engines", "wpm2,rc2", "--options", "mine=--engine wpm1", "--command", "idle=sh -c 'sleep 9'"]


def table(path):
    with path.open(encoding="utf-8", newline="") as file:
        return list(csv.reader(file))


@pytest.mark.parametrize("release", [1, 2])
def test_a_race_opens_whole_and_resumes(release, tmp_path):
    first, *lines = (HERE / f"whole-race-release-{release}.jsonl").read_bytes().splitlines(keepends=True)
    (results := tmp_path / "results.jsonl").write_bytes(b"".join(lines))
    assert command(*RACE, "--time-limit", 2, "--out", tmp_path).returncode == 0
    *kept, added = results.read_bytes().splitlines(keepends=True)
    assert kept == lines and json.loads(added)["format"] == 2

    with Store(results) as store:
        *opened, repeated = (json.loads(json.dumps(asdict(record))) for record in store.records.values())
    absent = {"cpu_limit": None, "work_limit": None, "work": None}
    assert [fields | {"format": 1} for fields in opened] == [json.loads(line) | absent for line in lines]
    assert all(repeated[key] == json.loads(first)[key] for key in ("instance", "sha256", "contestant", "definition"))

    old, new = table(HERE / f"whole-race-release-{release}.csv"), table(tmp_path / "results.csv")
    del old[1], new[1]  # the run that was repeated
    assert [row[: len(old[0])] for row in new] == old
