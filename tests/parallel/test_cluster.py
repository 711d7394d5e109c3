"""One problem on a Dask cluster of this machine."""

import contextlib
import random
import signal
import subprocess
import sys
import time
from itertools import combinations

import distributed
import pytest

import wpm2
from tests.oracle import hard_max_cut
from tools import applications

CLUSTER = """
import asyncio, distributed, sys
async def main():
    local = dict(host="127.0.0.1", dashboard=False, dashboard_address="127.0.0.1:0")
    async with distributed.Scheduler(port=0, **local) as scheduler:
        async with distributed.Worker(scheduler.address, nthreads=2, local_directory=sys.argv[1], **local):
            print(scheduler.address, flush=True)
            await scheduler.finished()
asyncio.run(main())
"""


@contextlib.contextmanager
def cluster(folder):
    command = [sys.executable, "-c", CLUSTER, folder]
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL, text=True) as process:
        try:
            yield process, process.stdout.readline().strip()
        finally:
            process.kill()


def pigeons(holes):
    rows = [range(p * holes + 1, (p + 1) * holes + 1) for p in range(holes + 1)]
    apart = [[-a, -b] for hole in zip(*rows, strict=True) for a, b in combinations(hole, 2)]
    others = [[v, v + 1] for v in range(200, 700)]  # with few variables, the problem would be split into cubes
    return wpm2.Formula(apart + others, [(1, row) for row in rows])


def test_the_portfolio_runs_on_a_cluster_and_a_frozen_scheduler_defeats_no_stop(tmp_path):
    with cluster(tmp_path) as (process, address):
        result = wpm2.solve(pigeons(6), scheduler=address)
        assert (result.status, result.cost, result.warnings) == (wpm2.Status.OPTIMUM, 1, [])
        assert result.stats["oracle_calls"] and "cubes" not in result.stats
        tree = wpm2.Formula(*applications.phylogeny(random.Random(1), 70, 45))
        assert wpm2.solve(tree, scheduler=address, work_limit=8e6).stats["imported_learnt"]

        def freeze(_):
            process.send_signal(signal.SIGSTOP)

        with wpm2.Solver(pigeons(13), scheduler=address, no_mip=True, time_limit=6) as solver:
            assert solver.solve(on_model=freeze).status in (wpm2.Status.FEASIBLE, wpm2.Status.UNKNOWN)


def leftovers(client):
    """The tasks and the queues. A task that has yet to start counts too."""
    planned = client.run_on_scheduler(lambda dask_scheduler: len(dask_scheduler.tasks))
    held = client.run(lambda dask_worker: len(dask_worker.state.tasks) + len(dask_worker.active_threads))
    queues = client.run_on_scheduler(lambda dask_scheduler: len(dask_scheduler.extensions["queues"].queues))
    return planned + sum(held.values()) + queues


@pytest.mark.parametrize("formula", [pigeons(13), wpm2.Formula(*hard_max_cut())], ids=["portfolio", "cubes"])
def test_a_client_serves_as_scheduler_and_a_stopped_solve_leaves_nothing_behind(formula, tmp_path):
    with cluster(tmp_path) as (_, address), distributed.Client(address, set_as_default=False) as client:
        with wpm2.Solver(formula, scheduler=client, no_mip=True) as solver:
            assert solver.solve(on_model=lambda _: solver.interrupt()).status is wpm2.Status.FEASIBLE
        for _ in range(300):
            if not (left := leftovers(client)):
                break
            time.sleep(0.1)
        assert not left
    with pytest.raises(ValueError, match="scheduler must be an address, or an open Dask client"):
        wpm2.solve(formula, scheduler=client)
