"""The options that several commands share."""

import functools
import inspect
import re
from collections.abc import Callable
from enum import StrEnum
from math import isfinite
from pathlib import Path
from typing import Annotated, Any

from typer import Argument, BadParameter, Context, Option

from flowpart.files.layout import Options
from flowpart.files.loading import Source
from flowpart_spec.algorithms import ALGORITHMS
from flowpart_spec.errors import InputError
from flowpart_spec.limits import MAX_SEED

TO_THE_END = 10**18


class Check(StrEnum):
    """The values of `--check`."""

    off = "off"
    step = "step"
    full = "full"


class OnViolation(StrEnum):
    """The values of `--on-violation`."""

    stop = "stop"
    remote = "remote"


class Level(StrEnum):
    """The values of `--level`."""

    model = "model"
    paper = "paper"
    exact = "exact"


def positive_seconds(value: float) -> float:
    if not (isfinite(value) and 0 < value <= 10**7):
        raise BadParameter("give a positive number of seconds, at most 10000000")
    return value


def request_range(text: str | None) -> range:
    """The numbers that `--requests` selects, from A-B, A-, -B or A."""
    found = re.fullmatch(r"([0-9]{0,18})(-?)([0-9]{0,18})", "-" if text is None else text.strip())
    if found and found[0] and (found[2] or not found[3]):
        first = int(found[1] or 1)
        last = int(found[3] or TO_THE_END) if found[2] else first
        if 1 <= first <= last:
            return range(first, last + 1)
    raise InputError(
        f"--requests {text!r:.40}: give the first and the last request, as in 10-20; they count "
        "from 1"
    )


def _after_dashes(context: Context, command: list[str] | None) -> list[str] | None:
    """Refuse a command that does not follow `--`.

    A stray argument, such as a second trace, must not be run as a program.
    """
    if command and context.obj[-len(command) - 1] != "--":
        raise BadParameter(f"unexpected argument {command[0]!r}; a program goes last, after --")
    return command


def _only_if_given(context: Context, value: OnViolation | None) -> OnViolation | None:
    source = context.get_parameter_source("on_violation")
    return None if source and source.name == "DEFAULT" else value


ALGORITHM_HELP = f"One of {', '.join(ALGORITHMS)}, or MODULE:NAME for a class of your own."
Algorithm = Annotated[str, Option("--algorithm", metavar="NAME", help=ALGORITHM_HELP)]
Capacity = Annotated[int, Option("-k", metavar="K", help="Capacity of a server.")]
Servers = Annotated[int, Option("--servers", metavar="L", help="Number of servers.")]
Epsilon = Annotated[
    str | None,
    Option(
        "--epsilon",
        metavar="E",
        help="ε of the built-in algorithms, as 1/4 or 0.25.  [default: 1/4]",
    ),
]
CheckMode = Annotated[Check, Option("--check", help="Which contracts are checked.")]
# None unless it is given, since the default depends on the algorithm.
Violations = Annotated[
    OnViolation | None,
    Option(
        "--on-violation",
        callback=_only_if_given,
        show_default=False,
        help="What to do with a request that breaks the restriction.  [default: stop; for the "
        "algorithm never, remote]",
    ),
]
SolverNodes = Annotated[
    int | None,
    Option("--solver-nodes", metavar="N", help="Give up a repack after N nodes.  [default: never]"),
]
StopAt = Annotated[
    int | None,
    Option(
        "--stop-at",
        metavar="Z",
        help="For two-eps: stop FLOW in a component once Z of its processes are free.  "
        "[default: √k]",
    ),
]
Record = Annotated[Path | None, Option("--record", metavar="FILE", help="Write the run record.")]
Json = Annotated[bool, Option("--json", help="Print JSON.")]
Strictness = Annotated[Level, Option("--level", help="How strictly the subject is judged.")]
Timeout = Annotated[
    float,
    Option(
        metavar="SECONDS",
        callback=positive_seconds,
        help="How long your algorithm may take to answer.",
    ),
]
OptionalCommand = Annotated[
    list[str] | None,
    Argument(metavar="[-- COMMAND...]", help="A program that speaks the protocol."),
]
CommandAfterDashes = Annotated[
    list[str] | None,
    Argument(
        metavar="[-- COMMAND...]",
        callback=_after_dashes,
        help="A program that speaks the protocol.",
    ),
]
Augmentation = Annotated[
    str | None,
    Option(
        metavar="A", help="Your own algorithm may put ⌊A·k⌋ processes on a server, as with 3/2."
    ),
]
Name = Annotated[
    str | None,
    Option("--name", metavar="NAME", help="What to call it.  [default: its class or program]"),
]
Seed = Annotated[int, Option(metavar="N", min=0, max=MAX_SEED, help="The seed that it gets.")]
Unrestricted = Annotated[
    bool,
    Option("--unrestricted", help="Also try sequences that break the learning restriction."),
]
Failures = Annotated[Path, Option(metavar="DIR", help="Where failing traces are saved.")]


def _source(
    trace: Annotated[
        str,
        Argument(metavar="TRACE", help="Pairs of processes, or a run record. - is standard input."),
    ],
    k: Annotated[
        int | None,
        Option("-k", metavar="K", help="Capacity of a server. A run record has its own."),
    ] = None,
    servers: Annotated[
        int | None, Option(metavar="L", help="Number of servers.  [default: as needed]")
    ] = None,
    placement: Annotated[
        str | None, Option(metavar="FILE", help="Each process and its first server.")
    ] = None,
    columns: Annotated[
        str | None, Option(metavar="A,B", help="The two columns, by name or position from 1.")
    ] = None,
    header: Annotated[
        bool | None, Option("--header/--no-header", help="Whether the trace has a header.")
    ] = None,
    separator: Annotated[
        str | None, Option(metavar="CHAR", help="One character, an arrow, ::, tab or space.")
    ] = None,
    encoding: Annotated[
        str | None, Option(metavar="NAME", help="Text encoding of both files.")
    ] = None,
    skip_incomplete: Annotated[
        bool, Option("--skip-incomplete", help="Drop and count rows without both labels.")
    ] = False,
    bipartite: Annotated[
        bool, Option("--bipartite", help="Keep the two columns' labels apart, as L… and R….")
    ] = False,
    pattern: Annotated[
        str | None,
        Option(
            metavar="REGEX",
            help="For log lines. Each line that matches gives one request: the groups named src "
            "and dst, or else the first two.",
        ),
    ] = None,
    strip_ports: Annotated[
        bool, Option("--strip-ports", help="Drop a final :PORT from each process's label.")
    ] = False,
    placement_columns: Annotated[str | None, Option(metavar="A,B", help="As --columns.")] = None,
    placement_header: Annotated[
        bool | None, Option("--placement-header/--placement-no-header", help="As --header.")
    ] = None,
    placement_separator: Annotated[
        str | None, Option(metavar="CHAR", help="As --separator.")
    ] = None,
) -> Source:
    return Source(
        trace,
        k,
        servers,
        placement,
        Options(
            columns, header, separator, encoding, skip_incomplete, bipartite, pattern, strip_ports
        ),
        Options(
            placement_columns,
            placement_header,
            placement_separator,
            encoding,
            skip_incomplete,
            strip_ports=strip_ports,
        ),
    )


def names_in(given: list[str] | None) -> list[str]:
    """The values of an option that may be comma-separated and repeated."""
    return [name.strip() for names in given or () for name in names.split(",")]


def _with_source(command: Callable[..., None], skipped: int) -> Callable[..., None]:
    """Give a command the options of `_source` in place of its first parameter, a `Source`."""
    shared = list(inspect.signature(_source).parameters.values())[skipped:]
    own = list(inspect.signature(command).parameters.values())[1:]

    @functools.wraps(command)
    def with_source(**values: Any) -> None:
        given: dict[str, Any] = {"trace": ""} | {p.name: values.pop(p.name) for p in shared}
        command(_source(**given), **values)

    first = 0 if skipped else 4
    parameters = [p.replace(kind=p.KEYWORD_ONLY) for p in (*shared[:first], *own, *shared[first:])]
    with_source.__signature__ = inspect.Signature(parameters)  # type: ignore[attr-defined]
    with_source.__annotations__ = {p.name: p.annotation for p in parameters}
    return with_source


def reads_a_trace(command: Callable[..., None]) -> Callable[..., None]:
    return _with_source(command, skipped=0)


def reads_traces(command: Callable[..., None]) -> Callable[..., None]:
    """Give the options for reading to a command that has its own for the traces, k and ℓ."""
    return _with_source(command, skipped=3)
