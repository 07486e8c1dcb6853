"""The exhaustive check: its published figures, its reductions, and that it finds faults."""

import pickle
import re
from itertools import product

import pytest

from flowpart import RefusedRequestError, Violation, build
from flowpart._core.flow import Flow, Piece
from flowpart._core.two_eps import TwoEps
from flowpart_fuzz.harness.session import CaseFailedError
from flowpart_spec.ledger.statements import ledger
from proofs_notes import exhaustive
from proofs_notes.abstraction import Spending, UnsoundError, require_links_agree, shape
from proofs_notes.exhaustive import LARGE, MODELS, SMALL, explore
from tests.faults.seeded.catalogue import FAULTS
from tests.support import ROOT, play
from tests.support.patching import Edit, applied

NOTES = ROOT / "proofs_notes"
DEEP, LONGEST = [pytest.mark.deep], [pytest.mark.longest]
WITHOUT_A_BOUND = {"4.2", "4.3", "4.4", "4.5", "6.2", "6.3", "6.4", "6.5"}


@pytest.mark.parametrize(
    "name",
    [*SMALL, *(pytest.param(n, marks=LONGEST if n == "two-eps-4+4" else DEEP) for n in LARGE)],
)
@pytest.mark.slow
def test_every_reachable_state_keeps_the_contracts(name):
    found = explore(MODELS[name])
    figures = f"| {found.iterations} | {len(found.states):,} | {found.transitions:,} |"
    (published,) = re.findall(
        rf"^\| `{re.escape(name)}` .*", (NOTES / "exhaustive.md").read_text(), re.M
    )
    assert figures in published
    purpose = {"two-eps-k3": {"two_eps.rebalance"}, "two-eps-7+1": {"two_eps.mono_case_3"}}
    assert purpose.get(name, set()) <= found.branches
    for statement in ledger():
        for evidence in statement.evidence:
            if evidence.ref == name and statement.id not in WITHOUT_A_BOUND:
                assert round(100 * found.meter.used[evidence.reading]) == evidence.percent > 0


@pytest.mark.deep
@pytest.mark.parametrize(
    "setup",
    [
        exhaustive._setup("flow", 2, (2, 2, 1)),
        exhaustive._setup("two-eps", 5, (3, 2), stop_at=4),
    ],
)
def test_the_reductions_lose_no_shape_and_no_worst_cost(setup):
    """Against a search that keeps names and all costs, and tries every request."""
    pairs = list(product(range(setup.instance.processes), repeat=2))
    seen, worst, stack = set(), {}, [build(setup, "off")]
    while stack:
        state = stack.pop()
        spending = Spending.of(state)
        name = tuple(shape(state, (p,)) for p in range(setup.instance.processes)), spending
        links = tuple(
            sorted(
                (g, h)
                for p in state.membership.piece_of
                if p and p.flow
                for g, (h, _) in p.flow._pulled_by.items()
            )
        )
        if (name, links) in seen:
            continue
        seen.add((name, links))
        worst.setdefault(shape(state), []).append(spending)
        frozen = pickle.dumps(state)
        for u, v in pairs:
            successor = pickle.loads(frozen)
            try:
                successor.serve(u, v)
            except RefusedRequestError:
                continue
            stack.append(successor)
    reduced = explore(setup).states
    assert reduced.keys() == worst.keys()
    assert all(s.is_covered_by(reduced[key]) for key in worst for s in worst[key])


@pytest.mark.parametrize(
    ("fault", "model"),
    [
        ("frees-the-endpoints", "flow-4+4"),
        ("keeps-stale-q", "flow-4+4"),
        ("does-not-recall", "flow-4+4"),
        ("merge-drops-q", "two-eps-3+3"),
        ("no-hysteresis-leaves-early", "two-eps-3+3"),
        ("not-examined-after-recall", "two-eps-3+3"),
        pytest.param("rebalances-late", "two-eps-k3", marks=pytest.mark.deep),
    ],
)
def test_the_exhaustive_check_finds_seeded_faults(fault, model):
    with applied(FAULTS[fault].edits), pytest.raises(CaseFailedError) as caught:
        explore(MODELS[model])
    assert isinstance(caught.value.cause, Violation)


@pytest.mark.deep
def test_a_cluster_that_drops_off_the_schedulers_list_is_followed_to_an_overload():
    grows = "self.costs.large += 1"
    drops = f"self._scheduler.delist(cluster); {grows}"
    with applied([Edit(TwoEps, "_merge_with_large", grows, drops)]):
        with pytest.raises(Violation, match="load_within_limit"):
            play(build(MODELS["two-eps-k3"]), [(5, 1), (3, 6), (3, 7), (0, 5)])
        with pytest.raises(CaseFailedError) as caught:
            explore(MODELS["two-eps-k3"])
    assert caught.value.kind == "load_within_limit"


def test_a_search_that_was_not_sound_does_not_pass():
    stays_listed = Edit(
        TwoEps,
        "_absorb",
        "self._scheduler.move_and_delist(piece,",
        "self._placement.move(piece.members,",
    )
    with applied([stays_listed]), pytest.raises(CaseFailedError, match="a cluster that is gone"):
        explore(exhaustive._setup("two-eps", 2, (2, 2)))


def opened():
    """Process 3 is a guest of 1, and 0 is in the special piece."""
    subject = build(MODELS["two-eps-3+3"], "full")
    play(subject, [(0, 3), (3, 1)])
    return subject


@pytest.mark.parametrize(
    "change",
    [
        lambda s: s._scheduler._movable[0].clear(),
        lambda s: s._scheduler._movable[1].add(s.membership.piece_of[0]),
        lambda s: s._placement.loads.reverse(),
        lambda s: s._placement.overloaded.add(1),
    ],
)
def test_the_shape_shows_the_state_of_the_scheduler(change):
    subject = opened()
    change(subject)
    assert shape(subject) != shape(opened())


@pytest.mark.parametrize(
    ("change", "problem"),
    [
        (lambda s: s.membership.piece_of[1].members.add(5), "a piece's members"),
        (lambda s: s.latest_flow.pieces.pop(None), "a procedure's pieces"),
        (lambda s: s.latest_flow._pulled_by.update({0: (1, 2)}), "a guest"),
        (lambda s: s.membership.free.add(5), "a free process"),
        (lambda s: s._scheduler._movable[1].add(Piece(None, {5}, None)), "a cluster that is gone"),
        (lambda s: vars(s._placement._lightest).update(one=lambda: -1), "as the lightest"),
        (lambda s: s._placement.move([5], 0), "left over"),
    ],
)
def test_what_a_shape_would_not_show_is_refused(change, problem):
    subject = opened()
    require_links_agree(subject)
    change(subject)
    with pytest.raises(UnsoundError, match=problem):
        require_links_agree(subject)


def test_every_field_of_the_state_is_accounted_for():
    """A new field needs a place in the shape, or a reason in exhaustive.md why it needs none."""
    in_the_shape = """membership piece_of free flow pieces colour members guests server size
        in_coloured_cluster free_count _pulled_by _placement server_of loads overloaded origin
        _scheduler _movable"""
    fixed_or_aliases = """_setup _options home _k _threshold _settled _overflow _membership
        _kept_with _also_with _processes _lightest _on_violation _choices"""
    read_by_no_rule = """_time _paths _communications _unlearned costs cost migrations max_load
        branches latest_flow audit _checks _violation _servers_seen"""
    found = set()
    for subject in (opened(), build(MODELS["flow-4+4"], "full")):
        parts = (
            subject,
            subject.membership,
            subject._placement,
            getattr(subject, "_scheduler", subject),
        )
        found.update(*map(vars, parts), Flow.__slots__, Piece.__slots__)
    assert found == set(f"{in_the_shape} {fixed_or_aliases} {read_by_no_rule}".split())
