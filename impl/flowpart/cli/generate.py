"""`flowpart generate`."""

import sys
from typing import Any

from flowpart import workloads
from flowpart.cli.options import SERVERS, K, command
from flowpart.files.results.output import output_file

_CHOICES = (
    f"The kind of trace. In {', '.join(workloads.WORKLOADS)} the groups that talk fit on the "
    f"servers. In {', '.join(workloads.UNRESTRICTED_WORKLOADS)} they do not."
)


@command(
    workloads.generate,
    name=f"WORKLOAD  {_CHOICES}",
    k=K,
    servers=SERVERS,
    requests="--requests N  The number of requests.  [default: 4 for each process, or 100 if the "
    "groups do not fit]",
    seed="--seed N  The seed for the random choices.",
    output="--output -o FILE  Where to write the trace.  [default: standard output]",
    time_scale="--time-scale N  A process changes its group after about N of its requests.",
    noise="--noise SHARE  The share of requests that go to a random process instead of one in "
    "the same group.",
)
def generate(output: str | None = None, **given: Any) -> None:
    """Write a random trace.

    Give the other commands the same -k and --servers when they read it.
    """
    generated = workloads.generate(**given)
    with output_file(output, ()) as file:
        generated.write(file or sys.stdout.buffer)
