"""Judges the moves of a run record as those of the algorithm that it names."""

from flowpart._core.algorithm import Options
from flowpart._core.factory import implement
from flowpart_spec.checking.replay import Replay
from flowpart_spec.claims import serving
from flowpart_spec.errors import InputError
from flowpart_spec.judge import Judge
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

    def watch(self, pair: Pair, step: Step, replay: Replay) -> None:
        self._judge.take(*pair, step)
        if self._reference:
            expected = self._reference.serve(*pair)
            if self._reference.moves_are_documented:
                require(serving.moves_match_the_reference, expected.moves, replay.net_moves())
                self.compared += 1
            else:
                self._reference = None
