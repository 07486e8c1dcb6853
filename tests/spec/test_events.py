"""Every move has an event, and the events agree with the branches that the rules count."""

from collections import Counter
from functools import partial

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from hypothesis.stateful import run_state_machine_as_test

from flowpart import ALGORITHMS, Instance, Setup, Step, build
from flowpart._core.factory import commentary_on
from flowpart_fuzz.conformance.named_cases import vectors
from flowpart_fuzz.fuzzing import bind
from flowpart_fuzz.harness.branches import BRANCHES, Tally, branches_of
from flowpart_fuzz.harness.session import SubjectUnderTest
from flowpart_spec.description import DESCRIPTIONS
from flowpart_spec.judge import Judge
from flowpart_spec.problem import Path
from flowpart_spec.words.names import NUMBERS, Names
from flowpart_spec.words.wording import LANDMARKS, SENTENCES
from tests.support import FIGURE_1
from tests.support.strategies import tiny

# At each request, these rules together occur as often as these branches together are counted.
AS_OFTEN = {
    "flow.pull": "flow.pull flow.chain",
    "flow.collision": "flow.path flow.long_path",
    "two_eps.merge_at_home": "two_eps.monochromatic_merge",
    "two_eps.merge_coloured": "two_eps.paid_merge",
    "two_eps.merge_special": "two_eps.special_merge",
    "two_eps.hold": "two_eps.held_inside two_eps.held_outside",
    "two_eps.leave": "two_eps.mono_case_2",
    "two_eps.rejoin": "two_eps.mono_case_1 two_eps.mono_case_3",
    "two_eps.stop": "two_eps.stop_at_path two_eps.stop_at_merge",
    "two_eps.absorb": "two_eps.large_absorbs_small",
    "two_eps.merge_large": "two_eps.large_meets_large",
    "one_eps.switch": "one_eps.switch",
    "crep.local": "crep.local",
    "crep.merge": "crep.merge",
    "crep.relocate": "crep.relocate",
    "crep.dissolve": "crep.dissolve",
    "ppl.nearest_to_home": "ppl.farther ppl.as_near",
    "affinity.stay": "affinity.pay",
    "affinity.move": "affinity.move affinity.evict",
    "affinity.evict": "affinity.evict",
    "phase.too_large": "learn_phases.too_large repack_phases.too_large",
    "phase.unpackable": "learn_phases.unpackable repack_phases.unpackable",
    "phase.shed": "learn_phases.excess",
}
# One request can have these rules several times: for each server, or for each cluster.
TOGETHER = {"two_eps.overload": "two_eps.rebalance", "two_eps.evict": "two_eps.rebalance"}
# Only the implementation counts LEARN's branches. These hold while LEARN's moves are seen.
OF_LEARN = {
    "merge.in_place": "learn.merge_in_place",
    "merge.to_the_larger": "learn.merge",
    "merge.vote": "learn.vote",
    "learn.repack": "learn.greedy learn.integer_program learn.last_resort",
}
# Branches that say which phase a request is in, or that refine one of the above.
WITHOUT_A_RULE = {
    "flow.stop",
    "one_eps.first_phase",
    "one_eps.second_phase",
    "ppl.in_place",
    "two_eps.evicted_piece_returns",
    "learn.evict",
}
UNEXPLAINED = {"rules.open_choice", "rules.broken", "model.move", "model.path"}


def total(counts, names):
    return sum(counts[name] for name in names.split())


def check_the_events(setup, requests):
    """Check a run of the reference, and return the names of the rules that occurred."""
    ours, judge, commentary = build(setup, "off", "remote"), Judge(setup), commentary_on(setup)
    tally, before, seen = Tally.of(judge.rules), Counter(), set()
    for u, v in requests:
        step = ours.serve(u, v)
        judge.take(u, v, step)
        moment = commentary.take(u, v, step)
        told = Counter(event.rule for event in moment.events)
        counted = tally.branches + Counter(ours.branches)
        taken, before = counted - before, counted
        assert moment.moves == step.moves
        assert {p for p, _ in step.moves} <= {p for event in moment.events for p in event.who}
        assert not told.keys() & UNEXPLAINED
        assert all(event.text(NUMBERS).endswith(".") for event in moment.events)
        for name, branches in AS_OFTEN.items():
            assert told[name] == total(taken, branches), (name, moment)
        seen_learn = "learn.vote" in branches_of(setup.algorithm) and told["merge.join"]
        is_a_phase_end = told["phase.unpackable"]
        for name, branches in (TOGETHER | (OF_LEARN if seen_learn else {})).items():
            assert is_a_phase_end or bool(told[name]) == bool(total(taken, branches)), name
        assert told["model.remote"] == moment.paid - setup.migration_cost * len(step.moves)
        seen |= told.keys()
    assert commentary.replay.cost == ours.summary().cost
    return seen


@pytest.mark.parametrize("algorithm", ALGORITHMS)
def test_on_the_sequences_of_the_aimed_machines(algorithm):
    sessions, tested = {}, SubjectUnderTest(partial(build, check="off"))
    keep = staticmethod(lambda session: sessions.setdefault(id(session), session))
    machine = bind(algorithm, tested, override_threshold=True, served=keep)
    examples = settings().max_examples // (25 if DESCRIPTIONS[algorithm].max_processes else 6)
    examples = min(examples, 25)
    run_state_machine_as_test(
        machine, settings=settings(machine.TestCase.settings, max_examples=examples)
    )
    assert sessions
    for session in sessions.values():
        check_the_events(session.setup, session.requests)


@pytest.mark.parametrize("algorithm", ALGORITHMS)
@settings(max_examples=settings().max_examples // 4)
@given(tiny(12), st.sampled_from(["1/4", "1/2", "1"]))
def test_on_any_tiny_sequence(algorithm, drawn, epsilon):
    instance, requests = drawn
    check_the_events(Setup(algorithm, instance, epsilon), requests)


def test_the_vectors_show_every_rule_of_a_built_in_algorithm():
    cases = [case for folder in (*ALGORITHMS, "affinity-priced") for _, case in vectors(folder)]
    seen = set().union(*(check_the_events(case.setup, case.requests) for case in cases))
    assert SENTENCES.keys() - seen == UNEXPLAINED | {
        "flow.stop",
        "model.unlearned",
        "variant.departs",
    }


def test_every_branch_is_compared():
    tables = AS_OFTEN | TOGETHER | OF_LEARN
    compared = {branch for branches in tables.values() for branch in branches.split()}
    assert compared | WITHOUT_A_RULE == BRANCHES.keys()
    assert tables.keys() | LANDMARKS.keys() <= SENTENCES.keys()


def rules_of(moment):
    return [event.rule for event in moment.events]


def test_the_moves_and_paths_of_a_users_algorithm_have_events():
    commentary = commentary_on(Setup("mine", FIGURE_1[0], "1/4", augmentation=2))
    moment = commentary.take(3, 5, Step([(5, 0), (9, 1)], [Path(3, (1,))]))
    assert rules_of(moment) == ["model.path", "model.move", "model.move"]
    assert [event.processes() for event in moment.events] == [[3, 5], [5], [9]]


def test_another_tie_break_is_explained_by_the_same_rules():
    setup = Setup("two-eps", Instance(16, 2), "1/4")
    moment = commentary_on(setup).take(0, 16, Step([(0, 1)], [Path(0, (1,))]))
    assert rules_of(moment) == ["two_eps.join", "flow.collision", "two_eps.new_special"]


def test_a_choice_that_the_rules_leave_open_is_called_so():
    moment = commentary_on(Setup("learn", Instance(4, 3, [0, 1]), "1")).take(
        0, 1, Step([(0, 2), (1, 2)])
    )
    assert rules_of(moment) == ["merge.join", "rules.open_choice"]


def test_after_a_broken_rule_the_moves_are_only_listed():
    commentary = commentary_on(Setup("two-eps", FIGURE_1[0], "1/4"))
    assert rules_of(commentary.take(0, 1, Step([(7, 2)]))) == ["rules.broken", "model.move"]
    assert commentary.broken.claim == "cluster_on_its_server"
    assert rules_of(commentary.take(3, 5, Step())) == ["model.remote"]


def test_a_long_list_keeps_the_process_that_is_followed():
    names = Names([f"p{number}" for number in range(30)], first=20)
    assert names.of_processes(range(30)) == "p20, p0, p1, p2, p3, p4 and 24 more"
    assert NUMBERS.of_processes([2, 1]) == "processes 1 and 2"
