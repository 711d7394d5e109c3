"""Bytes in and out: compression, text encodings and atomic writes."""

import codecs
import contextlib
import io
import os
import stat
from collections.abc import Callable, Iterable, Iterator
from itertools import chain
from typing import IO, Any

from ..errors import InputError
from ..formula import sizes

CHUNK = 1 << 18
_MAGIC = {b"\x1f\x8b": "gzip", b"\xfd7zXZ\x00": "lzma", b"\x5d\x00\x00": "lzma", b"BZh": "bz2"}
_OTHER_ARCHIVES = {b"PK\x03\x04": "zip", b"\x28\xb5\x2f\xfd": "zstd", b"7z\xbc\xaf": "7z"}
COMPRESSED = {".gz": "gzip", ".xz": "lzma", ".bz2": "bz2"}

# What word processors and web pages put in place of a space or a minus.
_TYPOGRAPHY = {"\ufeff": "", "\u200b": "", "\u2212": "-", "\u2013": "-", "\u2265": ">=", "\u2264": "<="}
_TYPOGRAPHY |= dict.fromkeys("\u00a0\u202f\u2009\u3000", " ")


class _Counted(io.RawIOBase):
    """A stream with its first bytes put back, that counts what was read."""

    def __init__(self, stream: IO[bytes]) -> None:
        self.stream, self.head, self.count = stream, stream.read(8), 0

    def readable(self) -> bool:
        return True

    def read(self, size: int = CHUNK) -> bytes:
        data, self.head = self.head[:size], self.head[size:]
        data += self.stream.read(size - len(data))
        self.count += len(data)
        return data


def text_chunks(stream: IO[bytes], progress: Callable[[int], object]) -> Iterator[bytes]:
    """A stream's text as UTF-8 with \\n line ends, in chunks that do not split a word.

    `progress` is told how many of the stream's bytes were read.
    """
    rest = b""
    for chunk in _as_utf8(_decompressed(stream, progress)):
        chunk = rest + chunk
        cut = chunk.rfind(b"\n") + 1 or max(map(chunk[:-1].rfind, (b"\r", b" ", b"\t"))) + 1
        if not cut and len(chunk) > sizes.MAX_TOKEN:
            cut = len(chunk)  # fine in a comment; anywhere else the reader refuses it
        rest = chunk[cut:]
        yield _plain(chunk[:cut])
    yield _plain(rest) + b"\n"


def _plain(chunk: bytes) -> bytes:
    if b"\r" in chunk:
        chunk = chunk.replace(b"\r\n", b"\n").replace(b"\r", b"\n")
    if not chunk.isascii():
        for fancy, plain in _TYPOGRAPHY.items():
            chunk = chunk.replace(fancy.encode(), plain.encode())
        chunk = chunk.replace(b"\xa0", b" ")  # Latin-1's no-break space
    return chunk


def _decompressed(stream: IO[bytes], progress: Callable[[int], object]) -> Iterator[bytes]:
    raw = _Counted(stream)
    for magic, name in _OTHER_ARCHIVES.items():
        if raw.head.startswith(magic):
            raise InputError(f"this is a {name} archive; unpack it, or use gzip, xz or bzip2")
    codec = next((name for magic, name in _MAGIC.items() if raw.head.startswith(magic)), None)
    source: Any = __import__(codec).open(raw) if codec else raw
    total, held = 0, list[bytes]()
    while True:
        try:
            chunk = source.read(CHUNK)
        except EOFError:
            raise InputError("the archive is cut short") from None
        except Exception as error:  # each codec has errors of its own
            if not codec or isinstance(error, MemoryError):
                raise
            raise InputError(f"the archive is damaged ({error})") from None
        if not chunk:
            yield from held
            return
        total += len(chunk)
        if total > sizes.MAX_BYTES:
            raise InputError(f"the text is longer than the limit of {sizes.MAX_BYTES >> 30} GB")
        if total > max(sizes.FREE_BYTES, sizes.MAX_RATIO * raw.count):
            raise InputError(
                f"the archive grows more than the limit of {sizes.MAX_RATIO}-fold when decompressed; "
                "unpack it first if that is intended"
            )
        progress(raw.count)
        held.append(chunk)
        if total <= sizes.MAX_RATIO * raw.count:  # parsing what may yet be refused would make the refusal slow
            yield from held
            held.clear()


def _as_utf8(chunks: Iterator[bytes]) -> Iterator[bytes]:
    first = next(chunks, b"")
    encoding = _wide_encoding(first)
    if not encoding:
        if b"\x00" in first:
            raise InputError("this is a binary file, not a formula")
        yield first
        yield from chunks
        return
    try:
        for text in codecs.iterdecode(chain([first], chunks), encoding):
            if "\x00" in text:
                raise InputError("this is a binary file, not a formula")
            yield text.encode()
    except UnicodeError:
        raise InputError(f"this is a binary file, or {encoding.upper()} text that is cut short") from None


def _wide_encoding(head: bytes) -> str | None:
    for encoding in ("utf-32-le", "utf-32-be", "utf-16-le", "utf-16-be"):
        if head.startswith("\ufeff".encode(encoding)):
            return encoding
    if len(head) >= 4:  # without a byte order mark, ASCII shows as every other byte being 0
        zeros = tuple(byte == 0 for byte in head[:4])
        return {(False, True, False, True): "utf-16-le", (True, False, True, False): "utf-16-be"}.get(zeros)  # type: ignore[arg-type]
    return None


def write_atomically(path: str, lines: Iterable[str]) -> None:
    """Writes all of `lines` or leaves `path` as it was. The name's ending chooses the compression."""
    codec = COMPRESSED.get(os.path.splitext(path)[1].lower())
    opener: Any = __import__(codec).open if codec else open

    def write(target: str) -> None:
        with opener(target, "wt", encoding="utf-8", errors="replace", newline="") as out:
            out.writelines(lines)

    mode = os.stat(path).st_mode if os.path.exists(path) else None
    if mode is not None and not stat.S_ISREG(mode):
        write(path)  # a device or a pipe cannot be replaced
        return
    path = os.path.realpath(path)
    draft = f"{path}.{os.getpid()}.part"
    try:
        write(draft)
        with open(draft, "rb") as written:
            os.fsync(written.fileno())
        if mode is not None:
            os.chmod(draft, stat.S_IMODE(mode))
        os.replace(draft, path)
    finally:
        with contextlib.suppress(FileNotFoundError):
            os.remove(draft)
