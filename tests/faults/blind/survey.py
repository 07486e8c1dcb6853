"""`python -m tests.faults.blind.survey [ROUND|FAULT...]` scores `conform`, with its defaults."""

import json
import subprocess
import sys
import tempfile
from concurrent.futures import ThreadPoolExecutor

from tests.faults.blind.subjects import FAULTS, ROUNDS, command
from tests.support import FLOWPART


def verdict(name):
    with tempfile.TemporaryDirectory() as folder:
        arguments = [*FLOWPART, "conform", "--json", "--", *command(name, folder)]
        return json.loads(subprocess.run(arguments, cwd=folder, capture_output=True).stdout)


if __name__ == "__main__":
    names = [name for given in sys.argv[1:] or FAULTS for name in ROUNDS.get(given, [given])]
    score = 0
    for name, found in zip(names, ThreadPoolExecutor(2).map(verdict, names), strict=True):
        failed = [case for case in found["cases"] if case["status"] == "failed"]
        score += bool(failed)
        if failed:
            case = failed[0]
            how = f"{case['name']}, {case['claim']}, {case['request']:,} requests"
        else:
            how = f"MISSED; too slow for {found['reached']['too_slow'] or 'none'}"
        print(f"{name}: {how}, {sum(c['seconds'] for c in found['cases']):.0f} s", flush=True)
    print(f"{score} of {len(names)} found")
