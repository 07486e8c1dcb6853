"""`flowpart opt` and `flowpart compare`."""

import time
from collections.abc import Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from flowpart import InputError, RestrictionError
from flowpart._core.algorithm import Options
from flowpart.cli import options
from flowpart.cli.bounds import CertificateFile, ScheduleFile, ratio_range, searching, what_is_known
from flowpart.cli.launch import Launch
from flowpart.cli.options import Check
from flowpart.cli.subjects import SubjectOptions
from flowpart.cli.summary import at_most
from flowpart.cli.terminal import (
    FAILED,
    complain,
    progress,
    reading_json,
    say,
    say_json,
    say_reading,
    say_table,
    say_wrapped,
    with_notes,
)
from flowpart.cli.trace_options import reads_a_trace
from flowpart.experiments import compare as experiment
from flowpart.experiments.run import migration_cost_for, rare_collections
from flowpart.files.results.output import refuse_overwriting
from flowpart.files.traces.loading import Source, load
from flowpart_fuzz.harness.defaults import DEFAULT_TIMEOUT, FAILURES

if TYPE_CHECKING:
    from flowpart_spec.offline import Bounds

_LABELS = {
    "paths": "paths if FLOW never stops",
    "lp": "LP of Figure 2",
    "dynamic": "dynamic optimum, OPT",
    "static": "static optimum, OPT_S",
    "learning": "standard learning model",
}
_BY_DEFAULT = (
    f"{', '.join(experiment.USUAL)}; if the groups that talk do not fit on the servers, also "
    f"{', '.join(experiment.UNRESTRICTED)}"
)
_COLUMNS = ("algorithm", "cost", "migrations", "remote", "unlearned", "peak load", "limit", "ratio")
TimeLimit = Annotated[
    float,
    typer.Option(
        metavar="S",
        callback=options.positive_seconds,
        help="How many seconds the search for the optimum may take.",
    ),
]


def _plain(value: float | None) -> float | None:
    return int(value) if value is not None and value == int(value) else value


def _row(bounds: "Bounds | None") -> list[str]:
    if bounds is None:
        return ["-", "-", "the trace breaks the learning restriction"]
    upper = "?" if bounds.upper is None else f"{_plain(bounds.upper):,}"
    return [f"{_plain(bounds.lower):,}", upper, "exact" if bounds.exact else "not solved in time"]


def _say_what_is_open(dynamic: "Bounds") -> None:
    lower, upper = int(dynamic.lower), int(dynamic.upper or 0)
    if lower < upper:
        say_wrapped(
            f"No solution costs less than {lower:,}. The best one found costs {upper:,}, which is "
            f"at most {at_most(upper, lower)} times OPT. A higher --time-limit may narrow the gap."
        )
    if dynamic.proof:
        rest = f" That OPT is at least {lower:,} rests on a solver, and is not in the certificate."
        say_wrapped(
            f"The certificate proves that OPT is at least {dynamic.proof.bound:,}."
            + rest * (dynamic.proof.bound < lower)
        )


@reads_a_trace
def opt(
    source: Source,
    time_limit: TimeLimit = 30,
    migration_cost: options.MigrationCostOfTrace = None,
    json: options.Json = False,
    with_reading: Annotated[
        bool, typer.Option("--with-reading", help="With --json, also say how the files were read.")
    ] = False,
    schedule: ScheduleFile = None,
    certificate: CertificateFile = None,
) -> None:
    """Compute the least cost of a solution that knows the whole trace.

    Where the time does not suffice, it gives a lower and an upper bound.
    """
    deadline = time.monotonic() + time_limit
    inputs = source.path, source.placement
    with rare_collections(), searching(schedule, certificate, inputs) as search:
        trace = load(source)
        price = migration_cost_for(trace, migration_cost)
        optima = search.solve(trace, deadline - time.monotonic(), price)
    found: dict[str, Bounds | None] = vars(optima)
    if json:
        bounds = {
            n: b and {"lower": _plain(b.lower), "upper": _plain(b.upper)} for n, b in found.items()
        }
        if (proof := optima.dynamic.proof) and bounds["dynamic"]:
            bounds["dynamic"]["certificate_bound"] = proof.bound
        # Programs loop over this object and expect bounds, so other keys are not added unasked.
        say_json(bounds | (reading_json(trace) if with_reading else {}))
        return
    say_table([["", "lower", "upper", ""], *([_LABELS[n], *_row(b)] for n, b in found.items())])
    say_wrapped(
        f"OPT is the least cost of any solution within capacity k = {trace.instance.k:,}. The two "
        "rows above it are lower bounds. A static solution moves only before the first request. In "
        "the standard learning model it must also split no component."
    )
    if price > 1:
        say(f"A migration costs {price:,}. The first two rows count it as 1, as the paper does.")
    _say_what_is_open(optima.dynamic)
    say_reading(trace)


@reads_a_trace
def compare(
    source: Source,
    command: options.CommandAfterDashes = None,
    algorithm: Annotated[
        list[str] | None,
        typer.Option(
            metavar="NAMES",
            help="The algorithms to run, separated by commas. MODULE:NAME is a class of your own.  "
            f"[default: {_BY_DEFAULT}]",
        ),
    ] = None,
    epsilon: options.Epsilon = None,
    migration_cost: options.MigrationCostOfTrace = None,
    check: options.CheckMode = Check.step,
    on_violation: options.Violations = None,
    time_limit: TimeLimit = 10,
    json: options.Json = False,
    solver_nodes: options.SolverNodes = None,
    records: Annotated[
        Path | None,
        typer.Option(metavar="DIR", help="Save each run in this folder, for explain and report."),
    ] = None,
    augmentation: options.Augmentation = None,
    name: options.Name = None,
    seed: options.Seed = 0,
    timeout: options.Timeout = DEFAULT_TIMEOUT,
    failures: options.Failures = FAILURES,
    schedule: ScheduleFile = None,
    certificate: CertificateFile = None,
) -> None:
    """Run several algorithms on one trace, and compare them with the optimum."""
    subjects = SubjectOptions(command, augmentation, name, Launch(timeout, failures))
    named = options.names_in(algorithm)
    chosen, more = (
        subjects.several(named or experiment.USUAL),
        () if named else experiment.UNRESTRICTED,
    )
    inputs = source.path, source.placement, *subjects.files
    files = experiment.record_files([*chosen, *more], records).values() if records else ()
    for file in files:
        refuse_overwriting(file, inputs)
    if records and (schedule or certificate):
        records.mkdir(parents=True, exist_ok=True)  # they may be meant to go there too
    with rare_collections(), searching(schedule, certificate, inputs, files) as search:
        trace = load(source)
        found = experiment.compare(
            chosen,
            trace,
            Options(check.value, on_violation.value if on_violation else None, solver_nodes),
            if_unrestricted=more,
            epsilon=epsilon,
            seed=seed,
            migration_cost=migration_cost,
            seconds=time_limit,
            solve=search.solve,
            records=records,
            progress=progress,
        )
    # Unless they were asked for, those that need the restriction simply do not apply without it.
    inapplicable = {
        who: error
        for who, error in found.refused.items()
        if isinstance(error, RestrictionError) and not named
    }
    if json:
        say_json(_as_json(found) | reading_json(trace))
    else:
        _say_as_table(found, inapplicable)
        say_reading(trace)
    refusals = "\n".join(f"{w}: {e}" for w, e in found.refused.items() if w not in inapplicable)
    if found.failed:
        failed = (f"{who} failed: {with_notes(error)}" for who, error in found.failed.items())
        complain("\n".join(filter(None, (*failed, refusals))))
        raise typer.Exit(FAILED)
    if refusals:
        raise InputError(refusals)


def _as_json(found: experiment.Comparison) -> dict[str, object]:
    return {
        "lower_bound": found.lower_bound,
        "upper_bound": found.upper_bound,
        "exact": found.exact,
        "migration_cost": found.summaries[0].migration_cost,
        "never_moving_cost": found.never_moving_cost,
        "algorithms": [
            s.as_dict() | {"ratio": found.ratio(s), "least_ratio": found.least_ratio(s)}
            for s in found.summaries
        ],
        "refused": {name: str(error) for name, error in found.refused.items()},
        "failed": {name: with_notes(error) for name, error in found.failed.items()},
    }


def _say_as_table(found: experiment.Comparison, inapplicable: Mapping[str, Exception]) -> None:
    rows = []
    for s in found.summaries:
        counts = (s.cost, s.migrations, s.communications, s.unlearned, s.max_load, s.load_limit)
        ratio = ratio_range(s.cost, found.lower_bound, found.upper_bound)
        rows.append([s.title, *(f"{n:,}" for n in counts), ratio])
    say_table([_COLUMNS, *rows])
    say_wrapped(what_is_known(found.lower_bound, found.upper_bound, found.summaries))
    if inapplicable:
        reason = str(next(iter(inapplicable.values()))).partition("\n")[0]
        if all(s.cost != found.never_moving_cost for s in found.summaries):
            say(f"Never moving would cost {found.never_moving_cost:,}.")
        say(f"These algorithms refuse the trace, and are left out: {', '.join(inapplicable)}.")
        say(reason)
        say("With --on-violation remote they run too.")
