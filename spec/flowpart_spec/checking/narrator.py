"""The base of what explains the moves that an algorithm's rules leave open."""

from flowpart_spec.checking.monitor import AlgorithmView
from flowpart_spec.checking.rules import Rules
from flowpart_spec.problem import Process


class Narrator:
    """The teller of those events that can be known only from a step's moves.

    It judges nothing. Where a step is not one that it knows, it says nothing. This base class is
    for rules that tell all their events themselves.
    """

    # Whether it has a use for the state of our own implementation, which then runs beside it.
    reads_ours = False

    def __init__(self, rules: Rules) -> None:
        self.rules = rules

    def after(self, u: Process, v: Process, ours: AlgorithmView | None) -> None:
        """Tell the rules about the latest step, which they have allowed.

        If there is `ours`, it has made the same moves as the subject up to now.
        """
