"""Any program and its descendants: started, measured, asked to stop and ended, on every system."""

import contextlib
import os
import signal
import subprocess
import sys
from time import monotonic
from typing import Self

import psutil

from ..runtime.processes import guarded, kill_tree

SEARCHES = 10  # for new descendants, while the run's time doubles: a search reads the whole table of processes
ONE_THREAD = {"OMP_NUM_THREADS": "1", "OPENBLAS_NUM_THREADS": "1"}


class Program:
    """Nothing that it started outlives the `with` block. After that, the figures are final."""

    def __init__(self, command: list[str], memory_limit: int) -> None:
        self.started = monotonic()
        self.cpu_seconds, self.megabytes = 0.0, 0  # of all its processes together, and of the largest at its peak
        self._times: dict[psutil.Process, float] = {}
        self._next_search = 0.0
        if sys.platform == "win32":
            flags = subprocess.CREATE_NEW_PROCESS_GROUP
        else:
            flags = 0
            limited = f'ulimit -c 0; ulimit -v {memory_limit << 10} 2>/dev/null; exec "$@"'
            command = ["/bin/sh", "-c", limited, "sh", *command]
        self.popen = subprocess.Popen(
            command,
            bufsize=0,
            stdin=subprocess.DEVNULL,
            stdout=subprocess.PIPE,
            stderr=subprocess.PIPE,
            env=os.environ | ONE_THREAD,
            start_new_session=True,
            creationflags=flags,
        )
        self._first = psutil.Process(self.popen.pid)

    def __enter__(self) -> Self:
        with contextlib.ExitStack() as stack:
            stack.callback(self._end)
            stack.enter_context(guarded(self.popen.pid))
            self._held = stack.pop_all()
        return self

    def __exit__(self, *exception: object) -> None:
        self._held.close()

    @property
    def seconds(self) -> float:
        return monotonic() - self.started

    def has_exited(self) -> bool:
        if sys.platform == "win32":
            return self.popen.poll() is not None
        return bool(self._first.status() == psutil.STATUS_ZOMBIE)  # until _end() collects it, its id stays ours

    def measure(self) -> None:
        if self.seconds >= self._next_search:
            self._next_search = self.seconds * (1 + 1 / SEARCHES)
            with contextlib.suppress(psutil.Error):
                self._times = dict.fromkeys([self._first, *self._first.children(recursive=True)], 0.0) | self._times
        with_reaped = 0.0  # Linux also knows the time of children that came and went between two searches
        for process in self._times:
            with contextlib.suppress(psutil.Error):
                times = process.cpu_times()
                self._times[process] = times.user + times.system
                with_reaped += self._times[process] + times.children_user + times.children_system
                self.megabytes = max(self.megabytes, process.memory_info().rss >> 20)
        self.cpu_seconds = max(self.cpu_seconds, with_reaped, sum(self._times.values()))

    def ask_to_stop(self) -> None:
        """On Windows that needs a console. Without one, Python 3.11 ends the process and raises SystemError."""
        with contextlib.suppress(OSError, SystemError):
            if sys.platform == "win32":
                os.kill(self.popen.pid, signal.CTRL_BREAK_EVENT)
            else:
                os.killpg(self.popen.pid, signal.SIGTERM)

    def _end(self) -> None:
        kill_tree(self.popen.pid)
        for process in self._times:  # some may have lost their parent, or left its group
            if process.is_running():
                kill_tree(process.pid)
        if sys.platform == "win32":
            self.popen.wait()
        else:
            _, status, usage = os.wait4(self.popen.pid, 0)
            self.popen.returncode = os.waitstatus_to_exitcode(status)
            self.cpu_seconds = max(self.cpu_seconds, usage.ru_utime + usage.ru_stime)
