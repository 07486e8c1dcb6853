"""Throughput of `two-eps` relative to networkx's UnionFind on the same requests.

Run `python -m benchmarks.throughput`. Every algorithm has to track components at least, so
UnionFind is the yardstick. The contenders take turns, each with its own set-up, and each
keeps its best time for a seed.
"""

import gc
import time
from collections.abc import Callable, Sequence
from functools import partial
from statistics import median

from networkx.utils import UnionFind

from flowpart import Instance, create, workloads
from flowpart._core.levels import Level
from flowpart_spec.problem import Pair

K = SERVERS = 256
REQUESTS = 10**6
SEEDS = 5
TURNS = 3


def union_find(requests: Sequence[Pair]) -> None:
    sets: UnionFind[int] = UnionFind()
    union = sets.union
    for u, v in requests:
        union(u, v)


def two_eps(instance: Instance, check: Level, requests: Sequence[Pair]) -> None:
    serve = create("two-eps", instance, check=check).serve
    for u, v in requests:
        serve(u, v)


def seconds(contender: Callable[[Sequence[Pair]], None], requests: Sequence[Pair]) -> float:
    gc.collect()
    started = time.process_time()
    contender(requests)
    return time.process_time() - started


def main() -> None:
    times: dict[str, list[float]] = {"UnionFind": [], "off": [], "step": []}
    for seed in range(SEEDS):
        workload = workloads.generate("planted", K, SERVERS, REQUESTS, seed)
        requests = list(workload)
        contenders: dict[str, Callable[[Sequence[Pair]], None]] = {
            "UnionFind": union_find,
            "off": partial(two_eps, workload.instance, "off"),
            "step": partial(two_eps, workload.instance, "step"),
        }
        turns = [{n: seconds(c, requests) for n, c in contenders.items()} for _ in range(TURNS)]
        for name in times:
            times[name].append(min(turn[name] for turn in turns))
    print(f"planted, k = ℓ = {K}, {REQUESTS:,} requests, {SEEDS} seeds")
    for name, own in times.items():
        ratios = [base / t for base, t in zip(times["UnionFind"], own, strict=True)]
        spread = f"{min(ratios):.2f} to {max(ratios):.2f}"
        print(f"{name:<10} {median(own):.2f} s  {median(ratios):.2f}× UnionFind ({spread})")


if __name__ == "__main__":
    main()
