"""What the user calls each process and server, and how a message spells those labels."""

import re
import textwrap
from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import islice

from flowpart_spec.formats.records import Header
from flowpart_spec.problem import Move, Path, Process, Server
from flowpart_spec.violation import label_of

_LISTED = 8
_CONTROL = re.compile("[\x00-\x09\x0b-\x1f\x7f-\x9f\u202a-\u202e\u2066-\u2069\ud800-\udfff]")
_CITATION = re.compile(r"\[[^][]{1,40}\]$")


def one_line(text: str) -> str:
    """Text with its line breaks and other unprintable characters spelled out."""
    if text.isprintable():
        return text
    return "".join(c if c.isprintable() else ascii(c)[1:-1] for c in text)


def printable(text: str) -> str:
    """Text with its control characters spelled out, which a terminal would obey."""
    return _CONTROL.sub(lambda match: ascii(match[0])[1:-1], text)


def with_notes(error: Exception) -> str:
    """An error's text, with its notes on where in a trace it happened after the first line."""
    first, *rest = str(error).split("\n")
    return "\n".join([first, *getattr(error, "__notes__", ()), *rest])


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

    @classmethod
    def of(cls, header: Header) -> "Names":
        """The labels of a run record."""
        return cls(header.process_names, header.server_names)

    def process(self, process: int) -> str:
        """A process's label, exactly as the user wrote it."""
        return label_of(self.processes, process)

    def server(self, server: int) -> str:
        return label_of(self.servers, server)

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


NUMBERS = Names()
