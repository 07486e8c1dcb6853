"""Tells LEARN's four rules from a step's moves. `merging` has the first two and the last."""

from collections.abc import Sequence

from flowpart_spec.algorithms.learn.sizes import LearnSizes
from flowpart_spec.algorithms.merging import MergeNarrator, Shift
from flowpart_spec.checking.rules import Rules
from flowpart_spec.components import ColourCounts
from flowpart_spec.events import rule

VOTING_ENDS = rule(
    "learn.voting_ends",
    None,
    "This is the first time that a server overflows, so LEARN drops its Vote rule for the rest of "
    "the run.",
)
REPACK = rule(
    "learn.repack",
    None,
    "LEARN repacks the large components, which are those of more than {small:count}, as they "
    "take too much of the room; the component of {who:processes} goes from {source:server} to "
    "{target:server}.",
    "eviction",
)


class LearnNarrator(MergeNarrator):
    """The narrator of LEARN. `counts` and `voting` say where LEARN stands when it begins."""

    def __init__(
        self, rules: Rules, counts: ColourCounts | None = None, voting: bool = True
    ) -> None:
        super().__init__(rules, counts)
        sizes = LearnSizes.of(rules.setup)
        self._small, self._overflow, self._voting = sizes.small, sizes.overflow, voting
        self._settled = sizes.settled

    def _relieve(self, shifts: Sequence[Shift]) -> None:
        small, tell = self._small, self.rules.tell
        for members, source, target in shifts:
            if len(members) > small:
                tell(REPACK, members, small=small, source=source, target=target)
        super()._relieve([shift for shift in shifts if len(shift.members) <= small])
        if self._voting:
            tell(VOTING_ENDS)
        self._voting = False
