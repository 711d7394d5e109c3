"""The workers of one machine, as long tasks on a Dask cluster. Their messages go through its queues."""

import pickle
from time import monotonic, sleep
from typing import Any

import distributed

from ..portfolio.plan import search
from ..runtime.cluster import was_lost
from .messages import Job, serve

REPORT_EVERY = 200_000  # work; each report is a round trip to the scheduler
POLL_SECONDS = 0.02
# A killed client cannot say so. It sends a sign of life this often, and a worker leaves after several are missing.
HEARTBEAT_SECONDS, SILENCE_SECONDS = 1.0, 6.0
ALIVE, STOP = "alive", "stop"


class DaskBackend:
    def __init__(self, client: Any) -> None:
        self.client = client
        self.channels: list[ToWorker] = []

    def spawn(self, job: Job) -> "ToWorker":
        self.channels.append(ToWorker(self.client, job))
        return self.channels[-1]

    def wait(self) -> None:
        sleep(POLL_SECONDS)

    def reap(self, channel: "ToWorker") -> str | None:
        self.channels.remove(channel)
        if (error := channel.future.exception()) and not was_lost(error):
            raise error
        return "a worker of the cluster was lost"

    def close(self) -> None:
        for channel in self.channels:
            channel.post(STOP)


class ToWorker:
    busy = False

    def __init__(self, client: Any, job: Job) -> None:
        self.outgoing, self.incoming = distributed.Queue(client=client), distributed.Queue(client=client)
        self.future = client.submit(_work, pickle.dumps(job), self.outgoing.name, self.incoming.name, pure=False)
        self.ended, self.posted = False, monotonic()

    def post(self, message: object) -> None:
        self.outgoing.put(pickle.dumps(message))
        self.posted = monotonic()

    def receive(self) -> list[Any]:
        if monotonic() - self.posted > HEARTBEAT_SECONDS:
            self.post(ALIVE)
        self.ended = self.future.done()
        return [pickle.loads(message) for message in self.incoming.get(batch=True)]


class ToParent:
    def __init__(self, incoming: str, outgoing: str) -> None:
        client = distributed.get_client()
        self.incoming, self.outgoing = distributed.Queue(incoming, client), distributed.Queue(outgoing, client)
        self.ended, self.heard = False, monotonic()

    def send(self, message: object) -> None:
        self.outgoing.put(pickle.dumps(message))

    def receive(self) -> list[Any]:
        if messages := [pickle.loads(message) for message in self.incoming.get(batch=True)]:
            self.heard = monotonic()
        self.ended = STOP in messages or monotonic() - self.heard > SILENCE_SECONDS
        return [message for message in messages if message not in (ALIVE, STOP)]


def _work(pickled: bytes, incoming: str, outgoing: str) -> None:
    job = pickle.loads(pickled)
    serve(ToParent(incoming, outgoing), job, lambda task: search(task, job.worker_id, job.workers), REPORT_EVERY)
