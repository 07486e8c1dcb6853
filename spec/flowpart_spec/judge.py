"""Judges any implementation from its moves and paths alone, whatever its tie-breaks."""

from flowpart_spec.answers import as_pair, as_step
from flowpart_spec.checking.replay import Replay
from flowpart_spec.claims import serving
from flowpart_spec.description import describe
from flowpart_spec.errors import InputError, SubjectError, expect
from flowpart_spec.parameters import Setup
from flowpart_spec.problem import Process, Step, Time
from flowpart_spec.violation import Violation, require


class Judge:
    """The judge of one run. Without `by_the_paper` it checks only the model of section 2."""

    def __init__(self, setup: Setup, by_the_paper: bool = True) -> None:
        expect(setup, Setup, "a Setup")
        self.setup = setup
        self.replay = Replay.of(setup)
        self.rules = describe(setup.terms).rules(setup, self.replay)
        self.components = self.rules.colour_counts.components
        self._by_the_paper = by_the_paper

    def observe(self, u: int, v: int, step: object) -> None:
        """Take the answer to the next request, in any form of `as_step`, or raise a `Violation`."""
        number = self.replay.time + 1
        try:
            self.take(*as_pair(self.setup.instance, number, (u, v)), as_step(step))
        except SubjectError as error:
            raise InputError(f"at request {number}: {error}") from None

    def take(self, u: Process, v: Process, step: Step) -> None:
        """As `observe`, for values that are known to have these types."""
        time = Time(self.replay.time + 1)
        try:
            if step.unlearned:
                self.replay.apply(time, u, v, step)
                require(serving.moves_have_a_cause, list(self.replay.moved_from))
            else:
                self._observe(time, u, v, step)
        except Violation as violation:
            violation.request = time
            raise

    def _observe(self, time: Time, u: Process, v: Process, step: Step) -> None:
        rules = self.rules
        rules.request(u, v, time, rules.colour_counts.join(u, v))
        if not self._by_the_paper:
            self.replay.apply(time, u, v, step)
            return
        try:
            self.replay.apply(time, u, v, step)
            rules.judge(u, v, step)
        except Violation:
            rules.blame(u, step)
            raise
