"""The scripted cases reach what they are for, and are fair to other tie-breaks and algorithms."""

from functools import partial

import pytest

from benchmarks.worst_case import evict_repeatedly
from flowpart import ALGORITHMS, build
from flowpart_fuzz.harness.session import Session, SubjectUnderTest
from flowpart_fuzz.plans import scripted_cases
from flowpart_fuzz.scripted.base import Dealer
from flowpart_fuzz.scripted.general import ROUNDED_WRONGLY
from flowpart_spec.packing.restriction import pack
from tests.faults.seeded.catalogue import VARIANTS
from tests.support import play
from tests.support.patching import applied

pytestmark = pytest.mark.usefixtures("rare_collections")
UNCHECKED = partial(build, check="off")
# Each of these takes seconds.
SLOW = ("size/heavy-servers", "size/many-iterations", "size/deep-q", "size/late-requests")
# For two-eps: the least sizes, and the least counts of branches, that a script has to reach.
PURPOSE = {
    "size/late-requests": {"requests": 70_000},
    "size/far-servers": {"servers": 70_000, "flow.path": 50},
    "size/far-evictions": {"servers": 70_000, "two_eps.rebalance": 1},
    "size/many-servers": {"two_eps.rebalance": 50},
    "size/many-iterations": {"flow.chain": 2**16, "flow.path": 2, "flow.long_path": 2**8},
    "size/many-colours": {"pieces_in_an_instance": 1025, "moves": 1025},
    "size/deep-q": {"q_depth": 11_000, "free": 12_000, "moves": 11_000},
    "size/evicted-often": {"two_eps.rebalance": 300},
    "size/many-overloads": {"overloaded_servers": 9},
    "size/balanced-merges": {"pieces_in_an_instance": 2049},
    "size/half-linked": {"two_eps.held_inside": 1000, "two_eps.rebalance": 1},
    "size/traffic-130-colours": {"two_eps.mono_case_1": 20, "pieces_in_an_instance": 17},
    "size/traffic-k-200": {"two_eps.evicted_piece_returns": 5, "two_eps.mono_case_3": 5},
    "size/traffic-at-the-limit": {"two_eps.rebalance": 50},
    "size/many-recalls": {"two_eps.evicted_piece_returns": 1, "load": 2**15 + 1},
    "size/few-light-servers": {"two_eps.rebalance": 1},
    "size/many-evictions": {"moves": 2200},
    "size/evicted-piece": {"two_eps.evicted_piece_returns": 1, "two_eps.rebalance": 2},
    "size/heavy-servers": {
        **dict.fromkeys(("moves", "piece"), 2**17 + 1),
        "load": 2**18 + 1,
        "processes": 2**19 + 1,
        "two_eps.evicted_piece_returns": 1,
    },
}


def each_case(algorithm, level="paper", quick=()):
    return [
        pytest.param(algorithm, name, marks=[pytest.mark.deep] * (name in set(SLOW) - set(quick)))
        for name in scripted_cases(algorithm, level)
    ]


def obeys_the_restriction(session):
    instance = session.setup.instance
    sizes = list(map(len, session.judge.components.nontrivial()))
    return pack(sizes, instance.k, instance.servers).verdict == "yes"


@pytest.mark.parametrize(
    ("algorithm", "name"),
    [
        *each_case("two-eps", quick=set(SLOW) - {"size/heavy-servers"}),
        *each_case("one-eps"),
        *each_case("components"),
    ],
)
def test_the_reference_takes_a_scripted_case_to_its_end(algorithm, name):
    scripted = scripted_cases(algorithm, "paper")[name]
    session = Session(SubjectUnderTest(UNCHECKED), scripted.setup(algorithm))
    play(
        session, scripted.play(Dealer(session.judge, scripted.shuffled))
    )  # raises if it runs out of processes
    assert obeys_the_restriction(session)
    reached = session.sizes() + session.branches()
    purpose = PURPOSE.get(name, {}) if algorithm == "two-eps" else {}
    assert {key: min(reached[key], least) for key, least in purpose.items()} == purpose
    if name.startswith("limit/"):
        assert reached["load"] == session.setup.load_limit
    if "threshold" in name:
        stops = ("two_eps.stop_at_path", "two_eps.stop_at_merge")
        assert reached["one_eps.switch"] or all(reached[stop] == 1 for stop in stops)


@pytest.mark.deep
@pytest.mark.parametrize(
    ("algorithm", "variant"),
    [
        *((name, None) for name in ALGORITHMS if name not in ("two-eps", "one-eps", "components")),
        *((VARIANTS[v].algorithm, v) for v in VARIANTS if VARIANTS[v].algorithm != "two-eps"),
    ],
)
def test_the_other_algorithms_and_variants_pass_the_large_cases(algorithm, variant):
    """They run in this process. The variants of `two-eps` take them in one, in a test below."""
    cases = [
        c for name, c in scripted_cases(algorithm, "paper").items() if name.startswith("size/")
    ]
    assert cases
    with applied(VARIANTS[variant].edits if variant else ()):
        for scripted in cases:
            session = Session(SubjectUnderTest(UNCHECKED), scripted.setup(algorithm))
            assert play(session, scripted.requests(session.judge))


def test_every_purpose_has_its_case():
    assert PURPOSE.keys() <= scripted_cases("two-eps", "paper").keys()


def test_floating_point_does_round_those_limits_wrongly():
    (k, _), *_ = ROUNDED_WRONGLY
    a, b, c = (int(e.split("/")[0]) / int(e.split("/")[1]) for _, e in ROUNDED_WRONGLY[:3])
    assert (int((2 + a) * k), int(b * k), int((1 + c) * k)) == (230 - 1, 29 - 1, 115 - 1)


@pytest.mark.parametrize(("algorithm", "name"), each_case("two-eps"))
def test_other_tie_breaks_pass_and_are_made_to_evict(algorithm, name):
    scripted = scripted_cases(algorithm, "paper")[name]
    with applied(VARIANTS["all-other-choices"].edits):
        session = Session(SubjectUnderTest(UNCHECKED), scripted.setup(algorithm))
        play(session, scripted.requests(session.judge))
    assert obeys_the_restriction(session)
    if name.startswith("limit/") and session.setup.epsilon < 1:
        assert session.sizes()["load"] == session.setup.load_limit


class Stays:
    def __init__(self, setup):
        pass

    def serve(self, u, v):
        return {}


@pytest.mark.parametrize(("algorithm", "name"), each_case("two-eps", "model"))
def test_a_scripted_case_ends_against_a_subject_that_never_moves(algorithm, name):
    scripted = scripted_cases(algorithm, "model")[name]
    session = Session(SubjectUnderTest(Stays, "model"), scripted.setup(algorithm))
    play(session, scripted.requests(session.judge))
    assert 0 < len(session.requests) < 250_000  # the reference needs up to 203,419
    assert obeys_the_restriction(session)


@pytest.mark.parametrize(
    ("k", "servers", "ratio"),
    [(400, 40, 4.9), pytest.param(10_000, 200, 18.6, marks=pytest.mark.deep)],
)
def test_repeated_eviction_reaches_the_published_ratio(k, servers, ratio):
    summary = evict_repeatedly(k, servers)
    assert round(summary.cost / (k**0.5 * summary.lower_bound), 1) == ratio
