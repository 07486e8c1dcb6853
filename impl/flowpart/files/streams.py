"""Unpacks bzip2 or xz data that is several streams laid end to end.

Python's own readers take anything after the first stream that they cannot unpack for the end of the
file. That loses the rest after padding, and hides damage.
"""

import io
from collections.abc import Callable
from typing import IO, Protocol

_CHUNK = 1 << 16


class Decompressor(Protocol):
    """What `bz2.BZ2Decompressor` and `lzma.LZMADecompressor` share. Each reads one stream."""

    @property
    def eof(self) -> bool: ...
    @property
    def needs_input(self) -> bool: ...
    @property
    def unused_data(self) -> bytes: ...
    def decompress(self, data: bytes, max_length: int) -> bytes: ...


class Streams(io.RawIOBase):
    """The contents of every stream. Only zero bytes may stand between them and after the last."""

    def __init__(self, packed: IO[bytes], new_decompressor: Callable[[], Decompressor]) -> None:
        self._packed, self._new = packed, new_decompressor
        self._current: Decompressor | None = new_decompressor()

    def readable(self) -> bool:
        return True

    def readinto(self, buffer: memoryview) -> int:  # type: ignore[override]
        while self._current:
            packed = b""
            if self._current.eof:
                packed = self._after_padding(self._current.unused_data)
                self._current = self._new() if packed else None
            elif self._current.needs_input and not (packed := self._packed.read(_CHUNK)):
                raise EOFError("it ends in the middle of a stream")
            if self._current and (data := self._current.decompress(packed, len(buffer))):
                buffer[: len(data)] = data
                return len(data)
        return 0

    def _after_padding(self, packed: bytes) -> bytes:
        while not (start := packed.lstrip(b"\0")):
            if not (packed := self._packed.read(_CHUNK)):
                break
        return start
