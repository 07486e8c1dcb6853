"""Throughput of `two-eps` relative to networkx's UnionFind on the same requests.

Run `python -m benchmarks.throughput`. Every algorithm has to track components at least, so
UnionFind is the yardstick. The contenders take turns, and each includes its own set-up.
"""

import gc
import time
from collections.abc import Callable, Sequence
from functools import partial
from statistics import median

from networkx.utils import UnionFind

from flowpart import Instance, create, workloads
from flowpart._core.contracts import Level
from flowpart_spec.problem import Pair

K = SERVERS = 256
REQUESTS = 10**6
ROUNDS = 7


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
    for seed in range(ROUNDS):
        workload = workloads.generate("planted", K, SERVERS, REQUESTS, seed)
        requests = list(workload)
        times["UnionFind"].append(seconds(union_find, requests))
        times["off"].append(seconds(partial(two_eps, workload.instance, "off"), requests))
        times["step"].append(seconds(partial(two_eps, workload.instance, "step"), requests))
    print(f"planted, k = ℓ = {K}, {REQUESTS:,} requests, {ROUNDS} seeds")
    for name, own in times.items():
        ratios = [base / t for base, t in zip(times["UnionFind"], own, strict=True)]
        spread = f"{min(ratios):.2f} to {max(ratios):.2f}"
        print(f"{name:<10} {median(own):.2f} s  {median(ratios):.2f}× UnionFind ({spread})")


if __name__ == "__main__":
    main()
