"""The search adversary, against a brute force that shares none of its code."""

from fractions import Fraction
from functools import partial
from itertools import chain, count, permutations, product, repeat
from math import inf

import pytest
from hypothesis import given
from hypothesis import strategies as st

from flowpart import InputError, Instance, Violation, build
from flowpart_fuzz import attack
from flowpart_spec import Judge
from flowpart_spec.errors import SubjectError
from flowpart_spec.offline import replay_schedule
from flowpart_spec.offline.work_function import WorkFunction
from tests.support import brute_force
from tests.support.rent_or_buy import RentOrBuy

AMPLE = 10**6  # seconds, so that the clock decides nothing


def patient(setup, patience=2, care="careful"):
    return RentOrBuy(setup.instance.home, setup.load_limit, patience, "u", care)


@given(st.data())
def test_the_work_function_gives_opt_and_its_schedule(data):
    k, servers = data.draw(st.sampled_from([(1, 3), (2, 2), (3, 2)]))
    home = data.draw(st.permutations(list(range(servers)) * k))[: data.draw(st.integers(2, 6))]
    instance, process = Instance(k, servers, home), st.integers(0, len(home) - 1)
    requests = data.draw(st.lists(st.tuples(process, process), max_size=12))
    optimum, schedule = WorkFunction(instance).solve(requests)
    assert optimum == brute_force.dynamic(instance, requests)
    assert replay_schedule(instance, requests, schedule).cost == optimum


def worst_by_brute_force(subject, setup, longest, unrestricted):
    """The highest ratio, and the least length that has it."""
    instance, worst = setup.instance, (0, 0)
    pairs = list(permutations(range(instance.processes), 2))
    for length in range(1, longest + 1):
        for requests in product(pairs, repeat=length):
            if unrestricted or brute_force.learning(instance, requests) is not None:
                algorithm, judge = subject(setup), Judge(setup, by_the_paper=False)
                for u, v in requests:
                    judge.observe(u, v, algorithm.serve(u, v))
                if optimum := brute_force.dynamic(instance, requests):
                    worst = max(worst, (Fraction(judge.replay.cost, optimum), -length))
    return worst[0], -worst[1]


@pytest.mark.parametrize(
    ("subject", "k", "longest", "options"),
    [
        (build, 2, 3, {"algorithm": "one-eps"}),
        (build, 2, 3, {"algorithm": "never"}),
        pytest.param(build, 3, 2, {"algorithm": "repack"}, marks=pytest.mark.slow),
        (patient, 2, 3, {"augmentation": "3/2"}),
        (patient, 2, 3, {"augmentation": "3/2", "unrestricted": True}),
        pytest.param(build, 3, 3, {}, marks=pytest.mark.deep),
        pytest.param(
            patient, 2, 4, {"augmentation": 2, "unrestricted": True}, marks=pytest.mark.deep
        ),
    ],
)
def test_it_finds_what_a_brute_force_finds(subject, k, longest, options):
    found = attack("search", subject, k, budget=AMPLE, max_length=longest, **options)
    ratio, length = worst_by_brute_force(subject, found.setup, longest, "unrestricted" in options)
    assert (Fraction(found.summary.cost, found.offline_cost), len(found.requests)) == (
        ratio,
        length,
    )
    assert found.details["exhaustive_up_to"] == longest
    assert found.offline_cost == brute_force.dynamic(found.setup.instance, found.requests)


@pytest.fixture
def steady_clock(monkeypatch):
    """Each look at the clock takes a millisecond, so a search is the same on every machine."""
    monkeypatch.setattr("time.monotonic", partial(next, (tick / 1000 for tick in count())))


@pytest.mark.parametrize(
    ("subject", "options"),
    [(build, {}), (build, {"algorithm": "never"}), (patient, {"augmentation": "3/2"})],
)
@pytest.mark.parametrize(("k", "servers"), [(2, 3), (4, 2)])
def test_it_reaches_the_ratio_of_path(steady_clock, subject, options, k, servers):
    found = attack("search", subject, k, servers, budget=0.3, **options)
    assert found.ratio >= attack("path", subject, k, servers, **options).ratio
    assert 0 < found.details["exhaustive_up_to"] < 3
    assert brute_force.learning(found.setup.instance, found.requests) is not None
    replayed = replay_schedule(found.setup.instance, found.requests, found.offline)
    assert replayed.cost == found.offline_cost


def test_it_goes_far_beyond_what_it_can_enumerate(steady_clock):
    subject = partial(patient, patience=5)
    found = attack("search", subject, 3, augmentation=2, budget=3)
    assert found.ratio > attack("path", subject, 3, augmentation=2).ratio
    assert len(found.requests) > 3 * found.details["exhaustive_up_to"]


class Fidgets:
    """Swaps two processes at its second request, whatever that is."""

    def __init__(self, setup):
        self.requests = 0

    def serve(self, u, v):
        self.requests += 1
        return {"moves": [(0, 1), (2, 0)] * (self.requests == 2)}


def test_paying_where_opt_pays_nothing_is_an_infinite_ratio():
    found = attack("search", Fidgets, 2, augmentation=1, budget=AMPLE)
    assert (found.ratio, found.offline_cost, len(found.requests)) == (inf, 0, 2)


def test_a_sequence_at_the_longest_length_is_marked_as_cut_off(steady_clock):
    found = attack("search", build, 2, algorithm="never", budget=1, max_length=30)
    assert (found.ratio, found.cut_off, len(found.requests)) == (15, True, 30)


def test_an_overload_ends_the_search():
    with pytest.raises(Violation, match="load_within_limit"):
        attack("search", partial(patient, care="careless"), 2, augmentation=1, budget=AMPLE)


def test_a_subject_that_ignores_its_seed_is_told_so(steady_clock):
    patience = chain([30, 30], repeat(1))
    with pytest.raises(SubjectError, match="Draw random numbers from the seed"):
        attack("search", lambda s: patient(s, next(patience)), 2, augmentation=2, budget=0.1)


@pytest.mark.parametrize(
    ("adversary", "k", "options", "message"),
    [
        ("search", 11, {}, "too many placements"),
        ("search", 10**6, {"servers": 3}, "k = 4 on 3"),
        ("search", 1, {}, "k ≥ 2"),
        ("search", 2, {"budget": "long"}, "positive number of seconds"),
        ("search", 2, {"max_length": 0}, "at least 1"),
        ("search", 2, {"unrestricted": True}, "two-eps need not serve"),
        ("path", 2, {"budget": 3}, "for search only"),
    ],
)
def test_a_search_that_cannot_be_made_is_explained(adversary, k, options, message):
    with pytest.raises(InputError, match=message):
        attack(adversary, build, k, **options)
