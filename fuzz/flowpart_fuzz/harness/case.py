"""A test case, and its file: a run record in which nothing moves."""

import hashlib
import os
from collections.abc import Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import IO

from flowpart_fuzz import signals
from flowpart_spec.errors import InputError
from flowpart_spec.formats.lines import encode
from flowpart_spec.formats.records import End, Entry, Header, RecordReader, file_stem
from flowpart_spec.parameters import Setup
from flowpart_spec.problem import Pair
from flowpart_spec.words.names import NUMBERS, Names

_SHOWN = 60


@dataclass(frozen=True)
class Case:
    """A setup and a sequence of requests, with the labels of the trace that they come from."""

    setup: Setup
    requests: tuple[Pair, ...]
    names: Names = field(default=NUMBERS, compare=False)

    @classmethod
    def read(cls, stream: IO[bytes]) -> "Case":
        """The case that any run record holds."""
        record = RecordReader(stream)
        return cls(record.setup, tuple(entry.pair for entry in record), Names.of(record.header))

    def describe(self) -> str:
        """The case in words, as the shortest one found that fails."""
        instance, requests = self.setup.instance, self.requests
        shown = " ".join(map(self.names.of_pair, requests[-_SHOWN:]))
        shown = f"… {shown}" if len(requests) > _SHOWN else shown
        epsilon = [f"ε = {self.setup.epsilon}"] * (not self.setup.is_own)
        own = [f"load limit {self.setup.load_limit}", f"seed {self.setup.seed}"]
        return (
            f"k = {instance.k}, {instance.servers} servers, {instance.processes} processes, "
            f"{', '.join(epsilon + own * bool(self.setup.augmentation))}\n"
            f"shortest trace found, of length {len(requests)}: {shown}"
        )

    def to_bytes(self) -> bytes:
        home = self.setup.instance.home
        header = Header.of(self.setup, self.names.processes, self.names.servers)
        end = End(True, len(self.requests), sum(home[u] != home[v] for u, v in self.requests))
        return b"".join(map(encode, (header, *map(Entry, self.requests), end)))

    def save(self, folder: Path) -> Path:
        """Save the case under a name taken from its contents, so that no other is overwritten."""
        contents = self.to_bytes()
        return _write(
            folder / f"{file_stem(self.setup.algorithm)}-{_digest(contents)}.jsonl", contents
        )


def save_in_order(cases: Sequence[Case], folder: Path) -> Path:
    """Save cases in a new folder inside `folder`, under names that sort as they do."""
    records = [case.to_bytes() for case in cases]
    inner = folder / f"earlier-{_digest(b''.join(records))}"
    for number, contents in enumerate(records, 1):
        _write(inner / f"{number:0{len(str(len(records)))}}.jsonl", contents)
    return inner


def _digest(contents: bytes) -> str:
    return hashlib.sha256(contents).hexdigest()[:10]


@signals.held()
def _write(path: Path, contents: bytes) -> Path:
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        draft = path.with_suffix(f".{os.getpid()}.tmp")
        draft.write_bytes(contents)
        draft.replace(path)
    except OSError as error:
        raise InputError(f"cannot save the failing case as {path}: {error.strerror}") from None
    return path
