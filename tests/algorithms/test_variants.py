"""A subclass of the paper's algorithms: its name, its methods, and the rules that follow it."""

import copy
import pickle
import sys
from collections import Counter
from functools import partial

import numpy as np
import pytest

import flowpart
from examples.constants import LeavesBelowThreeFifths
from flowpart import InputError, Instance, Setup, SubjectError, Violation, build, create, workloads
from flowpart_spec.checking.meter import Meter
from flowpart_spec.judge import LemmaJudge
from flowpart_spec.problem import Departure, Step
from flowpart_spec.violation import CLAIMS
from flowpart_spec.words.commentary import Commentary
from tests.support import play
from tests.support.variants import Erratic, ErraticOneEps, Same, SameOneEps, Thirds

BOUNDS = {name for name, claim in CLAIMS.items() if claim.limited}
METHODS = [name for name, method in vars(flowpart.TwoEps).items() if hasattr(method, "kind")]
# At k = 5, processes 5 and 10 become guests of 0, whose piece then has one linked process of three.
GUESTS = [(5, 10), (0, 5), (0, 10)]


def variant(base=flowpart.TwoEps, **methods):
    return type("Mine", (base,), methods)


def busy():
    """A trace on which every method is asked. It has evictions, and pieces that leave and grow."""
    planted = list(workloads.generate("planted", 6, 150))
    guests = [(6, 12), (0, 6), (0, 12), (0, 1), (1, 2)]
    return planted + [(900 + 18 * i + u, 900 + 18 * i + v) for i in range(3) for u, v in guests]


BUSY = Instance(6, 159)


@pytest.mark.parametrize(("same", "name"), [(Same, "two-eps"), (SameOneEps, "one-eps")])
def test_a_subclass_that_changes_nothing_makes_the_same_steps_under_its_own_name(same, name):
    workload = workloads.generate("planted", 16, 6)
    setup = Setup(name, workload.instance, "1/2")
    mine, ours = same(setup), build(setup)
    assert type(ours) is same.__base__
    assert play(mine, workload) == play(ours, workload)
    assert mine.categories() == ours.categories()
    assert mine.summary().as_dict() == ours.summary().as_dict() | {"algorithm": same.__name__}
    assert (mine.setup.variant_of, mine.setup.load_limit) == (name, setup.load_limit)


def test_the_built_in_class_keeps_its_name_only_on_its_own_setup():
    instance = Instance(4, 2)
    assert flowpart.TwoEps(Setup("two-eps", instance)).summary().algorithm == "two-eps"
    roomy = flowpart.TwoEps(Setup("roomy", instance, augmentation=3))
    assert (roomy.summary().algorithm, roomy.summary().load_limit) == ("roomy", 12)
    assert create(type("Never", (flowpart.TwoEps,), {}), instance).setup.algorithm == "your Never"
    with pytest.raises(InputError, match="Same needs a Setup for two-eps, not one-eps"):
        Same(Setup("one-eps", instance))


@pytest.mark.parametrize("method", METHODS)
def test_each_method_is_asked_and_changes_the_run(method):
    workload = busy()
    usual = create("two-eps", BUSY, epsilon="1/100", check="off")
    kept = {name: getattr(Erratic, name) for name in (method, "__init__")}
    others = {name: getattr(flowpart.TwoEps, name) for name in METHODS}
    mine = create(variant(Erratic, **others | kept), BUSY, epsilon="1/100", check="off")
    ours, theirs = play(usual, workload), play(mine, workload)
    is_same = [step.moves for step in ours] == [step.moves for step in theirs]
    assert not (is_same and usual.categories() == mine.categories())
    noted = {departure.method for step in theirs for departure in step.departures}
    assert noted == (set() if method.startswith("evict") else {method})


def test_a_step_lists_only_the_answers_that_differ_from_the_papers():
    steps = play(create(Thirds, Instance(5, 3)), GUESTS)
    assert [step.departures for step in steps] == [(), (), (Departure("leaves", (1, 3), False),)]
    assert "departures=(Departure(method='leaves'" in repr(steps[-1])


@pytest.mark.parametrize("seed", range(12))
def test_the_rules_follow_any_choices_and_count_the_same(seed):
    """The rules share no code with the variant, and know it only from its departures."""
    k, servers = ((5, 40), (9, 20), (30, 6), (64, 3))[seed % 4]
    workload = workloads.generate("planted", k, servers, seed=seed)
    setup = Setup("Erratic", workload.instance, "1/100", None, "201/100", seed, 1, "two-eps")
    mine, judge, meter = Erratic(setup), LemmaJudge(setup), Meter(tolerated=BOUNDS)
    rules, told = judge.rules, []
    rules.listeners.append(told.append)
    for u, v in workload:
        with meter:
            told.clear()
            judge.take(u, v, step := mine.serve(u, v))
        assert {p for p, _ in step.moves} <= {p for event in told for p in event.who}
        assert len(step.departures) <= sum(event.name == "variant.departs" for event in told)
        piece, expected = mine.membership.piece_of[u], rules.piece_of(u)
        if piece:
            assert piece.members == expected.members
            assert piece.in_coloured_cluster == expected.in_coloured_cluster
    counted = {name: count for name, count in mine.categories().items() if name != "schedule"}
    assert counted == {name: getattr(rules.costs, name) for name in counted}
    assert min(counted.values()) > 0


@pytest.mark.parametrize(("erratic", "name"), [(Erratic, "two-eps"), (ErraticOneEps, "one-eps")])
@pytest.mark.parametrize("seed", range(3))
def test_every_move_of_a_variant_is_explained_by_a_rule(erratic, name, seed):
    workload = workloads.generate("planted", 16, 5, seed=seed)
    mine = erratic(Setup("mine", workload.instance, "1/2", augmentation=5, seed=seed))
    commentary, rules = Commentary(mine.setup), Counter()
    for u, v in workload:
        moment = commentary.take(u, v, mine.serve(u, v))
        rules.update(event["rule"] for event in moment.as_dict()["events"])
        assert not any(reason in str(moment) for reason in ("share is", "threshold", "flowpart"))
    assert (mine.setup.variant_of, commentary.broken) == (name, None)
    assert rules["variant.departs"] > 0
    assert not rules.keys() & {"model.move", "rules.open_choice"}


@pytest.mark.parametrize(
    ("step", "claim"),
    [
        (Step([(10, 0)]), None),
        (Step([(10, 0), (0, 1), (5, 1), (10, 1)]), "displacement_has_a_cause"),
        (
            Step([(0, 1), (5, 1), (10, 1)], departures=[Departure("leaves", (1, 3), False)]),
            "cluster_on_its_server",
        ),
        (Step([(10, 0)], departures=[Departure("singleton_server", (0,), 7)]), "move_is_legal"),
        (Step(), "cluster_on_one_server"),
    ],
)
def test_a_move_that_no_departure_explains_is_refused(step, claim):
    mine = create(Same, Instance(5, 3))
    judge = LemmaJudge(mine.setup)
    for u, v in GUESTS[:2]:
        judge.take(u, v, mine.serve(u, v))
    if claim is None:
        judge.take(*GUESTS[2], step)
        assert judge.replay.placement[10] == 0
        return
    with pytest.raises(Violation) as caught:
        judge.take(*GUESTS[2], step)
    assert (caught.value.claim, caught.value.request) == (claim, 3)


def test_a_variant_must_offer_the_path_of_a_collision():
    judge = LemmaJudge(create(Same, Instance(5, 3)).setup)
    with pytest.raises(Violation) as caught:
        judge.take(5, 10, Step([(10, 1)]))
    assert caught.value.claim == "paths_follow_the_rules"


@pytest.mark.parametrize(
    ("same", "tamper", "claim"),
    [
        (Same, lambda judge: vars(judge.replay).update(migrations=9), "migrations_are_accounted"),
        (Same, lambda judge: vars(judge._lemmas).update(_evicted=99), "schedule_category_bounded"),
        (Same, lambda judge: vars(judge.replay).update(migrations=10**6), "two_eps_is_competitive"),
        (
            SameOneEps,
            lambda judge: vars(judge.rules.whole).update(cost=-1),
            "reset_within_first_phase",
        ),
    ],
)
def test_each_further_bound_of_mode_lemmas_fires_on_a_false_count(same, tamper, claim):
    mine = create(same, Instance(5, 3))
    tamper(judge := LemmaJudge(mine.setup))
    with Meter(tolerated=BOUNDS - {claim}), pytest.raises(Violation) as caught:
        judge.take(5, 10, mine.serve(5, 10))
    assert caught.value.claim == claim


def crowding():
    """Each of the first four processes gets two guests, who stay on server 0 with `Thirds`."""
    for host in range(4):
        first, second = 5 + host, 10 + host
        yield from [(first, second), (host, first), (host, second)]


@pytest.mark.parametrize("check", ["lemmas", "full"])
def test_mode_lemmas_names_the_lemma_and_not_the_overload_that_follows(check):
    with pytest.raises(Violation) as caught:
        play(create(Thirds, Instance(5, 3), epsilon="1/100", check=check), crowding())
    assert (caught.value.claim, caught.value.statement) == (
        "coloured_cluster_within_2k",
        "Lemma 6.1",
    )
    assert caught.value.request == 9


def test_by_default_a_variant_is_held_to_its_load_limit_alone():
    roomy = create(Thirds, Instance(5, 3), epsilon=1)
    play(roomy, crowding())
    assert roomy.loads[0] == 13
    with pytest.raises(Violation) as caught:
        play(create(Thirds, Instance(5, 3), epsilon="1/100"), crowding())
    assert caught.value.claim == "load_within_limit"


@pytest.mark.parametrize(
    ("mine", "claim"),
    [
        (variant(stops=lambda self, free, size: free > 0), "mark_charge_bounded"),
        (variant(u_moves=lambda self, ours, theirs: ours > theirs), "charges_cover_the_cost"),
        (variant(flowpart.OneEps, switches=lambda self, free: True), "switch_has_enough_paths"),
    ],
)
def test_other_lemmas_break_too(mine, claim):
    workload = workloads.generate("planted", 64, 4)
    with pytest.raises(Violation) as caught:
        play(create(mine, workload.instance, check="lemmas"), workload)
    assert caught.value.claim == claim


def test_a_variant_that_never_stops_flow_breaks_the_bound_on_its_cost():
    mine = create(variant(stops=lambda self, free, size: False), Instance(64, 2), check="lemmas")
    with pytest.raises(Violation) as caught:
        for new in range(1, 20):  # after each collision, process 0 pulls all free ones
            free = [*range(1, new + 1), *range(65, 65 + new)]
            play(mine, [(0, new), (new, 64 + new), *((0, process) for process in free)])
    assert caught.value.statement == "Lemmas 6.7 and 6.8"


@pytest.mark.parametrize("name", flowpart.ALGORITHMS)
def test_every_built_in_algorithm_passes_mode_lemmas(name):
    workload = workloads.generate("planted", 6, 3)
    checked, plain = (create(name, workload.instance, check=mode) for mode in ("lemmas", "off"))
    assert play(checked, workload) == play(plain, workload)


@pytest.mark.parametrize("algorithm", ["two-eps", "one-eps", Same, SameOneEps])
def test_mode_lemmas_raises_no_false_alarm_at_evictions_or_unlearned_requests(algorithm):
    checked = create(algorithm, BUSY, epsilon="1/2", check="lemmas", on_violation="remote")
    play(checked, [*busy()[:1500], *((p, p + 7) for p in range(300))])
    assert checked.summary().unlearned > 0 < checked.categories().get("schedule", 1)


@pytest.mark.parametrize(("room", "limit"), [("11/6", 11), ("2", 12), ("5/2", 15)])
def test_another_load_limit_is_the_one_that_it_evicts_at(room, limit):
    workload = busy()
    mine = Same(Setup("mine", BUSY, augmentation=room))
    play(mine, workload)
    assert (mine.summary().max_load, mine.categories()["schedule"] > 0) == (limit, True)


def raises(self, *_):
    raise KeyError("lost")


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize(
    ("body", "problem"),
    [
        (raises, "raised KeyError: 'lost'"),
        (lambda self, *_: sys.exit(3), "raised SystemExit: 3"),
        (lambda self, *_: None, "returned None, but must return"),
        (lambda self, *_: "yes", "returned 'yes', but must return"),
        (lambda self, *_: float("nan"), "returned nan, but must return"),
    ],
)
def test_a_method_that_fails_is_named_with_its_request(method, body, problem):
    workload = busy()
    mine = create(variant(**{method: body}), BUSY, epsilon="1/100")
    with pytest.raises(SubjectError) as caught:
        play(mine, workload)
    assert str(caught.value).startswith(f"at request {mine.summary().requests + 1}, Mine.{method}(")
    assert problem in str(caught.value)
    with pytest.raises(SubjectError, match=problem):  # it was left in the middle of a step
        mine.serve(898, 899)


@pytest.mark.parametrize("server", [-1, 3, 1.0])
def test_a_server_must_exist(server):
    mine = create(variant(special_server=lambda self, u, v: server), Instance(5, 3))
    with pytest.raises(SubjectError) as caught:
        mine.serve(5, 10)
    assert str(caught.value) == (
        f"at request 1, Mine.special_server(server_of_u=1, server_of_v=2) returned {server}, but "
        "must return a server, from 0 to 2"
    )


def test_methods_may_use_numpy_each_other_and_the_original():
    class Mine(flowpart.TwoEps):
        def leaves(self, linked, size):
            return np.int64(3 * linked) < size and super().leaves(linked, size)

        def rejoins(self, linked, size):
            return not self.leaves(size=size, linked=linked)

        def special_server(self, server_of_u, server_of_v):
            return np.argmin(self.loads)

    workload = workloads.generate("mixed", 30, 4)
    steps = play(create(Mine, workload.instance, epsilon=1), workload)
    assert {type(d.answer) for step in steps for d in step.departures} == {bool, int}


def test_a_partial_is_a_variant_and_a_forgotten_constructor_is_named():
    class Share(flowpart.TwoEps):
        def __init__(self, setup, share=None):
            if share:
                super().__init__(setup)

    assert create(partial(Share, share=1), Instance(4, 2)).setup.variant_of == "two-eps"
    with pytest.raises(InputError, match=r"Share.__init__ must call super\(\).__init__\(setup\)"):
        create(Share, Instance(4, 2))


@pytest.mark.parametrize("duplicate", [copy.copy, lambda one: pickle.loads(pickle.dumps(one))])
def test_a_copy_goes_on_by_itself(duplicate):
    mine = create(Thirds, Instance(5, 3), check="lemmas")
    play(mine, GUESTS[:2])
    other = duplicate(mine)
    assert other.serve(*GUESTS[2]).departures == (Departure("leaves", (1, 3), False),)
    assert mine.serve(1, 2) == Step()


@pytest.mark.parametrize(
    ("mine", "message"),
    [
        (variant(leave=raises), "a method leave, but overrides none of TwoEps's"),
        (variant(flowpart.OneEps, stops=raises), "would change nothing; choose from switches"),
        (type("Mine", (flowpart.TwoEps, flowpart.OneEps), {}), "only one of TwoEps and OneEps"),
    ],
)
def test_a_class_that_cannot_do_what_it_means_to_is_refused(mine, message):
    with pytest.raises(InputError, match=message):
        create(mine, Instance(4, 2))


def test_a_helper_beside_an_overridden_method_is_no_mistake():
    mine = create(variant(helper=raises, leaves=Thirds.leaves), Instance(4, 2), seed=3)
    assert (mine.accounts().methods, mine.setup.seed) == (["leaves"], 3)


def test_leaving_below_three_fifths_breaks_the_third_case_of_lemma_6_13():
    """A piece leaves with 5 linked processes of 9, and rejoins with all 16 after only 7 merges."""
    mine = create(LeavesBelowThreeFifths, Instance(17, 2), check="lemmas")
    partners = [*range(3, 7), 0, 1, 17, 18, *range(7, 14)]
    with pytest.raises(Violation, match=r"\(Lemma 6.13\) fails at request 18.*case_3 = 16"):
        play(mine, [(0, 17), (1, 0), (1, 18), *((2, partner) for partner in partners)])
