"""Ghost state: accounts that a proof keeps, and that the algorithm itself has no use for."""

from typing import Protocol

from flowpart_spec.problem import Process, Step


class Ghost(Protocol):
    """An observer that reads our implementation's state around each request. It changes nothing."""

    def before(self, u: Process, v: Process) -> None:
        """Look at the state before a request is served."""

    def after(self, u: Process, step: Step) -> None:
        """Look at the state once the step is judged. May raise a `Violation`."""
