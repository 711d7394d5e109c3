"""Which runs a race needs, and running them here or on a cluster."""

import hashlib
import os
from collections.abc import Generator, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor, as_completed
from pathlib import Path
from threading import Event
from typing import Any, NamedTuple

from ..errors import InputError, UsageError
from ..formats import FORMATS, extension, opened
from ..runtime.cluster import connected, was_lost
from .contestants import Contestant
from .limits import Limits
from .run import race, race_on_bytes
from .store import Record


class Heat(NamedTuple):
    contestant: Contestant
    path: str
    record: Record


def instances(paths: Sequence[str]) -> dict[str, str]:
    """The files by their names in the report, which are relative to the folder that holds them all."""
    found: list[str] = []
    for path in paths:
        inside = sorted(str(p) for p in Path(path).rglob("*") if extension(p.name) in FORMATS and p.is_file())
        if os.path.isdir(path) and not inside:
            raise InputError(f"this folder has no {', '.join(FORMATS)} file", source=path)
        found += map(os.path.abspath, inside or [path])
    try:
        root = os.path.commonpath([os.path.abspath(p if os.path.isdir(p) else os.path.dirname(p)) for p in paths])
    except ValueError:
        raise UsageError("the instances of a race must lie on one drive") from None
    return {Path(path).relative_to(root).as_posix(): path for path in found}


def heats(files: dict[str, str], contestants: Sequence[Contestant], limits: Limits) -> Iterator[Heat]:
    for name, path in files.items():
        with opened(path) as stream:
            digest = hashlib.file_digest(stream, "sha256").hexdigest()  # type: ignore[call-overload]
        for contestant in contestants:
            record = Record(
                instance=name,
                family=Path(path).parent.name,
                sha256=digest,
                contestant=contestant.name,
                definition=contestant.definition,
                **limits._asdict(),
            )
            yield Heat(contestant, path, record)


def run_here(pending: Sequence[Heat], jobs: int) -> Generator[Record | InputError, None, None]:
    cancelled = Event()
    with ThreadPoolExecutor(jobs) as pool:
        try:
            futures = {pool.submit(race, *heat, cancelled.is_set): heat for heat in pending}
            for future in as_completed(futures):
                yield _outcome(future, futures[future])
        finally:
            cancelled.set()
            pool.shutdown(cancel_futures=True)


def run_on_cluster(pending: Sequence[Heat], address: str) -> Generator[Record | InputError, None, None]:
    """Each task carries its file, so only a few per worker are in flight."""
    with connected(address) as client:
        import distributed

        waiting = list(reversed(pending))
        flying: dict[Any, Heat] = {}
        done = distributed.as_completed(loop=client.loop)
        while waiting or flying:
            room = 2 * max(1, sum(client.nthreads().values()))
            while waiting and len(flying) < room:
                contestant, path, record = heat = waiting.pop()
                future = client.submit(
                    race_on_bytes, client.id, contestant, Path(path).read_bytes(), record, pure=False
                )
                flying[future] = heat
                done.add(future)
            future = next(done)
            yield _outcome(future, flying.pop(future))


def _outcome(future: Any, heat: Heat) -> Record | InputError:
    try:
        return future.result()  # type: ignore[no-any-return]
    except InputError as error:
        return InputError(error.cause, error.line, heat.path)
    except Exception as error:  # it is not stored, so the next race tries it again
        lost = hasattr(future, "client") and was_lost(error)
        cause = "its workers kept dying" if lost else f"{type(error).__name__}: {error}"
        return InputError(f"{heat.contestant.name} could not be run: {cause}", source=heat.path)
