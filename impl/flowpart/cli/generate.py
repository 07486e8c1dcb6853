"""`flowpart generate`."""

import sys
from contextlib import nullcontext
from pathlib import Path
from typing import Annotated

import typer

from flowpart import workloads
from flowpart.cli import options
from flowpart.files.results.output import atomic

_CHOICES = (
    f"The kind of trace. In {', '.join(workloads.WORKLOADS)} the groups that talk fit on the "
    f"servers. In {', '.join(workloads.UNRESTRICTED_WORKLOADS)} they do not."
)


def generate(
    workload: Annotated[str, typer.Argument(metavar="WORKLOAD", help=_CHOICES)],
    k: options.Capacity,
    servers: options.Servers,
    requests: Annotated[
        int | None,
        typer.Option(
            metavar="N",
            help="The number of requests.  [default: 4 for each process, or 100 if the groups do "
            "not fit]",
        ),
    ] = None,
    seed: Annotated[int, typer.Option(metavar="N", help="The seed for the random choices.")] = 0,
    output: Annotated[
        Path | None,
        typer.Option(
            "--output",
            "-o",
            metavar="FILE",
            help="Where to write the trace.  [default: standard output]",
        ),
    ] = None,
    time_scale: Annotated[
        int | None,
        typer.Option(
            metavar="N", help="A process changes its group after about N of its requests."
        ),
    ] = None,
    noise: Annotated[
        float | None,
        typer.Option(
            metavar="SHARE",
            help="The share of requests that go to a random process instead of one in the same "
            "group.",
        ),
    ] = None,
) -> None:
    """Write a random trace.

    Give the other commands the same -k and --servers when they read it.
    """
    generated = workloads.generate(
        workload, k, servers, requests, seed, time_scale=time_scale, noise=noise
    )
    with atomic(output) if output else nullcontext(sys.stdout.buffer) as file:
        generated.write(file)
