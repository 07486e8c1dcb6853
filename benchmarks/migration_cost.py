"""What `affinity` costs where a migration costs more than 1, on generated workloads.

Run `python -m benchmarks.migration_cost`. Each cost is divided by the better of never moving, and
of the moves that `affinity` makes if a migration costs 1.
"""

from concurrent.futures import ProcessPoolExecutor
from functools import partial
from statistics import fmean

import flowpart
from flowpart import workloads
from flowpart.files.traces.trace import numbered
from flowpart_spec.problem import total_cost

PRICES = (2, 3, 6, 50)
# The restricted workloads are short, so their factors vary much more from seed to seed.
SEEDS = dict.fromkeys(workloads.UNRESTRICTED_WORKLOADS, 10) | dict.fromkeys(workloads.WORKLOADS, 50)
_ALL = tuple(SEEDS)
# The workloads, k, the servers, and the number of requests if it is not the default.
TABLES = ((_ALL, 16, 12, None), (_ALL, 32, 4, None), (workloads.WORKLOADS, 16, 12, 3072))


def ratios(name: str, k: int, servers: int, requests: int | None, seed: int) -> list[float]:
    """The factor at each of `PRICES`. There is none if no request is remote at home."""
    workload = workloads.generate(name, k, servers, requests, seed)
    trace = numbered(name, workload.instance, workload)
    if not trace.never_moving_cost:
        return []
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
    with ProcessPoolExecutor() as pool:
        for names, k, servers, requests in TABLES:
            print(f"\nk = {k}, {servers} servers, requests: {requests or 'the default'}")
            for name in names:
                by_seed = pool.map(partial(ratios, name, k, servers, requests), range(SEEDS[name]))
                by_price = zip(*filter(None, by_seed), strict=True)
                cells = (f"{fmean(found):.2f} ({max(found):.2f})" for found in by_price)
                print(f"{name}:", *cells, flush=True)


if __name__ == "__main__":
    main()
