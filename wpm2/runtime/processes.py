"""Child processes that talk in pickles and never outlive their parent.

multiprocessing would need a __main__ guard, and refuses to start inside a Dask worker.
"""

import contextlib
import errno
import os
import pickle
import resource
import select
import signal
import sys
from collections.abc import Callable, Iterable
from typing import Any, NoReturn

_PR_SET_PDEATHSIG = 1


class Channel:
    """Neither end blocks unless it asks to, so a stalled process stalls no other."""

    def __init__(self, incoming: int, outgoing: int) -> None:
        self.incoming, self.outgoing = incoming, outgoing
        self.received, self.unsent = bytearray(), bytearray()
        self.ended = False
        os.set_blocking(incoming, False)
        os.set_blocking(outgoing, False)

    @property
    def busy(self) -> bool:
        return bool(self.unsent)

    def post(self, message: object) -> None:
        data = pickle.dumps(message, pickle.HIGHEST_PROTOCOL)
        self.unsent += len(data).to_bytes(8) + data
        self._write()

    def send(self, message: object) -> None:
        self.post(message)
        while self.unsent:
            poll = select.poll()
            poll.register(self.outgoing, select.POLLOUT)
            poll.poll()
            self._write()

    def receive(self) -> list[Any]:
        """The messages that have arrived in full."""
        self._write()
        with contextlib.suppress(BlockingIOError):
            while not self.ended and len(self.received) < max(1 << 22, 8 + int.from_bytes(self.received[:8])):
                self.received += (data := os.read(self.incoming, 1 << 16))
                self.ended = not data
        messages = []
        while len(self.received) >= (end := 8 + int.from_bytes(self.received[:8])):
            messages.append(pickle.loads(self.received[8:end]))
            del self.received[:end]
        return messages

    def _write(self) -> None:
        try:
            while self.unsent:
                del self.unsent[: os.write(self.outgoing, self.unsent[: 1 << 16])]
        except BlockingIOError:
            pass
        except BrokenPipeError:
            self.unsent.clear()


def wait_for(channels: Iterable[Channel], seconds: float) -> None:
    poll = select.poll()
    for channel in channels:
        poll.register(channel.incoming, select.POLLIN)
        if channel.unsent:
            poll.register(channel.outgoing, select.POLLOUT)
    poll.poll(1000 * max(0, seconds))


class Child(Channel):
    """Runs target(channel, *arguments): forked where that is safe, and otherwise in a new interpreter."""

    def __init__(self, target: Callable[..., object], *arguments: object) -> None:
        (incoming, to_parent), (from_parent, outgoing) = os.pipe(), os.pipe()
        super().__init__(incoming, outgoing)
        self.status: int | None = None  # as from os.waitstatus_to_exitcode
        self.cpu_seconds = 0.0
        self._process: Any = None
        ends = from_parent, to_parent, os.getpid()
        try:
            if sys.platform == "linux" and len(os.listdir("/proc/self/task")) == 1:
                self.pid = os.fork()
                if not self.pid:
                    os.close(incoming)
                    os.close(outgoing)
                    _serve(*ends, (target, arguments))
            else:
                import subprocess

                code = f"import sys; sys.path[:] = {list(map(str, sys.path))!r}; "
                code += f"from {__name__} import _serve; _serve{ends!r}"
                null = subprocess.DEVNULL
                self._process = subprocess.Popen(
                    [sys.executable, "-c", code], pass_fds=ends[:2], stdin=null, stdout=null, stderr=null
                )
                self.pid = self._process.pid
                self.post((target, arguments))
        finally:
            os.close(from_parent)
            os.close(to_parent)

    def signal(self, number: int) -> None:
        if self.status is None:
            with contextlib.suppress(ProcessLookupError):
                os.kill(self.pid, number)

    def end(self) -> None:
        if self.status is None:
            self.signal(signal.SIGKILL)
            self.status = -signal.SIGKILL
            with contextlib.suppress(ChildProcessError):  # the host program may have reaped it
                _, status, usage = os.wait4(self.pid, 0)
                self.status = os.waitstatus_to_exitcode(status)
                self.cpu_seconds = usage.ru_utime + usage.ru_stime
            if self._process:
                self._process.returncode = self.status
            os.close(self.incoming)
            os.close(self.outgoing)

    def fate(self) -> str:
        """What became of a child that has ended with a fault, as the end of a sentence."""
        assert self.status
        if self.status == errno.ENOMEM:
            return "ran out of memory"
        cause = signal.strsignal(-self.status) if self.status < 0 else f"exit code {self.status}"
        # A system that is short of memory kills a process. Under a limit, native code ends in any way.
        limits = [resource.getrlimit(kind)[0] for kind in (resource.RLIMIT_AS, resource.RLIMIT_DATA)]
        suspect = self.status == -signal.SIGKILL or any(limit != resource.RLIM_INFINITY for limit in limits)
        return f"died ({cause})" + (", perhaps because it ran out of memory" if suspect else "")


def die_with(parent: int) -> None:
    if sys.platform == "linux":
        import ctypes

        ctypes.CDLL(None).prctl(_PR_SET_PDEATHSIG, int(signal.SIGKILL), 0, 0, 0)
    if os.getppid() != parent:
        os._exit(1)


def _serve(incoming: int, outgoing: int, parent: int, task: Any = None) -> NoReturn:
    try:
        signal.signal(signal.SIGINT, signal.SIG_IGN)  # the parent decides what Ctrl-C means
        signal.signal(signal.SIGTERM, signal.SIG_DFL)
        signal.set_wakeup_fd(-1)
        die_with(parent)
        null = os.open(os.devnull, os.O_RDWR)
        for standard in {0, 1, 2} - {incoming, outgoing}:  # native libraries print
            os.dup2(null, standard)
        channel = Channel(incoming, outgoing)
        while task is None and not channel.ended:
            wait_for([channel], 1)
            task = next(iter(channel.receive()), None)  # any others were mere updates of the bounds
        task[0](channel, *task[1])
        os._exit(0)
    except MemoryError:
        os._exit(errno.ENOMEM)
    finally:
        os._exit(1)


def megabytes(pid: int) -> float:
    """The memory of a process and its descendants, with shared pages counted once. 0 without /proc."""
    total = 0.0
    with contextlib.suppress(OSError):
        with open(f"/proc/{pid}/smaps_rollup") as sizes:
            total += sum(int(line.split()[1]) for line in sizes if line.startswith("Pss:")) / 1024
        for thread in os.listdir(f"/proc/{pid}/task"):
            with open(f"/proc/{pid}/task/{thread}/children") as children:
                total += sum(megabytes(int(child)) for child in children.read().split())
    return total
