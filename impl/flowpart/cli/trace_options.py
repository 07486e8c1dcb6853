"""The options that say how to read a trace. A command gets them as one `Source`."""

from typing import Annotated

from typer import Argument, Option

from flowpart.cli.option_groups import Command, with_group
from flowpart.files.layout import Options
from flowpart.files.loading import Source


def _source(
    trace: Annotated[
        str,
        Argument(
            metavar="TRACE",
            help="A file with the two processes of a request on each line, a saved run, or - for "
            "standard input.",
        ),
    ],
    k: Annotated[
        int | None,
        Option(
            "-k",
            metavar="K",
            help="How many processes fit on one server. A saved run has its own k.",
        ),
    ] = None,
    servers: Annotated[
        int | None, Option(metavar="L", help="Number of servers.  [default: as needed]")
    ] = None,
    placement: Annotated[
        str | None,
        Option(
            metavar="FILE",
            help="A table that gives each process the server on which it starts.  [default: the "
            "processes fill the servers in the order of their labels]",
        ),
    ] = None,
    columns: Annotated[
        str | None,
        Option(
            metavar="A,B",
            help="The trace's two columns of processes, by name or by position from 1.",
        ),
    ] = None,
    header: Annotated[
        bool | None,
        Option("--header/--no-header", help="Whether the trace's first row names its columns."),
    ] = None,
    separator: Annotated[
        str | None,
        Option(
            metavar="CHAR",
            help="What separates the trace's columns: one character, an arrow, ::, tab or space.",
        ),
    ] = None,
    encoding: Annotated[
        str | None,
        Option(metavar="NAME", help="The text encoding of the trace and of the placement file."),
    ] = None,
    skip_incomplete: Annotated[
        bool,
        Option(
            "--skip-incomplete",
            help="Skip the rows that do not name two processes, and count them.",
        ),
    ] = False,
    bipartite: Annotated[
        bool,
        Option(
            "--bipartite",
            help="Take the two columns for different processes even where their labels are equal. "
            "The labels get the prefixes L and R.",
        ),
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
    placement_columns: Annotated[
        str | None,
        Option(metavar="A,B", help="The placement file's columns for the process and the server."),
    ] = None,
    placement_header: Annotated[
        bool | None,
        Option(
            "--placement-header/--placement-no-header",
            help="Whether the placement file's first row names its columns.",
        ),
    ] = None,
    placement_separator: Annotated[
        str | None, Option(metavar="CHAR", help="What separates the placement file's columns.")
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


def reads_a_trace(command: Command) -> Command:
    return with_group(command, "source", _source, leading=4)


def reads_traces(command: Command) -> Command:
    """Give the options for reading to a command that has its own for the traces, k and ℓ."""
    return with_group(command, "reading", _source, leading=0, trace="", k=None, servers=None)
