"""results.jsonl: one line for each finished run, appended at once. docs/race.md describes the format."""

import fcntl
import json
import os
from dataclasses import asdict, dataclass, field
from pathlib import Path
from typing import Self

from ..errors import InputError

FORMAT = 1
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
    verdict: str = "unknown"
    cost: str | None = None  # of the model, as checked
    seconds: float = 0.0
    cpu_seconds: float = 0.0
    megabytes: int = 0
    note: str = ""
    upper: list[tuple[float, str]] = field(default_factory=list)
    lower: list[tuple[float, str]] = field(default_factory=list)

    @property
    def key(self) -> tuple[object, ...]:
        """Runs with the same key need not be repeated."""
        return (
            self.instance,
            self.sha256,
            self.contestant,
            self.definition,
            self.time_limit,
            self.memory_limit,
        )

    @property
    def solved(self) -> bool:
        return self.verdict in PROOFS and self.seconds <= self.time_limit

    @property
    def par2(self) -> float:
        return self.seconds if self.solved else 2 * self.time_limit


class Store:
    def __init__(self, path: Path) -> None:
        self.path = path
        self.records: dict[tuple[object, ...], Record] = {}
        self.warnings: list[str] = []

    def __enter__(self) -> Self:
        self._file = self.path.open("a+b", buffering=0)
        try:
            fcntl.flock(self._file, fcntl.LOCK_EX | fcntl.LOCK_NB)
            self._load()
        except BaseException as error:
            self._file.close()
            if isinstance(error, BlockingIOError):
                raise InputError("another race is writing to this file", source=str(self.path)) from None
            raise
        return self

    def __exit__(self, *exception: object) -> None:
        self._file.close()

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
                if version == FORMAT:
                    record = Record(**fields)
                    self.records[record.key] = record
            except (ValueError, TypeError, KeyError, AttributeError):
                if line.strip():
                    self.warnings.append(f"line {number} is incomplete or damaged; it stays, but is not used")
                continue
            if version != FORMAT:
                cause = f"format {version!r} is newer than this release's {FORMAT}; upgrade, or choose another --out"
                raise InputError(cause, number, str(self.path))
        if content and not content.endswith(b"\n"):
            self._write(b"\n")
