"""`flowpart generate`."""

import sys
from contextlib import nullcontext
from pathlib import Path
from typing import Annotated

import typer

from flowpart import workloads
from flowpart.cli import options
from flowpart.files.output import atomic

_CHOICES = (
    f"Learning-restricted: {', '.join(workloads.WORKLOADS)}. "
    f"Unrestricted: {', '.join(workloads.UNRESTRICTED_WORKLOADS)}."
)


def generate(
    workload: Annotated[str, typer.Argument(metavar="WORKLOAD", help=_CHOICES)],
    k: options.Capacity,
    servers: options.Servers,
    requests: Annotated[
        int | None,
        typer.Option(metavar="N", help="[default: 4 for each process; 100 if unrestricted]"),
    ] = None,
    seed: Annotated[int, typer.Option(metavar="N")] = 0,
    output: Annotated[
        Path | None,
        typer.Option("--output", "-o", metavar="FILE", help="[default: standard output]"),
    ] = None,
    time_scale: Annotated[
        int | None,
        typer.Option(
            metavar="N", help="A process changes its group after about N of its requests."
        ),
    ] = None,
    noise: Annotated[
        float | None, typer.Option(metavar="SHARE", help="The share of requests to anyone at all.")
    ] = None,
) -> None:
    """Write a seeded trace. Run it with the same -k and --servers."""
    generated = workloads.generate(
        workload, k, servers, requests, seed, time_scale=time_scale, noise=noise
    )
    with atomic(output) if output else nullcontext(sys.stdout.buffer) as file:
        generated.write(file)
