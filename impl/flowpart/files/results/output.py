"""Writes files so that a failed or interrupted command never destroys an existing one."""

import gzip
import os
import secrets
import shutil
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path
from typing import IO, cast

from flowpart.files.unpacking import STANDARD_INPUT
from flowpart_fuzz import signals
from flowpart_spec.checking.verification import TOTALS
from flowpart_spec.errors import InputError, kind_of
from flowpart_spec.formats.lines import encode
from flowpart_spec.formats.records import End, Entry, Header
from flowpart_spec.parameters import Setup
from flowpart_spec.problem import Pair, Step, Summary
from flowpart_spec.words.names import NUMBERS, Names

_UNCHANGED = b'{"pair":[%d,%d]}\n'


def refuse_overwriting(output: Path | None, inputs: Iterable[str | None]) -> None:
    """Refuse an output file that is also an input. `inputs` may hold words that name no file."""
    if output is None or not output.is_file():
        return
    for path in filter(None, inputs):
        with suppress(OSError):
            if os.path.samestat(output.stat(), os.stat(0 if path == STANDARD_INPUT else path)):
                raise InputError(f"{output} is also an input; choose another name for the output")


class Drafts:
    """New files that take the place of the old ones together, once all of them are complete."""

    def __init__(self, stack: ExitStack) -> None:
        self._stack = stack
        self.finished: list[tuple[Path, Path]] = []  # each draft, with the file that it replaces

    @contextmanager
    def open(self, path: Path) -> Iterator[IO[bytes]]:
        """A draft of `path`, which is compressed if that ends in `.gz`."""
        if str(path) == "-":
            raise InputError("an output needs the name of a file, and - is none")
        if path.is_dir():
            raise InputError(f"cannot write {path}: it is a folder")
        is_device = str(path.parent) in ("/dev", "/dev/fd")
        is_stream = path.exists() and (is_device or not path.is_file())
        draft = target = path if is_stream else path.resolve()
        if not is_stream:
            draft = target.with_name(f".flowpart-{secrets.token_hex(6)}.tmp")
            self._stack.enter_context(signals.removed(draft))
        try:
            file = draft.open("ab" if is_stream else "xb")
        except OSError as error:
            raise InputError(f"cannot write {path}: {error.strerror}") from None
        with file:
            if path.suffix == ".gz":
                with gzip.GzipFile("", "wb", 6, file, mtime=0) as compressed:
                    yield cast("IO[bytes]", compressed)
            else:
                yield file
        if not is_stream:
            if target.exists():
                shutil.copymode(target, draft)
            self.finished.append((draft, target))


@contextmanager
def together() -> Iterator[Drafts]:
    """Drafts that take the place of their files only if the block ends well."""
    with ExitStack() as stack:
        yield (drafts := Drafts(stack))
        with signals.held():
            for draft, target in drafts.finished:
                draft.replace(target)


@contextmanager
def atomic(path: Path) -> Iterator[IO[bytes]]:
    """A file that takes the place of `path` only if the block ends well."""
    with together() as drafts, drafts.open(path) as file:
        yield file


@contextmanager
def output_files(
    paths: Iterable[object], inputs: Iterable[str | None], others: Iterable[Path] = ()
) -> Iterator[list[IO[bytes] | None]]:
    """A draft for each path that is not None. All are opened at once, so a bad name fails early.

    No two may be the same file, and none may be one of the `inputs` or of the `others`.
    """
    read, taken = list(inputs), {file.resolve() for file in others}
    with together() as drafts, ExitStack() as files:

        def opened(given: object) -> IO[bytes]:
            if not isinstance(given, str | os.PathLike):
                raise InputError(f"expected an output's path, not {kind_of(given)}")
            refuse_overwriting(path := Path(given), read)
            if path.resolve() in taken:
                raise InputError(f"{path} is named for two outputs; give each a name of its own")
            taken.add(path.resolve())
            return files.enter_context(drafts.open(path))

        yield [None if path is None else opened(path) for path in paths]


@contextmanager
def output_file(path: object, inputs: Iterable[str | None]) -> Iterator[IO[bytes] | None]:
    with output_files([path], inputs) as (file,):
        yield file


def write_record(
    file: IO[bytes], setup: Setup, requests: Sequence[Pair], steps: Sequence[Step], summary: Summary
) -> None:
    """Write the record of a run that is already over."""
    writer = RecordWriter(file, setup)
    writer.add_all(requests, enumerate(steps))
    writer.finish(summary)


class RecordWriter:
    """The writer of a run record, request by request."""

    def __init__(self, file: IO[bytes], setup: Setup, names: Names = NUMBERS) -> None:
        self._write = file.write
        self._write(encode(Header.of(setup, names.processes, names.servers)))

    def add_all(self, requests: Sequence[Pair], steps: Iterable[tuple[int, Step]]) -> None:
        """Write many requests at once.

        `steps` has the index of each request that may have changed something.
        """
        lines = list(map(_UNCHANGED.__mod__, requests))
        for index, step in steps:
            lines[index] = encode(Entry.of(requests[index], step))
        self._write(b"".join(lines))

    def finish(self, summary: Summary, categories: Mapping[str, int] | None = None) -> None:
        totals = {name: getattr(summary, name) for name in TOTALS}
        self._write(encode(End(True, **totals, categories=dict(categories or {}) or None)))
