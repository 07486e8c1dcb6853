"""`python -m tests.faults.blind.survey [ROUND|one_eps|FAULT...]` scores `conform`.

It runs with its defaults. A fault of `one-eps` that level `paper` misses is tried at `exact` too.
"""

import json
import subprocess
import sys
import tempfile
from collections import Counter
from concurrent.futures import ThreadPoolExecutor

from tests.faults.blind.subjects import FAULTS, ONE_EPS_FAULTS, ROUNDS, command
from tests.support import FLOWPART


def conform(name, *options):
    with tempfile.TemporaryDirectory() as folder:
        arguments = [*FLOWPART, "conform", "--json", *options, "--", *command(name, folder)]
        return json.loads(subprocess.run(arguments, cwd=folder, capture_output=True).stdout)


def verdict(name):
    if name in FAULTS:
        return conform(name)
    found = conform(name, "--algorithm", "one-eps")
    return found if found["failed"] else conform(name, "--algorithm", "one-eps", "--level", "exact")


if __name__ == "__main__":
    groups = ROUNDS | {"one_eps": ONE_EPS_FAULTS}
    names = [name for given in sys.argv[1:] or groups for name in groups.get(given, [given])]
    score = Counter()
    for name, found in zip(names, ThreadPoolExecutor(2).map(verdict, names), strict=True):
        failed = [case for case in found["cases"] if case["status"] == "failed"]
        score[found["level"]] += bool(failed)
        if failed:
            case = failed[0]
            how = f"{found['level']}, {case['name']}, {case['claim']}, {case['request']:,} requests"
        else:
            how = f"MISSED; too slow for {found['reached']['too_slow'] or 'none'}"
        print(f"{name}: {how}, {sum(c['seconds'] for c in found['cases']):.0f} s", flush=True)
    print(f"of {len(names)}, {score['paper']} found at level paper, {score.total()} at level exact")
