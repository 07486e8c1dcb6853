"""The state machines' rules. Each is one aim, whose choices Hypothesis draws."""

from collections.abc import Sequence

from hypothesis import strategies as st
from hypothesis.stateful import rule

from flowpart_fuzz.aims.eviction import EvictionAim
from flowpart_fuzz.aims.flow import FlowAims, Swing
from flowpart_fuzz.aims.general import Aims, GroupChoice
from flowpart_fuzz.aims.scenarios import SEEDS
from flowpart_fuzz.aims.unrestricted import UnrestrictedAims
from flowpart_fuzz.aims.waiting import WaitingAims
from flowpart_fuzz.machines.base import BaseMachine
from flowpart_fuzz.machines.flow_invariants import FlowInvariants

Pairs = Sequence[tuple[int, int]]
GROUP_CHOICES = st.builds(GroupChoice, st.none() | st.integers(0, 23), SEEDS)
PAIRS = st.lists(st.tuples(st.integers(0, 63), st.integers(0, 63)), min_size=1, max_size=8)
PATHS, GUESTS = st.integers(1, 2), st.sampled_from((2, 1, 2, 3))
SWINGS = st.builds(
    Swing, PATHS, GUESTS, st.sampled_from((12, 0, 2, 12)), st.sampled_from((0,) * 7 + (2, 4, 6))
)
PUSHES = st.builds(Swing, PATHS, GUESTS, st.integers(0, 2))
# A procedure's paths, of which 20 take it to just under the threshold, and its guests.
SIDES = st.lists(
    st.tuples(st.sampled_from((1, 1, 1, 2, 20)), st.integers(0, 2)), min_size=2, max_size=2
)
REPEATS = st.sampled_from((1, 1, 2, 4))
PATIENCE = st.sampled_from((24, 3, 8, 24, 130))


class Machine(BaseMachine):
    """The machine with the rules that suit every algorithm."""

    @rule(choice=GROUP_CHOICES, pairs=PAIRS)
    def scatter(self, choice: GroupChoice, pairs: Pairs) -> None:
        self.play(Aims, choice, Aims.scatter, pairs)

    @rule(choice=GROUP_CHOICES, percent=st.integers(0, 100))
    def tournament(self, choice: GroupChoice, percent: int) -> None:
        self.play(Aims, choice, Aims.tournament, percent)


class WaitingMachine(Machine):
    """The machine for level `model`, where a subject may pay for a while before it moves."""

    base_requests = 1000

    @rule(choice=GROUP_CHOICES, patience=PATIENCE)
    def insist_on_a_split_pair(self, choice: GroupChoice, patience: int) -> None:
        self.play(WaitingAims, choice, WaitingAims.insist_on_a_split_pair, patience)

    @rule(choice=GROUP_CHOICES, patience=PATIENCE, guest_first=st.booleans())
    def herd_onto_one_server(self, choice: GroupChoice, patience: int, guest_first: bool) -> None:
        self.play(WaitingAims, choice, WaitingAims.herd, patience, guest_first)

    @rule(
        choice=GROUP_CHOICES, patience=PATIENCE, trips=st.integers(2, 8), guest_first=st.booleans()
    )
    def go_back_and_forth(
        self, choice: GroupChoice, patience: int, trips: int, guest_first: bool
    ) -> None:
        self.play(WaitingAims, choice, WaitingAims.shuttle, patience, trips, guest_first)


class PackingMachine(Machine):
    """The machine for the algorithms that keep components together."""

    @rule(choice=GROUP_CHOICES)
    def outvote(self, choice: GroupChoice) -> None:
        self.play(Aims, choice, Aims.outvote)

    @rule(choice=GROUP_CHOICES, groups=st.integers(1, 12))
    def overload_one_server(self, choice: GroupChoice, groups: int) -> None:
        self.play(Aims, choice, Aims.overload, groups)

    @rule(choice=GROUP_CHOICES, largest_last=st.booleans())
    def force_repack(self, choice: GroupChoice, largest_last: bool) -> None:
        self.play(Aims, choice, Aims.reveal, largest_last)


class UnrestrictedMachine(PackingMachine):
    """The machine for the algorithms that serve any sequence."""

    base_requests = 150

    @rule(
        choice=GROUP_CHOICES,
        percent=st.sampled_from((67, 0, 34, 50, 60, 100)),
        repeats=REPEATS,
        afresh=st.booleans(),
    )
    def regroup(self, choice: GroupChoice, percent: int, repeats: int, afresh: bool) -> None:
        self.play(UnrestrictedAims, choice, UnrestrictedAims.regroup, percent, repeats, afresh)

    @rule(choice=GROUP_CHOICES, guests=st.sampled_from((3, 1, 2)), repeats=REPEATS)
    def herd_guests(self, choice: GroupChoice, guests: int, repeats: int) -> None:
        self.play(UnrestrictedAims, choice, UnrestrictedAims.herd, guests, repeats)

    @rule(
        choice=GROUP_CHOICES, percent=st.sampled_from((150, 50, 100, 300)), rounds=st.integers(1, 6)
    )
    def chase_split_links(self, choice: GroupChoice, percent: int, rounds: int) -> None:
        self.play(UnrestrictedAims, choice, UnrestrictedAims.chase, percent, rounds)


class FlowMachine(Machine, FlowInvariants):
    """The machine for an algorithm that runs FLOW."""

    @rule(choice=GROUP_CHOICES, guests=st.integers(1, 4))
    def pull_free_processes(self, choice: GroupChoice, guests: int) -> None:
        self.play(FlowAims, choice, FlowAims.pull, guests)

    @rule(choice=GROUP_CHOICES, times=st.integers(1, 3))
    def collide_two_colours(self, choice: GroupChoice, times: int) -> None:
        self.play(FlowAims, choice, FlowAims.collide, times)

    @rule(choice=GROUP_CHOICES, paths=PATHS)
    def spread_guests_over_colours(self, choice: GroupChoice, paths: int) -> None:
        self.play(FlowAims, choice, FlowAims.spread, paths)

    @rule(choice=GROUP_CHOICES, paths=st.integers(2, 4), first_half=st.integers(0, 4))
    def chain_to_a_long_path(self, choice: GroupChoice, paths: int, first_half: int) -> None:
        self.play(FlowAims, choice, FlowAims.long_path, paths, first_half)

    @rule(choice=GROUP_CHOICES, iterations=st.integers(1, 10))
    def iterate_at_full_cost(self, choice: GroupChoice, iterations: int) -> None:
        self.play(FlowAims, choice, FlowAims.iterate, iterations)


class OneEpsMachine(FlowMachine, PackingMachine):
    """The machine for `one-eps`, with the rules for both FLOW and LEARN."""


class TwoEpsMachine(FlowMachine):
    """The machine for `two-eps`, which also aims at its merges and its scheduler."""

    @rule(choice=GROUP_CHOICES, sides=SIDES, one_colour=st.booleans(), collisions=st.integers(0, 3))
    def merge_under_the_threshold(
        self, choice: GroupChoice, sides: Pairs, one_colour: bool, collisions: int
    ) -> None:
        self.play(FlowAims, choice, FlowAims.merge_under_threshold, sides, one_colour, collisions)

    @rule(choice=GROUP_CHOICES, swing=SWINGS)
    def swing_a_piece(self, choice: GroupChoice, swing: Swing) -> None:
        self.play(FlowAims, choice, FlowAims.swing, swing)

    @rule(choice=GROUP_CHOICES, evictions=st.sampled_from((1, 1, 2, 3)))
    def pile_on_one_server(self, choice: GroupChoice, evictions: int) -> None:
        self.play(FlowAims, choice, FlowAims.pile, evictions)

    @rule(
        choice=GROUP_CHOICES,
        push=PUSHES,
        collisions=st.sampled_from((0, 0, 1)),
        by_refilling=st.booleans(),
    )
    def evict_a_piece(
        self, choice: GroupChoice, push: Swing, collisions: int, by_refilling: bool
    ) -> None:
        self.play(FlowAims, choice, FlowAims.evict_a_piece, push, collisions, by_refilling)

    @rule(choice=GROUP_CHOICES, times=st.integers(1, 12))
    def evict_one_cluster_repeatedly(self, choice: GroupChoice, times: int) -> None:
        self.play(EvictionAim, choice, EvictionAim.evict_repeatedly, times)
