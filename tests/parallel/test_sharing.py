"""What travels between a worker process and its parent."""

from itertools import combinations

from wpm2.formula.data import FormulaData
from wpm2.options import Options
from wpm2.parallel import workers
from wpm2.parallel.messages import serve
from wpm2.parallel.pool import run_pool
from wpm2.problem.normalize import Normalizer
from wpm2.runtime.budget import Budget
from wpm2.runtime.task import Task


def pigeons(holes=7):
    """Its one core is short, and hard to find."""
    rows = [range(p * holes + 1, (p + 1) * holes + 1) for p in range(holes + 1)]
    apart = [[-a, -b] for hole in zip(*rows, strict=True) for a, b in combinations(hole, 2)]
    problem = Budget().finish(Normalizer(FormulaData(apart, [(1, list(row)) for row in rows])).problem())
    return Task.of(problem, Budget(), Options(engine="wpm2"))


def test_the_clauses_of_one_worker_save_another_work():
    first, alone, helped = pigeons(), pigeons(), pigeons()
    first.exports = True
    first.run(workers.supervise(first))
    helped.shared += first.shared
    for task in alone, helped:
        task.bounds.offer(first.bounds.model)  # shared clauses hold only below its cost
        task.run(workers.supervise(task))
        assert task.bounds.closed and task.bounds.upper == first.bounds.upper
    assert helped.budget.work < alone.budget.work / 2


def test_the_last_winner_goes_to_a_worker_and_the_new_one_comes_back():
    def search(task):
        task.state.winner += " and then bnb"
        task.bounds.close("bnb")
        yield None

    class InThisProcess(list):
        ended, busy, send = False, True, list.append

        def spawn(self, job):
            serve(self, job, search)
            return self

        def wait(self):
            pass

        def receive(self):
            return self

    task = pigeons()
    task.state.winner = "lp"
    task.run(run_pool(task, InThisProcess(), 1))
    assert task.state.winner == "lp and then bnb"
