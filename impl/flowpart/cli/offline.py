"""`flowpart opt` and `flowpart compare`."""

from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

import typer

import flowpart
from flowpart.cli.options import RECORDED_COST, command, names_in, source_in
from flowpart.cli.terminal import (
    FAILED,
    complain,
    say,
    say_json,
    say_reading,
    say_table,
    say_wrapped,
)
from flowpart.experiments.compare import UNRESTRICTED, USUAL
from flowpart_spec.errors import InputError, RestrictionError
from flowpart_spec.words.names import with_notes
from flowpart_spec.words.summaries import at_most, ratio_range, what_is_known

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
    f"{', '.join(USUAL)}; if the groups that talk do not fit on the servers, also "
    f"{', '.join(UNRESTRICTED)}"
)
_COLUMNS = ("algorithm", "cost", "migrations", "remote", "unlearned", "peak load", "limit", "ratio")


def _row(lower: float | None, upper: float | None) -> list[str]:
    if lower is None:
        return ["-", "-", "the trace breaks the learning restriction"]
    known = "exact" if lower == upper else "not solved in time"
    return [f"{lower:,}", "?" if upper is None else f"{upper:,}", known]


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


@command(
    flowpart.optimum,
    flowpart.load_trace,
    migration_cost=RECORDED_COST,
    with_reading="--with-reading  With --json, also say how the files were read.",
)
def opt(json: bool = False, **given: Any) -> None:
    """Compute the least cost of a solution that knows the whole trace.

    Where the time does not suffice, it gives a lower and an upper bound.
    """
    optima = flowpart.optimum(source_in(given), **given)
    if json:
        say_json(optima.as_dict())
        return
    trace, price = optima.trace, optima.migration_cost
    rows = ([_LABELS[r["optimum"]], *_row(r["lower"], r["upper"])] for r in optima.rows)
    say_table([["", "lower", "upper", ""], *rows])
    say_wrapped(
        f"OPT is the least cost of any solution within capacity k = {trace.instance.k:,}. The two "
        "rows above it are lower bounds. A static solution moves only before the first request. In "
        "the standard learning model it must also split no component."
    )
    if price > 1:
        say(f"A migration costs {price:,}. The first two rows count it as 1, as the paper does.")
    _say_what_is_open(optima.dynamic)
    say_reading(trace)


@command(
    flowpart.compare,
    flowpart.load_trace,
    algorithm="--algorithm NAMES  The algorithms to run, separated by commas. MODULE:NAME is a "
    f"class of your own.  [default: {_BY_DEFAULT}]",
    records="--records DIR  Save each run in this folder, for explain and report.",
    migration_cost=RECORDED_COST,
)
def compare(algorithm: list[str] | None = None, json: bool = False, **given: Any) -> None:
    """Run several algorithms on one trace, and compare them with the optimum."""
    named = names_in(algorithm)
    found = flowpart.compare(named, source_in(given), **given)
    # Unless they were asked for, those that need the restriction simply do not apply without it.
    inapplicable = {
        who: error
        for who, error in found.refused.items()
        if isinstance(error, RestrictionError) and not named
    }
    if json:
        say_json(found.as_dict())
    else:
        _say_as_table(found, inapplicable)
    refusals = "\n".join(f"{w}: {e}" for w, e in found.refused.items() if w not in inapplicable)
    if found.failed:
        failed = (f"{who} failed: {with_notes(error)}" for who, error in found.failed.items())
        complain("\n".join(filter(None, (*failed, refusals))))
        raise typer.Exit(FAILED)
    if refusals:
        raise InputError(refusals)


def _say_as_table(found: flowpart.Comparison, inapplicable: Mapping[str, Exception]) -> None:
    rows, results = [], list(found.results.values())
    summaries, staying = [result.summary for result in results], results[0].never_moving_cost
    for s in summaries:
        counts = (s.cost, s.migrations, s.communications, s.unlearned, s.max_load, s.load_limit)
        ratio = ratio_range(s.cost, found.lower_bound, found.upper_bound)
        rows.append([s.title, *(f"{n:,}" for n in counts), ratio])
    say_table([_COLUMNS, *rows])
    say_wrapped(what_is_known(found.lower_bound, found.upper_bound, summaries))
    if not all(result.setup.is_own for result in results):
        say(f"The limits of the built-in algorithms are for ε = {summaries[0].epsilon}.")
    if inapplicable:
        reason = str(next(iter(inapplicable.values()))).partition("\n")[0]
        if all(s.cost != staying for s in summaries):
            say(f"Never moving would cost {staying:,}.")
        say(f"These algorithms refuse the trace, and are left out: {', '.join(inapplicable)}.")
        say(reason)
        say("With --on-violation remote they run too.")
    say_reading(results[0].trace)
