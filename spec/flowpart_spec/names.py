"""What the user calls each process and server, and how a message spells those labels."""

import inspect
import re
import textwrap
from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import islice
from types import UnionType
from typing import Any, Union, get_args, get_origin

from flowpart_spec.problem import Move, Path, Process, Server
from flowpart_spec.violation import CLAIMS, Violation

_LISTED = 8
_CITATION = re.compile(r"\[[^][]{1,40}\]$")


def one_line(text: str) -> str:
    """Text with its line breaks and other unprintable characters spelled out."""
    if text.isprintable():
        return text
    return "".join(c if c.isprintable() else ascii(c)[1:-1] for c in text)


def wrapped(text: str, indent: str = "", further: str = "") -> str:
    """A paragraph in lines of at most 100 characters.

    No word is split, as it may be a label, and nor is a citation in brackets at the end.
    """
    glued = _CITATION.sub(lambda citation: citation[0].replace(" ", "\0"), text)
    lines = textwrap.fill(
        glued,
        100,
        initial_indent=indent,
        subsequent_indent=indent + further,
        break_long_words=False,
        break_on_hyphens=False,
    )
    return lines.replace("\0", " ")


def counted(number: int, noun: str, plural: str = "") -> str:
    return f"{number:,} {noun if number == 1 else plural or noun + 's'}"


def in_a_list(words: Iterable[str], count: int) -> str:
    """So many words as "a, b and c". A long list is cut off, and says how many are left."""
    shown = list(islice(words, count if count <= _LISTED else _LISTED - 2))
    if len(shown) < count:
        shown.append(f"{count - len(shown):,} more")
    return " and ".join(filter(None, (", ".join(shown[:-1]), *shown[-1:])))


@dataclass(frozen=True)
class Names:
    """The labels of a trace's processes and servers. Without labels they go by their numbers."""

    processes: Sequence[str] | None = None
    servers: Sequence[str] | None = None
    first: Process | None = None  # a list names this process first, so it is never cut off

    def process(self, process: int) -> str:
        """A process's label, exactly as the user wrote it."""
        return _label(self.processes, process)

    def server(self, server: int) -> str:
        return _label(self.servers, server)

    def of_only(self, kept: Iterable[int]) -> "Names":
        """The labels of some processes, once they are numbered afresh in this order."""
        return replace(self, processes=self.processes and [self.process(p) for p in kept])

    def of_processes(self, processes: Collection[Process]) -> str:
        """Some processes, for a sentence. Labels that could pass for counts are introduced."""
        ordered = sorted(processes, key=lambda process: (process != self.first, process))
        text = in_a_list((one_line(self.process(p)) for p in ordered), len(ordered))
        noun = "process " if len(ordered) == 1 else "processes "
        return noun * (bool(ordered) and self.process(ordered[0]).isdecimal()) + text

    def of_server(self, server: int) -> str:
        return f"server {one_line(self.server(server))}"

    def of_pair(self, pair: Sequence[int]) -> str:
        """A request, as one word if the labels allow that."""
        u, v = (one_line(self.process(process)) for process in pair)
        return f"{u}-{v}" if (u + v).isalnum() else f"({u}, {v})"

    def of_request(self, number: int, pair: Sequence[int]) -> str:
        u, v = (one_line(self.process(process)) for process in pair)
        return f"request {number:,}, between {u} and {v}"

    def of_moves(self, moves: Iterable[Move], sources: Mapping[Process, Server] = {}) -> str:
        """Moves in words. Those that go the same way stand together."""
        ways: dict[tuple[Server | None, Server], list[Process]] = {}
        for process, target in moves:
            ways.setdefault((sources.get(process), target), []).append(process)
        shown = [
            self.of_processes(group)
            + ("" if source is None else f" from {self.of_server(source)}")
            + f" to {self.of_server(target)}"
            for (source, target), group in sorted(
                ways.items(), key=lambda w: self.first not in w[1]
            )
        ]
        if len(shown) > _LISTED:
            shown[_LISTED:] = [f"{sum(map(len, ways.values())):,} in all"]
        return "; ".join(shown)

    def of_path(self, path: Path) -> str:
        crossed = in_a_list(map(str, path.crossings), len(path.crossings))
        noun = "request" if len(path.crossings) == 1 else "requests"
        return f"a path from the home of {self.of_processes([path.start])} across {noun} {crossed}"

    def of_violation(self, violation: Violation) -> str:
        """A failed claim in words, with labels wherever its values are processes or servers."""
        if not violation.found or not (self.processes or self.servers):
            return str(violation)
        parameters = inspect.signature(CLAIMS[violation.claim].predicate).parameters.values()
        found = zip(parameters, violation.found, strict=True)
        labelled = tuple(self._labelled(value, p.annotation) for p, value in found)
        shown = Violation.of(CLAIMS[violation.claim].predicate, labelled)
        shown.request = violation.request
        return str(shown)

    def _labelled(self, value: Any, kind: object) -> object:
        """A value of the given type, with labels in the place of numbers."""
        inner, origin = get_args(kind), get_origin(kind)
        if value is None:
            return None
        if kind is Process and self.processes:
            return _Bare(self.process(value))
        if kind is Server and self.servers:
            return _Bare(self.server(value))
        if origin in (Union, UnionType):
            return self._labelled(value, inner[0])
        if origin is tuple and len(inner) == len(value) and ... not in inner:
            return tuple(map(self._labelled, value, inner))
        if len(inner) == 1 and isinstance(value, Collection):
            return [self._labelled(item, inner[0]) for item in value]
        return value


NUMBERS = Names()


@dataclass(frozen=True)
class _Bare:
    """A label among a violation's values. It is quoted only if it could be misread."""

    label: str

    def __repr__(self) -> str:
        return self.label if self.label.isalnum() else repr(self.label)


def _label(names: Sequence[str] | None, number: int) -> str:
    """A faulty subject may name a number that has no label."""
    return names[number] if names and 0 <= number < len(names) else str(number)
