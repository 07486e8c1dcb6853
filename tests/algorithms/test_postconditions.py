"""Each decorator on the transitions of FLOW and `two-eps` catches something that needs it."""

import inspect
import re
import subprocess
import sys
import threading
from contextvars import copy_context
from unittest import mock

import pytest

from flowpart import Instance, Violation, create, create_flow
from flowpart._core.flow import Flow
from flowpart._core.two_eps import TwoEps
from flowpart_spec.checking.audit import Check
from tests.support import ROOT, play
from tests.support.patching import Edit, applied
from tests.support.tampering import ON_A_PROCEDURE, ON_TWO_EPS, OPENING, through_the_special_piece

# The path that a collision of 2 and 41 returns at request 3, in place of the right one.
WRONG_PATHS = {
    "path_is_simple": "Path(2, (2,))",
    "path_joins_two_servers": "Path(2, ())",
    "paths_are_edge_disjoint": "Path(0, (1,))",
}


def opened(algorithm, claim):
    play(algorithm, OPENING)
    if claim == "flow_cost_within_half_square":
        play(algorithm, [(2, 21), (2, 0), (1, 20)])
    return algorithm


def flow_request(claim):
    """One transition of FLOW, and nothing around it."""
    algorithm = opened(create_flow(Instance(20, 3), check="full"), claim)
    time, flow = algorithm.summary().requests + 1, algorithm.latest_flow
    if claim in WRONG_PATHS:
        returned = "Change(recalled, special, sources, "
        with applied([Edit(Flow, "_collide", f"{returned}path", returned + WRONG_PATHS[claim])]):
            return flow.request(2, 41, time)
    ON_A_PROCEDURE[claim](algorithm)
    return flow.request(50, 51, time)


def two_eps_change(claim):
    """One transition of `two-eps` in another procedure, which FLOW's own contracts do not see."""
    algorithm = opened(create("two-eps", Instance(20, 3), check="full"), claim)
    algorithm.serve(50, 51)
    ON_TWO_EPS[claim](algorithm)
    algorithm.membership.audit = None  # F and P are shared, so FLOW would see those
    return algorithm._change(52, 53, algorithm.summary().requests + 1)


CASES = [
    *((Flow, "request", flow_request, claim) for claim in ON_A_PROCEDURE | WRONG_PATHS),
    *((TwoEps, "_change", two_eps_change, claim) for claim in ON_TWO_EPS),
]
each_decorator = pytest.mark.parametrize(
    ("owner", "method", "transition", "claim"),
    [pytest.param(*case, id=f"{case[0].__name__}-{case[-1]}") for case in CASES],
)


def failing_claim(transition, claim):
    try:
        transition(claim)
    except Violation as violation:
        return violation.claim
    return None


@each_decorator
def test_the_decorator_fires(owner, method, transition, claim):
    assert failing_claim(transition, claim) == claim


@each_decorator
def test_without_the_decorator_nothing_else_makes_its_claim(owner, method, transition, claim):
    (line,) = re.findall(rf"@ensure\(\w+\.{claim}\).*\n", inspect.getsource(vars(owner)[method]))
    with applied([Edit(owner, method, line, "")]):
        assert failing_claim(transition, claim) != claim


@pytest.mark.parametrize("method", [Flow.request, TwoEps._change])
def test_every_icontract_postcondition_has_a_case(method):
    attached = [check.claim.__name__ for check in method.checks]
    cases = [claim for owner, name, _, claim in CASES if getattr(owner, name) is method]
    assert sorted(attached) == sorted(cases)


@pytest.mark.parametrize("name", ["two-eps", "one-eps"])
def test_serve_runs_the_decorators_in_full_mode_only(name):
    def serve_with_a_bad_q(check):
        algorithm = opened(create(name, Instance(20, 3), check=check), None)
        through_the_special_piece(algorithm)
        return algorithm.serve(50, 51)

    assert serve_with_a_bad_q("step").moves == ()
    with pytest.raises(Violation, match=r"Invariant 4.2 ii\) fails at request 3"):
        serve_with_a_bad_q("full")


def test_the_decorators_stay_on_under_python_o():
    program = f"from {__name__} import flow_request; flow_request('two_free_per_path')"
    done = subprocess.run([sys.executable, "-O", "-c", program], capture_output=True, cwd=ROOT)
    assert b"two_free_per_path (Lemma 4.5) fails" in done.stderr


def test_a_thread_that_shares_the_context_skips_no_contract():
    """`asyncio.to_thread` copies the context. One thread waits in a contract, and one goes on."""
    inside, may_go_on = threading.Event(), threading.Event()
    waiting, other = (create_flow(Instance(2, 2), check="full") for _ in range(2))
    create_flow(Instance(2, 2), check="full").serve(0, 2)
    holds = Check.holds

    def held_up(check, now):
        if threading.current_thread() is thread:
            inside.set()
            may_go_on.wait(60)
        seen.append((threading.current_thread() is thread, check.claim.__name__))
        return holds(check, now)

    seen = []
    thread = threading.Thread(target=copy_context().run, args=(waiting.serve, 0, 2))
    with mock.patch.object(Check, "holds", held_up):
        thread.start()
        inside.wait(60)
        copy_context().run(other.serve, 0, 2)
        may_go_on.set()
        thread.join()
    assert [c for there, c in seen if not there] == [c for there, c in seen if there]
    assert (False, "two_free_per_path") in seen
