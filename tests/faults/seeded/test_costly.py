"""Level `paper` fails a cost of a higher order and passes a constant factor. `exact` fails both."""

import shlex
from functools import partial

import pytest

from flowpart import build
from flowpart_fuzz.harness.session import CaseFailedError, Session, SubjectUnderTest
from flowpart_fuzz.scripted.learn import LEARN
from tests.faults.seeded.costly import COSTLY, command
from tests.support import ROOT

GROWS = "cost_grows_as_guaranteed"


def deep(*values):
    return pytest.param(*values, marks=pytest.mark.deep)


@pytest.fixture
def conform(flowpart, monkeypatch):
    monkeypatch.setenv("PYTHONPATH", str(ROOT), prepend=":")
    return lambda name, options: flowpart(f"conform --timeout 60 {options} --", command(name))


def cases(done, status):
    return [case for case in done.json["cases"] if case["status"] == status]


@pytest.mark.parametrize(
    ("name", "algorithm", "family"),
    [
        ("never-goes-home", "learn", "lopsided-by-k"),
        deep("larger-to-smaller", "learn", "lopsided-by-k"),
        deep("never-goes-home", "components", "lopsided-by-k"),
        deep("larger-to-smaller", "components", "lopsided-by-k"),
        deep("larger-to-smaller", "one-eps", "lopsided-by-k"),
        deep("larger-to-smaller", "learn-phases", "lopsided-by-k"),
        deep("v-to-u", "one-eps", "lopsided-by-k"),
        deep("follows-any-majority", "one-eps", "lopsided-by-k"),
        deep("repacks-everything", "one-eps", "lopsided-by-servers"),
        deep("repacks-everything", "learn", "lopsided-by-servers"),
    ],
)
def test_a_cost_of_a_higher_order_fails_at_level_paper(conform, name, algorithm, family):
    (failed,) = cases(
        conform(name, f"--algorithm {algorithm} --only growth/{family} --json"), "failed"
    )
    assert (failed["claim"], failed["repeatable"]) == (GROWS, True)
    last = failed["costs"][-1]
    assert last["cost"] > 16 * last["guarantee"] > 16 * last["reference_cost"]


@pytest.mark.deep
def test_the_replay_of_such_a_failure_fails_too_and_shows_the_costs(conform, flowpart):
    done = conform("repacks-everything", "--algorithm learn --only growth/strays-by-k --json")
    (failed,) = cases(done, "failed")
    again = flowpart(shlex.split(failed["replay"])[1:])
    assert (again.status, GROWS in again.out) == (1, True)
    assert "k = 32 on 2 servers: cost " in again.out
    assert "the reference's 4, guarantee 80" in again.out


@pytest.mark.parametrize(
    ("name", "algorithm", "families", "factor"),
    [
        ("stirs", "learn", "growth/lopsided-by-k", 20),
        deep("stirs", "learn", "growth", 20),
        deep("stirs", "one-eps", "growth", 20),
        deep("goes-home-late", "learn", "growth", 0),
        deep("never-goes-home", "one-eps", "growth", 0),  # Lemma 5.2 needs no vote
    ],
)
def test_a_constant_factor_passes_at_level_paper(conform, name, algorithm, families, factor):
    done = conform(name, f"--algorithm {algorithm} --only {families} --json")
    measured = [cost for case in cases(done, "passed") for cost in case["costs"]]
    assert (done.status, done.json["reached"]["too_slow"]) == (0, [])
    assert max(cost["cost"] / cost["reference_cost"] for cost in measured) > factor


@pytest.mark.parametrize("algorithm", ["learn", "one-eps", "learn-phases"])
def test_a_repack_from_scratch_fails_at_level_exact(algorithm):
    with COSTLY["repacks-from-scratch"]():
        tested = SubjectUnderTest(partial(build, check="off"), "exact", partial(build, check="off"))
        scripted = LEARN["learn/one-repack-among-many"]
        session = Session(tested, scripted.setup(algorithm))
        with pytest.raises(CaseFailedError) as caught:
            for u, v in scripted.requests(session.judge):
                session.serve(u, v)
    assert caught.value.kind == "last_resort_is_near_enough"


@pytest.mark.deep
def test_conform_finds_a_repack_from_scratch_over_the_protocol(conform):
    done = conform("repacks-from-scratch", "--algorithm learn --level exact --skip size --json")
    assert cases(done, "failed")[0]["claim"] == "last_resort_is_near_enough"
