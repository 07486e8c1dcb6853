"""JSON Lines, read within a limit and with errors that name the line."""

from collections.abc import Iterator
from functools import cache
from typing import IO, Any

import msgspec
from msgspec import Struct

from flowpart_spec.errors import InputError

# A record's header lists every process, so a line may be far longer than one of a trace.
MAX_JSON_LINE = 1 << 28


def encode(message: Struct) -> bytes:
    return msgspec.json.encode(message) + b"\n"


@cache
def _decoder(kind: Any) -> msgspec.json.Decoder[Any]:
    return msgspec.json.Decoder(kind)


def decode(line: bytes, kind: Any) -> Any:
    """Decode one line as a type or a union of tagged types."""
    try:
        return _decoder(kind).decode(line)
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
    number = 0
    while line := stream.readline(MAX_JSON_LINE + 1):
        number += 1
        if len(line) > MAX_JSON_LINE:
            raise RecordError(number, f"longer than the limit of {MAX_JSON_LINE:,} bytes")
        if not line.isspace():
            yield number, line.removeprefix(b"\xef\xbb\xbf") if number == 1 else line
