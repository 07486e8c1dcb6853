"""The aimed state machines against the reference in mode `full`, and the machines themselves."""

import shlex
import subprocess
from collections import Counter
from functools import partial
from types import SimpleNamespace
from unittest import mock

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from hypothesis.stateful import run_state_machine_as_test

from flowpart import Algorithm, InputError, Instance, Setup, build
from flowpart._core.one_eps import OneEps
from flowpart_fuzz import machine_for
from flowpart_fuzz.aims.scenarios import InstanceRange, scenarios
from flowpart_fuzz.fuzzing import bind, find_failure, reporter
from flowpart_fuzz.harness.branches import BRANCHES, branches_of
from flowpart_fuzz.harness.case import Case
from flowpart_fuzz.harness.defaults import FAILURES
from flowpart_fuzz.harness.reach import Reach
from flowpart_fuzz.harness.session import CaseFailedError, Session, SubjectUnderTest
from flowpart_fuzz.machines.base import BaseMachine
from flowpart_fuzz.plans import PLANS
from flowpart_spec.components import Components
from flowpart_spec.description import DESCRIPTIONS
from flowpart_spec.packing.restriction import pack
from tests.faults.seeded.survey import CHECKED_REFERENCE
from tests.support import FLOWPART, ROOT, play
from tests.support.marks import is_deep
from tests.support.patching import Edit, applied
from tests.support.reach_report import ReachReport, as_property
from tests.support.tampering import ON_TWO_EPS, OPENING

# Sequences for each of the profile's examples, and shards of the deep profile. The default is 1.
SEQUENCES = {
    "two-eps": 2,
    "one-eps": 1.5,
    "learn": 2,
    "components": 0.4,
    "never": 0.1,
    "repack": 0.1,
    "crep": 0.5,
    "learn-phases": 0.8,
    "repack-phases": 0.4,
    "ppl": 0.2,
    "affinity": 0.3,
}
MOST_QUICK_SEQUENCES = 60
SHARDS = {"two-eps": 2}
RUNS = [
    pytest.param(name, {}, id=f"{name}-{shard}", marks=[pytest.mark.deep] * (shard > 0))
    for name in DESCRIPTIONS
    for shard in range(SHARDS.get(name, 1))
]
# The rarest branch is the return of an evicted piece. One shard plays only its aim, on its ground.
OTHER_RULES = """repeat_motifs scatter tournament chain_to_a_long_path swing_a_piece
    evict_one_cluster_repeatedly"""
RETURNS = dict.fromkeys(OTHER_RULES.split()) | {"work_of_hunting": 0}
RETURNS["scenarios"] = scenarios("two-eps", InstanceRange(("hub",), general=0))
RUNS.append(pytest.param("two-eps", RETURNS, id="two-eps-returns", marks=pytest.mark.deep))


@pytest.mark.parametrize(("algorithm", "aimed"), RUNS)
def test_the_reference_keeps_every_claim(algorithm, aimed, record_property, request):
    failed = reporter(CHECKED_REFERENCE, FAILURES, list)
    machine = bind(algorithm, CHECKED_REFERENCE, failed=failed, override_threshold=True, **aimed)
    examples = max(1, round(settings().max_examples * SEQUENCES.get(algorithm, 1)))
    examples = examples if is_deep(request.config) else min(examples, MOST_QUICK_SEQUENCES)
    try:
        run_state_machine_as_test(
            machine, settings=settings(machine.TestCase.settings, max_examples=examples)
        )
    finally:
        record_property("reach", as_property(machine.total))
        record_property("share of the machines", 1 / len(RUNS))
    assert machine.total.requests > 0
    assert set(machine.total.branches) <= set(branches_of(algorithm))
    if algorithm == "one-eps":
        assert all(machine.total.branches[b] for b in BRANCHES if b.startswith("one_eps"))


@given(st.one_of(scenarios(name, PLANS[name].instance_range) for name in ("two-eps", "learn")))
def test_a_scenario_comes_with_its_packing(scenario):
    instance = scenario.setup.instance
    assert sorted(p for group in scenario.groups for p in group) == list(range(instance.processes))
    assert len(scenario.bins) == instance.servers
    assert all(sum(map(len, groups)) <= instance.k for groups in scenario.bins)


@pytest.mark.parametrize("algorithm", ["two-eps", "one-eps"])
def test_the_sequences_obey_the_learning_restriction(algorithm):
    sessions = {}
    tested = SubjectUnderTest(partial(build, check="off"))
    assert not find_failure(
        algorithm, tested, 1, 100, watch=lambda s: sessions.update({id(s): s}), hunts=False
    )
    assert len(sessions) > 50
    for session in sessions.values():
        instance = session.setup.instance
        sizes = list(map(len, Components(instance, session.requests).all()))
        assert pack(sizes, instance.k, instance.servers).verdict == "yes"


class InEveryMode:
    """Mode `full` takes no shortcut in `serve`, as the other two do."""

    def __init__(self, setup):
        self.copies = [build(setup, check) for check in ("off", "step", "full")]

    def serve(self, u, v):
        off, step, full = [(copy.serve(u, v), copy.summary()) for copy in self.copies]
        assert off == step == full, "the modes differ"
        return full[0]


@pytest.mark.parametrize("algorithm", DESCRIPTIONS)
def test_the_three_modes_give_the_same_steps(algorithm, request):
    tested, work = SubjectUnderTest(InEveryMode), 10 * is_deep(request.config)
    machine = bind(algorithm, tested, override_threshold=True, work_of_hunting=work)
    share = (12 if DESCRIPTIONS[algorithm].max_processes else 3) * (1 + is_deep(request.config))
    options = settings(machine.TestCase.settings, max_examples=settings().max_examples // share)
    run_state_machine_as_test(machine, settings=options)
    assert machine.total.requests > 0


@pytest.mark.parametrize(
    "edit",
    [
        Edit(Algorithm, "serve", "self._time += 1", "pass"),
        Edit(Algorithm, "serve", " is not None\n", " and self.audit is None\n"),
        Edit(OneEps, "__init__", "self._learner.component_of, self.member", "self.member"),
    ],
    ids=["does-not-count", "takes-strangers-for-one-piece", "keeps-a-request-from-learn"],
)
def test_a_fault_in_a_shortcut_makes_the_modes_differ(edit):
    algorithm = "one-eps" if edit.owner is OneEps else "two-eps"
    with applied([edit]):
        assert "the modes differ" in str(
            find_failure(algorithm, SubjectUnderTest(InEveryMode), 0, 200)
        )


@pytest.mark.parametrize(
    ("invariant", "claim"),
    [
        ("property_i", "q_connects_server_to_process"),
        ("property_ii", "q_stays_in_its_cluster"),
        ("property_iii", "q_has_one_linked_process"),
        ("property_iv", "q_avoids_the_paths"),
        ("two_free_per_path", "two_free_per_path"),
        ("flow_cost_within_square", "flow_cost_within_square"),
        ("load_within_limit", "load_within_limit"),
    ],
)
def test_each_invariant_of_the_machine_fires(invariant, claim):
    def check(tamper):
        machine = bind("two-eps", SubjectUnderTest(partial(build, check="off"), is_ours=True))()
        machine.session = Session(machine.tested, Setup("two-eps", Instance(20, 3)))
        play(machine.session, OPENING)
        tamper(machine.session.subject)
        (found,) = [i for i in machine.invariants if i.function.__name__ == invariant]
        found.function(machine)

    check(lambda subject: None)
    with pytest.raises(CaseFailedError) as caught:
        check(ON_TWO_EPS[claim])
    assert (caught.value.kind, len(caught.value.case.requests)) == (claim, 2)


class Forgetful:
    """Reports no path that has more than one crossing."""

    def __init__(self, setup):
        self.inner = build(setup, "off")

    def serve(self, u, v):
        step = self.inner.serve(u, v)
        return SimpleNamespace(
            moves=step.moves, paths=[p for p in step.paths if len(p.crossings) < 2]
        )


def test_a_failure_is_shrunk_saved_and_replayed_by_the_printed_command(tmp_path):
    with pytest.raises(AssertionError, match="paths_follow_the_rules") as failure:
        machine_for(Forgetful, failures=tmp_path / "saved cases").TestCase().runTest()
    (file,) = (tmp_path / "saved cases").iterdir()
    with file.open("rb") as stream:
        length = len(Case.read(stream).requests)
    assert length <= 5
    _, *arguments = shlex.split(str(failure.value).partition("replay: ")[2])
    done = subprocess.run([*FLOWPART, *arguments], cwd=ROOT, capture_output=True, text=True)
    assert done.returncode == 1
    assert f"paths_follow_the_rules (section 4.3.1) fails at request {length}" in done.stdout
    assert subprocess.run([*FLOWPART, "replay", file], capture_output=True).returncode == 0


@pytest.mark.parametrize(
    ("serve", "kind"),
    [
        (lambda u, v: None, "shape"),
        (lambda u, v: {"moves": [["a", 0]]}, "shape"),
        (lambda u, v: 1 / 0, "ZeroDivisionError"),
        (lambda u, v: {"unlearned": True}, "every_request_is_learned"),
    ],
)
def test_a_broken_python_subject_is_named(serve, kind):
    assert (
        find_failure(
            "two-eps", SubjectUnderTest(lambda setup: SimpleNamespace(serve=serve)), 0, 100
        ).kind
        == kind
    )


def test_the_machine_is_left_at_the_end_of_the_failing_sequence():
    teardown = mock.patch.object(
        BaseMachine, "teardown", autospec=True, side_effect=BaseMachine.teardown
    )
    crashes = SubjectUnderTest(lambda setup: 1 / 0)
    with teardown as ended:
        assert find_failure("two-eps", crashes, 0, 100).kind == "ZeroDivisionError"
    assert ended.call_count == 1


def test_an_interrupt_after_a_failure_is_not_swallowed():
    def interrupted(*_):
        raise KeyboardInterrupt

    with mock.patch.object(BaseMachine, "play", interrupted), pytest.raises(KeyboardInterrupt):
        find_failure("two-eps", SubjectUnderTest(lambda setup: 1 / 0), 0, 100)


def test_level_exact_needs_a_reference():
    with pytest.raises(InputError, match="needs a reference"):
        machine_for(Forgetful, level="exact")
    machine = machine_for(build, level="exact", reference=partial(build, check="off"))
    run_state_machine_as_test(machine, settings=settings(machine.TestCase.settings, max_examples=9))
    assert machine.total.requests > 9 * 100  # most of them are its hunt's


@pytest.mark.parametrize(("rarest", "share", "status"), [(100, 1, 0), (99, 1, 1), (0, 0.5, 0)])
def test_a_rare_branch_fails_a_whole_deep_run(rarest, share, status):
    reach = Reach(Counter(dict.fromkeys(BRANCHES, 100) | {"learn.vote": rarest}))
    properties = [("reach", as_property(reach)), ("share of the machines", share)]
    plugin, session = ReachReport(enforce=True), SimpleNamespace(exitstatus=0)
    plugin.pytest_runtest_logreport(SimpleNamespace(when="call", user_properties=properties))
    plugin.pytest_sessionfinish(session)
    assert session.exitstatus == status
