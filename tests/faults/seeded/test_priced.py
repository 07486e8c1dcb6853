"""Each fault in weighing the cost of a migration shows in its vector, and some in a contract."""

import pytest

from flowpart import Violation, build
from flowpart_fuzz.conformance.named_cases import named_cases, vectors
from flowpart_spec.contenders import Contender
from tests.faults.seeded.priced import FAULTS, random_case, shown_by
from tests.support import play
from tests.support.patching import applied

VECTORS = dict(vectors("affinity-priced"))


@pytest.mark.parametrize("name", FAULTS)
def test_its_vector_shows_the_fault(name):
    (edit, claim), case = FAULTS[name], VECTORS[f"against-priced-{name}"]
    assert shown_by(edit, case) == (case, case)
    if claim:
        with applied([edit]), pytest.raises(Violation) as caught:
            for case in map(random_case, range(30)):
                play(build(case.setup, "full"), case.requests[:200])
        assert caught.value.claim == claim


def test_conform_has_these_cases_only_where_a_migration_costs_more():
    usual, priced = (named_cases(Contender("affinity").paying(price)) for price in (1, 6))
    assert priced.keys() - usual.keys() == {f"mistake/priced-{name}" for name in FAULTS}
    assert {case.setup.migration_cost for case in priced.values()} == {6}
