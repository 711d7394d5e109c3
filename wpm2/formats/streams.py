"""Bytes to text and back, within the limits on size. The standard library decompresses and decodes."""

import contextlib
import io
import os
import stat
from collections.abc import Callable, Iterable, Iterator
from importlib import import_module
from json import detect_encoding
from typing import IO, Any

from ..errors import InputError
from ..formula import sizes

Progress = Callable[[int], object]  # is told how many bytes of the stream were read; it may raise to end the reading

CHUNK = 1 << 16  # the slowest reader takes some 30 ms for it, and cannot be stopped meanwhile
COMPRESSED = {".gz": "gzip", ".xz": "lzma", ".bz2": "bz2"}
_SIGNATURES = {b"\x1f\x8b": "gzip", b"\xfd7zXZ\x00": "lzma", b"\x5d\x00\x00": "lzma", b"BZh": "bz2"}
_OTHER_ARCHIVES = (b"PK\x03\x04", b"\x28\xb5\x2f\xfd", b"7z\xbc\xaf")

# What word processors and web pages put in place of a space, a minus or a relation.
_TYPOGRAPHY = {"\ufeff": "", "\u200b": "", "\u2212": "-", "\u2013": "-", "\u2265": ">=", "\u2264": "<=", "\u2260": "!="}
_TYPOGRAPHY |= dict.fromkeys(["\u00a0", "\u202f", "\u2009", "\u3000", r"\xa0"], " ")  # the last is from Latin-1


class _Metered(io.RawIOBase):
    """Counts the bytes that pass."""

    def __init__(self, stream: IO[bytes], on_read: Progress) -> None:
        self.stream, self.on_read, self.count = stream, on_read, 0

    def readable(self) -> bool:
        return True

    def readinto(self, buffer: Any) -> int:
        data = self.stream.read(len(buffer))
        buffer[: len(data)] = data
        self.count += len(data)
        self.on_read(self.count)
        return len(data)


def text_chunks(stream: IO[bytes], progress: Progress) -> Iterator[bytes]:
    """A stream's text as UTF-8 with \\n line ends, in chunks that do not split a word."""
    rest = ""
    for text in _texts(stream, progress):
        text = rest + text
        cut = text.rfind("\n") + 1 or max(text.rfind(" "), text.rfind("\t")) + 1
        if not cut and len(text) > sizes.MAX_TOKEN:
            cut = len(text)  # fine in a comment; anywhere else the reader refuses it
        rest = text[cut:]
        yield _plain(text[:cut])
    yield _plain(rest) + b"\n"


def lines_of(chunks: Iterable[bytes]) -> Iterator[str]:
    unfinished: list[str] = []
    for chunk in chunks:
        *whole, last = chunk.decode(errors="replace").split("\n")
        for line in whole:
            yield "".join([*unfinished, line]) if unfinished else line
            unfinished.clear()
        unfinished.append(last)
    if line := "".join(unfinished):
        yield line


def _plain(text: str) -> bytes:
    if not text.isascii() or "\\" in text:
        for fancy, plain in _TYPOGRAPHY.items():
            text = text.replace(fancy, plain)
    return text.encode()


def _texts(stream: IO[bytes], progress: Progress) -> Iterator[str]:
    def release(texts: list[str]) -> Iterator[str]:
        while texts:
            yield texts.pop(0)
            progress(packed.count)

    packed = _Metered(stream, progress)
    source: Any = io.BufferedReader(packed, CHUNK)
    if source.peek().startswith(_OTHER_ARCHIVES):
        raise InputError("this is a zip, zstd or 7z archive; unpack it, or use gzip, xz or bzip2")
    codec = next((name for signature, name in _SIGNATURES.items() if source.peek().startswith(signature)), None)
    unpacked = _Metered(import_module(codec).open(source) if codec else source, lambda size: _limit(size, packed.count))
    with _damage_named() if codec else contextlib.nullcontext():
        content = io.BufferedReader(unpacked, CHUNK)
        # Bytes of another encoding become escapes, so that names which differ in them stay different.
        reader = io.TextIOWrapper(content, detect_encoding(content.peek()), errors="backslashreplace")
        held = [reader.read(CHUNK)]
        if "\0" in held[0]:
            raise InputError("this is a binary file, not a formula")
        while text := reader.read(CHUNK):
            if unpacked.count <= sizes.MAX_RATIO * packed.count:  # parsing what may yet be refused would delay that
                yield from release(held)
            held.append(text)
            progress(packed.count)
        yield from release(held)


def _limit(size: int, packed_size: int) -> None:
    if size > sizes.MAX_BYTES:
        raise InputError(f"the text is longer than the limit of {sizes.MAX_BYTES >> 30} GB")
    if size > max(sizes.FREE_BYTES, sizes.MAX_RATIO * packed_size):
        raise InputError(
            f"the archive grows more than the limit of {sizes.MAX_RATIO}-fold when decompressed; "
            "unpack it first if that is intended"
        )


@contextlib.contextmanager
def _damage_named() -> Iterator[None]:
    import lzma
    import zlib

    try:
        yield
    except EOFError:
        raise InputError("the archive is cut short") from None
    except (OSError, lzma.LZMAError, zlib.error) as error:
        raise InputError(f"the archive is damaged ({error})") from None


def write_atomically(path: str, lines: Iterable[str]) -> None:
    """Writes all of `lines` or leaves `path` as it was. The name's ending chooses the compression."""
    codec = import_module(COMPRESSED.get(os.path.splitext(path)[1].lower(), "io"))

    def write(target: str) -> None:
        with codec.open(target, "wt", encoding="utf-8", errors="replace", newline="") as out:
            out.writelines(lines)

    mode = os.stat(path).st_mode if os.path.exists(path) else None
    if mode is not None and not stat.S_ISREG(mode):
        write(path)  # a device or a pipe cannot be replaced
        return
    path = os.path.realpath(path)
    draft = f"{path}.{os.getpid()}.part"
    try:
        write(draft)
        with open(draft, "r+b") as written:
            os.fsync(written.fileno())
        if mode is not None:
            os.chmod(draft, stat.S_IMODE(mode))
        os.replace(draft, path)
    finally:
        with contextlib.suppress(FileNotFoundError):
            os.remove(draft)
