"""The counterexamples of proofs_notes/errata.md."""

from collections import Counter
from fractions import Fraction
from itertools import pairwise
from math import log2, sqrt

import pytest

from flowpart import Instance, build, create, create_flow
from flowpart_fuzz import attack
from flowpart_fuzz.adversaries import colours, construction
from flowpart_fuzz.adversaries.duel import Duel
from flowpart_fuzz.harness.branches import Tally
from flowpart_spec.components import Components
from flowpart_spec.offline import optima, replay_schedule
from tests.support import chain, play
from tests.support.own_subjects import JumpsOnce


def test_lemma_3_1_fails_at_one_tenth():
    # Of each server's 20 processes, 0 to 5 are special, 6 to 17 coloured, and two are padding.
    eleven_of_each = {*range(6, 17), *range(26, 37)}
    setup = construction("colors").setup(20, 2, "learn", "1/10")
    game = colours._Game(Duel(setup, JumpsOnce(setup, eleven_of_each)))
    game.open()
    assert game.gather()
    assert [game.off_main(colour) for colour in game.colours] == [1, 1]
    assert game.eps_k == 2
    assert game.off_main(game.spread_out_colour()) == game.spread == 1  # the repair


def test_lemma_3_2_fails_when_the_special_component_is_gathered_early():
    instance, special = Instance(20, 2), [*range(6), *range(20, 26)]
    opening = list(pairwise(special))
    gather = [(p, 0) for p in range(20, 26)] + [(p, 1) for p in range(6, 12)]
    # The first link is not split when issued, and no later one is either: R = 0 by any count.
    assert instance.home[opening[0][0]] == instance.home[opening[0][1]]
    assert replay_schedule(instance, opening, {1: gather}).communications == 0
    assert optima(instance, opening).static.lower == 1 > 12 * sqrt(0)


def test_lemma_3_3_has_iterations_beyond_rank_m():
    result = attack("colors", build, 32, algorithm="learn", epsilon="1/16")
    assert result.details["iterations"] > 2 * log2(2)


def gap_as_printed(k):
    half = k // 2
    return [(0, k + i) for i in range(half)] + [(0, 1 + i) for i in range(half)]


def test_lemma_2_2_breaks_the_restriction_for_even_k():
    assert len(Components(Instance(2, 2), gap_as_printed(2)).members(0)) == 3


@pytest.mark.parametrize("k", [9, 13])
def test_lemma_2_2_costs_four_not_two(k):
    dynamic = optima(Instance(k, 2), gap_as_printed(k), seconds=600).dynamic
    assert dynamic.lower == dynamic.upper == 4


@pytest.mark.parametrize(
    ("k", "servers", "pair", "load"), [(2, 2, (0, 2), 3), (10, 3, (10, 20), 12)]
)
def test_lemma_5_1_holds_though_the_free_processes_pass_z(k, servers, pair, load):
    epsilon = Fraction(1, 10)
    z = min(sqrt(k * servers * log2(k)), epsilon * k)
    flow = create_flow(Instance(k, servers), z)
    flow.serve(*pair)
    assert len(flow.free) > z
    assert flow.summary().max_load == load > (1 + epsilon) * k
    # The algorithm resets in that same step, and so never holds that clustering.
    algorithm = create("one-eps", Instance(k, servers), epsilon=epsilon)
    algorithm.serve(*pair)
    assert algorithm.summary().max_load <= (1 + epsilon) * k


def test_lemma_5_3_first_phase_can_exceed_2z_per_path():
    z = Fraction(1, 10) * 2
    flow = create_flow(Instance(2, 2), z)
    flow.serve(0, 2)
    assert flow.categories()["flow"] == 2 > 2 * z * flow.summary().lower_bound


def test_free_processes_pass_root_k_by_parity():
    algorithm = create("two-eps", Instance(5, 2), check="full")
    play(algorithm, [(0, 5), (5, 1), (5, 6)])
    free = len(algorithm.membership.free)
    assert free == 4
    assert free**2 - free > sqrt(5) * free >= algorithm.categories()["flow"]


def test_free_processes_nearly_double_root_k_by_a_merge():
    k = 65
    algorithm = create("two-eps", Instance(k, 2), check="full")
    for first in (0, 4):
        play(
            algorithm,
            [(p, k + p) for p in range(first, first + 4)] + chain(*range(first, first + 4)),
        )
    assert algorithm.categories()["large"] == 0
    algorithm.serve(0, 4)
    assert algorithm.categories()["large"] == len(algorithm.membership.free) == 16 > 1.98 * sqrt(k)


def test_there_are_two_free_processes_per_path_and_not_the_reverse():
    flow = create_flow(Instance(2, 2))
    flow.serve(0, 2)
    assert (len(flow.free), flow.summary().lower_bound) == (2, 1)


def test_lemma_6_11_meets_pieces_without_free_processes():
    algorithm = create("two-eps", Instance(5, 2), check="full")
    play(algorithm, [(0, 5), (0, 1), (5, 1)])
    algorithm.serve(1, 2)  # a singleton piece merges with {2}, whose average charge is 0/0
    assert algorithm.categories()["merge"] == 1
    assert 2 not in algorithm.membership.free


def test_lemma_6_12_log_k_exceeds_root_k():
    assert [k for k in range(1, 1000) if log2(k) > sqrt(k)] == list(range(5, 16))


def test_lemma_6_13_case_2_gets_its_guests_from_monochromatic_merges():
    k = 65
    algorithm = create("two-eps", Instance(k, 2), check="full")
    tally = Tally.of(algorithm.audit.rules)
    for i in range(4):  # four pieces, each of one linked process and one guest
        play(algorithm, [(10 + i, k + i), (k + i, i)])
    play(algorithm, chain(0, 1, 2, 3))
    piece = algorithm.membership.piece_of[0]
    assert tally.branches["two_eps.monochromatic_merge"] == 3
    algorithm.serve(0, 10)
    assert (len(piece.members), piece.in_coloured_cluster) == (9, False)
    pulled_into_this_piece = piece.guests - 3
    assert pulled_into_this_piece < len(piece.members) / 4 < 3


def test_lemma_6_15_leaves_servers_above_2k():
    algorithm = create("two-eps", Instance(4, 3), check="full")
    play(algorithm, [(0, 4), (0, 5), (0, 6), (1, 8), (1, 9)])
    assert Counter(algorithm.placement)[0] == 9 > 2 * 4


def test_theorem_1_1_needs_a_cut_off():
    result = attack("path", build, 2, algorithm="never")
    assert result.cut_off
    assert set(result.requests) == {(0, 2)}
