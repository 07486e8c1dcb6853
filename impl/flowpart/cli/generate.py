"""`flowpart generate`."""

import sys
from contextlib import nullcontext
from pathlib import Path
from typing import Annotated

import typer

from flowpart import workloads
from flowpart.cli import options
from flowpart.files.output import atomic


def generate(
    workload: Annotated[
        str, typer.Argument(metavar="WORKLOAD", help=f"One of {', '.join(workloads.WORKLOADS)}.")
    ],
    k: options.Capacity,
    servers: options.Servers,
    requests: Annotated[
        int | None, typer.Option(metavar="N", help="[default: 4 for each process]")
    ] = None,
    seed: Annotated[int, typer.Option(metavar="N")] = 0,
    output: Annotated[
        Path | None,
        typer.Option("--output", "-o", metavar="FILE", help="[default: standard output]"),
    ] = None,
) -> None:
    """Write a seeded, learning-restricted trace. Run it with the same -k and --servers."""
    generated = workloads.generate(workload, k, servers, requests, seed)
    with atomic(output) if output else nullcontext(sys.stdout.buffer) as file:
        generated.write(file)
