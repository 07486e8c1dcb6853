"""Feeds a trace to an algorithm, and explains a request that it refuses."""

import gc
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from fractions import Fraction

from flowpart._core.algorithm import Algorithm
from flowpart.cli.terminal import progress
from flowpart.files.output import RecordWriter
from flowpart.files.trace import Trace
from flowpart_spec.components import Components
from flowpart_spec.errors import InputError, RefusedRequestError, RestrictionError
from flowpart_spec.exact import parse_epsilon
from flowpart_spec.packing.restriction import Verdict, pack
from flowpart_spec.parameters import DEFAULT_EPSILON
from flowpart_spec.problem import NO_CHANGE, Pair

_LONG_TRACE = 2000
_SLICE = 512


@dataclass(frozen=True)
class Outcome:
    never_moving: int
    components: Components


def epsilon_for(trace: Trace, given: str | None) -> Fraction:
    if given is not None:
        return parse_epsilon(given)
    return trace.recorded.epsilon if trace.recorded else DEFAULT_EPSILON


@contextmanager
def rare_collections() -> Iterator[None]:
    """A run builds millions of long-lived objects, which the collector would scan in vain."""
    thresholds = gc.get_threshold()
    gc.set_threshold(200_000, 50, 100)
    try:
        yield
    finally:
        gc.set_threshold(*thresholds)


def _slices(trace: Trace, advance: Callable[[int], None]) -> Iterator[list[Pair]]:
    for batch in trace.batches():
        for start in range(0, len(batch), _SLICE):
            yield batch[start : start + _SLICE]
            advance(min(_SLICE, len(batch) - start))


def play(trace: Trace, algorithm: Algorithm, record: RecordWriter | None = None) -> Outcome:
    components, home, serve = Components(trace.instance), trace.instance.home, algorithm.serve
    never_moving = 0
    try:
        with progress(algorithm.setup.algorithm, len(trace), len(trace) > _LONG_TRACE) as advance:
            for requests in _slices(trace, advance):
                for pair in requests:
                    u, v = pair
                    step = serve(u, v)
                    if step is not NO_CHANGE and not step.unlearned:
                        components.join(u, v)
                    if home[u] != home[v]:
                        never_moving += 1
                    if record:
                        record.add(pair, step)
    except RefusedRequestError as refusal:
        where = trace.describe(algorithm.summary().requests + 1)
        if not isinstance(refusal, RestrictionError):
            raise InputError(
                f"{where}: {refusal}. Raise --solver-nodes, or leave it out."
            ) from None
        raise InputError(
            f"{where} breaks the learning restriction: {refusal}.\n"
            "The paper needs the processes that talk, directly or through others, to fit on one "
            "server. Ways out: raise -k, shorten the trace, or pass --on-violation remote to "
            "serve such requests where they are."
        ) from None
    return Outcome(never_moving, components)


def restriction_verdict(algorithm: Algorithm, outcome: Outcome) -> Verdict:
    if algorithm.summary().unlearned:
        return "no"
    instance = algorithm.setup.instance
    sizes = [len(members) for members in outcome.components.nontrivial()]
    return pack(sizes, instance.k, instance.servers).verdict
