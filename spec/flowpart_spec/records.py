"""The run record and the protocol's messages, as types, and their JSON Lines form."""

from collections.abc import Iterator
from functools import cache
from typing import IO, Annotated, Any, Literal

import msgspec
from msgspec import Meta, Struct

from flowpart_spec.errors import InputError
from flowpart_spec.exact import parse_epsilon
from flowpart_spec.limits import MAX_JSON_LINE, MAX_PROCESSES
from flowpart_spec.parameters import Setup, check_algorithm
from flowpart_spec.problem import Instance, Move, Pair, Path, Server, Step

VERSION = 1
Positive = Annotated[int, Meta(ge=1)]
Count = Annotated[int, Meta(ge=0)]


class Opening(Struct, omit_defaults=True):
    """What a record's header and the protocol's `init` have in common."""

    version: Literal[1]
    algorithm: str
    k: Positive
    servers: Positive
    epsilon: Annotated[str, Meta(description='An exact fraction, such as "1/4".')]
    home: Annotated[tuple[Server, ...], Meta(max_length=MAX_PROCESSES)]

    def setup(self) -> Setup:
        check_algorithm(self.algorithm)
        instance = Instance(self.k, self.servers, self.home)
        return Setup(self.algorithm, instance, parse_epsilon(self.epsilon))


class Header(Opening, tag_field="format", tag="flowpart-run"):
    """The first line of a run record."""

    process_names: tuple[str, ...] | None = None
    server_names: tuple[str, ...] | None = None
    stop_at: Positive | None = None

    def setup(self) -> Setup:
        for what, names, count in (
            ("process", self.process_names, len(self.home)),
            ("server", self.server_names, self.servers),
        ):
            if names is not None and len(names) != count:
                raise InputError(f"there are {len(names)} {what} names for {count} entries")
        if self.process_names and len(set(self.process_names)) < len(self.process_names):
            raise InputError("two processes have the same name")
        instance = Instance(self.k, self.servers, self.home)
        return Setup(self.algorithm, instance, parse_epsilon(self.epsilon), self.stop_at)


class Entry(Struct, omit_defaults=True, gc=False):
    """One request of a run record, with the moves made before it was served."""

    pair: Pair
    moves: tuple[Move, ...] = ()
    paths: tuple[Path, ...] = ()
    unlearned: bool = False

    @classmethod
    def of(cls, pair: Pair, step: Step) -> "Entry":
        return cls(pair, step.moves, step.paths, step.unlearned)


class End(Struct, omit_defaults=True):
    """The last line of a run record. Each total that is present is checked, but `categories`."""

    end: bool
    requests: Count
    cost: Count
    migrations: Count | None = None
    communications: Count | None = None
    lower_bound: Count | None = None
    max_load: Count | None = None
    unlearned: Count | None = None
    categories: dict[str, Count] | None = None


class Init(Opening, tag="init"):
    """Starts a case, and resets the subject."""


class Request(Struct, tag="request"):
    """Asks the subject to serve one request."""

    pair: Pair


class Ready(Struct, tag="ready"):
    """The answer to `init`."""


class StepReply(Struct, tag="step", omit_defaults=True):
    """The answer to `request`."""

    moves: tuple[Move, ...] = ()
    paths: tuple[Path, ...] = ()


class ErrorReply(Struct, tag="error"):
    """The answer to a message that was refused. The subject's state is unchanged."""

    message: str


def opening(setup: Setup) -> tuple[Literal[1], str, int, int, str, tuple[Server, ...]]:
    """The leading fields of a `Header` or an `Init`."""
    instance = setup.instance
    return 1, setup.algorithm, instance.k, instance.servers, str(setup.epsilon), instance.home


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


class RecordReader:
    """Streams a record: `header` and `setup` at once, the entries by iterating, then `end`."""

    end: End

    def __init__(self, stream: IO[bytes]) -> None:
        self._lines = json_lines(stream)
        self.line, text = next(self._lines, (1, b""))
        if not text:
            raise RecordError(self.line, "the file is empty")
        try:
            fields = decode(text, dict[str, msgspec.Raw])
            if "format" not in fields:
                raise InputError('no "format" key')
            if (version := decode(fields.get("version", b"1"), int)) > VERSION:
                raise InputError(f"version {version} needs a newer flowpart")
            self.header: Header = decode(text, Header)
            self.setup = self.header.setup()
        except InputError as error:
            raise RecordError(self.line, f"not a usable run record header: {error}") from None

    def __iter__(self) -> Iterator[Entry]:
        processes = self.setup.instance.processes
        for number, text in self._lines:
            self.line = number
            try:
                entry: Entry = decode(text, Entry)
            except InputError as error:
                self._finish(text, error)
                return
            u, v = entry.pair
            if not (0 <= u < processes and 0 <= v < processes):
                raise RecordError(self.line, f"the pair [{u}, {v}] names an unknown process")
            yield entry
        raise RecordError(self.line, "the record is cut off: no end line follows")

    def _finish(self, text: bytes, why_no_entry: InputError) -> None:
        if b'"end"' not in text:
            cut = "" if text.endswith(b"\n") else "the record is cut off: "
            raise RecordError(self.line, f"{cut}{why_no_entry}")
        try:
            self.end = decode(text, End)
        except InputError as error:
            raise RecordError(self.line, f"bad end line: {error}") from None
        if not self.end.end:
            raise RecordError(self.line, 'bad end line: "end" must be true')
        for number, _ in self._lines:
            raise RecordError(number, "text follows the end line")
