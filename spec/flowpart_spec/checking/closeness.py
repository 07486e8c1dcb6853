"""How close a run has come to breaking a bound: what the fuzzer reports."""

from collections.abc import Callable, Iterable

from flowpart_spec.checking.rules import Rules
from flowpart_spec.claims import serving
from flowpart_spec.problem import FIRST_SERVER, Process, Step

# A bound's name, and observed / allowed.
Closeness = tuple[str, float]


def share(observed: int, holds: Callable[[int], bool]) -> float:
    """`observed` over the largest value that `holds`. Asking the claim avoids restating it."""
    if not observed:
        return 0
    low, high = observed, 2 * observed
    while holds(high):
        low, high = high, 2 * high
    while high - low > 1:
        middle = (low + high) // 2
        low, high = (middle, high) if holds(middle) else (low, middle)
    return observed / low


def closeness_to(claim: Callable[..., bool], observed: int, *rest: int) -> Closeness:
    """How close `observed` is to a claim that bounds its first argument."""
    return claim.__name__, share(observed, lambda value: claim(value, *rest))


def closeness_of_the_load(rules: Rules) -> Closeness:
    """How close the fullest server so far has come to the load limit."""
    load, limit = rules.replay.max_load, rules.setup.load_limit
    closeness = share(load, lambda x: serving.load_within_limit(FIRST_SERVER, x, limit))
    return f"load_within_limit ({rules.setup.algorithm})", closeness


class Ghost:
    """An observer that reads our implementation's state around each request. It changes nothing."""

    def before(self, u: Process, v: Process) -> None:
        """Look at the state before a request is served."""

    def after(self, u: Process, step: Step) -> None:
        """Look at the state once the step is judged. May raise a `Violation`."""

    def closeness(self, rules: Rules) -> Iterable[Closeness]:
        return ()
