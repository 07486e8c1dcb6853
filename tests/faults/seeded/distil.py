"""`python -m tests.faults.seeded.distil` adds a vector for each fault that no named case shows yet.

The machines find these faults too, but a boundary that shows only in an eviction can take them
a while, and then in a long trace. A fixed case shows it at once.
"""

import time
from functools import partial

from flowpart import build
from flowpart_fuzz.fuzzing import find_failure
from flowpart_fuzz.harness.session import SubjectUnderTest
from flowpart_fuzz.harness.shrink import shrink
from flowpart_fuzz.subjects.program import Program
from scripts.regenerate import VECTORS, reference_record
from tests.faults.seeded.catalogue import FAULTS, VARIANTS
from tests.faults.seeded.serve import command
from tests.faults.seeded.shown_by import SHOWN_BY
from tests.faults.seeded.survey import by_the_named_cases

SECONDS = 120
CANDIDATES = 4


def distil(name, fault):
    with Program(command(name)) as program:
        tested = SubjectUnderTest(program, fault.level, partial(build, check="off"))
        _, failure = by_the_named_cases(tested, fault.algorithm)
        if failure:
            if failure.kind != SHOWN_BY.get(name):
                print(f"{name}: not listed in shown_by.py like this: {failure}", flush=True)
            return
        deadline = time.monotonic() + SECONDS
        searches = (
            find_failure(fault.algorithm, tested, s, 10**6, deadline=deadline)
            for s in range(CANDIDATES)
        )
        cases = [shrink(tested, failure, 8).case for failure in searches if failure]
    if not cases:
        print(f"{name}: not found", flush=True)
        return
    best = min(cases, key=lambda case: len(case.requests))
    (VECTORS / fault.algorithm / f"against-{name}.jsonl").write_bytes(reference_record(best))
    print(f"{name}: {len(best.requests)} requests", flush=True)


if __name__ == "__main__":
    for name, fault in (FAULTS | VARIANTS).items():
        if fault.level:
            distil(name, fault)
