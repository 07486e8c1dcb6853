"""The commands that test a user's implementation: conform, replay and serve."""

import sys
import textwrap
from functools import partial
from typing import Any

import typer

import flowpart
from flowpart._core.contracts import Mode
from flowpart.cli.options import PROGRAM, command
from flowpart.cli.terminal import BAD_INPUT, FAILED, say, say_json, say_wrapped
from flowpart.experiments.conform import STATUSES
from flowpart.experiments.entrants import is_class
from flowpart_fuzz.subjects.answering import answer_all
from flowpart_spec.words.commentary import Moment
from flowpart_spec.words.names import counted

Row = dict[str, Any]
_SIZES = {
    "k": "k = {:,}",
    "servers": "{:,} servers",
    "processes": "{:,} processes",
    "requests": "{:,} requests in a case",
    "load": "a load of {:,}",
    "moves": "{:,} moves in a step",
    "line_bytes": "a line of {:,} bytes",
    "piece": "{:,} processes in a piece",
    "pieces_in_an_instance": "{:,} pieces in a procedure",
    "free": "{:,} free processes in a procedure",
    "q_depth": "{:,} requests on a Q",
    "overloaded_servers": "{:,} overloaded server(s) at once",
}


@command(
    flowpart.conform,
    command="-- COMMAND...  Your program and its arguments.",
    seed="--seed N  The seed for the random tests, and for your own algorithm.",
    budget="--budget SECONDS  How long to go on trying random sequences of requests. The fixed "
    "tests always run.",
    only="--only PATTERN  Run only the tests with this name, group or wildcard pattern.",
    skip="--skip PATTERN  Skip the tests with this name, group or wildcard pattern.",
    list_cases="--list  List the tests' names, and run none.",
    junit="--junit FILE  Also write the results to this file, as JUnit XML.",
)
def conform(json: bool = False, **given: Any) -> None:
    """Test your implementation, in any language, against the paper's rules."""
    found = flowpart.conform(watch=(lambda _: None) if json else partial(_say_row, set()), **given)
    if given["list_cases"]:
        say("\n".join(row["name"] for row in found.rows))
    elif json:
        say_json(found.as_dict())
    else:
        _say_the_verdict(found, is_class(given["algorithm"]) and given["augmentation"] is None)
    if found.failed:
        raise typer.Exit(FAILED)


def _say_the_verdict(found: flowpart.Conformance, is_a_stand_in: bool) -> None:
    facts = found.as_dict()
    if found.cut_short:
        say(f"skip  {counted(found.cut_short, 'case')}, until the failures above are mended")
    if found.failed and facts["algorithm"] == facts.get("variant_of"):
        say(f"judged as {facts['algorithm']}; to judge it as a variant, leave out --level")
    elif found.failed and is_a_stand_in and "variant_of" not in facts:
        say(f"judged as {facts['algorithm']}; an algorithm of your own needs --augmentation")
    _say_reached(facts["reached"])
    phrases = [
        f"judged by flowpart {facts['flowpart_version']}",
        f"{facts['algorithm']} at level {facts['level']}",
        *[f"a migration costs {facts['migration_cost']:,}"] * (facts["migration_cost"] > 1),
        counted(facts["requests"], "request"),
        *_ratios_in_words(facts),
    ]
    say("; ".join(phrases))
    say(", ".join(f"{facts[status]} {status}" for status in STATUSES))
    _say_not_judged(facts["not_judged"])


def _say_not_judged(phrases: list[str]) -> None:
    if phrases:
        say_wrapped(f"not judged: {'; '.join(phrases)}", further="  ")


def _say_row(claims_so_far: set[str], row: Row) -> None:
    if "too_slow" in row:
        say(f"slow  {row['name']}: {row['too_slow']}")
    elif row["status"] == "passed":
        say(f"ok    {row['name']}")
    elif row["status"] == "failed":
        message = f"{row['claim']} again" if row["claim"] in claims_so_far else row["message"]
        claims_so_far.add(row["claim"])
        say(f"FAIL  {row['name']}\n" + textwrap.indent(message, " " * 6))
    for cost in row.get("costs", ()):
        say(
            "      k = {k:,} on {servers:,} servers: cost {cost:,}, the reference's "
            "{reference_cost:,}, guarantee {guarantee:,}".format_map(cost)
        )


def _ratios_in_words(found: Row) -> list[str]:
    phrases = []
    for name, title in (
        ("proved", "ratio to an offline solution"),
        ("certified", "ratio to the number of paths"),
    ):
        if worst := found[f"worst_{name}_ratio"]:
            reference = found[f"reference_{name}_ratio"]
            beside = "" if reference is None else f" (the reference: {reference:,.2f})"
            phrases.append(f"worst {title} {worst:,.2f}{beside}")
    return phrases


def _say_reached(found: dict[str, Any]) -> None:
    say_line = partial(say_wrapped, further="  ")
    if slow := found["too_slow"]:
        say_line(
            f"Your code kept answering, but was too slow for {counted(len(slow), 'case')}, counted "
            f"as skipped: {', '.join(slow)}. A higher --timeout allows more time."
        )
    if found["sizes"]:
        sizes = (_SIZES[n].format(found["sizes"][n]) for n in _SIZES if n in found["sizes"])
        say_line(f"reached up to {', '.join(sizes)}")
    taken, missed = len(found["branches"]), found["missed_branches"]
    if taken or missed:
        which = f"; missed {', '.join(missed)}" if missed else ""
        say_line(f"took {taken} of the rules' {taken + len(missed)} branches{which}")


@command(
    flowpart.replay,
    case="CASE  A failing trace that conform has saved, or any saved run.",
    command=PROGRAM,
    algorithm="--algorithm MODULE:NAME  Your Python class. It runs in a process of its own, with "
    "a timeout.",
    python="--python MODULE:NAME  Your Python class. It runs inside flowpart, so that a debugger "
    "works.",
    import_from="--import-from DIR  A further folder in which --python looks for your modules.",
    after="--after DIR  First send your program the traces in this folder, in the order of their "
    "names.",
    protocol="--protocol  Also send your program keys that it must ignore, and require it to "
    "exit at the end of its input.",
)
def replay(**given: Any) -> None:
    """Send a saved trace to your implementation, and explain each of its steps.

    Without a program or a class, flowpart's own version serves the trace, with all checks on.
    """
    is_ours = not any(given[name] for name in ("command", "python", "algorithm"))

    def say_moment(moment: Moment) -> None:
        (u, v), (heading, _, rest) = moment.pair, str(moment).partition("\n")
        is_plain = is_ours or [*map(moment.names.process, moment.pair)] == [str(u), str(v)]
        say(heading + f" (your code gets them as {u} and {v})" * (not is_plain) + f"\n{rest}")

    found = flowpart.replay(watch=say_moment, **given)
    if found.failure:
        say(f"FAIL  {found.failure[0]}")
        for line in found.failure[1:]:
            say(textwrap.indent(line, " " * 6))
        raise typer.Exit(FAILED)
    beside = "" if found.reference_cost is None else f" (the reference: {found.reference_cost:,})"
    say(f"cost {found.cost:,}{beside}")
    say(f"ok  {counted(len(found.moments), 'request')} at level {found.level}")
    _say_not_judged(found.not_judged)


@command()
def serve(check: Mode = "step") -> None:
    """Answer requests on standard input with flowpart's own algorithms.

    Each message is a line of JSON (docs/protocol.md), so that your tests can compare your program
    with this one.
    """
    if answer_all(sys.stdin.buffer, sys.stdout.buffer, partial(flowpart.build, check=check)):
        raise typer.Exit(BAD_INPUT)
