"""`flowpart generate`."""

import sys
from pathlib import Path
from typing import Any

from flowpart import workloads
from flowpart.cli.options import (
    ARGUMENT,
    SERVERS,
    K,
    Option,
    command,
)
from flowpart.files.results.output import output_file

_CHOICES = (
    f"The kind of trace. In {', '.join(workloads.WORKLOADS)} the groups that talk fit on the "
    f"servers. In {', '.join(workloads.UNRESTRICTED_WORKLOADS)} they do not."
)


@command(
    workloads.generate,
    name=Option(str, "WORKLOAD", _CHOICES, ARGUMENT),
    k=K,
    servers=SERVERS,
    requests=Option(
        int | None,
        "N",
        "The number of requests.  [default: 4 for each process, or 100 if the groups do not fit]",
    ),
    seed=Option(int, "N", "The seed for the random choices."),
    output=Option(
        Path | None,
        "FILE",
        "Where to write the trace.  [default: standard output]",
        "--output -o",
        None,
    ),
    time_scale=Option(
        int | None, "N", "A process changes its group after about N of its requests."
    ),
    noise=Option(
        float | None,
        "SHARE",
        "The share of requests that go to a random process instead of one in the same group.",
    ),
)
def generate(output: Path | None, **given: Any) -> None:
    """Write a random trace.

    Give the other commands the same -k and --servers when they read it.
    """
    generated = workloads.generate(**given)
    with output_file(output, ()) as file:
        generated.write(file or sys.stdout.buffer)
