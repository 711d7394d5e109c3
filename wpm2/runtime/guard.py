"""Kills a process and all that it started. As a script, it does so when its standard input is closed.

The script starts without site-packages and imports nothing of wpm2, so that waiting costs little.
"""

import contextlib
import os
import signal
import sys
from typing import Any


def tree_of(pid: int) -> list[Any]:
    """A process and its descendants, as psutil knows them. Nothing if it has gone."""
    import psutil

    tree = []
    with contextlib.suppress(psutil.Error):
        tree.append(psutil.Process(pid))
        tree += tree[0].children(recursive=True)
    return tree


def kill_tree(pid: int) -> None:
    import psutil

    tree = tree_of(pid)
    if sys.platform != "win32":  # a group also holds the descendants whose parents have ended
        with contextlib.suppress(ProcessLookupError, PermissionError):
            os.killpg(pid, signal.SIGKILL)
    for process in tree:
        with contextlib.suppress(psutil.Error):
            process.kill()


if __name__ == "__main__":
    sys.path[:] = sys.argv[2:]
    os.read(0, 1)
    kill_tree(int(sys.argv[1]))
