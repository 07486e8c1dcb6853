"""How close the two bounds on OPT come on generated traces that break the learning restriction.

Run `python -m benchmarks.bounds [SECONDS]`, where each trace gets 60 seconds by default.
"""

import sys
from math import inf

from flowpart import optimum, workloads
from flowpart.files.traces.trace import numbered
from flowpart_spec.offline.solutions.search import SolutionSearch

K, SERVERS = 16, 12


def main(seconds: str = "60") -> None:
    for name in workloads.UNRESTRICTED_WORKLOADS:
        workload = workloads.generate(name, K, SERVERS)
        trace = numbered(name, workload.instance, workload)
        once = SolutionSearch(workload.instance, list(workload)).first(inf).cost
        found = optimum(trace, time_limit=float(seconds)).dynamic
        print(
            f"{name}: trees {trace.tree_bound():,}; OPT from {found.lower:,} to {found.upper:,}; "
            f"look-ahead once {once:,}; never moving {trace.never_moving_cost:,}",
            flush=True,
        )


if __name__ == "__main__":
    main(*sys.argv[1:])
