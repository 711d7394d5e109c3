"""results.jsonl: one line for each finished run, appended at once. docs/race.md describes the format."""

import json
import os
from contextlib import ExitStack
from dataclasses import asdict, dataclass, field
from pathlib import Path
from typing import Self

from filelock import FileLock, Timeout

from ..errors import InputError
from .limits import Limits

FORMAT = 2  # format 1 lacks cpu_limit, work_limit and work, whose defaults say just that
PROOFS = ("optimum", "unsatisfiable")


@dataclass(kw_only=True)
class Record:
    instance: str
    family: str
    sha256: str
    contestant: str
    definition: str
    time_limit: float
    memory_limit: int
    cpu_limit: float | None = None
    work_limit: int | None = None
    verdict: str = "unknown"
    cost: str | None = None  # of the model, as checked
    seconds: float = 0.0
    cpu_seconds: float = 0.0
    work: int | None = None  # if the contestant counts it
    megabytes: int = 0
    note: str = ""
    upper: list[tuple[float, str]] = field(default_factory=list)
    lower: list[tuple[float, str]] = field(default_factory=list)

    @property
    def limits(self) -> Limits:
        return Limits(self.time_limit, self.memory_limit, self.cpu_limit, self.work_limit)

    @property
    def key(self) -> tuple[object, ...]:
        """Runs with the same key need not be repeated."""
        return self.instance, self.sha256, self.contestant, self.definition, self.limits

    @property
    def spent(self) -> float:
        """In the unit of the limit that the race is judged by."""
        if self.work_limit:
            return self.work or 0
        return self.cpu_seconds if self.cpu_limit else self.seconds

    @property
    def solved(self) -> bool:
        return self.verdict in PROOFS and self.seconds <= self.time_limit and self.spent <= self.limits.most

    @property
    def par2(self) -> float:
        return self.spent if self.solved else 2 * self.limits.most


class Store:
    def __init__(self, path: Path) -> None:
        self.path = path
        self.records: dict[tuple[object, ...], Record] = {}
        self.warnings: list[str] = []

    def __enter__(self) -> Self:
        with ExitStack() as stack:
            try:
                stack.enter_context(FileLock(f"{self.path}.lock", timeout=0))
            except Timeout:
                raise InputError("another race is writing to this file", source=str(self.path)) from None
            self._file = stack.enter_context(self.path.open("a+b", buffering=0))
            self._load()
            self._held = stack.pop_all()
        return self

    def __exit__(self, *exception: object) -> None:
        self._held.close()

    def append(self, record: Record) -> None:
        self._write(json.dumps({"format": FORMAT, **asdict(record)}).encode() + b"\n")
        self.records[record.key] = record

    def _write(self, data: bytes) -> None:
        while data:
            data = data[self._file.write(data) :]
        os.fsync(self._file.fileno())

    def _load(self) -> None:
        content = self.path.read_bytes()
        for number, line in enumerate(content.splitlines(), 1):
            try:
                fields = json.loads(line)
                version = fields.pop("format")
                if known := version in range(1, FORMAT + 1):
                    record = Record(**fields)
                    self.records[record.key] = record
            except (ValueError, TypeError, KeyError, AttributeError):
                if line.strip():
                    self.warnings.append(f"line {number} is incomplete or damaged; it stays, but is not used")
                continue
            if not known:
                cause = f"format {version!r} is newer than this release's {FORMAT}; upgrade, or choose another --out"
                raise InputError(cause, number, str(self.path))
        if content and not content.endswith(b"\n"):
            self._write(b"\n")
