"""The results of `flowpart conform`, as rows for JSON and as lines for the terminal."""

import shlex
import textwrap
from collections.abc import Sequence
from dataclasses import asdict
from pathlib import Path
from typing import Any

from flowpart import InputError, Violation
from flowpart.cli.terminal import say
from flowpart_fuzz.conformance import growth
from flowpart_fuzz.conformance.suite import Result, Suite, is_of_the_protocol
from flowpart_fuzz.fuzzing import describe
from flowpart_fuzz.harness.case import save_in_order
from flowpart_fuzz.harness.diagnosis import Finding
from flowpart_fuzz.harness.session import SubjectUnderTest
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


def saved(finding: Finding, folder: Path, replay_options: Sequence[str]) -> tuple[Row, str]:
    """Save a finding, and return its `file` and `replay` fields with a line for the user.

    The line has the replay command, or says why there is none.
    """
    try:
        file = str(finding.failure.case.save(folder))
        after = ["--after", str(save_in_order(finding.earlier, folder))] if finding.earlier else []
    except InputError as error:
        return {}, str(error)
    replay = shlex.join(["flowpart", "replay", file, *after, *replay_options])
    return {"file": file, "replay": replay}, f"replay: {replay}"


def row_of(
    result: Result,
    tested: SubjectUnderTest,
    folder: Path,
    replay_options: Sequence[str],
    same_tests: Sequence[str],
) -> Row:
    """The JSON row of one case's result.

    A failure is saved in `folder`. `replay_options` end with the program. `same_tests` are the
    options with which `conform` has the same cases.
    """
    row: Row = {"name": result.name, "status": result.status, "seconds": round(result.seconds, 3)}
    if result.too_slow:
        row["too_slow"] = result.too_slow
    if result.costs:
        row["costs"] = list(map(asdict, result.costs))
    if finding := result.finding:
        failure = finding.failure
        cause = failure.cause if isinstance(failure.cause, Violation) else None
        row |= {
            "claim": finding.kind,
            "statement": cause and cause.statement,
            "values": cause and cause.values,
            "request": len(failure.case.requests),
            "trace": failure.case.requests,
            "repeatable": finding.repeatable,
            "message": f"{finding.cause}\n{describe(failure, tested)}".lstrip(),
        }
        protocol = ["--protocol"] * is_of_the_protocol(result.name)
        fields, advice = saved(finding, folder, [*protocol, *replay_options])
        if finding.kind == growth.KIND:  # no single case shows it, so its replay is the family
            again = [*same_tests, "--only", result.name, *replay_options]
            fields["replay"] = shlex.join(["flowpart", "conform", *again])
            row["message"] = f"{finding.cause}\n{failure}".lstrip()
            advice = f"replay: {fields['replay']}"
        row |= fields | {"message": f"{row['message']}\n{advice}"}
    return row


def say_row(row: Row, earlier: Sequence[Row]) -> None:
    if "too_slow" in row:
        say(f"slow  {row['name']}: {row['too_slow']}")
    elif row["status"] == "passed":
        say(f"ok    {row['name']}")
    elif row["status"] == "failed":
        known = any(other.get("claim") == row["claim"] for other in earlier)
        message = f"{row['claim']} again" if known else row["message"]
        say(f"FAIL  {row['name']}\n" + textwrap.indent(message, " " * 6))
    for cost in row.get("costs", ()):
        say(
            "      k = {k:,} on {servers:,} servers: cost {cost:,}, the reference's "
            "{reference_cost:,}, guarantee {guarantee:,}".format_map(cost)
        )


def ratios(suite: Suite) -> Row:
    """The worst ratios for JSON, each with the reference's on the same requests."""
    found: Row = {}
    for name, worst in (("certified", suite.worst_ratio), ("proved", suite.proved_ratio)):
        found[f"worst_{name}_ratio"] = worst and worst.ratio
        found[f"reference_{name}_ratio"] = worst and worst.of_the_reference()
    return found


def ratios_in_words(found: Row) -> list[str]:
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


def reached(suite: Suite, rows: Sequence[Row]) -> dict[str, Any]:
    sizes = suite.reach.sizes
    return {
        "sizes": {name: sizes[name] for name in _SIZES if name in sizes},
        "branches": dict(sorted(suite.reach.branches.items())),
        "missed_branches": suite.missed_branches(),
        "too_slow": [row["name"] for row in rows if "too_slow" in row],
    }


def say_reached(found: dict[str, Any]) -> None:
    lines = []
    if found["too_slow"]:
        lines.append(
            f"Your code kept answering, but was too slow for "
            f"{counted(len(found['too_slow']), 'case')}, counted as skipped: "
            f"{', '.join(found['too_slow'])}. A higher --timeout allows more time."
        )
    if found["sizes"]:
        sizes = (_SIZES[name].format(value) for name, value in found["sizes"].items())
        lines.append(f"reached up to {', '.join(sizes)}")
    taken, missed = len(found["branches"]), found["missed_branches"]
    if taken or missed:
        which = f"; missed {', '.join(missed)}" if missed else ""
        lines.append(f"took {taken} of the rules' {taken + len(missed)} branches{which}")
    for line in lines:
        say(textwrap.fill(line, 100, subsequent_indent="  ", break_on_hyphens=False))
