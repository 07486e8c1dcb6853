"""`flowpart hunt`."""

import sys
import textwrap
from contextlib import redirect_stdout
from math import floor, inf, log10
from typing import Any

import typer

import flowpart
from flowpart.cli.options import command
from flowpart.cli.terminal import FAILED, say, say_facts, say_json, say_wrapped
from flowpart.experiments.entrants import is_class
from flowpart_spec.words.names import counted
from flowpart_spec.words.summaries import summary_facts

_CHOSEN = "  [default: the hunt chooses]"
_SHOWN = 60


@command(
    flowpart.hunt,
    score="--maximize MODULE:FUNCTION  The score to raise: your function, which takes the "
    "summary of a run and returns a number, or the name of one bound.  [default: every bound of "
    "the algorithm]",
    above="--above X  Stop with status 1 as soon as a score is above X.",
    effort="--effort N  How long to search, counted in requests.",
    seed="--seed N  The seed for the search, and for your own algorithm.",
    k=f"-k K  How many processes fit on one server.{_CHOSEN}",
    servers=f"--servers L  Number of servers.{_CHOSEN}",
    epsilon=f"--epsilon E  The extra room ε of a built-in algorithm.{_CHOSEN}",
    failures="--failures DIR  The folder in which to save the trace to replay.",
)
def hunt(json: bool = False, **given: Any) -> None:
    """Search for requests that break a bound, or that refute a conjecture of yours."""
    with redirect_stdout(sys.stderr):  # what a user's score prints must not get into the results
        found = flowpart.hunt(**given)
    if json:
        say_json(found.as_dict())
    else:
        _say(found, given["score"], given["above"])
    if found.failure or found.is_above:
        raise typer.Exit(FAILED)


def percent(share: float) -> str:
    """A share with two digits or more. It is rounded down, so that 100% means all of a bound."""
    if not 0 < share < inf:
        return "0%" if share <= 0 else "unbounded"
    places = max(0, 1 - floor(log10(100 * share)))
    return f"{floor(round(100 * share * 10**places, 6)) / 10**places:.{places}f}%"


def _say(found: flowpart.Finds, score: str | None, above: float | None) -> None:
    facts = found.as_dict()
    if not score:
        width = max((len(row["claim"]) for row in found.rows), default=0)
        say(f"{'used':>9}  {'bound':<{width}}  where it is claimed")
        for row in found.rows:
            broken = "  BROKEN" * row["broken"]
            say(f"{percent(row['used']):>9}  {row['claim']:<{width}}  {row['statement']}{broken}")
    if found.failure:
        say("FAIL\n" + textwrap.indent(found.failure["message"], " " * 6))
    elif found.value is None or found.summary is None:
        say_wrapped(
            f"No bound of {facts['algorithm']} broke within an effort of {facts['effort']:,}. That "
            "is evidence, and no proof. To get a trace for one bound, add --maximize and its name."
        )
    else:
        share = f"{percent(found.value)} of {facts['maximize']}"
        value = f"{found.value:.6g}" if is_class(score) else share
        if found.is_above:
            value += f", which is above {above:g}"
        else:
            value += f", the highest found within an effort of {facts['effort']:,}"
            value += "" if above is None else f". None is above {above:g}."
        trace = " ".join(f"{u}-{v}" for u, v in found.requests[:_SHOWN])
        more = len(found.requests) - _SHOWN
        trace += f" and {counted(more, 'more request')}" * (more > 0)
        say_facts({"score": value, **summary_facts(found.summary), "trace": trace})
        say(f"replay: {facts['replay']}")
