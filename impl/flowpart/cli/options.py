"""The options of the commands. Each is a keyword of a function, and has that keyword's default."""

import inspect
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Annotated, Any, NamedTuple

import typer

from flowpart import load_trace
from flowpart._core.algorithm import OnViolation
from flowpart._core.contracts import Mode
from flowpart.files.traces.loading import Source
from flowpart.files.traces.options import Order
from flowpart_spec.algorithms import ALGORITHMS, DEFAULT_ALGORITHM
from flowpart_spec.judge import Level
from flowpart_spec.limits import MAX_MIGRATION_COST, MAX_SEED

Command = Callable[..., None]
_REQUIRED, _KEYWORD = inspect.Parameter.empty, inspect.Parameter.KEYWORD_ONLY
ARGUMENT = "positional"


class Option(NamedTuple):
    """An option, which is --keyword unless it has another `spelling`, or else an `ARGUMENT`.

    Its `default` counts where the function has none.
    """

    kind: Any
    metavar: str | None
    help: str
    spelling: str = ""
    default: Any = _REQUIRED
    more: Mapping[str, Any] = {}

    def parameter(self, name: str, default: Any) -> inspect.Parameter:
        info: Any = typer.Argument(metavar=self.metavar, help=self.help, **self.more)
        if self.spelling != ARGUMENT:
            spellings = (self.spelling or f"--{name.replace('_', '-')}").split()
            info = typer.Option(*spellings, metavar=self.metavar, help=self.help, **self.more)
        default = self.default if default is _REQUIRED else default
        return inspect.Parameter(
            name, _KEYWORD, default=default, annotation=Annotated[self.kind, info]
        )


def command(*functions: Callable[..., object], **own: Option) -> Callable[[Command], Command]:
    """Give a command an option for each keyword of these functions, and pass it their values.

    An option is as in `OPTIONS`, unless the command has its `own`.
    """

    def decorate(body: Command) -> Command:
        taken = [p for f in (*functions, body) for p in inspect.signature(f).parameters.values()]
        defaults = {p.name: p.default for p in reversed(taken)}
        shared = {name: found for name, found in OPTIONS.items() if name in defaults}
        options = {name: own[name] for name in own if name not in shared} | shared | own
        parameters = [o.parameter(n, defaults.get(n, _REQUIRED)) for n, o in options.items()]
        parameters += [p.replace(kind=_KEYWORD) for p in taken if p.annotation is typer.Context]
        vars(body)["__signature__"] = inspect.Signature(parameters)
        body.__annotations__ = {p.name: p.annotation for p in parameters}
        return body

    return decorate


def source_in(given: dict[str, Any]) -> Source:
    """Take the trace and the options for reading it out of a command's values."""
    reading = list(inspect.signature(load_trace).parameters)[1:]
    return Source.of(given.pop("trace"), **{name: given.pop(name) for name in reading})


def names_in(given: list[str] | None) -> list[str]:
    """The values of an option that may be comma-separated and repeated."""
    return [name.strip() for names in given or () for name in names.split(",")]


def _after_dashes(context: typer.Context, command: list[str] | None) -> list[str] | None:
    """Refuse a command that does not follow `--`.

    A stray argument, such as a second trace, must not be run as a program.
    """
    if command and context.obj[-len(command) - 1] != "--":
        raise typer.BadParameter(
            f"unexpected argument {command[0]!r}; a program goes last, after --"
        )
    return command


ALGORITHM_HELP = (
    f"The algorithm: {', '.join(ALGORITHMS)}, or MODULE:NAME for a Python class of your own."
)
_PROGRAM_HELP = (
    "Your own program, which answers each request with a line of JSON (docs/protocol.md)."
)
_MIGRATION_COST = "What a migration costs, as a whole number. A remote request costs 1."
_PRICES = {"min": 1, "max": MAX_MIGRATION_COST}
_Text, _Number, _Flag, _File = str | None, int | None, bool | None, Path | None

# These stand in for some of `OPTIONS`, in the commands that name them.
K = Option(int, "K", "How many processes fit on one server.", "-k")
SERVERS = Option(int, "L", "Number of servers.")
TRACE = Option(
    str,
    "TRACE",
    "A file with the two processes of a request on each line, a saved run, or - for standard "
    "input.",
    ARGUMENT,
)
PROGRAM = Option(list[str] | None, "[-- COMMAND...]", _PROGRAM_HELP, ARGUMENT)
SEED = Option(
    int, "N", "The seed for your own algorithm's random numbers.", more={"min": 0, "max": MAX_SEED}
)
MIGRATION_COST_OF_A_TRACE = Option(
    _Number, "A", f"{_MIGRATION_COST}  [default: 1; a saved run has its own]", more=_PRICES
)
CERTIFICATE_TO_CHECK = Option(
    _Text,
    "FILE",
    "Check this proof of a lower bound against the record's requests, and use it. opt and compare "
    "write such files.",
)

# In the order of the help.
OPTIONS = {
    "k": Option(
        _Number, "K", "How many processes fit on one server. A saved run has its own k.", "-k"
    ),
    "servers": Option(_Number, "L", "Number of servers.  [default: as needed]"),
    "placement": Option(
        _Text,
        "FILE",
        "A table that gives each process the server on which it starts.  [default: the processes "
        "fill the servers in the order of their labels]",
    ),
    "command": PROGRAM._replace(more={"callback": _after_dashes}),
    "algorithm": Option(str, "NAME", ALGORITHM_HELP, default=DEFAULT_ALGORITHM),
    "epsilon": Option(
        _Text,
        "E",
        "The extra room of a built-in algorithm, as 1/4 or 0.25. A server may then hold (1+ε)k or "
        "(2+ε)k processes, depending on the algorithm.  [default: 1/4]",
    ),
    "migration_cost": Option(int, "A", _MIGRATION_COST, more=_PRICES),
    "level": Option(
        Level,
        None,
        "What your code has to get right. model: the load limit. paper: also the algorithm's "
        "rules, with any tie-breaks. exact: also flowpart's tie-breaks.",
    ),
    "check": Option(
        Mode,
        None,
        "How many of the paper's claims to check while a built-in algorithm runs: none (off), "
        "those that are quick to check (step), or all, which is slow (full).",
    ),
    "on_violation": Option(
        OnViolation | None,
        None,
        "What to do with a request after which the groups of processes that talk would no longer "
        "fit on the servers: end with an error (stop), or serve it without a move (remote).  "
        "[default: stop; for the algorithm never, remote]",
    ),
    "stop_at": Option(
        _Number,
        "Z",
        "For two-eps: stop FLOW in a component once Z of its processes are free.  [default: √k]",
    ),
    "solver_nodes": Option(
        _Number,
        "N",
        "Some algorithms solve an integer program when a server overflows. Give that up after N "
        "branch-and-bound nodes.  [default: no limit]",
    ),
    "time_limit": Option(float, "S", "How many seconds the search for the optimum may take."),
    "json": Option(bool, None, "Print the results as JSON.", default=False),
    "record": Option(_File, "FILE", "Save the requests and moves, for explain, verify and report."),
    "schedule": Option(
        _File,
        "FILE",
        "Save the best solution found as a run record, for verify, explain and report.",
    ),
    "certificate": Option(
        _File,
        "FILE",
        "Save a proof of the lower bound, for verify and report. It can be large, and is "
        "compressed if FILE ends in .gz.",
    ),
    "augmentation": Option(
        _Text,
        "A",
        "The room of your own algorithm, such as 3/2. It may put ⌊A·k⌋ processes on a server.",
    ),
    "name": Option(
        _Text,
        "NAME",
        "What to call your own algorithm in the results.  [default: the name of its class or "
        "program]",
    ),
    "seed": SEED,
    "timeout": Option(float, "SECONDS", "How long your algorithm may take to answer."),
    "failures": Option(
        Path, "DIR", "The folder in which to save a trace on which your algorithm fails."
    ),
    "unrestricted": Option(
        bool,
        None,
        "Also try sequences in which the groups of processes that talk do not fit on the servers.",
    ),
    "columns": Option(
        _Text, "A,B", "The trace's two columns of processes, by name or by position from 1."
    ),
    "header": Option(
        _Flag, None, "Whether the trace's first row names its columns.", "--header/--no-header"
    ),
    "separator": Option(
        _Text,
        "CHAR",
        "What separates the trace's columns: one character, an arrow, ::, tab or space.",
    ),
    "encoding": Option(_Text, "NAME", "The text encoding of the trace and of the placement file."),
    "skip_incomplete": Option(
        bool, None, "Skip the rows that do not name two processes, and count them."
    ),
    "bipartite": Option(
        bool,
        None,
        "Take the two columns for different processes even where their labels are equal. The "
        "labels get the prefixes L and R.",
    ),
    "pattern": Option(
        _Text,
        "REGEX",
        "For log lines. Each line that matches gives one request: the groups named src and dst, "
        "or else the first two.",
    ),
    "strip_ports": Option(bool, None, "Drop a final :PORT from each process's label."),
    "count": Option(
        _Text,
        "COLUMN",
        "The column that says how many requests a row stands for, or none.  [default: one named "
        "count, calls or requests]",
    ),
    "order": Option(
        Order | None,
        None,
        "The order in which the rows are served.  [default: time, if a column has it]",
    ),
    "comments": Option(
        _Flag, None, "Whether # and % begin a comment, or a label.", "--comments/--no-comments"
    ),
    "keep_placeholders": Option(bool, None, "Take -, NA, unknown and the like for labels."),
    "placement_columns": Option(
        _Text, "A,B", "The placement file's columns for the process and the server."
    ),
    "placement_header": Option(
        _Flag,
        None,
        "Whether the placement file's first row names its columns.",
        "--placement-header/--placement-no-header",
    ),
    "placement_separator": Option(_Text, "CHAR", "What separates the placement file's columns."),
}
