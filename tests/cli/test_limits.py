import json
import os
import resource
import subprocess
import sys

import pytest

from tests.oracle import command
from wpm2.cli import cores

HIGHEST = "h -99999999 0\n1 100000000 0\n"

# A child starts with the peak memory of the process that forks it, so a small one stands in between.
MEASURE = """import os, subprocess, sys
_, status, usage = os.wait4(subprocess.Popen(sys.argv[1:]).pid, 0)
print(os.waitstatus_to_exitcode(status), usage.ru_maxrss >> 10, file=sys.stderr)"""


def measured(*arguments):
    """The exit code, the peak in MB, both ends of the output, and the messages."""
    words = [sys.executable, "-c", MEASURE, sys.executable, "-m", "wpm2", *map(str, arguments)]
    cap = lambda: resource.setrlimit(resource.RLIMIT_AS, (2 << 30, 2 << 30))  # noqa: E731
    with subprocess.Popen(words, stdout=subprocess.PIPE, stderr=subprocess.PIPE, preexec_fn=cap) as run:
        start = end = run.stdout.read(1000)
        while piece := run.stdout.read(1 << 20):
            end = end[-1000:] + piece
        *messages, code, peak = run.stderr.read().decode().split()
    return int(code), int(peak), start.decode(), end.decode(), " ".join(messages)


@pytest.mark.parametrize(("flags", "ending"), [([], "0001\n"), (["--json"], ", -99999999, 100000000]}\n")])
def test_the_highest_variable_needs_little_memory(flags, ending, tmp_path):
    (path := tmp_path / "sparse.wcnf").write_text(HIGHEST)
    code, peak, start, end, _ = measured(path, "--memory-limit", 100, *flags)
    assert code == 30 and peak < 100 and "optimum" in start.lower() and end.endswith(ending)


def test_json_in_pieces_is_json():
    answer = json.loads(command("-", "--json", input="h 70000 0\nh -1 0\nh -65536 0\nh 65537 0\n").stdout)
    assert [abs(literal) for literal in answer["model"]] == list(range(1, 70_001))
    assert {-1, -65_536, 65_537, 70_000} <= set(answer["model"])


def test_the_memory_limit_holds_while_a_file_is_read(tmp_path):
    (path := tmp_path / "large.opb").write_text("+1000 x1 +2000 x2 +3000 x3 >= 3000 ;\n" * 500_000)
    code, peak, start, _, messages = measured(path, "--memory-limit", 40)
    assert (code, start) == (0, "s UNKNOWN\n") and peak < 70 and "memory limit of 40 MB" in messages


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
