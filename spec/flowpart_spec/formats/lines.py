"""JSON Lines, read within a limit and with errors that name the line."""

import os
from codecs import BOM_UTF8
from collections.abc import Iterator
from functools import cache
from typing import IO, Any

import msgspec
from msgspec import Struct

from flowpart_spec.errors import InputError

# A record's header lists every process, so a line may be far longer than one of a trace. It is the
# values in a line that take memory, and these limits keep a line and its replay within 2 GB.
_SCALE = "FLOWPART_LINE_SCALE"
_MAX_BYTES, _MAX_VALUES = 1 << 27, 4_000_000
_WAY_OUT = f"if you have the memory, set {_SCALE}=4 for four times the limit"


def _scale() -> int:
    text = os.environ.get(_SCALE, "1")
    if not (text.isdecimal() and len(text) < 5 and int(text)):
        raise InputError(f"{_SCALE} must be a whole number from 1 to 9999, not {text[:40]!r}")
    return int(text)


def longest_line() -> int:
    """The most bytes that a line may have."""
    return _MAX_BYTES * _scale()


def encode(message: Struct) -> bytes:
    return msgspec.json.encode(message) + b"\n"


@cache
def _decoder(kind: Any) -> msgspec.json.Decoder[Any]:
    return msgspec.json.Decoder(kind)


def _tidied(value: Any) -> Any:
    """Data without the habits of other languages: 1.0 is 1, and a key with null is left out."""
    if isinstance(value, dict):
        return {key: _tidied(inner) for key, inner in value.items() if inner is not None}
    if isinstance(value, list | tuple):
        return list(map(_tidied, value))
    return int(value) if isinstance(value, float) and value.is_integer() else value


def convert(data: object, kind: Any) -> Any:
    """Lists, dicts and numbers as a type, with the same leniency as for a line."""
    try:
        return msgspec.convert(data, kind)
    except msgspec.ValidationError:
        return msgspec.convert(_tidied(data), kind)


def decode(line: bytes, kind: Any) -> Any:
    """Decode one line as a type or a union of tagged types."""
    if len(line) > _MAX_VALUES:
        values, most = sum(map(bytes(line).count, b",[{")), _MAX_VALUES * _scale()
        if values > most:
            raise InputError(f"it has {values:,} values, above the limit of {most:,}; {_WAY_OUT}")
    try:
        try:
            return _decoder(kind).decode(line)
        except msgspec.ValidationError:
            return msgspec.convert(_tidied(msgspec.json.decode(line)), kind)
    except msgspec.ValidationError as error:
        raise InputError(str(error)) from None
    except (msgspec.DecodeError, UnicodeDecodeError, RecursionError) as error:
        raise InputError(f"not valid JSON ({error})") from None


class RecordError(InputError):
    """A run record is malformed, or says something untrue."""

    def __init__(self, line: int, reason: str) -> None:
        super().__init__(line, reason)
        self.line = line
        self.reason = reason

    def __str__(self) -> str:
        return f"line {self.line}: {self.reason}"


def json_lines(stream: IO[bytes]) -> Iterator[tuple[int, bytes]]:
    """The numbered lines of a stream that are not blank."""
    number, most = 0, longest_line()
    while line := stream.readline(most + 1):
        number += 1
        if len(line) > most:
            raise RecordError(number, f"longer than the limit of {most:,} bytes; {_WAY_OUT}")
        if not line.isspace():
            yield number, line.removeprefix(BOM_UTF8) if number == 1 else line
