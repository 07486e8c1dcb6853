"""`flowpart opt` and `flowpart compare`."""

import time
from typing import TYPE_CHECKING, Annotated

import typer

from flowpart import ALGORITHMS, InputError, create
from flowpart._core.lower_bound import flow_paths
from flowpart.cli import options
from flowpart.cli.options import Check, OnViolation
from flowpart.cli.playback import epsilon_for, play, rare_collections
from flowpart.cli.terminal import progress, say, say_json, say_table, warn
from flowpart.files.trace import Source, Trace, load
from flowpart_spec.description import DESCRIPTIONS, check_algorithm

if TYPE_CHECKING:
    from flowpart_spec.offline import Bounds, Optima

_LABELS = {
    "paths": "edge-disjoint paths",
    "lp": "LP of Figure 2",
    "dynamic": "dynamic optimum, OPT",
    "static": "static optimum, OPT_S",
    "learning": "standard learning model",
}
TimeLimit = Annotated[
    float,
    typer.Option(
        metavar="S", callback=options.positive_seconds, help="Seconds for the offline solvers."
    ),
]


def _solve(trace: Trace, deadline: float) -> "Optima":
    from flowpart_spec.offline import optima

    with progress("offline optima", None):
        requests = list(trace)
        paths = list(flow_paths(trace.instance, requests))
        return optima(trace.instance, requests, paths, max(0, deadline - time.monotonic()))


def _plain(value: float | None) -> float | None:
    return int(value) if value is not None and value == int(value) else value


def _row(bounds: "Bounds | None") -> list[str]:
    if bounds is None:
        return ["-", "-", "the trace breaks the learning restriction"]
    upper = "?" if bounds.upper is None else f"{_plain(bounds.upper):,}"
    return [f"{_plain(bounds.lower):,}", upper, "exact" if bounds.exact else "not solved in time"]


@options.reads_a_trace
def opt(source: Source, time_limit: TimeLimit = 30, json: options.Json = False) -> None:
    """Compute the offline optima, or bounds on them where the time does not suffice."""
    deadline = time.monotonic() + time_limit
    with rare_collections():
        trace = load(source, warn)
        found: dict[str, Bounds | None] = vars(_solve(trace, deadline))
    if json:
        say_json(
            {
                n: b and {"lower": _plain(b.lower), "upper": _plain(b.upper)}
                for n, b in found.items()
            }
        )
        return
    say_table([["", "lower", "upper", ""], *([_LABELS[n], *_row(b)] for n, b in found.items())])
    say(f"placement: {trace.rule}")


@options.reads_a_trace
def compare(
    source: Source,
    algorithm: Annotated[
        list[str] | None,
        typer.Option(
            metavar="NAMES", help="Comma-separated or repeated.  [default: all but repack]"
        ),
    ] = None,
    epsilon: options.Epsilon = None,
    check: options.CheckLevel = Check.step,
    on_violation: options.Violations = OnViolation.stop,
    time_limit: TimeLimit = 10,
    json: options.Json = False,
    solver_nodes: options.SolverNodes = None,
) -> None:
    """Run several algorithms on one trace, against the best lower bound on OPT."""
    names = [name.strip() for given in algorithm or () for name in given.split(",")]
    names = list(dict.fromkeys(names)) or [
        name for name in ALGORITHMS if not DESCRIPTIONS[name].max_processes
    ]
    for name in names:
        check_algorithm(name)
    summaries, errors = [], {}
    with rare_collections():
        trace = load(source, warn)
        augmentation = epsilon_for(trace, epsilon)
        for name in names:
            try:
                subject = create(
                    name,
                    trace.instance,
                    epsilon=augmentation,
                    check=check.value,
                    on_violation=on_violation.value,
                    solver_nodes=solver_nodes,
                )
                play(trace, subject)
                summaries.append(subject.summary())
            except InputError as error:
                errors[name] = error
        if not summaries:
            raise errors[names[0]]
        dynamic = _solve(trace, time.monotonic() + time_limit).dynamic
    lower = int(dynamic.lower)
    if json:
        rows = [s.as_dict() | {"ratio": s.cost / lower if lower else None} for s in summaries]
        refused = {name: str(error) for name, error in errors.items()}
        say_json(
            {"lower_bound": lower, "exact": dynamic.exact, "algorithms": rows, "refused": refused}
        )
    else:
        table = [
            [
                "algorithm",
                "cost",
                "migrations",
                "remote",
                "unlearned",
                "peak load",
                "limit",
                "ratio",
            ]
        ]
        for s in summaries:
            counts = (s.cost, s.migrations, s.communications, s.unlearned, s.max_load, s.load_limit)
            table.append(
                [
                    s.algorithm,
                    *(f"{n:,}" for n in counts),
                    f"{s.cost / lower:,.2f}" if lower else "-",
                ]
            )
        say_table(table)
        what = "OPT" if dynamic.exact else "a lower bound on OPT"
        say(f"ratio is cost / {lower:,}, which is {what}")
    if errors:
        raise InputError("\n".join(f"{name}: {e}" for name, e in errors.items()))
