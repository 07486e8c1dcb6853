"""The options that several commands share."""

import re
from enum import StrEnum
from math import isfinite
from pathlib import Path
from typing import Annotated

from typer import Argument, BadParameter, Context, Option

from flowpart_spec.algorithms import ALGORITHMS
from flowpart_spec.errors import InputError
from flowpart_spec.limits import MAX_MIGRATION_COST, MAX_SEED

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


ALGORITHM_HELP = (
    f"The algorithm: {', '.join(ALGORITHMS)}, or MODULE:NAME for a Python class of your own."
)
_PROGRAM_HELP = (
    "Your own program, which answers each request with a line of JSON (docs/protocol.md)."
)
Algorithm = Annotated[str, Option("--algorithm", metavar="NAME", help=ALGORITHM_HELP)]
Capacity = Annotated[int, Option("-k", metavar="K", help="How many processes fit on one server.")]
Servers = Annotated[int, Option("--servers", metavar="L", help="Number of servers.")]
Epsilon = Annotated[
    str | None,
    Option(
        "--epsilon",
        metavar="E",
        help="The extra room of a built-in algorithm, as 1/4 or 0.25. A server may then hold "
        "(1+ε)k or (2+ε)k processes, depending on the algorithm.  [default: 1/4]",
    ),
]
_MIGRATION_COST = "What a migration costs, as a whole number. A remote request costs 1."
MigrationCost = Annotated[
    int, Option(metavar="A", min=1, max=MAX_MIGRATION_COST, help=_MIGRATION_COST)
]
# For a command whose trace may be a run record.
MigrationCostOfTrace = Annotated[
    int | None,
    Option(
        metavar="A",
        min=1,
        max=MAX_MIGRATION_COST,
        help=f"{_MIGRATION_COST}  [default: 1; a saved run has its own]",
    ),
]
CheckMode = Annotated[
    Check,
    Option(
        "--check",
        help="How many of the paper's claims to check while a built-in algorithm runs: none (off), "
        "those that are quick to check (step), or all, which is slow (full).",
    ),
]
# None unless it is given, since the default depends on the algorithm.
Violations = Annotated[
    OnViolation | None,
    Option(
        "--on-violation",
        help="What to do with a request after which the groups of processes that talk would no "
        "longer fit on the servers: end with an error (stop), or serve it without a move "
        "(remote).  [default: stop; for the algorithm never, remote]",
    ),
]
SolverNodes = Annotated[
    int | None,
    Option(
        "--solver-nodes",
        metavar="N",
        help="Some algorithms solve an integer program when a server overflows. Give that up after "
        "N branch-and-bound nodes.  [default: no limit]",
    ),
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
Record = Annotated[
    Path | None,
    Option(
        "--record",
        metavar="FILE",
        help="Save the requests and moves, for explain, verify and report.",
    ),
]
Json = Annotated[bool, Option("--json", help="Print the results as JSON.")]
Strictness = Annotated[
    Level,
    Option(
        "--level",
        help="What your code has to get right. model: the load limit. paper: also the algorithm's "
        "rules, with any tie-breaks. exact: also flowpart's tie-breaks.",
    ),
]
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
    Argument(metavar="[-- COMMAND...]", help=_PROGRAM_HELP),
]
CommandAfterDashes = Annotated[
    list[str] | None,
    Argument(
        metavar="[-- COMMAND...]",
        callback=_after_dashes,
        help=_PROGRAM_HELP,
    ),
]
Augmentation = Annotated[
    str | None,
    Option(
        metavar="A",
        help="The room of your own algorithm, such as 3/2. It may put ⌊A·k⌋ processes on a server.",
    ),
]
Name = Annotated[
    str | None,
    Option(
        "--name",
        metavar="NAME",
        help="What to call your own algorithm in the results.  [default: the name of its class or "
        "program]",
    ),
]
Seed = Annotated[
    int,
    Option(
        metavar="N", min=0, max=MAX_SEED, help="The seed for your own algorithm's random numbers."
    ),
]
Unrestricted = Annotated[
    bool,
    Option(
        "--unrestricted",
        help="Also try sequences in which the groups of processes that talk do not fit on the "
        "servers.",
    ),
]
Failures = Annotated[
    Path,
    Option(
        metavar="DIR", help="The folder in which to save a trace on which your algorithm fails."
    ),
]


def names_in(given: list[str] | None) -> list[str]:
    """The values of an option that may be comma-separated and repeated."""
    return [name.strip() for names in given or () for name in names.split(",")]
