"""The cost of `affinity` over that of its best single half-life, across time scales and noise.

Run `python -m benchmarks.half_lives`. The result is the same on every machine.
"""

from collections.abc import Sequence
from concurrent.futures import ProcessPoolExecutor
from fractions import Fraction

from flowpart import Setup
from flowpart._core.algorithm import Options
from flowpart._core.closing_table.affinity import Affinity
from flowpart.workloads import Workload, generate
from flowpart_spec.algorithms.affinity import DESCRIPTION

K, SERVERS = 16, 12
# (workload, time scale, noise, ε)
Setting = tuple[str, int | None, float, str]
SETTINGS: list[Setting] = [
    (*shape, epsilon)
    for shape in (
        *(("noisy", None, noise) for noise in (0.05, 0.25, 0.6)),
        *(("drifting", scale, noise) for scale in (4, 32, 256) for noise in (0, 0.25)),
        *(("chatty", scale, noise) for scale in (4, 64) for noise in (0, 0.25)),
    )
    for epsilon in ("1/4", "5/4")
]


def cost(workload: Workload, epsilon: Fraction, ladder: Sequence[int] = ()) -> int:
    setup = Setup(DESCRIPTION.name, workload.instance, epsilon)
    algorithm = Affinity(setup, Options("off"), ladder)
    for u, v in workload:
        algorithm.serve(u, v)
    return algorithm.summary().cost


def over_the_best(workloads: Sequence[Workload], epsilon: Fraction) -> tuple[float, int, float]:
    """The ratio of the total costs, its half-life, and the worst ratio to one workload's own best.

    It tries every power of two up to 64n, which is finer than the algorithm's own ladder.
    """
    powers = [2**i for i in range((64 * workloads[0].instance.processes).bit_length())]
    ours = [cost(workload, epsilon) for workload in workloads]
    single = {h: [cost(workload, epsilon, [h]) for workload in workloads] for h in powers}
    best = min(powers, key=lambda h: sum(single[h]))
    worst = max(own / min(others) for own, *others in zip(ours, *single.values(), strict=True))
    return sum(ours) / sum(single[best]), best, worst


def row(setting: Setting) -> str:
    name, scale, noise, epsilon = setting
    # With slow drift and no noise, a few unlucky groups are most of the cost: it varies widely.
    seeds = range(100, 130 if (scale, noise) == (256, 0) else 105)
    loads = [generate(name, K, SERVERS, None, s, time_scale=scale, noise=noise) for s in seeds]
    ratio, best, worst = over_the_best(loads, Fraction(epsilon))
    return (
        f"{name:<8}  time scale {scale or '-':>3}  noise {noise:<4}  ε {epsilon}  "
        f"{ratio:.2f}× that of h = {best:<5}  worst seed {worst:.2f}"
    )


if __name__ == "__main__":
    with ProcessPoolExecutor() as pool:
        for line in pool.map(row, SETTINGS):
            print(line, flush=True)
