"""Level `exact` where a solver may choose: each step is held to the rules from where it starts."""

from functools import partial

import pytest

from flowpart import Instance, Setup, Step, build
from flowpart_fuzz.harness.session import CaseFailedError, Session, SubjectUnderTest


class Scripted:
    def __init__(self, steps):
        self._answers = iter(steps)

    def serve(self, u, v):
        return Step(tuple(next(self._answers)[1].items()))


def failure(setup, steps):
    """The claim that fails at the last of these (request, moves), or None. The others must pass."""
    tested = SubjectUnderTest(lambda _: Scripted(steps), "exact", partial(build, check="off"))
    session = Session(tested, setup)
    for pair, _ in steps[:-1]:
        session.serve(*pair)
    try:
        session.serve(*steps[-1][0])
    except CaseFailedError as error:
        return error.kind
    return None


def learn(name="learn", servers=8):
    """A server overflows above 6, is settled at 5 and clean at 4, and a pair is large."""
    return Setup(name, Instance(4, servers), "1/2")


TWO_PAIRS = [((0, 4), {4: 0}), ((1, 5), {5: 0})]
# The reference sends the first pair to server 1. From this other choice on it cannot be compared.
REPACKED = [*TWO_PAIRS, ((2, 8), {2: 2})]


@pytest.mark.parametrize("name", ["learn", "learn-phases"])
@pytest.mark.parametrize(
    ("steps", "claim"),
    [
        (REPACKED, None),
        ([*TWO_PAIRS, ((2, 8), {8: 0, 3: 1})], "repack_is_made_when_due"),
        ([*TWO_PAIRS, ((2, 8), {2: 2, 3: 1})], "evictions_remove_surplus"),
        ([*REPACKED, ((12, 16), {16: 3})], None),
        ([*REPACKED, ((12, 16), {12: 4})], "merge_follows_rules_1_and_2"),
        ([*REPACKED, ((12, 16), {16: 3, 31: 1})], "moves_have_a_cause"),
        (
            [*REPACKED, ((12, 16), {16: 3}), ((13, 17), {17: 3}), ((14, 20), {14: 2, 20: 2})],
            "load_within_limit",
        ),
        ([*REPACKED, ((12, 16), {16: 3}), ((13, 17), {17: 3}), ((14, 20), {14: 5})], None),
    ],
)
def test_learn_is_judged_after_a_repack_of_its_own_choice(name, steps, claim):
    assert failure(learn(name), steps) == claim


def wide(epsilon="1/2"):
    """At ε = 1/2 a server overflows above 12 and is settled at 10, and a triple is large."""
    return Setup("learn", Instance(8, 6), epsilon)


def grow(anchor, *others, to):
    return [((anchor, p), {p: to} if p // 8 != to else {}) for p in others]


# Components of 7 and 4 meet on server 0, and the second goes to server 1.
WIDE_REPACK = [
    *grow(0, 1, 2, 3, 8, 9, 16, to=0),
    *grow(4, 5, 10, to=0),
    ((4, 17), {4: 1, 5: 1, 10: 1, 17: 1}),
]
PILE = [*WIDE_REPACK, *(((24 + i, 32 + i), {32 + i: 3}) for i in range(4))]
ONE_LARGE = [*WIDE_REPACK, *grow(24, 25, 26, 32, 33, 34, 35, to=3)]


@pytest.mark.parametrize(
    ("steps", "claim"),
    [
        ([*PILE, ((28, 40), {40: 3, 29: 4, 30: 4, 31: 2})], None),
        ([*PILE, ((28, 40), {40: 3, 29: 4, 30: 4, 31: 4})], "evictions_follow_rule_4"),
        ([*PILE, ((28, 40), {40: 3, 29: 4})], "evictions_follow_rule_4"),
        ([*PILE, ((28, 40), {40: 3, 24: 4, 32: 4, 29: 4})], "evictions_follow_rule_4"),
        (
            [*ONE_LARGE, ((24, 40), dict.fromkeys([24, 25, 26, 32, 33, 34, 35, 40], 4))],
            "repack_cleans_a_server",
        ),
    ],
)
def test_evictions_are_judged_after_a_repack(steps, claim):
    assert failure(wide(), steps) == claim


def test_an_epsilon_above_one_gives_learn_no_more_room():
    steps = [*grow(0, 8, 9, 16, 17, 24, 25, to=0), *grow(1, 32, 33, 40, to=0)]
    setup = wide("2")
    session = Session(SubjectUnderTest(lambda _: Scripted(steps), "exact", build), setup)
    session.judge._reference = None  # as after a repack
    with pytest.raises(CaseFailedError) as caught:
        for pair, _ in steps:
            session.serve(*pair)
    assert (caught.value.kind, caught.value.cause.request) == ("no_overflow_remains", len(steps))


def test_a_repack_above_4k_must_clean_every_server_and_be_near_the_least():
    """Every server from 3 on has two pairs of its own, and the repack turns them all round."""
    servers = 14
    pairs = [((p, p + 1), {}) for p in range(12, 4 * servers, 2)]

    def turned(last):
        return {p: p // 4 + 1 if p // 4 < last else 3 for p in range(12, 4 * last + 4)}

    def verdict(moves, before=()):
        return failure(
            learn(servers=servers), [*pairs, *before, *TWO_PAIRS, ((2, 8), {2: 2} | moves)]
        )

    assert verdict(turned(10)) is None  # 2 + 32 ≤ 2·2 + 4k/ε
    assert verdict(turned(11)) == "last_resort_is_near_enough"
    unclean = [((52, 11), {11: 13})]
    assert verdict(turned(5), unclean) is None  # 2 + 12 ≤ 4k
    assert verdict(turned(6), unclean) == "last_resort_cleans_every_server"


@pytest.mark.parametrize("name", ["repack", "repack-phases", "ppl"])
def test_a_partition_must_be_among_the_nearest(name):
    setup = Setup(name, Instance(3, 3))
    assert failure(setup, [((0, 3), {3: 0, 1: 1})]) is None
    assert failure(setup, [((0, 3), {0: 1, 5: 0})]) is None
    first = [((0, 3), {3: 0, 1: 1})]
    assert failure(setup, [*first, ((4, 6), {6: 1, 1: 2})]) is None
    # This is just as near to the initial placement, but takes one more move.
    assert failure(setup, [*first, ((4, 6), {6: 1, 1: 0, 2: 2})]) == "partition_is_nearest"


def test_the_end_of_a_phase_is_judged_after_a_repack():
    steps = [*REPACKED, ((0, 1), {})]  # server 0 holds 5, and server 2 holds 5
    setup = learn("learn-phases")
    assert failure(setup, [*steps, ((0, 2), {2: 1, 4: 1})]) is None
    assert failure(setup, [*steps, ((0, 2), {2: 1, 5: 1})]) == "moves_match_the_reference"
