"""The state machines' rules. Hypothesis draws a motif, or the choices of an aim."""

from collections.abc import Sequence

from hypothesis import strategies as st
from hypothesis.stateful import rule

from flowpart_fuzz.aims.eviction import EvictionAim
from flowpart_fuzz.aims.flow import FlowAims, Swing
from flowpart_fuzz.aims.general import Aims, GroupChoice
from flowpart_fuzz.aims.scenarios import SEEDS
from flowpart_fuzz.hunting.bins import Bins
from flowpart_fuzz.hunting.motifs import Cast, Motif, Role, Stage
from flowpart_fuzz.hunting.variation import HOMES, ORDERS, PATIENCES, ROOMS, SPANS
from flowpart_fuzz.machines.base import BaseMachine
from flowpart_fuzz.machines.flow_invariants import FlowInvariants

GROUP_CHOICES = st.builds(GroupChoice, st.none() | st.integers(0, 23), SEEDS)
PAIRS = st.lists(st.tuples(st.integers(0, 63), st.integers(0, 63)), min_size=1, max_size=8)
PATHS, GUESTS = st.integers(1, 2), st.sampled_from((2, 1, 2, 3))
SWINGS = st.builds(
    Swing, PATHS, GUESTS, st.sampled_from((12, 0, 2, 12)), st.sampled_from((0,) * 7 + (2, 4, 6))
)
PUSHES = st.builds(Swing, PATHS, GUESTS, st.integers(0, 2))


@st.composite
def motifs(draw: st.DrawFn) -> Motif:
    """A few requests, each between two of a few roles."""
    homes = draw(st.lists(st.sampled_from(HOMES), min_size=2, max_size=6))
    roles = [Role(name, home, draw(st.sampled_from(SPANS))) for name, home in enumerate(homes)]
    pairs = [(u, v) for u in roles for v in roles if u != v]
    pairs += [(role, role._replace(is_ahead=True)) for role in roles]
    return tuple(draw(st.lists(st.sampled_from(pairs), min_size=1, max_size=8)))


STAGES = st.builds(
    Stage,
    motif=motifs(),
    times=st.sampled_from((8, 1, 2, 3, 20, 60)),
    order=st.sampled_from(ORDERS),
    filler=st.just(()) | motifs(),
    room=st.sampled_from(ROOMS),
    follows=st.booleans(),
    patience=st.sampled_from(PATIENCES),
)


class Machine(BaseMachine):
    """The machine with the rules that suit every algorithm."""

    @rule(stages=st.lists(STAGES, min_size=1, max_size=2), hub=st.integers(0, 7))
    def repeat_motifs(self, stages: Sequence[Stage], hub: int) -> None:
        """A motif takes no notice of the hidden groups, so they are formed anew after it."""
        if self.session is None:
            return
        judge, bins = self.session.judge, None
        if self.scenario.is_restricted:
            bins = Bins(judge.setup.instance, judge.components)
            bins.keep((p for group in groups for p in group) for groups in self.scenario.bins)
        cast = Cast(judge, hub, bins)
        self.issue(pair for stage in stages for pair in cast.requests(stage))
        if bins:
            self.scenario = self.scenario.packed_as(bins.packing())

    @rule(choice=GROUP_CHOICES, pairs=PAIRS)
    def scatter(self, choice: GroupChoice, pairs: Sequence[tuple[int, int]]) -> None:
        self.play(Aims, choice, Aims.scatter, pairs)

    @rule(choice=GROUP_CHOICES, percent=st.integers(0, 100))
    def tournament(self, choice: GroupChoice, percent: int) -> None:
        self.play(Aims, choice, Aims.tournament, percent)


class PackingMachine(Machine):
    """The machine for the algorithms that keep components together."""

    @rule(choice=GROUP_CHOICES, largest_last=st.booleans())
    def force_repack(self, choice: GroupChoice, largest_last: bool) -> None:
        self.play(Aims, choice, Aims.reveal, largest_last)


class UnrestrictedMachine(PackingMachine):
    """The machine for the algorithms that serve any sequence."""

    @rule(
        choice=GROUP_CHOICES,
        percent=st.sampled_from((67, 0, 34, 50, 60, 100)),
        repeats=st.sampled_from((1, 1, 2, 4)),
        afresh=st.booleans(),
    )
    def regroup(self, choice: GroupChoice, percent: int, repeats: int, afresh: bool) -> None:
        self.play(Aims, choice, Aims.regroup, percent, repeats, afresh)


class PhasesMachine(UnrestrictedMachine):
    """The machine for the algorithms in phases. It aims at both ends of a phase."""

    @rule(choice=GROUP_CHOICES, times=st.sampled_from((8, 2, 20)))
    def crowd_out(self, choice: GroupChoice, times: int) -> None:
        self.play(Aims, choice, Aims.crowd_out, times)


class FlowMachine(Machine, FlowInvariants):
    """The machine for an algorithm that runs FLOW."""

    @rule(choice=GROUP_CHOICES, paths=st.integers(2, 4), first_half=st.integers(0, 4))
    def chain_to_a_long_path(self, choice: GroupChoice, paths: int, first_half: int) -> None:
        self.play(FlowAims, choice, FlowAims.long_path, paths, first_half)


class OneEpsMachine(FlowMachine, PackingMachine):
    """The machine for `one-eps`, with the rules for both FLOW and LEARN."""


class TwoEpsMachine(FlowMachine):
    """The machine for `two-eps`, which also aims at pieces that rejoin, and at its worst cost."""

    @rule(choice=GROUP_CHOICES, swing=SWINGS)
    def swing_a_piece(self, choice: GroupChoice, swing: Swing) -> None:
        self.play(FlowAims, choice, FlowAims.swing, swing)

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
