"""`python -m tests.faults.seeded.survey` prints the claim and the level that find each fault."""

import sys
from functools import partial

from flowpart import build
from flowpart_fuzz.conformance.named_cases import named_cases
from flowpart_fuzz.fuzzing import find_failure
from flowpart_fuzz.harness.session import CaseFailedError, SubjectUnderTest, run_case
from tests.faults.seeded.catalogue import FAULTS
from tests.support.patching import applied

CHECKED_REFERENCE = SubjectUnderTest(partial(build, check="full"), is_ours=True)


def by_the_machines(name, examples, reach=None, seed=0):
    """The first failure of the machines on the faulty implementation, or None."""
    fault = FAULTS[name]
    with applied(fault.edits):
        return find_failure(
            fault.algorithm, CHECKED_REFERENCE, seed, examples, override_threshold=True, total=reach
        )


def by_the_named_cases(tested, algorithm):
    """The name of the first fixed case of `conform` that a subject fails, and the failure."""
    for name, case in named_cases(algorithm).items():
        try:
            run_case(tested, case)
        except CaseFailedError as failure:
            return name, failure
    return None, None


def row(name):
    fault, failure = FAULTS[name], by_the_machines(name, 20_000)
    statement = getattr(failure and failure.cause, "statement", "no claim")
    outside = f"`{fault.level}`" if fault.level else "not visible"
    return f"| {name} | `{failure and failure.kind}` ({statement}) | {outside} |"


if __name__ == "__main__":
    for name in sys.argv[1:] or FAULTS:
        print(row(name), flush=True)
