"""The cost of `learn` where there is no slack, and the time of the exact offline solver.

Run `python -m benchmarks.solvers`.
"""

import time
from math import log2
from statistics import median

from flowpart import create, workloads
from flowpart_spec.offline import optima

SIZES = ((40, 16), (160, 32), (320, 64))
FEW_SERVERS = ((20, 3), (20, 4), (40, 4))  # where the last resort is needed
SEEDS = range(5)
ROUTES = ("greedy", "integer_program", "last_resort")


def learn_without_slack(shape: str, k: int, servers: int, seeds: range = SEEDS) -> None:
    shares, times, prices, repacks, last_resorts = [], [], [], 0, 0
    for seed in seeds:
        workload = workloads.generate(shape, k, servers, 8 * k * servers, seed)
        requests, started = list(workload), time.process_time()
        algorithm = create("learn", workload.instance, epsilon="1/10")
        for u, v in requests:
            algorithm.serve(u, v)
        times.append(time.process_time() - started)
        shares.append(algorithm.summary().cost / (k * servers * log2(k)))
        prices.append((algorithm.repack_price() or 0) / k)
        last_resorts += algorithm.branches["learn.last_resort"]
        repacks += sum(algorithm.branches[f"learn.{route}"] for route in ROUTES)
    print(
        f"learn, {shape}, k = {k}, ℓ = {servers}: cost at most {max(shares):.2f} n log k, "
        f"{max(times):.1f} s at most; {repacks:,} repacks, {last_resorts} of them last resorts, "
        f"at a price of at most {max(prices):.2f}·k"
    )


def exact_optimum(shape: str) -> None:
    times, solved = [], 0
    for seed in range(20):
        workload, started = workloads.generate(shape, 8, 4, 100, seed), time.process_time()
        solved += optima(workload.instance, workload).dynamic.exact
        times.append(time.process_time() - started)
    print(
        f"OPT, {shape}: {solved} of {len(times)} exact, "
        f"median {median(times):.1f} s, at most {max(times):.1f} s"
    )


if __name__ == "__main__":
    for name in ("planted", "triples"):
        for size in SIZES:
            learn_without_slack(name, *size)
    for size in FEW_SERVERS:
        learn_without_slack("triples", *size, range(200))
    for name in ("planted", "mixed"):
        exact_optimum(name)
