"""What the user is told when a worker ends badly."""

import signal

import pytest

from wpm2.runtime.budget import Budget
from wpm2.runtime.supervisor import Supervisor


def allocate(channel):
    bytearray(1 << 60)


def killed(channel):
    signal.raise_signal(signal.SIGKILL)


@pytest.mark.parametrize(
    ("target", "fate"),
    [(allocate, "ran out of memory"), (killed, "died (Killed), perhaps because it ran out of memory")],
)
def test_a_lack_of_memory_is_named(target, fate):
    with Supervisor(Budget()) as supervisor:
        child = supervisor.start(target)
        while not child.ended:
            supervisor.wait()
            child.receive()
    assert child.fate() == fate
