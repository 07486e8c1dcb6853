"""Speaks to `host.py`, which takes requests in batches and hands them to a class one at a time.

A batch is the line `[COUNTER, [[u, v], …]]`. For each request at which something happens, the host
at once writes its index and its answer. At the end it writes the number of requests, with the
`Accounts` of a variant. It also counts the finished requests in the shared file COUNTER, which
shows where a class has crashed or hangs.

Only our own host is trusted with requests ahead of time. A program gets each after it has answered
the one before, which is what keeps it online.
"""

import mmap
import tempfile
import time
import weakref
from abc import ABC, abstractmethod
from collections.abc import Iterator, Sequence
from typing import Self

import msgspec

from flowpart_fuzz.subjects.program import Program
from flowpart_fuzz.subjects.quoting import Quoting
from flowpart_spec.answers import Accounts, LooseSubject, as_step
from flowpart_spec.errors import SubjectError
from flowpart_spec.formats.lines import decode
from flowpart_spec.formats.messages import StepReply
from flowpart_spec.parameters import Setup
from flowpart_spec.problem import NO_CHANGE, Pair, Step

COUNTER_BYTES = 8


def serve_all(subject: LooseSubject, requests: Sequence[Pair]) -> Iterator[Step]:
    """A subject's steps for some requests, in one batch if it takes those."""
    if isinstance(subject, Batching):
        return subject.serve_all(requests)
    return (as_step(subject.serve(u, v)) for u, v in requests)


class Batching(ABC):
    """A subject of ours that takes several requests at once."""

    @abstractmethod
    def serve_all(self, requests: Sequence[Pair]) -> Iterator[Step]:
        """One step for each request, up to any that fails."""


class HostedClass(Program, Batching):
    """A user's class behind its host. It is diagnosed as a program is, at the same request."""

    def __init__(self, command: Sequence[str], timeout: float, folder: str, pickled: bytes) -> None:
        file = tempfile.TemporaryFile()  # noqa: SIM115
        weakref.finalize(self, file.close)
        file.write(bytes(COUNTER_BYTES) + pickled)
        file.flush()
        self._counter = file.fileno()
        self._finished = memoryview(mmap.mmap(self._counter, COUNTER_BYTES)).cast("q")
        self._seen = 0  # the count at the latest look
        self._is_in_a_batch, self._accounts = False, Accounts()
        command = [*command, str(self._counter)] if pickled else command
        super().__init__(command, timeout, folder, [self._counter])
        self._quoting = Quoting(())  # the arguments are ours

    def __call__(self, setup: Setup) -> Self:
        if self._is_in_a_batch:  # the answers to the rest of it are of no use
            self.kill()
            self._is_in_a_batch = False
        return super().__call__(setup)

    def accounts(self) -> Accounts:
        """Those at the end of the latest batch."""
        return self._accounts

    def _has_advanced(self) -> bool:
        before, self._seen = self._seen, self._finished[0]
        return self._seen > before

    def _diagnose_end(self) -> None:
        self._has_advanced()
        super()._diagnose_end()

    def _lines(self, batch: bytes) -> Iterator[bytes]:
        """Send a batch, and give the lines that come back. Those that have arrived come at once."""
        while True:
            yield self._next_line(memoryview(batch), time.monotonic())
            *complete, rest = bytes(self._output).split(b"\n")
            batch, self._output = b"", bytearray(rest)
            yield from complete

    def serve_all(self, requests: Sequence[Pair]) -> Iterator[Step]:
        self._finished[0] = self._seen = 0
        self._is_in_a_batch = True
        served, done = self._cases[-1][1], 0
        lines = self._lines(msgspec.json.encode((self._counter, requests)) + b"\n")
        while True:
            failure = None
            try:
                number, _, answer = next(lines).partition(b" ")
                index = int(number)
            except SubjectError as error:
                index, failure = min(max(done, self._seen), len(requests) - 1), error
            for pair in requests[done:index]:
                served.append(pair)
                yield NO_CHANGE
            if index == len(requests):
                self._is_in_a_batch, self._accounts = False, decode(answer, Accounts)
                return
            served.append(requests[index])
            if failure:
                raise failure
            yield self._step_of(self._decoded(answer, StepReply, "step"))
            done = index + 1
