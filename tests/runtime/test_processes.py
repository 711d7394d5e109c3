"""Children, both forked and in a new interpreter, which is the only way on macOS and Windows."""

import os
import re
import subprocess
import sys
import time

import psutil
import pytest

from tests.oracle import ROOT
from wpm2.runtime import processes
from wpm2.runtime.budget import Budget
from wpm2.runtime.supervisor import Supervisor

PARENT = """
import sys, time
from tests.runtime.test_processes import *
if sys.argv[1] == "spawned":
    processes._may_fork = lambda: False
with Supervisor(Budget()) as supervisor:
    children = [supervisor.start(hold_the_gil) for _ in range(2)]
    for child in children:
        next_message(supervisor, child)
    children[0].pause()
    print(flush=True)
    time.sleep(100)
"""


def hold_the_gil(channel):
    channel.send("ready")
    re.match("(a*)*b", "a" * 100)


def echo(channel):
    channel.send("ready")
    while not (messages := channel.receive()):
        time.sleep(0.001)
    channel.send(messages[0])


def answer(channel):
    channel.send("last")


def fill(channel, megabytes):
    held = b"x" * (megabytes << 20)
    channel.send(len(held))
    time.sleep(100)


def next_message(supervisor, child):
    while not (messages := child.receive()):
        assert not child.ended
        supervisor.wait()
    return messages[0]


def is_running(process):
    try:
        return process.is_running() and process.status() != psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return False


@pytest.fixture
def supervisor(monkeypatch):
    monkeypatch.setattr(processes, "_may_fork", lambda: False)
    with Supervisor(Budget()) as supervisor:
        yield supervisor


@pytest.mark.parametrize("start", ["forked", "spawned"])
def test_neither_a_busy_nor_a_paused_child_outlives_a_killed_parent(start):
    command = [sys.executable, "-P", "-c", f"import sys; sys.path.append({str(ROOT)!r})" + PARENT, start]
    with subprocess.Popen(command, stdout=subprocess.PIPE) as parent:
        assert parent.stdout.readline()
        family = psutil.Process(parent.pid).children(recursive=True)
        parent.kill()
    assert len(family) >= 3  # with the guard
    deadline = time.monotonic() + 30
    while (left := list(filter(is_running, family))) and time.monotonic() < deadline:
        time.sleep(0.01)
    for process in left:
        process.kill()
    assert not left


def test_a_message_larger_than_every_buffer_goes_both_ways(supervisor):
    child, message = supervisor.start(echo), os.urandom(6 << 20)
    next_message(supervisor, child)
    child.send(message)
    assert next_message(supervisor, child) == message


def test_the_last_message_arrives_though_the_child_left_some_unread(supervisor):
    child, messages = supervisor.start(answer), []
    while not child.ended:
        child.post("unread")
        supervisor.wait()
        messages += child.receive()
    supervisor.end(child)
    assert (messages, child.status) == (["last"], 0)


def test_memory_includes_the_children(supervisor):
    before = processes.megabytes(os.getpid())
    child = supervisor.start(fill, 100)
    next_message(supervisor, child)
    assert processes.megabytes(child.pid) > 100 and processes.megabytes(os.getpid()) > before + 90
    supervisor.end(child)
    assert processes.megabytes(child.pid) == 0
