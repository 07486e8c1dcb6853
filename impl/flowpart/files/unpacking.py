"""Opens a file or standard input, whatever its compression."""

import gzip
import io
import re
import sys
import tempfile
import weakref
import zipfile
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from functools import partial
from importlib import import_module
from typing import IO, Any

from flowpart_spec.errors import InputError

STANDARD_INPUT = "-"
_CHUNK = 1 << 16
_MAX_LAYERS = 3
_COMPRESSIONS = {
    "gzip": re.compile(rb"\x1f\x8b"),
    "bzip2": re.compile(rb"BZh[1-9](1AY&SY|\x17rE8P)"),
    "xz": re.compile(rb"\xfd7zXZ"),
    "zip": re.compile(rb"PK(\x03\x04|\x05\x06)"),
}
# Imported on demand, as Python can be built without them.
_DECOMPRESSORS = {"bzip2": ("bz2", "BZ2Decompressor"), "xz": ("lzma", "LZMADecompressor")}


class Contents(io.RawIOBase):
    """Bytes that can be looked at before they are read, even if they come from a pipe."""

    def __init__(self, name: str, unread: Iterator[bytes], compression: str | None = None) -> None:
        self.name, self.compression, self._unread = name, compression, unread
        self._seen = tempfile.SpooledTemporaryFile(16 * _CHUNK)  # noqa: SIM115
        weakref.finalize(self, self._seen.close)
        self.head = next(self.chunks(is_last=False), b"")
        self._last_pass, self._rest = self.chunks(is_last=True), b""

    def chunks(self, is_last: bool) -> Iterator[bytes]:
        """All bytes from the start. Unless `is_last`, they are kept for another pass."""
        self._seen.seek(0)
        yield from _chunks_of(self._seen)
        try:
            for chunk in filter(None, self._unread):
                self._seen.write(b"" if is_last else chunk)
                yield chunk
        except (InputError, MemoryError):
            raise
        except Exception as error:  # each decompressor has errors of its own
            damaged = f"the {self.compression} data is damaged or cut off ({error})"
            reason = damaged if self.compression else getattr(error, "strerror", error)
            raise InputError(f"cannot read {self.name}: {reason}") from None

    def readable(self) -> bool:
        return True

    def readinto(self, buffer: memoryview) -> int:  # type: ignore[override]
        rest = self._rest or next(self._last_pass, b"")
        data, self._rest = rest[: len(buffer)], rest[len(buffer) :]
        buffer[: len(data)] = data
        return len(data)

    def buffered(self) -> IO[bytes]:
        """The last pass, as a stream."""
        return io.BufferedReader(self, _CHUNK)

    def whole(self) -> IO[bytes]:
        """A temporary copy, for a format that is read from its end."""
        for _ in self.chunks(is_last=False):
            pass
        self._seen.flush()
        return self._seen


def display_name(path: str) -> str:
    return "standard input" if path == STANDARD_INPUT else path


def _chunks_of(stream: IO[bytes] | gzip.GzipFile) -> Iterator[bytes]:
    return iter(partial(stream.read, _CHUNK), b"")


def _streams(packed: Contents, module: str, decompressor: str) -> Iterator[bytes]:
    """Unpack streams that are laid end to end, with nothing but zero bytes between them.

    Python's own readers of bzip2 and xz take padding or damage for the end of the file.
    """
    current: Any = None
    for data in packed.chunks(is_last=True):
        while (data or not current.needs_input) if current else (data := data.lstrip(b"\0")):
            current = current or getattr(import_module(module), decompressor)()
            yield current.decompress(data, _CHUNK)
            data, current = (current.unused_data, None) if current.eof else (b"", current)
    if current:
        raise EOFError("it ends in the middle of a stream")


def _unpacked(packed: Contents, kind: str) -> Iterator[bytes]:
    if kind in _DECOMPRESSORS:
        yield from _streams(packed, *_DECOMPRESSORS[kind])
    elif kind == "gzip":
        yield from _chunks_of(gzip.open(packed.buffered()))  # noqa: SIM115
    else:
        archive = zipfile.ZipFile(packed.whole())
        files = [f for f in archive.namelist() if not re.search(r"^__MACOSX/|/$|\.DS_Store$", f)]
        if len(files) != 1:
            raise InputError(
                f"{packed.name} is a zip archive of {len(files)} files ({', '.join(files)[:200]}); "
                "unpack it, or export it as CSV if it is a spreadsheet"
            )
        yield from _chunks_of(archive.open(files[0]))


@contextmanager
def opened(path: str) -> Iterator[Contents]:
    """The uncompressed contents. Errors in reading them are `InputError`s."""
    name = display_name(path)
    with ExitStack() as stack:
        try:
            is_piped = path == STANDARD_INPUT
            raw = sys.stdin.buffer if is_piped else stack.enter_context(open(path, "rb"))
        except OSError as error:
            raise InputError(f"cannot read {name}: {error.strerror}") from None
        contents = Contents(name, _chunks_of(raw))
        for kind, magic in [*_COMPRESSIONS.items()] * _MAX_LAYERS:
            if magic.match(contents.head):
                contents = Contents(name, _unpacked(contents, kind), kind)
        yield contents
