"""`python -m tests.faults.seeded.survey` prints the claim and the level that find each fault."""

import json
import subprocess
import sys
import tempfile
from functools import partial

from flowpart import build
from flowpart_fuzz.conformance.named_cases import named_cases
from flowpart_fuzz.fuzzing import find_failure
from flowpart_fuzz.harness.session import CaseFailedError, SubjectUnderTest, run_case
from tests.faults.seeded.catalogue import FAULTS
from tests.faults.seeded.serve import command
from tests.support import ROOT
from tests.support.patching import applied

CHECKED_REFERENCE = SubjectUnderTest(partial(build, check="full"), is_ours=True)


def by_the_machines(name, examples):
    """The first failure of the machines on the faulty implementation, or None."""
    fault = FAULTS[name]
    with applied(fault.edits):
        return find_failure(
            fault.algorithm, CHECKED_REFERENCE, 0, examples, override_threshold=True
        )


def by_the_named_cases(tested, algorithm):
    """The first failure of a subject on the fixed cases of `conform`, or None."""
    try:
        for case in named_cases(algorithm).values():
            run_case(tested, case)
    except CaseFailedError as failure:
        return failure
    return None


def by_the_protocol(name, level, algorithm, *options):
    """The failed cases of `flowpart conform`."""
    with tempfile.TemporaryDirectory() as folder:
        arguments = ["--json", "--level", level, "--algorithm", algorithm, "--failures", folder]
        done = subprocess.run(
            [
                sys.executable,
                "-m",
                "flowpart",
                "conform",
                *arguments,
                *options,
                "--",
                *command(name),
            ],
            capture_output=True,
            cwd=ROOT,
        )
    assert done.stdout, done.stderr
    failed = [case for case in json.loads(done.stdout)["cases"] if case["status"] == "failed"]
    assert done.returncode == bool(failed)
    return failed


def row(name):
    fault, failure = FAULTS[name], by_the_machines(name, 20_000)
    statement = getattr(failure and failure.cause, "statement", "no claim")
    outside = f"`{fault.level}`" if fault.level else "not visible"
    return f"| {name} | `{failure and failure.kind}` ({statement}) | {outside} |"


if __name__ == "__main__":
    for name in sys.argv[1:] or FAULTS:
        print(row(name), flush=True)
