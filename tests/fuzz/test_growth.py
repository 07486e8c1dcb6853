"""The cases of growth do what they are for, and the reference is far inside their margin."""

from functools import partial

import pytest

from flowpart import build
from flowpart_fuzz.conformance.growth import Growth
from flowpart_fuzz.harness.session import Session, SubjectUnderTest
from flowpart_fuzz.scripted.growth import GROWTH
from flowpart_spec.description import DESCRIPTIONS
from flowpart_spec.packing.restriction import pack
from tests.support import play
from tests.support.marks import is_deep

UNCHECKED = partial(build, check="off")
JUDGED = [name for name, description in DESCRIPTIONS.items() if description.cost_order]
# The branch of LEARN that a family has to reach at its middle size, and how often.
PURPOSE = {
    "growth/lopsided-by-k": ("learn.vote", 1),
    "growth/lopsided-by-servers": ("learn.merge", 1500),
    "growth/strays-by-k": ("learn.merge", 4),
    "growth/repacks-by-k": ("learn.greedy", 2),
    "growth/repacks-by-servers": ("learn.greedy", 60),
    "growth/homesick-by-k": ("learn.evict", 1),
}


def test_growth_is_judged_where_the_rules_leave_the_cost_open():
    assert sorted(JUDGED) == ["components", "learn", "learn-phases", "one-eps"]


@pytest.mark.parametrize("name", GROWTH)
@pytest.mark.parametrize("algorithm", JUDGED)
def test_the_reference_stays_below_its_guarantee(algorithm, name, request):
    growth = Growth(DESCRIPTIONS[algorithm].cost_order)
    for scripted in GROWTH[name] if is_deep(request.config) else GROWTH[name][:2]:
        session = Session(
            SubjectUnderTest(UNCHECKED, "exact", UNCHECKED), scripted.setup(algorithm)
        )
        play(session, scripted.requests(session.judge))
        growth.finish(session)
        sizes = list(map(len, session.judge.components.nontrivial()))
        assert pack(sizes, scripted.k, scripted.servers).verdict == "yes"
        assert algorithm != "one-eps" or session.subject.stopped
    assert all(m.cost == m.reference_cost < m.guarantee for m in growth.measurements)
    if algorithm == "learn":
        branch, times = PURPOSE[name]
        assert session.subject.branches[branch] >= times
