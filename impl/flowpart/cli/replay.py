"""`flowpart replay`, and `flowpart serve`."""

import sys
import textwrap
from functools import partial
from typing import Any

import typer

import flowpart
from flowpart._core.contracts import Mode
from flowpart.cli.options import PROGRAM, command
from flowpart.cli.terminal import BAD_INPUT, FAILED, say, say_not_judged
from flowpart_fuzz.subjects.answering import answer_all
from flowpart_spec.words.commentary import Moment
from flowpart_spec.words.names import counted


@command(
    flowpart.replay,
    case="CASE  A failing trace that conform has saved, or any saved run.",
    command=PROGRAM,
    algorithm="--algorithm MODULE:NAME  Your Python class. It runs in a process of its own, with "
    "a timeout.",
    python="--python MODULE:NAME  Your Python class. It runs inside flowpart, so that a debugger "
    "works.",
    import_from="--import-from DIR  A further folder in which --python looks for your modules.",
    after="--after DIR  First send your program the traces in this folder, in the order of their "
    "names.",
    protocol="--protocol  Also send your program keys that it must ignore, and require it to "
    "exit at the end of its input.",
)
def replay(**given: Any) -> None:
    """Send a saved trace to your implementation, and explain each of its steps.

    Without a program or a class, flowpart's own version serves the trace, with all checks on.
    """
    is_ours = not any(given[name] for name in ("command", "python", "algorithm"))

    def say_moment(moment: Moment) -> None:
        (u, v), (heading, _, rest) = moment.pair, str(moment).partition("\n")
        is_plain = is_ours or [*map(moment.names.process, moment.pair)] == [str(u), str(v)]
        say(heading + f" (your code gets them as {u} and {v})" * (not is_plain) + f"\n{rest}")

    found = flowpart.replay(watch=say_moment, **given)
    if found.failure:
        say(f"FAIL  {found.failure[0]}")
        for line in found.failure[1:]:
            say(textwrap.indent(line, " " * 6))
        raise typer.Exit(FAILED)
    beside = "" if found.reference_cost is None else f" (the reference: {found.reference_cost:,})"
    say(f"cost {found.cost:,}{beside}")
    say(f"ok  {counted(len(found.moments), 'request')} at level {found.level}")
    say_not_judged(found.not_judged)


@command()
def serve(check: Mode = "step") -> None:
    """Answer requests on standard input with flowpart's own algorithms.

    Each message is a line of JSON (docs/protocol.md), so that your tests can compare your program
    with this one.
    """
    if answer_all(sys.stdin.buffer, sys.stdout.buffer, partial(flowpart.build, check=check)):
        raise typer.Exit(BAD_INPUT)
