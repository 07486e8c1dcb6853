"""Opens a file or standard input, whatever its compression."""

import gzip
import io
import re
import shutil
import sys
import tempfile
import weakref
import zipfile
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from importlib import import_module
from typing import IO, cast

from flowpart.files.streams import Streams
from flowpart_spec.errors import InputError

STANDARD_INPUT = "-"
_HEAD = 4096
_BUFFER = 1 << 18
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
    """A stream whose first bytes, `head`, can be looked at even if it is a pipe."""

    def __init__(self, name: str, stream: IO[bytes], compression: str | None = None) -> None:
        self.name, self.compression, self._stream = name, compression, stream
        self.head = self._read(_HEAD)
        # What has been looked at, and not read yet.
        self._ahead = tempfile.SpooledTemporaryFile(_BUFFER)  # noqa: SIM115
        weakref.finalize(self, self._ahead.close)
        self._ahead.write(self.head)
        self._ahead.seek(0)

    def _read(self, size: int) -> bytes:
        try:
            return self._stream.read(size)
        except (InputError, MemoryError):
            raise
        except Exception as error:  # each decompressor has errors of its own
            if self.compression:
                raise InputError(
                    f"{self.name}: the {self.compression} data is damaged or cut off ({error})"
                ) from None
            reason = getattr(error, "strerror", error)
            raise InputError(f"cannot read {self.name}: {reason}") from None

    def first_line(self, limit: int) -> Iterator[bytes]:
        """The first line that is not blank, or about `limit` bytes of it, in pieces.

        Call it once, before reading. The pieces wait in a temporary file until they are read.
        """
        piece, size = self.head.lstrip(), len(self.head)
        while True:
            yield piece.partition(b"\n")[0]
            if b"\n" in piece or size > limit or not (piece := self._read(_BUFFER)):
                return
            self._ahead.seek(size)
            size += self._ahead.write(piece)
            self._ahead.seek(0)

    def readable(self) -> bool:
        return True

    def readinto(self, buffer: memoryview) -> int:  # type: ignore[override]
        data = self._ahead.read(len(buffer)) or self._read(len(buffer))
        buffer[: len(data)] = data
        return len(data)

    def buffered(self) -> IO[bytes]:
        return io.BufferedReader(self, _BUFFER)

    def seekable_copy(self) -> IO[bytes]:
        """A temporary copy, for a format that is read from its end, which a pipe cannot be."""
        copy = tempfile.TemporaryFile()  # noqa: SIM115
        weakref.finalize(self, copy.close)
        shutil.copyfileobj(self, copy)
        return copy


def display_name(path: str) -> str:
    return "standard input" if path == STANDARD_INPUT else path


def _only_member(contents: Contents, stack: ExitStack) -> IO[bytes]:
    name = contents.name
    copy = stack.enter_context(contents.seekable_copy())
    try:
        archive = stack.enter_context(zipfile.ZipFile(copy))
        files = [f for f in archive.namelist() if not re.search(r"^__MACOSX/|/$|\.DS_Store$", f)]
        if {"[Content_Types].xml", "content.xml"} & set(files):
            raise InputError(f"{name} is a spreadsheet or a document; export it as CSV")
        if len(files) != 1:
            raise InputError(
                f"{name} is a zip archive of {len(files)} files ({', '.join(files)[:200]}), "
                "and only one of a single file is read; unpack it"
            )
        return stack.enter_context(archive.open(files[0]))
    except InputError:
        raise
    except (zipfile.BadZipFile, OSError, EOFError, ValueError) as error:
        raise InputError(
            f"{name} is a zip archive or a spreadsheet that is damaged or cut off ({error})"
        ) from None
    except RuntimeError as error:  # a password, or a method that Python lacks
        raise InputError(f"{name}: {error}; unpack the zip archive first") from None


def _unpacked(contents: Contents, stack: ExitStack) -> Contents | None:
    kind = next((k for k, magic in _COMPRESSIONS.items() if magic.match(contents.head)), None)
    if kind is None:
        return None
    if kind == "zip":
        return Contents(contents.name, _only_member(contents, stack), kind)
    if kind == "gzip":
        return Contents(contents.name, cast("IO[bytes]", gzip.open(contents.buffered())), kind)
    module, name = _DECOMPRESSORS[kind]
    try:
        streams = Streams(contents.buffered(), getattr(import_module(module), name))
    except ImportError:
        raise InputError(f"{contents.name}: this Python cannot read {kind}; unpack it") from None
    return Contents(contents.name, io.BufferedReader(streams), kind)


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
        contents = Contents(name, raw)
        for _ in range(_MAX_LAYERS):
            contents = _unpacked(contents, stack) or contents
        yield contents
