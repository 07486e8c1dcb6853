"""Throughput of `two-eps` relative to networkx's UnionFind on the same requests.

Run `python -m benchmarks.throughput`. Every algorithm has to track components at least, so
UnionFind is the yardstick. The contenders take turns, each with its own set-up, and each
keeps its best time for a seed. With `--beside REVISION`, that revision of flowpart takes turns too.
"""

import argparse
import gc
import time
from collections.abc import Callable, Sequence
from functools import partial
from statistics import median
from types import ModuleType

from networkx.utils import UnionFind

import flowpart
from benchmarks.revision import flowpart_at
from flowpart import workloads
from flowpart._core.contracts import Mode
from flowpart_spec.problem import Pair

K = SERVERS = 256
REQUESTS = 10**6
SEEDS = 5
TURNS = 3
MODES: tuple[Mode, ...] = ("off", "step")


def union_find(requests: Sequence[Pair]) -> None:
    sets: UnionFind[int] = UnionFind()
    union = sets.union
    for u, v in requests:
        union(u, v)


def two_eps(package: ModuleType, check: Mode, requests: Sequence[Pair]) -> None:
    serve = package.create("two-eps", package.Instance(K, SERVERS), check=check).serve
    for u, v in requests:
        serve(u, v)


def seconds(contender: Callable[[Sequence[Pair]], None], requests: Sequence[Pair]) -> float:
    gc.collect()
    started = time.process_time()
    contender(requests)
    return time.process_time() - started


def summary(bases: Sequence[float], own: Sequence[float]) -> str:
    ratios = [base / t for base, t in zip(bases, own, strict=True)]
    return f"{median(ratios):.2f}× ({min(ratios):.2f} to {max(ratios):.2f})"


def main(revision: str | None) -> None:
    contenders: dict[str, Callable[[Sequence[Pair]], None]] = {"UnionFind": union_find}
    other = flowpart_at(revision) if revision else None
    for check in MODES:
        contenders[check] = partial(two_eps, flowpart, check)
        if other:
            contenders[f"{check} at {revision}"] = partial(two_eps, other, check)
    times: dict[str, list[float]] = {name: [] for name in contenders}
    for seed in range(SEEDS):
        requests = list(workloads.generate("planted", K, SERVERS, REQUESTS, seed))
        turns = [{n: seconds(c, requests) for n, c in contenders.items()} for _ in range(TURNS)]
        for name in times:
            times[name].append(min(turn[name] for turn in turns))
    print(f"planted, k = ℓ = {K}, {REQUESTS:,} requests, {SEEDS} seeds")
    for name, own in times.items():
        line = f"{name:<16} {median(own):.2f} s  {summary(times['UnionFind'], own)} UnionFind"
        if bases := times.get(f"{name} at {revision}"):
            line += f"  {summary(bases, own)} {revision}"
        print(line)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description="Throughput of two-eps.")
    parser.add_argument("--beside", metavar="REVISION", help="a commit of this repository")
    main(parser.parse_args().beside)
