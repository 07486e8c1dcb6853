"""The column `fingerprint` of a sweep: what a cell ran on, beyond its settings."""

import hashlib
from collections import defaultdict
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import Self

Row = dict[str, str]
_OUTDATED = "outdated"


def short_digest(value: object) -> str:
    return hashlib.sha256(ascii(value).encode()).hexdigest()[:10]


@dataclass(frozen=True)
class Fingerprint:
    """The words of the column (docs/sweeps.md). Each is empty where it does not apply."""

    code: str = ""  # a digest of the files that are known to hold the user's code
    trace: str = ""  # a digest of the requests and the placement
    stop_at: str = ""  # that of a run record which serves as the trace
    command: str = ""  # a digest of how the user's code was named on the command line
    source: str = ""  # a digest of where the trace is, and of the options for reading it
    contents: str = ""  # a digest of the requests and of any placement file, the same at every k
    is_outdated: bool = False  # a later sweep set out to compute it again, or found other code

    def __str__(self) -> str:
        digests = ((name, value) for name, value in vars(self).items() if isinstance(value, str))
        words = [f"{name.replace('_', '-')}:{value}" for name, value in digests if value]
        return " ".join(words + [_OUTDATED] * self.is_outdated)

    @classmethod
    def of(cls, row: Mapping[str, str]) -> Self:
        words = dict(word.partition(":")[::2] for word in row["fingerprint"].split())
        code, trace, stop_at, command, source, contents = (
            words.get(name, "")
            for name in ("code", "trace", "stop-at", "command", "source", "contents")
        )
        return cls(code, trace, stop_at, command, source, contents, _OUTDATED in words)


def _code_version(found: Fingerprint) -> Fingerprint:
    return Fingerprint(found.code, is_outdated=found.is_outdated)


def _trace_version(found: Fingerprint) -> Fingerprint:
    return Fingerprint(trace=found.trace)


def _tell_apart(
    rows: Sequence[Row], key: Sequence[str], version_of: Callable[[Fingerprint], Fingerprint]
) -> None:
    groups = defaultdict(list)
    for row in rows:
        groups[tuple(row[name] for name in key)].append(row)
    for group in groups.values():
        versions = [str(version_of(Fingerprint.of(row))) for row in group]
        if len(set(versions) - {""}) > 1:
            for row, version in zip(group, versions, strict=True):
                row[key[0]] += f" ({version})" * bool(version)


def told_apart(rows: Sequence[Row]) -> list[Row]:
    """The rows, with a version after each name that stands for different code or requests."""
    named = [dict(row) for row in rows]
    _tell_apart(named, ("algorithm",), _code_version)
    _tell_apart(named, ("input",), lambda found: Fingerprint(contents=found.contents))
    # Earlier releases have only this digest, which differs between sizes anyway.
    _tell_apart(named, ("input", "k", "servers"), _trace_version)
    return named
