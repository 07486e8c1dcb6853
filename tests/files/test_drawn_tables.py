"""Tables whose requests are known: none is misread, and each refusal's advice leads to them."""

import pytest

from tests.support.drawn_tables import draw, outcome


def check(seeds):
    for table in map(draw, seeds):
        allowed = ("right",) if table.is_ordinary else ("right", "leads there")
        assert outcome(table) in allowed, table.kind


@pytest.mark.parametrize("shard", range(6))
def test_some_drawn_tables(shard):
    check(range(shard, 600, 6))


@pytest.mark.slow
@pytest.mark.longest
@pytest.mark.parametrize("shard", range(10))
def test_many_drawn_tables(shard):
    check(range(600 + shard, 6000, 10))
