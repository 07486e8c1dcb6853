"""Judges the moves of a run record as those of the algorithm that it names."""

from collections import Counter
from functools import lru_cache

from flowpart._core.algorithm import Options
from flowpart._core.factory import implement
from flowpart_spec.checking.replay import Replay
from flowpart_spec.claims import serving
from flowpart_spec.errors import InputError
from flowpart_spec.judge import Judge
from flowpart_spec.packing.restriction import Verdict, pack
from flowpart_spec.parameters import Setup
from flowpart_spec.problem import Pair, Step
from flowpart_spec.violation import require


class RecordJudge:
    """The judge of a record's moves, at level `paper` or `exact`.

    At level `exact` it compares them with the reference's, for as long as those are documented.
    """

    def __init__(self, setup: Setup, exact: bool) -> None:
        if setup.augmentation is not None:
            raise InputError(f"{setup.algorithm} is not built in, so its only level is model")
        self._judge = Judge(setup)
        self._reference = implement(setup, Options("off", "remote")) if exact else None
        self.compared = 0  # the requests whose moves were compared with the reference's
        self.confirmed = 0  # the unlearned requests within k that were proved not to be packable

    def watch(self, pair: Pair, step: Step, replay: Replay) -> None:
        self._judge.take(*pair, step)
        expected = self._reference.serve(*pair) if self._reference else None
        if step.unlearned:
            self._judge_the_mark(pair, expected)
        if self._reference and expected and self._reference.moves_are_documented:
            require(serving.moves_match_the_reference, expected.moves, replay.net_moves())
            self.compared += 1
        else:
            self._reference = None

    def _judge_the_mark(self, pair: Pair, expected: Step | None) -> None:
        """Check that a request which is marked as unlearned does break the restriction."""
        components, instance = self._judge.components, self._judge.setup.instance
        if components.joined_size(*pair) > instance.k:
            return
        if expected and expected.unlearned:  # the reference refuses only with a proof
            self.confirmed += 1
            return
        sizes = Counter(map(len, components.nontrivial()))
        sizes.subtract(len(components.members(process)) for process in pair)
        sizes[components.joined_size(*pair)] += 1
        verdict = _verdict(tuple(sorted(sizes.elements())), instance.k, instance.servers)
        require(serving.unlearned_breaks_the_restriction, verdict == "yes")
        self.confirmed += verdict == "no"


@lru_cache(maxsize=64)  # one refused request tends to come again and again
def _verdict(sizes: tuple[int, ...], k: int, servers: int) -> Verdict:
    return pack(sizes, k, servers).verdict
