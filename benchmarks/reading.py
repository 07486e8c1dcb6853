"""Times the reading of tables in common layouts, beside another commit and at ten times the size.

Run `python -m benchmarks.reading REVISION`.
"""

import argparse
import random
import tempfile
import time
import warnings
from collections.abc import Callable
from datetime import datetime, timedelta
from pathlib import Path

import flowpart
from benchmarks.revision import sources_at
from benchmarks.timing import measure

ROWS = 200_000
_TURNS = 5
_pick = random.Random(1).randrange


def _date(seconds: int) -> str:
    return (datetime(2026, 1, 1) + timedelta(seconds=seconds)).isoformat()


# The header, and a row from its number and the number of all rows.
LAYOUTS: dict[str, tuple[str, Callable[[int, int], str]]] = {
    "two columns": ("src,dst", lambda *_: f"{_pick(2000)},{_pick(2000)}"),
    "many labels": ("src,dst", lambda _, rows: f"{_pick(rows // 4)},{_pick(rows // 4)}"),
    "SNAP": ("", lambda row, _: f"{_pick(2000)} {_pick(2000)} {1_700_000_000 + row}"),
    "weighted edges": ("", lambda _, n: f"{_pick(n // 5)} {_pick(n // 5)} {_pick(1, 9)}"),
    "dates": ("time,src,dst", lambda row, _: f"{_date(row)},p{_pick(2000)},p{_pick(2000)}"),
    "newest first": ("time,src,dst", lambda row, _: f"{_date(-row)},p{_pick(99)},p{_pick(99)}"),
}


def read_once(path: str) -> float:
    started = time.perf_counter()
    with warnings.catch_warnings(action="ignore"):
        flowpart.load_trace(path)
    return time.perf_counter() - started


def main(revision: str) -> None:
    print(f"| layout | time | relative to {revision} | relative to a tenth of the rows |")
    with tempfile.TemporaryDirectory() as folder, sources_at(revision) as theirs:
        for name, (header, row) in LAYOUTS.items():
            small, large = (Path(folder, size) for size in ("small", "large"))
            for path, rows in ((small, ROWS), (large, 10 * ROWS)):
                path.write_text("\n".join([header, *(row(n, rows) for n in range(rows))]))
            turns = [
                [
                    measure("--read", large, path=sources, module="benchmarks.reading")[0]
                    for sources in ((), theirs)
                ]
                for _ in range(_TURNS)
            ]
            ours, before = map(min, zip(*turns, strict=True))
            tenth, whole = (min(read_once(str(p)) for _ in range(_TURNS)) for p in (small, large))
            print(f"| {name} | {whole:.1f} s | {ours / before:.2f} | {whole / tenth:.1f} |")


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description="Time the reading of traces.")
    parser.add_argument("revision", nargs="?", default="HEAD", help="the commit to compare with")
    parser.add_argument("--read", metavar="FILE", help="only read this file, once")
    given = parser.parse_args()
    read_once(given.read) if given.read else main(given.revision)
