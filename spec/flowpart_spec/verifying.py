"""Verifies a run record: its figures, and that its moves are those of the algorithm it names."""

import gzip
import io
import os
import zlib
from contextlib import ExitStack
from typing import IO, Literal, cast

from flowpart_spec.checking.verification import Verified, verify_entries
from flowpart_spec.errors import InputError, kind_of
from flowpart_spec.formats.records import RecordReader
from flowpart_spec.judge import Judge
from flowpart_spec.problem import Summary

Source = IO[bytes] | str | os.PathLike[str]


def verify(
    stream: Source, certificate: Source | None = None, *, level: Literal["model", "paper"] = "paper"
) -> Summary:
    """The recomputed totals of a record, or a `RecordError` with the line and the reason.

    The record is a binary stream, or the path of a file, which may be in gzip. So is the
    `certificate`, whose lower bound is checked against the record's requests, and then counts too.
    Level `model` is quicker, and leaves out the rules of the algorithm that the record names.
    """
    if level not in ("model", "paper"):
        raise InputError(f"level must be model or paper, not {level!r:.40}")
    with ExitStack() as files:
        source = _opened(stream, "record", files)
        proof = None if certificate is None else _opened(certificate, "certificate", files)
        record = RecordReader(source)
        judge = Judge(record.setup) if level == "paper" and not record.setup.is_own else None
        return verify_with(judge, record, proof).summary


def verify_with(
    judge: Judge | None, record: RecordReader, certificate: IO[bytes] | None
) -> Verified:
    """Verify a record's figures, and show each of its steps to the judge, if there is one."""
    if judge is None:
        return verify_entries(record, None, certificate)
    verified = verify_entries(record, lambda pair, step, _: judge.take(*pair, step), certificate)
    return verified._replace(taken_on_trust=judge.taken_on_trust)


class _Named:
    """The lines of a file. An error in reading them is an `InputError` that names the file."""

    def __init__(self, path: str | os.PathLike[str], files: ExitStack) -> None:
        self._name = os.fspath(path)[:200]
        try:
            file = files.enter_context(open(path, "rb"))  # noqa: SIM115
            self._file = gzip.GzipFile(fileobj=file) if file.peek(2)[:2] == b"\x1f\x8b" else file
        except OSError as error:
            raise self._unreadable(error) from None

    def readline(self, limit: int) -> bytes:
        try:
            return self._file.readline(limit)
        except (OSError, EOFError, zlib.error) as error:
            raise self._unreadable(error) from None

    def _unreadable(self, error: Exception) -> InputError:
        return InputError(f"cannot read {self._name}: {getattr(error, 'strerror', None) or error}")


def _opened(source: Source, what: str, files: ExitStack) -> IO[bytes]:
    if isinstance(source, str | os.PathLike):
        return cast("IO[bytes]", _Named(source, files))
    if isinstance(source, io.TextIOBase) or not hasattr(source, "readline"):
        raise InputError(f"expected a {what}'s path or a binary stream, not {kind_of(source)}")
    return source
