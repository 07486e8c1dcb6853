"""The options that say how to read a trace. A command gets them as one `Source`."""

from typing import Annotated

from typer import Argument, Option

from flowpart.cli.option_groups import Command, with_group
from flowpart.files.traces.loading import Source
from flowpart.files.traces.options import Options, Order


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
    count: Annotated[
        str | None,
        Option(
            metavar="COLUMN",
            help="The column that says how many requests a row stands for, or none.  [default: "
            "one named count, calls or requests]",
        ),
    ] = None,
    order: Annotated[
        Order | None,
        Option(help="The order in which the rows are served.  [default: time, if a column has it]"),
    ] = None,
    comments: Annotated[
        bool | None,
        Option("--comments/--no-comments", help="Whether # and % begin a comment, or a label."),
    ] = None,
    keep_placeholders: Annotated[
        bool,
        Option("--keep-placeholders", help="Take -, NA, unknown and the like for labels."),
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
    options = Options(
        *(columns, header, separator, encoding, skip_incomplete, bipartite, pattern, strip_ports),
        *(count, order, comments, keep_placeholders),
    )
    its_own = placement_columns, placement_header, placement_separator
    return Source(trace, k, servers, placement, options, options.for_a_placement(*its_own))


def reads_a_trace(command: Command) -> Command:
    return with_group(command, "source", _source, leading=4)


def reads_traces(command: Command) -> Command:
    """Give the options for reading to a command that has its own for the traces, k and ℓ."""
    return with_group(command, "reading", _source, leading=0, trace="", k=None, servers=None)
