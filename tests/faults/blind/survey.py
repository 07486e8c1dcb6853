"""`python -m tests.faults.blind.survey [ROUND|one_eps|flow|guarantees|FAULT...]` scores `conform`.

It runs with its defaults, on one fault at a time. A fault that level `paper` misses is tried at
`exact` too.
"""

import json
import subprocess
import sys
import tempfile
from collections import Counter

from tests.faults.blind.subjects import (
    FLOW_FAULTS,
    GUARANTEE_FAULTS,
    ONE_EPS_FAULTS,
    ROUNDS,
    algorithm_of,
    command,
)
from tests.support import FLOWPART


def conform(name, *options):
    with tempfile.TemporaryDirectory() as folder:
        arguments = [*FLOWPART, "conform", "--json", *options, "--", *command(name, folder)]
        return json.loads(subprocess.run(arguments, cwd=folder, capture_output=True).stdout)


def verdict(name):
    found = conform(name, "--algorithm", algorithm_of(name))
    if found["failed"]:
        return found
    return conform(name, "--algorithm", algorithm_of(name), "--level", "exact")


if __name__ == "__main__":
    groups = ROUNDS | {
        "one_eps": ONE_EPS_FAULTS,
        "flow": FLOW_FAULTS,
        "guarantees": GUARANTEE_FAULTS,
    }
    names = [name for given in sys.argv[1:] or groups for name in groups.get(given, [given])]
    score = Counter()
    for name, found in zip(names, map(verdict, names), strict=True):
        failed = [case for case in found["cases"] if case["status"] == "failed"]
        score[found["level"]] += bool(failed)
        if failed:
            case = failed[0]
            how = f"{found['level']}, {case['name']}, {case['claim']}, {case['request']:,} requests"
        else:
            how = f"MISSED; too slow for {found['reached']['too_slow'] or 'none'}"
        print(f"{name}: {how}, {sum(c['seconds'] for c in found['cases']):.0f} s", flush=True)
    print(f"of {len(names)}, {score['paper']} found at level paper, {score.total()} at level exact")
