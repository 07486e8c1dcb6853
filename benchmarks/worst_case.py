"""The highest cost / (√k·|P|) of `two-eps` that we know: one cluster, evicted again and again.

Run `python -m benchmarks.worst_case`. The result is the same on every machine.
"""

from fractions import Fraction

from flowpart import Instance, Setup, Summary, build
from flowpart_fuzz.aims.eviction import EvictionAim
from flowpart_fuzz.aims.general import GroupChoice
from flowpart_fuzz.aims.scenarios import evenly
from flowpart_fuzz.harness.session import Session, SubjectUnderTest

SIZES = ((400, 40), (2500, 100), (10_000, 200))
EPSILON = Fraction(1, 1000)


def evict_repeatedly(k: int, servers: int) -> Summary:
    """Under the judge at level `paper`, and the contracts of mode `step`."""
    scenario = evenly(Setup("two-eps", Instance(k, servers), EPSILON))
    session = Session(SubjectUnderTest(build), scenario.setup)
    for u, v in EvictionAim(scenario, session.judge, GroupChoice(0)).evict_repeatedly(servers):
        session.serve(u, v)
    return session.judge.replay.summary(scenario.setup)


if __name__ == "__main__":
    for k, servers in SIZES:
        s = evict_repeatedly(k, servers)
        ratio = s.cost / (k**0.5 * s.lower_bound)
        print(f"k = {k:,}, ℓ = {servers}: cost {s.cost:,}, |P| = {s.lower_bound:,}, {ratio:.1f}")
