"""The highest cost / (√k·|P|) of `two-eps` that we know: one cluster, evicted again and again.

Run `python -m benchmarks.worst_case`. The result is the same on every machine.
"""

from fractions import Fraction
from itertools import product

from flowpart import Instance, Setup, Summary, build
from flowpart_fuzz.aims.eviction import EvictionAim
from flowpart_fuzz.aims.general import GroupChoice
from flowpart_fuzz.aims.scenarios import evenly
from flowpart_fuzz.harness.session import Session, SubjectUnderTest

SIZES = ((400, 40), (2500, 100), (10_000, 200))
EPSILONS = (Fraction(1, 1000), Fraction(1, 100), Fraction(1, 10))


def evict_repeatedly(k: int, servers: int, epsilon: Fraction = EPSILONS[0]) -> Summary:
    """Under the judge at level `paper`, and the contracts of mode `step`."""
    scenario = evenly(Setup("two-eps", Instance(k, servers), epsilon))
    session = Session(SubjectUnderTest(build), scenario.setup)
    for u, v in EvictionAim(scenario, session.judge, GroupChoice(0)).evict_repeatedly(servers):
        session.serve(u, v)
    return session.judge.replay.summary(scenario.setup)


if __name__ == "__main__":
    for (k, servers), epsilon in product(SIZES, EPSILONS):
        s = evict_repeatedly(k, servers, epsilon)
        ratio = s.cost / (k**0.5 * s.lower_bound)
        sizes = f"k = {k:,}, ℓ = {servers}, ε = {epsilon}"
        print(f"{sizes}: cost {s.cost:,}, |P| = {s.lower_bound:,}, {ratio:.1f}")
