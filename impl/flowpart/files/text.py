"""Turns a file's bytes into lines of text, whatever their encoding."""

import codecs
import io
import pickle
import tempfile
import weakref
from collections import deque
from collections.abc import Iterator
from itertools import chain

from flowpart.files.layout import Line
from flowpart.files.unpacking import Contents
from flowpart_spec.errors import InputError
from flowpart_spec.limits import MAX_TRACE_LINE

_CHUNK = 1 << 16
SAMPLE_LINES = 1000  # what detection looks at
_HEAD_CHARACTERS = 1 << 22
# Of more comments and blank lines than this, detection sees the first and the last.
_HEAD_COMMENTS = 5000
_LAST_COMMENTS = 20
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8-sig"),
)
_ARCHIVES = {
    b"\xd0\xcf\x11\xe0": "a spreadsheet",
    b"\x28\xb5\x2f\xfd": "compressed with zstd",
    b"ARROW1\0": "an Arrow or Feather file",
    b"\x93NUMPY": "a NumPy array",
    b"SQLite format 3": "an SQLite database",
    **dict.fromkeys((b"\xd4\xc3\xb2\xa1", b"\xa1\xb2\xc3\xd4"), "a packet capture"),
}


def _detect_encoding(name: str, head: bytes) -> str:
    for mark, encoding in _MARKS:
        if head.startswith(mark):
            return encoding
    for magic, kind in _ARCHIVES.items():
        if head.startswith(magic):
            raise InputError(f"{name} is {kind}; unpack it or export it as CSV")
    if head[257:262] == b"ustar" and b"\0" in head:
        raise InputError(f"{name} is a tar archive; unpack it")
    even, odd = head[0::2].count(0), head[1::2].count(0)
    if max(even, odd) > len(head) // 8 and min(even, odd) * 8 < max(even, odd):
        return "utf-16-le" if odd > even else "utf-16-be"
    return "utf-8"


def decoded_head(contents: Contents, encoding: str | None) -> str:
    """The first bytes as text, as well as that goes."""
    try:
        chosen = encoding or _detect_encoding(contents.name, contents.head)
        return contents.head.decode(chosen, "replace").lstrip("\ufeff")
    except (LookupError, UnicodeError):  # reported when the lines are read
        return ""


def _blocks(contents: Contents, encoding: str | None) -> Iterator[list[str]]:
    """Every line, without its ending, many at a time.

    Bytes that are not UTF-8 survive as surrogates, for `labels.py` to settle: in a comment or
    an unused column they do no harm.
    """
    name = contents.name
    chosen = encoding or _detect_encoding(name, contents.head)
    errors = "surrogateescape" if encoding is None and chosen.startswith("utf-8") else "strict"
    try:
        text = io.TextIOWrapper(contents.buffered(), chosen, errors, newline=None)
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
        yield complete
    if rest := rest.rstrip("\x1a"):  # the end-of-file mark of DOS
        yield [rest]


def is_comment(line: str) -> bool:
    return line.lstrip(" \t").startswith(("#", "%"))


def has_content(line: str) -> bool:
    return bool(line.strip()) and not is_comment(line)


class Lines:
    """A file's lines. Detection looks at the `head`, and iterates where that is not enough.

    What has been looked at is kept in a temporary file, as a pipe cannot be read again.
    """

    def __init__(self, contents: Contents, encoding: str | None) -> None:
        self._unread = _blocks(contents, encoding)
        self._kept = tempfile.SpooledTemporaryFile(_HEAD_CHARACTERS)  # noqa: SIM115
        weakref.finalize(self, self._kept.close)
        self._kept_blocks = 0
        self.numbered_head = list(self._sample())
        self.head = [line for _, line in self.numbered_head]

    def _sample(self) -> Iterator[Line]:
        """The first lines. Of a flood of comments and blank lines, the middle is left out."""
        latest: deque[Line] = deque(maxlen=_LAST_COMMENTS)  # just above the first content
        number = filled = characters = 0
        for block in self._pass(keep=True):
            for line in block:
                number += 1
                characters += len(line)
                if has_content(line):
                    filled += 1
                    yield from (*latest, (number, line))
                    latest.clear()
                elif number - filled <= _HEAD_COMMENTS and characters <= _HEAD_CHARACTERS:
                    yield number, line
                elif not filled:
                    latest.append((number, line))
            if filled > SAMPLE_LINES or (filled > 20 and characters > _HEAD_CHARACTERS):
                break
        yield from latest

    def __iter__(self) -> Iterator[str]:
        """Go through the lines, and leave them there for a later pass."""
        return chain.from_iterable(self._pass(keep=True))

    def blocks(self) -> Iterator[list[str]]:
        """The last pass over the lines, many at a time."""
        return self._pass(keep=False)

    def _pass(self, keep: bool) -> Iterator[list[str]]:
        self._kept.seek(0)
        for _ in range(self._kept_blocks):
            yield pickle.load(self._kept)
        for block in self._unread:
            if keep:
                pickle.dump(block, self._kept)
                self._kept_blocks += 1
            yield block
