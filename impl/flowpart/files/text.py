"""Turns a file or standard input into lines of text, whatever its compression and encoding."""

import codecs
import gzip
import io
import sys
import zlib
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from typing import IO, cast

from flowpart_spec.errors import InputError
from flowpart_spec.limits import MAX_TRACE_LINE

STANDARD_INPUT = "-"
_CHUNK = 1 << 18
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8-sig"),
)
_ARCHIVES = {
    b"PK\x03\x04": "a zip archive or a spreadsheet",
    b"\xd0\xcf\x11\xe0": "a spreadsheet",
    b"BZh91AY": "compressed with bzip2",
    b"\xfd7zXZ": "compressed with xz",
    b"\x28\xb5\x2f\xfd": "compressed with zstd",
    b"PAR1\x15": "a Parquet file",
}


class _Prefetched(io.RawIOBase):
    """A stream whose first bytes can be looked at, even if it is a pipe."""

    def __init__(self, stream: IO[bytes]) -> None:
        self.head = stream.read(4096)
        self._unread, self._stream = self.head, stream

    def readable(self) -> bool:
        return True

    def readinto(self, buffer: memoryview) -> int:  # type: ignore[override]
        data, self._unread = self._unread[: len(buffer)], self._unread[len(buffer) :]
        data = data or self._stream.read(len(buffer))
        buffer[: len(data)] = data
        return len(data)


def display_name(path: str) -> str:
    return "standard input" if path == STANDARD_INPUT else path


def is_json(head: bytes) -> bool:
    return head.removeprefix(codecs.BOM_UTF8).lstrip().replace(b" ", b"").startswith(b'{"')


@contextmanager
def open_bytes(path: str) -> Iterator[tuple[IO[bytes], bytes]]:
    """The uncompressed contents, and their first bytes. Read errors become `InputError`s."""
    name = display_name(path)
    with ExitStack() as stack:
        try:
            raw = (
                sys.stdin.buffer
                if path == STANDARD_INPUT
                else stack.enter_context(open(path, "rb"))
            )
            source = _Prefetched(raw)
        except OSError as error:
            raise InputError(f"cannot read {name}: {error.strerror}") from None
        try:
            if source.head.startswith(b"\x1f\x8b"):
                source = _Prefetched(cast("IO[bytes]", gzip.open(io.BufferedReader(source))))  # noqa: SIM115
            yield io.BufferedReader(source, _CHUNK), source.head
        except (gzip.BadGzipFile, zlib.error, EOFError) as error:
            raise InputError(f"{name}: the gzip data is damaged or cut off ({error})") from None


def _detect_encoding(name: str, head: bytes) -> str:
    for mark, encoding in _MARKS:
        if head.startswith(mark):
            return encoding
    for magic, kind in _ARCHIVES.items():
        if head.startswith(magic):
            raise InputError(
                f"{name} is {kind}; unpack it or export it as CSV (gzip is read as is)"
            )
    even, odd = head[0::2].count(0), head[1::2].count(0)
    if max(even, odd) > len(head) // 8 and min(even, odd) * 8 < max(even, odd):
        return "utf-16-le" if odd > even else "utf-16-be"
    return "utf-8"


def lines(name: str, stream: IO[bytes], head: bytes, encoding: str | None) -> Iterator[str]:
    """Every line, without its ending.

    Bytes that are not UTF-8 survive as surrogates, for `labels.py` to settle: in a comment or
    an unused column they do no harm.
    """
    chosen = encoding or _detect_encoding(name, head)
    errors = "surrogateescape" if encoding is None and chosen.startswith("utf-8") else "strict"
    try:
        text = io.TextIOWrapper(stream, chosen, errors, newline=None)
    except LookupError:
        raise InputError(f"unknown text encoding {chosen!r}") from None
    done, rest = 0, ""
    while True:
        try:
            chunk = text.read(_CHUNK)
        except UnicodeError as error:
            raise InputError(
                f"{name}, after line {done}: not valid {chosen} ({error}); set --encoding"
            ) from None
        if not chunk:
            break
        if "\0" in chunk:
            line = done + chunk.count("\n", 0, chunk.index("\0")) + 1
            raise InputError(f"{name}, line {line}: a NUL byte; is this a text file?")
        # Concatenated files repeat the byte-order mark.
        *complete, rest = (rest + chunk.replace("\ufeff", "")).split("\n")
        if len(complete[0] if complete else rest) > MAX_TRACE_LINE:
            raise InputError(
                f"{name}, line {done + 1}: longer than the limit of {MAX_TRACE_LINE:,} characters"
            )
        done += len(complete)
        yield from complete
    if rest := rest.rstrip("\x1a"):  # the end-of-file mark of DOS
        yield rest
