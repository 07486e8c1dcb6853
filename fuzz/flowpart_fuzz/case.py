"""A test case, and its file: a run record in which nothing moves."""

import hashlib
import os
from dataclasses import dataclass
from pathlib import Path
from typing import IO

from flowpart_spec.errors import InputError
from flowpart_spec.formats.lines import encode
from flowpart_spec.formats.messages import opening
from flowpart_spec.formats.records import End, Entry, Header, RecordReader
from flowpart_spec.parameters import Setup
from flowpart_spec.problem import Pair

FAILURES = Path("flowpart-failures")


@dataclass(frozen=True)
class Case:
    setup: Setup
    requests: tuple[Pair, ...]

    @classmethod
    def read(cls, stream: IO[bytes]) -> "Case":
        """The requests of any run record."""
        record = RecordReader(stream)
        return cls(record.setup, tuple(entry.pair for entry in record))

    def to_bytes(self) -> bytes:
        home = self.setup.instance.home
        header = Header(*opening(self.setup), stop_at=self.setup.stop_at)
        end = End(True, len(self.requests), sum(home[u] != home[v] for u, v in self.requests))
        return b"".join(map(encode, (header, *map(Entry, self.requests), end)))

    def save(self, folder: Path) -> Path:
        """Under a name taken from the contents, so that no other case is overwritten."""
        contents = self.to_bytes()
        path = folder / f"{self.setup.algorithm}-{hashlib.sha256(contents).hexdigest()[:10]}.jsonl"
        try:
            folder.mkdir(parents=True, exist_ok=True)
            draft = path.with_suffix(f".{os.getpid()}.tmp")
            draft.write_bytes(contents)
            draft.replace(path)
        except OSError as error:
            raise InputError(f"cannot save the failing case as {path}: {error.strerror}") from None
        return path
