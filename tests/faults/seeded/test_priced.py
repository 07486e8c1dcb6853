"""Each fault in weighing the cost of a migration shows in its vector, and in a contract."""

from functools import partial

import pytest

from flowpart import Violation, build
from flowpart._core.closing_table.affinity import Affinity
from flowpart_fuzz.conformance.named_cases import named_cases, vectors
from flowpart_fuzz.harness.case import Case
from flowpart_fuzz.harness.session import Session, SubjectUnderTest
from flowpart_fuzz.plans import scripted_cases
from flowpart_fuzz.scripted.budget import BUDGET
from flowpart_spec.contenders import Contender
from tests.faults.seeded.priced import FAULTS, shown_by
from tests.support import play
from tests.support.patching import Edit, applied

VECTORS = dict(vectors("affinity-priced"))


@pytest.mark.parametrize("name", FAULTS)
def test_its_vector_shows_the_fault(name):
    (edit, claim), case = FAULTS[name], VECTORS[f"against-priced-{name}"]
    assert shown_by(edit, case) == (case, case)
    with applied([edit]), pytest.raises(Violation) as caught:
        play(build(case.setup, "full"), case.requests)
    assert (caught.value.claim, caught.value.request) == (claim, len(case.requests))


def test_conform_has_these_cases_only_where_a_migration_costs_more():
    usual, priced = (named_cases(Contender("affinity").paying(price)) for price in (1, 6))
    assert priced.keys() - usual.keys() == {f"mistake/priced-{name}" for name in FAULTS}
    assert {case.setup.migration_cost for case in priced.values()} == {6}
    usual, priced = (scripted_cases(Contender("affinity").paying(a), "exact") for a in (1, 6))
    assert priced.keys() - usual.keys() == BUDGET.keys()


def budget_cases(price):
    """The requests that the `budget` cases send to the reference, with its contracts on."""
    for scripted in BUDGET.values():
        setup = scripted.setup(Contender("affinity").paying(price))
        session = Session(SubjectUnderTest(partial(build, check="step")), setup)
        play(session, scripted.requests(session.judge))
        yield Case(setup, tuple(session.requests))


@pytest.mark.parametrize("price", [2, 3, 6])
@pytest.mark.parametrize(
    ("old", "new"),
    [
        ("self.least_shadow_cost", "min(self._shadows, key=attrgetter('score')).cost"),
        ("alpha <= staying", "alpha < staying"),
        ("staying // 32", "-(-staying // 32)"),
    ],
    ids=["savings-of-the-leader", "strict", "rounded-up"],
)
def test_the_budget_cases_show_a_slightly_wrong_budget(old, new, price):
    edit = Edit(Affinity, "_is_within_budget", old, new)
    assert any(shown_by(edit, case) for case in budget_cases(price))
