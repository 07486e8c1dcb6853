"""The search for sequences, and `flowpart_fuzz.hunt`."""

import os
import subprocess
import sys
from decimal import Decimal
from fractions import Fraction
from functools import partial
from math import inf, nan, sqrt
from random import Random

import numpy as np
import pytest

from flowpart import InputError, Instance, Setup, Violation, build
from flowpart_fuzz import hunt
from flowpart_fuzz.harness.reach import Reach
from flowpart_fuzz.harness.session import CaseFailedError, Session, SubjectUnderTest
from flowpart_fuzz.hunting.bins import Bins
from flowpart_fuzz.hunting.motifs import HUB, Cast, Order, Role, Stage, motif_of
from flowpart_fuzz.hunting.pools import Pool
from flowpart_fuzz.hunting.pursuit import Pursuit
from flowpart_fuzz.plans import ground_for
from flowpart_spec.components import Components
from flowpart_spec.contenders import Contender
from flowpart_spec.packing.restriction import pack
from tests.support import ROOT, play
from tests.support.rent_or_buy import RentOrBuy

UNCHECKED = partial(build, check="off")
HOST, GUEST, OTHER = Role(0, HUB), Role(1, 1), Role(2, 2)


def per_root_k_and_path(summary):
    return summary.cost / (sqrt(summary.k) * summary.lower_bound) if summary.lower_bound else None


def is_restricted(setup, requests):
    instance = setup.instance
    sizes = list(map(len, Components(instance, requests).nontrivial()))
    return pack(sizes, instance.k, instance.servers).verdict == "yes"


def played(stage, algorithm="two-eps", k=8, servers=4):
    session = Session(SubjectUnderTest(UNCHECKED), Setup(algorithm, Instance(k, servers)))
    cast = Cast(session.judge, 0, Bins(session.setup.instance, session.judge.components))
    loads = []  # of the hub, before each request
    for u, v in cast.requests(stage):
        loads.append(session.judge.replay.loads[0])
        session.serve(u, v)
    return session.requests, loads


def test_each_repetition_has_fresh_processes_and_takes_turns_among_the_servers():
    requests, _ = played(Stage(((HOST, GUEST), (HOST, OTHER)), 3))
    assert requests == [(0, 16), (0, 24), (1, 25), (1, 8), (2, 9), (2, 17)]


def test_halving_merges_components_of_equal_size():
    links = ((HOST, HOST._replace(is_ahead=True)),)
    requests, _ = played(Stage(links, 7, Order.HALVING))
    assert requests == [(0, 1), (2, 3), (4, 5), (6, 7), (1, 2), (5, 6), (3, 4)]


def test_a_request_is_repeated_only_while_it_stays_remote():
    stage = Stage(((HOST, GUEST),), 1, patience=3)
    assert (played(stage)[0], played(stage, "never")[0]) == ([(0, 16)], [(0, 16)] * 3)


@pytest.mark.parametrize("room", [0, 2])
def test_a_filler_brings_the_hub_to_the_brink_before_the_motif(room):
    filler = (HOST, GUEST), (HOST, OTHER), (HOST, Role(3, 3))
    stage = Stage(((Role(4, HUB), Role(5, 1)),), 1, filler=filler, room=room)
    _, loads = played(stage, "components", servers=6)
    assert loads[-1] == 18 - room


def test_histories_of_one_shape_give_one_motif():
    home = Instance(4, 3).home
    motif = motif_of([(5, 9), (1, 5)], home, hub=0)
    assert motif == motif_of([(8, 7), (3, 8)], home, hub=0)
    assert motif != motif_of([(8, 7), (8, 3)], home, hub=0)


def test_bins_refuse_what_cannot_be_packed():
    instance = Instance(3, 2)
    components = Components(instance)
    bins, admitted = Bins(instance, components), []
    for u, v in [(0, 1), (2, 3), (4, 5), (0, 2), (0, 4), (2, 5), (1, 4)]:
        if bins.admit(u, v):
            components.join(u, v)
            admitted.append((u, v))
    assert admitted == [(0, 1), (2, 3), (0, 4), (2, 5), (1, 4)]
    assert sorted(map(sorted, bins.packing())) == [[0, 1, 4], [2, 3, 5]]


def test_a_pool_keeps_the_best_recipe_for_each_amount_of_work():
    pool = Pool()
    for value, work in [(1, 10), (2, 50), (1, 20), (3, 40), (0.5, 5)]:
        pool.offer(value, work, (value, work), size=1)
    assert {pool.pick(Random(seed)) for seed in range(99)} == {(0.5, 5), (1, 10), (3, 40)}


@pytest.mark.parametrize(
    ("contender", "unrestricted", "verdicts"),
    [
        (Contender("two-eps"), False, {True}),
        (Contender("learn"), False, {True}),
        (Contender("crep"), False, {True, False}),
        (Contender("mine", Fraction(2)), False, {True}),
        (Contender("mine", Fraction(2)), True, {True, False}),
    ],
)
def test_sequences_obey_the_restriction_unless_they_need_not(contender, unrestricted, verdicts):
    def subject(setup):
        return UNCHECKED(Setup("affinity", setup.instance) if contender.is_own else setup)

    ground = ground_for(contender, unrestricted)
    pursuit = Pursuit(contender, SubjectUnderTest(subject, "model"), ground, Reach())
    sessions = {id(session): session for session in pursuit.advance(4000, seed=1)}
    assert len(sessions) > 20
    assert {is_restricted(s.setup, s.requests) for s in sessions.values()} == verdicts


def test_a_failure_is_raised_again_until_it_is_mended():
    care, contender = ["careless"], Contender("two-eps")
    tested = SubjectUnderTest(
        lambda setup: RentOrBuy(setup.instance.home, setup.load_limit, 1, "u", *care), "model"
    )
    pursuit, cases = Pursuit(contender, tested, ground_for(contender), Reach()), []
    for work in (20_000, 0):
        with pytest.raises(CaseFailedError, match="load_within_limit") as caught:
            list(pursuit.advance(work, seed=0))
        cases.append(caught.value.case)
    assert cases[0] == cases[1]
    care[:] = ["careful"]
    assert next(pursuit.advance(1, seed=0)).requests == []


@pytest.mark.parametrize("seed", range(3))
def test_it_refutes_a_conjecture_with_a_trace_that_needs_every_request(seed):
    def refutes(requests):
        algorithm = build(found.setup)
        scores = (
            algorithm.serve(*r) and per_root_k_and_path(algorithm.summary()) for r in requests
        )
        return any(score and score > 2.4 for score in scores)

    found = hunt(UNCHECKED, per_root_k_and_path, above=2.4, seed=seed)
    again = build(found.setup, "full")
    play(again, found.requests)
    assert again.summary() == found.summary
    assert found.value == per_root_k_and_path(found.summary) > 2.4
    assert is_restricted(found.setup, found.requests)
    requests = found.requests
    assert not any(refutes(requests[:at] + requests[at + 1 :]) for at in range(len(requests)))


def test_one_seed_gives_one_result_in_any_process():
    def result(seed, hash_seed):
        code = (
            "import flowpart, flowpart_fuzz as f;"
            f"print(f.hunt(flowpart.build, lambda s: s.cost, effort=2000, seed={seed}).requests)"
        )
        environment = os.environ | {"PYTHONHASHSEED": hash_seed}
        return subprocess.check_output([sys.executable, "-c", code], cwd=ROOT, env=environment)

    assert result(5, "1") == result(5, "2") != result(6, "1")


def test_it_keeps_to_the_given_sizes_and_effort():
    seen = []
    hunt(UNCHECKED, lambda s: seen.append(s) or 0, effort=3000, k=7, epsilon="1/3")
    assert {(summary.k, summary.epsilon) for summary in seen} == {(7, "1/3")}
    assert len({summary.servers for summary in seen}) > 2
    assert 1500 < len(seen) <= 3000


def test_a_true_conjecture_survives_at_its_best_value():
    found = hunt(UNCHECKED, lambda s: s.max_load, above=18, effort=5000, k=8, epsilon="1/4")
    assert found.value == found.summary.max_load == 18


@pytest.mark.parametrize("value", [-3, True, Fraction(1, 2), Decimal("1.5"), np.float32(2), inf])
def test_any_kind_of_number_is_a_score(value):
    found = hunt(UNCHECKED, lambda _: value, effort=100)
    assert (found.value, len(found.requests)) == (float(value), 1)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"score": lambda s: 1 / 0}, "(?s)raised ZeroDivisionError.*given Summary.*Return None"),
        ({"score": lambda s: sys.exit(3)}, "raised SystemExit"),
        ({"score": lambda s: "3"}, "returns must be a number, and is '3'"),
        ({"score": lambda s: nan}, "must be a number, and is nan"),
        ({"score": lambda s: np.ones(2)}, "must be a number"),
        ({"score": lambda s: None}, "none of the runs had a value"),
        ({"score": "cost"}, "must be a function"),
        ({"above": nan}, "above must be a number"),
        ({"effort": 0}, "the effort must be a whole number"),
        ({"seed": -1}, "the seed must be"),
        ({"k": 0}, "k must be"),
        ({"epsilon": "much"}, "much"),
        ({"unrestricted": True}, "need not serve unrestricted"),
        ({"algorithm": "ppl", "k": 1000}, "512"),
    ],
)
def test_a_bad_argument_is_named(arguments, message):
    with pytest.raises(InputError, match=message):
        hunt(UNCHECKED, **{"score": lambda s: s.cost, "effort": 200} | arguments)


def test_a_subject_that_overloads_a_server_raises_with_a_short_trace():
    def careless(setup):
        return RentOrBuy(setup.instance.home, setup.load_limit, 3, "u", "careless")

    with pytest.raises(Violation, match="load_within_limit") as caught:
        hunt(careless, lambda s: s.cost, k=4, augmentation="5/4", name="careless")
    assert "shortest trace found, of length 6:" in caught.value.__notes__[0]
