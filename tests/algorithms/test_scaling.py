"""No algorithm does work in proportion to k or ℓ at each request, and the shortcuts change no move.

Work is counted, in lines of Python and in passes over the loads, and never timed.
"""

import sys

import pytest
from hypothesis import given
from hypothesis import strategies as st

from benchmarks.traffic import TRAFFIC, UNLIMITED
from flowpart import Instance, create
from flowpart._core.closing_table import affinity
from flowpart._core.lightest import Lightest
from flowpart_spec.checking.loads import LoadRange
from flowpart_spec.checking.replay import Replay
from flowpart_spec.problem import Step
from tests.faults.blind.general import ALGORITHMS as NAIVE
from tests.support import play


def lines_run(name, traffic, k, servers):
    algorithm = create(name, Instance(k, servers), on_violation="remote")
    requests, count, before = TRAFFIC[traffic](k * servers), 0, sys.gettrace()

    def count_a_line(frame, event, argument):
        nonlocal count
        count += 1
        return count_a_line

    sys.settrace(count_a_line)
    try:
        play(algorithm, requests)
    finally:
        sys.settrace(before)
    return count


@pytest.mark.parametrize(
    ("name", "traffic", "small", "large"),
    [
        ("affinity", "hub", (20, 4), (200, 4)),
        ("learn-phases", "hub", (4, 20), (4, 200)),
        ("learn-phases", "uniform", (4, 30), (4, 300)),
        ("learn", "uniform", (4, 30), (4, 300)),
    ],
)
def test_ten_times_the_size_runs_at_most_fifteen_times_the_lines(name, traffic, small, large):
    assert lines_run(name, traffic, *large) <= 15 * lines_run(name, traffic, *small)


@pytest.mark.parametrize("name", UNLIMITED)
def test_the_loads_are_not_gone_through_at_each_request(name, monkeypatch):
    passes, initial_loads = [], Instance.initial_loads

    class Watched(list):
        def __iter__(self):
            passes.append(len(self))
            return super().__iter__()

    monkeypatch.setattr(Instance, "initial_loads", lambda self: Watched(initial_loads(self)))
    algorithm = create(name, Instance(4, 200), on_violation="remote")
    passes.clear()
    requests = TRAFFIC["hub"](800)[:200] + TRAFFIC["uniform"](800)[:400]
    play(algorithm, [pair for pair in requests for _ in range(3)])
    assert len(passes) <= 30


@given(st.lists(st.tuples(st.integers(0, 5), st.integers(-3, 3), st.integers(0, 7))))
def test_the_lightest_servers_are_those_of_a_sort(changes):
    loads = [4] * 6
    lightest = Lightest(loads)
    for server, change, count in changes:
        loads[server] += change
        lightest.lowered.update([server] * (change < 0))
        if count:
            assert lightest.several(count) == sorted(range(6), key=loads.__getitem__)[:count]


@given(st.lists(st.lists(st.tuples(st.integers(0, 11), st.integers(0, 3)))))
def test_the_range_of_loads_follows_a_replay(steps):
    replay, loads = Replay(Instance(3, 4), 12), LoadRange(Instance(3, 4))
    for moves in steps:
        replay.follow(0, 1, Step(moves))
        loads.update(replay)
        assert (loads.least, loads.most) == (min(replay.loads), max(replay.loads))


@pytest.mark.parametrize("few", [0, 3, affinity._FEW_PARTNERS])
@pytest.mark.parametrize("traffic", TRAFFIC)
@pytest.mark.parametrize(("k", "servers"), [(12, 4), (4, 12)])
def test_affinity_moves_as_its_naive_version_does(few, traffic, k, servers, monkeypatch):
    monkeypatch.setattr(affinity, "_FEW_PARTNERS", few)
    instance = Instance(k, servers)
    ours = create("affinity", instance)
    naive = NAIVE["affinity"](ours.setup)
    for u, v in TRAFFIC[traffic](k * servers) * 2:
        assert list(ours.serve(u, v).moves) == sorted(map(tuple, naive.serve(u, v)["moves"]))
