"""What the user is told when a worker ends badly."""

import signal
import sys

import pytest

from wpm2.runtime.budget import Budget
from wpm2.runtime.supervisor import Supervisor

ON_LINUX = pytest.mark.skipif(sys.platform != "linux", reason="only there a lack of memory gets a process killed")


def allocate(channel):
    bytearray(1 << 60)


def killed(channel):
    signal.raise_signal(signal.SIGKILL)


@pytest.mark.parametrize(
    ("target", "fate"),
    [
        (allocate, "ran out of memory"),
        pytest.param(killed, "died (Killed), perhaps because it ran out of memory", marks=ON_LINUX),
    ],
)
def test_a_lack_of_memory_is_named(target, fate):
    with Supervisor(Budget()) as supervisor:
        child = supervisor.start(target)
        while not child.ended:
            supervisor.wait()
            child.receive()
    assert child.fate() == fate
