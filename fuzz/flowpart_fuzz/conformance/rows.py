"""The results of `flowpart conform`, as the rows and figures of its JSON."""

import shlex
from collections.abc import Sequence
from dataclasses import asdict
from pathlib import Path
from typing import Any

from flowpart_fuzz.conformance import growth
from flowpart_fuzz.conformance.suite import Result, Suite, is_of_the_protocol
from flowpart_fuzz.harness.contrast import describe
from flowpart_fuzz.harness.session import SubjectUnderTest
from flowpart_spec.violation import Violation

Row = dict[str, Any]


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
        fields, advice = finding.saved(folder, [*protocol, *replay_options])
        if finding.kind == growth.KIND:  # no single case shows it, so its replay is the family
            again = [*same_tests, "--only", result.name, *replay_options]
            fields["replay"] = shlex.join(["flowpart", "conform", *again])
            row["message"] = f"{finding.cause}\n{failure}".lstrip()
            advice = f"replay: {fields['replay']}"
        row |= fields | {"message": f"{row['message']}\n{advice}"}
    return row


def ratios(suite: Suite) -> Row:
    """The worst ratios for JSON, each with the reference's on the same requests."""
    found: Row = {}
    for name, worst in (("certified", suite.worst_ratio), ("proved", suite.proved_ratio)):
        found[f"worst_{name}_ratio"] = worst and worst.ratio
        found[f"reference_{name}_ratio"] = worst and worst.of_the_reference()
    return found


def reached(suite: Suite, rows: Sequence[Row]) -> dict[str, Any]:
    return {
        "sizes": dict(suite.reach.sizes),
        "branches": dict(sorted(suite.reach.branches.items())),
        "missed_branches": suite.missed_branches(),
        "too_slow": [row["name"] for row in rows if "too_slow" in row],
    }
