"""What Hypothesis's `target()` does for the state machines: the same runs with and without it.

Run `python -m benchmarks.targeting`. For each bound it prints the highest observed/allowed of a
run, as a mean over the seeds.
"""

import time
from functools import partial
from statistics import fmean

import hypothesis
from hypothesis import Phase, settings
from hypothesis.stateful import run_state_machine_as_test

from flowpart import build
from flowpart_fuzz.fuzzing import bind
from flowpart_fuzz.harness.reach import Reach
from flowpart_fuzz.harness.session import SubjectUnderTest

SEEDS = range(6)
SEQUENCES = 400
TARGET = SubjectUnderTest(partial(build, check="off"), is_ours=True)


def run(algorithm: str, seed: int, targeting: bool) -> Reach:
    machine = bind(algorithm, TARGET, override_threshold=True)
    phases = [Phase.generate, Phase.target] if targeting else [Phase.generate]
    options = settings(
        machine.TestCase.settings, max_examples=SEQUENCES, phases=phases, database=None
    )
    run_state_machine_as_test(hypothesis.seed(seed)(machine), settings=options)
    return machine.total


def compare(algorithm: str) -> None:
    runs: list[list[Reach]] = []
    for targeting in (False, True):
        started = time.process_time()
        runs.append([run(algorithm, seed, targeting) for seed in SEEDS])
        print(
            f"{algorithm}, {'with' if targeting else 'without'} targeting: "
            f"{sum(reach.requests for reach in runs[-1]):,} requests, "
            f"{fmean(len(reach.branches) for reach in runs[-1]):.1f} branches a run, "
            f"{time.process_time() - started:.0f} s"
        )
    print("  without    with")
    for name in sorted({name for side in runs for reach in side for name in reach.ratios}):
        means = (fmean(reach.ratios.get(name, 0) for reach in side) for side in runs)
        print(*(f"{mean:8.4f}" for mean in means), f" {name}", flush=True)


if __name__ == "__main__":
    for name in ("two-eps", "learn"):
        compare(name)
