"""Workers as long tasks on a Dask cluster. Their messages go through its queues."""

import pickle
from contextlib import closing
from time import sleep
from typing import Any

import distributed

from ..portfolio.plan import search
from ..runtime.cluster import was_lost, watching
from .messages import Job, serve

REPORT_EVERY = 200_000  # work; each report is a round trip to the scheduler
POLL_SECONDS = 0.02
MOST_HOLDERS = 6  # of a queue: the parent, and each run of a task that Dask repeats when its worker is lost


class DaskBackend:
    def __init__(self, client: Any) -> None:
        self.client = client

    def spawn(self, job: Job) -> "ToWorker":
        return ToWorker(self.client, job)

    def wait(self) -> None:
        sleep(POLL_SECONDS)

    def reap(self, channel: "ToWorker") -> str | None:
        if channel.future.done() and (error := channel.future.exception()) and not was_lost(error):
            raise error
        return "a worker of the cluster was lost"


class ToWorker:
    """The parent may be killed at any moment, so it is the worker that removes the queues."""

    def __init__(self, client: Any, job: Job) -> None:
        self.outgoing, self.incoming = distributed.Queue(client=client), distributed.Queue(client=client)
        names = self.outgoing.name, self.incoming.name
        self.future = client.submit(_work, pickle.dumps(job), client.id, *names, pure=False)
        distributed.fire_and_forget(self.future)
        self.ended = False

    @property
    def busy(self) -> bool:
        return self.ended

    def post(self, message: object) -> None:
        self.outgoing.put(pickle.dumps(message))

    def receive(self) -> list[Any]:
        self.ended = self.future.done()
        reports = [] if self.ended else [pickle.loads(message) for message in self.incoming.get(batch=True)]
        if any(report.finished for report in reports):
            self.post(None)  # its last word
            self.ended = True
        return reports


class ToParent:
    def __init__(self, incoming: str, outgoing: str) -> None:
        client = distributed.get_client()
        self.incoming, self.outgoing = distributed.Queue(incoming, client), distributed.Queue(outgoing, client)
        self.ended = False

    def send(self, message: object) -> None:
        self.outgoing.put(pickle.dumps(message))

    def receive(self) -> list[Any]:
        messages = [pickle.loads(message) for message in self.incoming.get(batch=True)]
        if None in messages:
            self.end()
        return [message for message in messages if message]

    def end(self) -> None:
        self.ended = True

    def close(self) -> None:
        for _ in range(MOST_HOLDERS):  # Dask removes a queue after one close() for each holder, and ignores the rest
            self.incoming.close()
            self.outgoing.close()


def _work(pickled: bytes, client_id: str, incoming: str, outgoing: str) -> None:
    with closing(ToParent(incoming, outgoing)) as parent, watching(client_id, parent.end):
        job = pickle.loads(pickled)
        serve(parent, job, lambda task: search(task, job.worker_id, job.workers), REPORT_EVERY)
        while not parent.ended:  # it has yet to read the last report
            sleep(POLL_SECONDS)
            parent.receive()
