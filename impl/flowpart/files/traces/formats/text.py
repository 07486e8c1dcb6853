"""Turns a file's bytes into lines of text."""

import codecs
import io
import json
from collections import Counter
from collections.abc import Iterator
from itertools import chain

from flowpart.files.traces.options import Input
from flowpart.files.traces.shapes import SPREADSHEET_ERRORS
from flowpart.files.traces.table import SAMPLE_ROWS
from flowpart.files.unpacking import Contents
from flowpart_spec.errors import InputError
from flowpart_spec.limits import MAX_TRACE_LINE

Line = tuple[int, str]
MAX_TITLE_LINES = 10
_HEAD_CHARACTERS = 1 << 22
_KEPT_COMMENTS = 20
_NO_TEXT = "If the file is a spreadsheet, an archive or another binary format, export it as CSV"


def encoding_of(file: Input, contents: Contents) -> str:
    """The encoding that the user gave, or else UTF-8, 16 or 32, as the first bytes show."""
    try:
        "".encode(file.options.encoding or "utf-8")
    except (LookupError, ValueError):
        raise InputError(f"unknown text encoding {file.options.encoding!r}") from None
    return file.options.encoding or json.detect_encoding(contents.head)


class Lines:
    """A file's lines. `head` has the first ones with content, and `comments` some above those."""

    def __init__(self, file: Input, contents: Contents) -> None:
        self._file, self._contents = file, contents
        self._marks = () if file.options.comments is False else ("#", "%")
        self.head, self.comments, characters = list[Line](), list[Line](), 0
        for number, line in self.numbered(is_last=False):
            if self.is_comment(line) and not self.head:
                self.comments.append((number, line[:10_000]))
                del self.comments[_KEPT_COMMENTS:-_KEPT_COMMENTS]
            elif line.strip() and not self.is_comment(line):
                self.head.append((number, line))
                characters += len(line)
                if len(self.head) == SAMPLE_ROWS or characters > _HEAD_CHARACTERS:
                    break

    def is_comment(self, line: str) -> bool:
        return line.lstrip(" \t").startswith(self._marks) and not line.startswith(
            SPREADSHEET_ERRORS
        )

    def blocks(self, is_last: bool) -> Iterator[str]:
        """Whole lines, many at a time, with a line feed between two and none after the last."""
        file, encoding, line, rest = self._file, encoding_of(self._file, self._contents), 1, ""
        decoder = io.IncrementalNewlineDecoder(codecs.getincrementaldecoder(encoding)(), True)
        for data in chain(self._contents.chunks(is_last), [b""]):
            try:
                text = rest + decoder.decode(data, final=not data)
            except UnicodeError as error:
                line += data[: getattr(error, "start", 0)].count(b"\n")
                advice = f"name its encoding with --encoding, such as cp1252 or cp1251. {_NO_TEXT}"
                raise file.error(line, f"not valid {encoding}; {advice}") from None
            if (nul := text.find("\0")) >= 0:
                raise file.error(line + text.count("\n", 0, nul), f"a NUL byte. {_NO_TEXT}")
            if len(text) > MAX_TRACE_LINE and "\n" not in text[: MAX_TRACE_LINE + 1]:
                raise file.error(line, f"longer than the limit of {MAX_TRACE_LINE:,} characters")
            # Files that were joined repeat the byte order mark.
            block, found, rest = text.replace("\ufeff", "").rpartition("\n")
            if found:
                line += block.count("\n") + 1
                yield block
        if rest := rest.rstrip("\x1a"):  # the end-of-file mark of DOS
            yield rest

    def numbered(self, is_last: bool) -> Iterator[Line]:
        return enumerate(chain.from_iterable(b.split("\n") for b in self.blocks(is_last)), 1)

    def content(self, skipped: Counter[str], is_last: bool = True) -> Iterator[Line]:
        """The lines other than comments and blank ones, which are counted in `skipped`."""
        skipped.clear()
        for number, line in self.numbered(is_last):
            if line.strip() and not self.is_comment(line):
                yield number, line
            else:
                skipped["comment" if line.strip() else "blank line"] += 1
