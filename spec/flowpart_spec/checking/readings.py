"""How close a run has come to breaking a bound: what the fuzzer reports."""

from collections.abc import Callable, Iterable, Iterator

from flowpart_spec.checking.judge import Judge
from flowpart_spec.claims import serving
from flowpart_spec.problem import FIRST_SERVER, Process, Step

# A bound's name, and observed / allowed.
Reading = tuple[str, float]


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


def reading(claim: Callable[..., bool], observed: int, *rest: int) -> Reading:
    """For a claim that bounds its first argument."""
    return claim.__name__, share(observed, lambda value: claim(value, *rest))


def readings(judge: Judge, process: Process) -> Iterator[Reading]:
    """Those that moves and paths give, after a request of `process`."""
    setup, limit = judge.setup, judge.setup.load_limit
    description = setup.description
    if description.augmentation and limit > setup.instance.k:
        load = judge.replay.max_load
        yield (
            f"load_within_limit ({setup.algorithm})",
            share(load, lambda x: serving.load_within_limit(FIRST_SERVER, x, limit)),
        )
    if description.readings:
        yield from description.readings(judge, process)


class Ghost:
    """Reads the state of our implementation around each request, and has no effect on it."""

    def before(self, u: Process, v: Process) -> None:
        """Called before the request is served."""

    def after(self, u: Process, step: Step) -> None:
        """Called once its step is judged. May raise a `Violation`."""

    def readings(self, judge: Judge) -> Iterable[Reading]:
        return ()
