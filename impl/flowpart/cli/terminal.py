"""Results go to standard output, the rest to standard error, and users' text is never markup."""

import json
import os
import sys
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager

from flowpart.experiments.calling import Audience
from flowpart.files.traces.trace import Trace
from flowpart_fuzz import signals
from flowpart_spec.words.names import printable, wrapped

FAILED, BAD_INPUT = 1, 2
_CLEAR_AND_SHOW_CURSOR = b"\r\x1b[2K\x1b[?25h"


def say(text: str = "") -> None:
    print(printable(text), flush=True)


def say_json(value: object) -> None:
    print(json.dumps(value), flush=True)


def warn(text: str) -> None:
    print(f"warning: {printable(text)}", file=sys.stderr)


def complain(text: str) -> None:
    print(f"error: {printable(text)}", file=sys.stderr)


def say_facts(facts: Mapping[str, str]) -> None:
    width = max(map(len, facts))
    for name, value in facts.items():
        say(wrapped(printable(value), " " * (width + 2)).replace(" " * width, name.ljust(width), 1))


def say_wrapped(text: str, indent: str = "", further: str = "") -> None:
    """Print a paragraph. Its later lines have the `further` indent as well."""
    say(wrapped(text, indent, further))


def say_table(rows: Sequence[Sequence[str]]) -> None:
    """Print a table, with the first column aligned left and the others right."""
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    for first, *rest in rows:
        cells = (cell.rjust(width) for cell, width in zip(rest, widths[1:], strict=True))
        say("  ".join([first.ljust(widths[0]), *cells]).rstrip())


def reading_facts(trace: Trace) -> dict[str, str]:
    placed = trace.placement_reading
    return {
        "read": trace.reading.words() if trace.reading else "no file",
        "placement": trace.rule + (f": {placed.words()}" if placed else ""),
    }


def say_reading(trace: Trace) -> None:
    for name, value in reading_facts(trace).items():
        say(f"{name}: {value}")


class Terminal(Audience):
    """The user of a command, as the audience of its experiment."""

    tell, warn = staticmethod(say), staticmethod(warn)

    @staticmethod
    def show_log(log: bytes) -> None:
        print(printable(log.decode(errors="replace")), end="", file=sys.stderr, flush=True)

    @contextmanager
    def progress(self, what: str, total: int | None = None) -> Iterator[Callable[..., None]]:
        """A bar on standard error, if that is a terminal."""
        if not sys.stderr.isatty():
            yield lambda *_: None
            return
        from rich.console import Console
        from rich.markup import escape
        from rich.progress import Progress

        with (
            signals.undone_by(lambda: os.write(2, _CLEAR_AND_SHOW_CURSOR)),
            Progress(console=Console(stderr=True), transient=True, redirect_stdout=False) as bar,
        ):
            task = bar.add_task(escape(printable(what)), total=total)
            yield lambda amount, news="": bar.update(
                task, advance=amount, description=escape(printable(what + news))
            )
