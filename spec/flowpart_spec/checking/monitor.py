"""Mode `step`: after each change, the claims that take time in proportion to that change.

A monitor keeps its own placement, loads, P and F, rebuilt from the steps that it is shown. It
is not shown requests that change nothing, so its memory does not grow with them.
"""

from collections.abc import Mapping, Sequence
from typing import Protocol

from flowpart_spec.checking.replay import Replay
from flowpart_spec.checking.rules import Rules
from flowpart_spec.parameters import Setup
from flowpart_spec.problem import Process, Server, Step, Summary, Time


class AlgorithmView(Protocol):
    """What the contracts may read of every algorithm of ours."""

    @property
    def setup(self) -> Setup: ...
    @property
    def placement(self) -> Sequence[Server]: ...
    @property
    def branches(self) -> Mapping[str, int]:
        """How often it took each branch that its rules leave open, and so cannot count."""

    def summary(self) -> Summary: ...


class Monitor:
    """The checker of what every algorithm owes: legal moves, the load limit and valid paths."""

    # Paths may cross any earlier request, so only a monitor that expects some remembers those.
    expects_paths = False

    def __init__(self, setup: Setup, view: AlgorithmView) -> None:
        self.setup = setup
        self.replay = Replay.of(setup)

    def check(self, time: int, u: Process, v: Process, step: Step) -> None:
        """Raise a `Violation` unless every claim holds after this step."""
        learned = u != v and not step.unlearned
        self.replay.apply(time, u, v, step, learned and self.expects_paths)
        if learned:
            self._check_algorithm(u, v, step)

    def _check_algorithm(self, u: Process, v: Process, step: Step) -> None:
        """Check the claims that are particular to one algorithm."""


class MonitorOfPaths(Monitor):
    """The same checker, for an algorithm that finds paths."""

    expects_paths = True


class RulesMonitor(Monitor):
    """A monitor that applies an algorithm's rules.

    That suits rules which take time in proportion to a change, and need no `joined`.
    """

    def __init__(self, rules: type[Rules], setup: Setup, view: AlgorithmView) -> None:
        super().__init__(setup, view)
        self.rules = rules(setup, self.replay)

    def check(self, time: int, u: Process, v: Process, step: Step) -> None:
        self.rules.request(u, v, Time(time), ())
        self.replay.apply(time, u, v, step, crossable=False)
        self.rules.judge(u, v, step)
        self._check_algorithm(u, v, step)


class Ghost(Protocol):
    """The keeper of accounts that a proof needs. It reads our state, and changes nothing."""

    def before(self, u: Process, v: Process) -> None:
        """Look at the state before a request is served."""

    def after(self, u: Process, step: Step) -> None:
        """Look at the state once the step is judged. May raise a `Violation`."""
