"""Child processes that never outlive their parent.

multiprocessing would need a __main__ guard, and refuses to start inside a Dask worker.
psutil and subprocess are imported late: they would add a tenth to the command's start.
"""

import contextlib
import errno
import os
import signal
import socket
import sys
from collections.abc import Callable, Iterator
from typing import Any, NoReturn

from . import guard
from .channel import Channel, wait_for
from .guard import kill_tree, tree_of
from .lifeline import exit_when_closed

__all__ = ["STOP_SIGNALS", "Channel", "Child", "guarded", "kill_tree", "megabytes"]

_lifelines: set[int] = set()  # this process's ends
_harmless_threads = 1  # for a fork: the one that forks, and in a child the one that waits on its lifeline

if sys.platform == "win32":
    STOP_SIGNALS = (signal.SIGINT, signal.SIGTERM, signal.SIGBREAK)
else:
    import resource

    STOP_SIGNALS = (signal.SIGINT, signal.SIGTERM, signal.SIGXCPU)

    def _cut_all() -> None:
        for end in list(_lifelines):
            _cut(end)

    os.register_at_fork(after_in_child=_cut_all)


class Child(Channel):
    """Runs target(channel, *arguments): forked where that is safe, and otherwise in a new interpreter."""

    def __init__(self, target: Callable[..., object], *arguments: object) -> None:
        self.status: int | None = None  # as from os.waitstatus_to_exitcode
        self.at_cpu_limit = False  # it used up what the system allows a process
        self._process: Any = None
        self._guarded = False
        ours, theirs = socket.socketpair()
        with theirs, contextlib.ExitStack() as held:
            super().__init__(held.enter_context(ours))
            watched, kept = held.enter_context(_lifeline())
            if sys.platform == "linux" and _may_fork():
                self.pid = os.fork()
                if not self.pid:
                    ours.close()
                    _serve(theirs, watched, (target, arguments))
            else:
                self._spawn(theirs, watched, kept)
                self.post((target, arguments))
            self._held = held.pop_all()

    def _spawn(self, theirs: socket.socket, watched: int, kept: int) -> None:
        code = f"import sys; sys.path[:] = sys.argv[2:]; from {__name__} import _start; _start(int(sys.argv[1]))"
        self._process = _python(["-c", code, str(theirs.fileno())], watched, theirs.fileno())
        self.pid = self._process.pid
        if sys.platform == "win32":
            os.write(kept, theirs.share(self.pid))

    def pause(self) -> None:
        import psutil

        if not self._guarded:  # while it is paused it cannot watch its lifeline
            self._held.enter_context(guarded(self.pid))
            self._guarded = True
        with contextlib.suppress(psutil.Error):
            psutil.Process(self.pid).suspend()

    def resume(self) -> None:
        import psutil

        with contextlib.suppress(psutil.Error):
            psutil.Process(self.pid).resume()

    def kill(self) -> None:
        if self.status is None:
            if sys.platform == "win32":
                self._process.kill()
            else:
                with contextlib.suppress(ProcessLookupError):
                    os.kill(self.pid, signal.SIGKILL)

    def end(self) -> None:
        if self.status is None:
            self.kill()
            self._held.close()
            status = self._wait()
            self.status = 0 if self.complete else status

    def _wait(self) -> int:
        if sys.platform == "win32":
            code: int = self._process.wait()
        else:
            code = -signal.SIGKILL
            with contextlib.suppress(ChildProcessError):  # the host program may have reaped it
                _, status, usage = os.wait4(self.pid, 0)
                code, seconds = os.waitstatus_to_exitcode(status), usage.ru_utime + usage.ru_stime
                self.at_cpu_limit = 0 <= resource.getrlimit(resource.RLIMIT_CPU)[0] <= seconds + 0.5
            if self._process:
                self._process.returncode = code
        return code

    def fate(self) -> str:
        """What became of a child that has ended with a fault, as the end of a sentence."""
        assert self.status
        if self.status == errno.ENOMEM:
            return "ran out of memory"
        cause = signal.strsignal(-self.status) if self.status < 0 else f"exit code {self.status}"
        suspect = False
        if sys.platform != "win32":
            # A system that is short of memory kills a process. Under a limit, native code ends in any way.
            limits = [resource.getrlimit(kind)[0] for kind in (resource.RLIMIT_AS, resource.RLIMIT_DATA)]
            suspect = self.status == -signal.SIGKILL or any(limit != resource.RLIM_INFINITY for limit in limits)
        return f"died ({cause})" + (", perhaps because it ran out of memory" if suspect else "")


@contextlib.contextmanager
def guarded(pid: int) -> Iterator[None]:
    """For a process that watches no lifeline. If this one is killed meanwhile, a third kills that and its tree."""
    with _lifeline() as (watched, _), _python(["-I", "-S", guard.__file__, str(pid)], watched, apart=True) as process:
        try:
            yield
        finally:
            process.kill()


def megabytes(pid: int) -> float:
    """The memory of a process and its descendants."""
    import psutil

    total = 0
    for process in tree_of(pid):
        with contextlib.suppress(psutil.Error):  # forked processes share pages, which count once
            total += process.memory_full_info().pss if sys.platform == "linux" else process.memory_info().rss
    return total / 2**20


def _may_fork() -> bool:
    """Only a shortcut. Python does not know of native threads, and psutil takes longer to load than a fork saves."""
    with contextlib.suppress(OSError):
        return len(os.listdir("/proc/self/task")) == _harmless_threads
    return False


@contextlib.contextmanager
def _lifeline() -> Iterator[tuple[int, int]]:
    """The end that a child watches, and the one that only this process holds."""
    watched, kept = os.pipe()
    _lifelines.add(kept)
    try:
        yield watched, kept
    finally:
        os.close(watched)
        _cut(kept)


def _cut(end: int) -> None:
    if end in _lifelines:
        _lifelines.remove(end)
        os.close(end)


def _python(arguments: list[str], lifeline: int, *passed: int, apart: bool = False) -> Any:
    """A new interpreter, with the lifeline as its standard input and our sys.path as its last arguments."""
    import subprocess

    python = sys.executable
    keywords: dict[str, Any] = {"pass_fds": passed, "start_new_session": apart}
    if sys.platform == "win32":  # a venv's python.exe only starts the real one, and we need that one's id
        python = sys._base_executable  # type: ignore[attr-defined]
        keywords = {
            "env": os.environ | {"__PYVENV_LAUNCHER__": sys.executable},
            "creationflags": subprocess.DETACHED_PROCESS,  # out of the reach of Ctrl-C
        }
    null = subprocess.DEVNULL
    return subprocess.Popen(
        [python, *arguments, *map(str, sys.path)], stdin=lifeline, stdout=null, stderr=null, **keywords
    )


def _start(descriptor: int) -> NoReturn:
    """In a new interpreter."""
    if sys.platform == "win32":
        _serve(socket.fromshare(os.read(0, 4096)), os.dup(0))
    _serve(socket.socket(fileno=descriptor), os.dup(0))


def _serve(connection: socket.socket, lifeline: int, task: Any = None) -> NoReturn:
    global _harmless_threads
    try:
        signal.signal(signal.SIGINT, signal.SIG_IGN)  # the parent decides what Ctrl-C means
        signal.signal(signal.SIGTERM, signal.SIG_DFL)
        signal.set_wakeup_fd(-1)
        exit_when_closed(lifeline)
        _harmless_threads = 2
        null = os.open(os.devnull, os.O_RDWR)
        for standard in {0, 1, 2} - {connection.fileno(), lifeline}:  # native libraries print
            os.dup2(null, standard)
        channel = Channel(connection)
        while task is None and not channel.ended:
            wait_for([channel], 1)
            task = next(iter(channel.receive()), None)  # any others were mere updates of the bounds
        task[0](channel, *task[1])
        channel.finish()
        os._exit(0)
    except MemoryError:
        os._exit(errno.ENOMEM)
    finally:
        os._exit(1)
