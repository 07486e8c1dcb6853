"""What `affinity` costs where a migration costs more than 1, on generated workloads.

Run `python -m benchmarks.migration_cost`. Each cost is divided by the better of never moving, and
of the moves that `affinity` makes if a migration costs 1.
"""

from statistics import fmean

import flowpart
from flowpart import workloads
from flowpart.files.trace import numbered
from flowpart_spec.problem import total_cost

K, SERVERS, SEEDS, PRICES = 16, 12, range(5), (2, 6, 50)


def ratios(name: str, seed: int) -> list[float]:
    workload = workloads.generate(name, K, SERVERS, seed=seed)
    trace = numbered(name, workload.instance, workload)
    usual, *weighing = (
        flowpart.run("affinity", trace, check="off", migration_cost=price).summary
        for price in (1, *PRICES)
    )
    ignoring = (total_cost(usual.migrations, usual.communications, price) for price in PRICES)
    return [
        summary.cost / min(trace.never_moving_cost, cost)
        for summary, cost in zip(weighing, ignoring, strict=True)
    ]


def main() -> None:
    print("workload: mean (worst) over the seeds, where a migration costs", *PRICES)
    for name in (*workloads.UNRESTRICTED_WORKLOADS, *workloads.WORKLOADS):
        by_price = zip(*(ratios(name, seed) for seed in SEEDS), strict=True)
        print(
            f"{name}:",
            *(f"{fmean(found):.2f} ({max(found):.2f})" for found in by_price),
            flush=True,
        )


if __name__ == "__main__":
    main()
