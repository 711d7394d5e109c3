import json
import os

import pytest

from tests.oracle import command
from wpm2.cli import cores


def test_json_in_pieces_is_json():
    answer = json.loads(command("-", "--json", input="h 70000 0\nh -1 0\nh -65536 0\nh 65537 0\n").stdout)
    assert [abs(literal) for literal in answer["model"]] == list(range(1, 70_001))
    assert {-1, -65_536, 65_537, 70_000} <= set(answer["model"])


@pytest.mark.parametrize(
    ("memberships", "files", "expected"),
    [
        ("0::/\n", {"cpu.max": "250000 100000\n"}, 3),
        ("0::/\n", {"cpu.max": "max 100000\n"}, 64),
        ("0::/pod/job\n", {"pod/cpu.max": "200000 100000\n", "pod/job/cpu.max": "800000 100000\n"}, 2),
        ("3:cpu,cpuacct:/docker/1\n0::/\n", {"cpu/cpu.cfs_quota_us": "5000\n", "cpu/cpu.cfs_period_us": "100000\n"}, 1),
        ("3:cpu:/\n", {"cpu/cpu.cfs_quota_us": "-1\n", "cpu/cpu.cfs_period_us": "100000\n"}, 64),
        ("0::/\n", {"cpu.max": "9000000 100000\n"}, 64),
        (None, {}, 64),
    ],
)
def test_all_cores_are_those_of_the_quota(memberships, files, expected, tmp_path, monkeypatch):
    for name, text in (files | ({"memberships": memberships} if memberships else {})).items():
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / name).write_text(text)
    monkeypatch.setattr(cores, "MEMBERSHIPS", str(tmp_path / "memberships"))
    monkeypatch.setattr(cores, "CONTROL_GROUPS", str(tmp_path))
    monkeypatch.setattr(os, "sched_getaffinity", lambda _: range(64), raising=False)
    assert cores.cores() == expected
