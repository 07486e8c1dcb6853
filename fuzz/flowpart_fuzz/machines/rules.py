"""The state machines' rules. Each is one aim, whose choices Hypothesis draws."""

from collections.abc import Sequence

from hypothesis import strategies as st
from hypothesis.stateful import rule

from flowpart_fuzz.aims.eviction import EvictionAim
from flowpart_fuzz.aims.flow import FlowAims, Swing
from flowpart_fuzz.aims.general import Aims, Focus
from flowpart_fuzz.aims.scenarios import SEEDS
from flowpart_fuzz.aims.unrestricted import UnrestrictedAims
from flowpart_fuzz.aims.waiting import WaitingAims
from flowpart_fuzz.machines.base import BaseMachine
from flowpart_fuzz.machines.flow_invariants import FlowInvariants

Pairs = Sequence[tuple[int, int]]
FOCUS = st.builds(Focus, st.none() | st.integers(0, 23), SEEDS)
PAIRS = st.lists(st.tuples(st.integers(0, 63), st.integers(0, 63)), min_size=1, max_size=8)
PATHS, GUESTS = st.integers(1, 2), st.sampled_from((2, 1, 2, 3))
SWINGS = st.builds(
    Swing, PATHS, GUESTS, st.sampled_from((12, 0, 2, 12)), st.sampled_from((0,) * 7 + (2, 4, 6))
)
PUSHES = st.builds(Swing, PATHS, GUESTS, st.integers(0, 2))
# An instance's paths, of which 20 take it to just under the threshold, and its guests.
SIDES = st.lists(
    st.tuples(st.sampled_from((1, 1, 1, 2, 20)), st.integers(0, 2)), min_size=2, max_size=2
)
REPEATS = st.sampled_from((1, 1, 2, 4))
PATIENCE = st.sampled_from((24, 3, 8, 24, 130))


class Machine(BaseMachine):
    """The rules that suit every algorithm."""

    @rule(focus=FOCUS, pairs=PAIRS)
    def scatter(self, focus: Focus, pairs: Pairs) -> None:
        self.play(Aims, focus, Aims.scatter, pairs)

    @rule(focus=FOCUS, percent=st.integers(0, 100))
    def tournament(self, focus: Focus, percent: int) -> None:
        self.play(Aims, focus, Aims.tournament, percent)


class WaitingMachine(Machine):
    """For level `model`, where a subject may pay for a while before it moves."""

    base_requests = 1000

    @rule(focus=FOCUS, patience=PATIENCE)
    def insist_on_a_split_pair(self, focus: Focus, patience: int) -> None:
        self.play(WaitingAims, focus, WaitingAims.insist_on_a_split_pair, patience)

    @rule(focus=FOCUS, patience=PATIENCE, guest_first=st.booleans())
    def herd_onto_one_server(self, focus: Focus, patience: int, guest_first: bool) -> None:
        self.play(WaitingAims, focus, WaitingAims.herd, patience, guest_first)

    @rule(focus=FOCUS, patience=PATIENCE, trips=st.integers(2, 8), guest_first=st.booleans())
    def go_back_and_forth(self, focus: Focus, patience: int, trips: int, guest_first: bool) -> None:
        self.play(WaitingAims, focus, WaitingAims.shuttle, patience, trips, guest_first)


class PackingMachine(Machine):
    """For the algorithms that keep components together."""

    @rule(focus=FOCUS)
    def outvote(self, focus: Focus) -> None:
        self.play(Aims, focus, Aims.outvote)

    @rule(focus=FOCUS, groups=st.integers(1, 12))
    def crowd_one_server(self, focus: Focus, groups: int) -> None:
        self.play(Aims, focus, Aims.crowd, groups)

    @rule(focus=FOCUS, largest_last=st.booleans())
    def force_repack(self, focus: Focus, largest_last: bool) -> None:
        self.play(Aims, focus, Aims.reveal, largest_last)


class UnrestrictedMachine(PackingMachine):
    """For the algorithms that serve any sequence."""

    base_requests = 150

    @rule(
        focus=FOCUS,
        percent=st.sampled_from((67, 0, 34, 50, 60, 100)),
        repeats=REPEATS,
        afresh=st.booleans(),
    )
    def regroup(self, focus: Focus, percent: int, repeats: int, afresh: bool) -> None:
        self.play(UnrestrictedAims, focus, UnrestrictedAims.regroup, percent, repeats, afresh)

    @rule(focus=FOCUS, guests=st.sampled_from((3, 1, 2)), repeats=REPEATS)
    def herd_guests(self, focus: Focus, guests: int, repeats: int) -> None:
        self.play(UnrestrictedAims, focus, UnrestrictedAims.herd, guests, repeats)

    @rule(focus=FOCUS, percent=st.sampled_from((150, 50, 100, 300)), rounds=st.integers(1, 6))
    def chase_split_links(self, focus: Focus, percent: int, rounds: int) -> None:
        self.play(UnrestrictedAims, focus, UnrestrictedAims.chase, percent, rounds)


class FlowMachine(Machine, FlowInvariants):
    @rule(focus=FOCUS, guests=st.integers(1, 4))
    def pull_free_processes(self, focus: Focus, guests: int) -> None:
        self.play(FlowAims, focus, FlowAims.pull, guests)

    @rule(focus=FOCUS, times=st.integers(1, 3))
    def collide_two_colours(self, focus: Focus, times: int) -> None:
        self.play(FlowAims, focus, FlowAims.collide, times)

    @rule(focus=FOCUS, paths=PATHS)
    def spread_guests_over_colours(self, focus: Focus, paths: int) -> None:
        self.play(FlowAims, focus, FlowAims.spread, paths)

    @rule(focus=FOCUS, paths=st.integers(2, 4), first_half=st.integers(0, 4))
    def chain_to_a_long_path(self, focus: Focus, paths: int, first_half: int) -> None:
        self.play(FlowAims, focus, FlowAims.long_path, paths, first_half)

    @rule(focus=FOCUS, iterations=st.integers(1, 10))
    def iterate_at_full_cost(self, focus: Focus, iterations: int) -> None:
        self.play(FlowAims, focus, FlowAims.iterate, iterations)


class OneEpsMachine(FlowMachine, PackingMachine):
    pass


class TwoEpsMachine(FlowMachine):
    @rule(focus=FOCUS, sides=SIDES, one_colour=st.booleans(), collisions=st.integers(0, 3))
    def merge_under_the_threshold(
        self, focus: Focus, sides: Pairs, one_colour: bool, collisions: int
    ) -> None:
        self.play(FlowAims, focus, FlowAims.merge_under_threshold, sides, one_colour, collisions)

    @rule(focus=FOCUS, swing=SWINGS)
    def swing_a_piece(self, focus: Focus, swing: Swing) -> None:
        self.play(FlowAims, focus, FlowAims.swing, swing)

    @rule(focus=FOCUS, evictions=st.sampled_from((1, 1, 2, 3)))
    def pile_on_one_server(self, focus: Focus, evictions: int) -> None:
        self.play(FlowAims, focus, FlowAims.pile, evictions)

    @rule(
        focus=FOCUS, push=PUSHES, collisions=st.sampled_from((0, 0, 1)), by_refilling=st.booleans()
    )
    def evict_a_piece(self, focus: Focus, push: Swing, collisions: int, by_refilling: bool) -> None:
        self.play(FlowAims, focus, FlowAims.evict_a_piece, push, collisions, by_refilling)

    @rule(focus=FOCUS, times=st.integers(1, 12))
    def evict_one_cluster_repeatedly(self, focus: Focus, times: int) -> None:
        self.play(EvictionAim, focus, EvictionAim.evict_repeatedly, times)
