"""Explores every reachable state of the real implementation in mode `full`, for small instances.

exhaustive.md says why that covers sequences of every length. To print the table there, run
`python -m proofs_notes.exhaustive [MODEL ...]`.
"""

import pickle
import sys
import time
from collections.abc import Iterator
from dataclasses import dataclass, field
from heapq import heappop, heappush
from itertools import chain, count, groupby, permutations, product

from flowpart import Instance, RefusedRequestError, Setup, build
from flowpart._core.scheduler import Cluster, EvictionChoices, Scheduler
from flowpart_fuzz.harness.branches import Tally
from flowpart_fuzz.harness.case import Case
from flowpart_fuzz.harness.session import CaseFailedError
from flowpart_spec.checking.meter import Meter
from flowpart_spec.problem import Pair, Server
from proofs_notes.abstraction import (
    Shape,
    Spending,
    Subject,
    UnsoundError,
    progress,
    require_links_agree,
    shape,
)


def _setup(algorithm: str, k: int, loads: tuple[int, ...], stop_at: int | None = None) -> Setup:
    home = [server for server, load in enumerate(loads) for _ in range(load)]
    return Setup(algorithm, Instance(k, len(loads), home), stop_at=stop_at)


SMALL = {"two-eps-k3": _setup("two-eps", 3, (3, 3, 3))}
LARGE = {
    "flow-4+4": _setup("flow", 4, (4, 4)),
    "two-eps-3+3": _setup("two-eps", 6, (3, 3), stop_at=6),
    "flow-3+3+2": _setup("flow", 3, (3, 3, 2), stop_at=6),
    "two-eps-4+4": _setup("two-eps", 8, (4, 4), stop_at=8),
    "two-eps-7+1": _setup("two-eps", 8, (7, 1), stop_at=8),
    "two-eps-k5": _setup("two-eps", 5, (5, 3)),
}
MODELS = SMALL | LARGE


class _EveryTie:
    """Stands in for the one tie-break that looks at names: the order of equally large clusters."""

    def __init__(self, scheduler: Scheduler, picks: tuple[int, ...]) -> None:
        self._scheduler, self._picks = scheduler, picks
        self.options: list[int] = []

    def __call__(self, server: Server, choices: EvictionChoices) -> Iterator[Cluster]:
        order = Scheduler._eviction_order(self._scheduler, server, choices)
        ties = [permutations(run) for _, run in groupby(order, key=lambda c: len(c.members))]
        orders = list(product(*ties))
        choice = self._picks[len(self.options)] if len(self.options) < len(self._picks) else 0
        self.options.append(len(orders))
        return chain.from_iterable(orders[choice])


def _successors(frozen: bytes, pair: Pair) -> Iterator[Subject]:
    pending: list[tuple[int, ...]] = [()]
    while pending:
        picks, subject = pending.pop(), pickle.loads(frozen)
        scheduler = getattr(subject, "_scheduler", None)
        ties = scheduler and _EveryTie(scheduler, picks)
        if ties:
            vars(scheduler)["_eviction_order"] = ties
        try:
            subject.serve(*pair)
        except RefusedRequestError:
            before = pickle.loads(frozen)
            if (shape(subject), Spending.of(subject)) != (shape(before), Spending.of(before)):
                raise AssertionError("a refused request changed the state") from None
        if ties:
            del vars(scheduler)["_eviction_order"]
            for index in range(len(picks), len(ties.options)):
                start = (*picks, *[0] * (index - len(picks)))
                pending += [(*start, choice) for choice in range(1, ties.options[index])]
        yield subject


@dataclass
class Exploration:
    """What the search of one model has found."""

    # For each shape, the histories explored: enough to be the worst for every cost claim.
    states: dict[Shape, list[Spending]] = field(default_factory=dict)
    transitions: int = 0
    iterations: int = 0  # the most paths in one procedure
    branches: set[str] = field(default_factory=set)
    # How much of each bound was used. Of one that is hardly used, the model says little.
    meter: Meter = field(default_factory=Meter)


def explore(setup: Setup) -> Exploration:
    """Raises a `CaseFailedError` with the sequence that breaks a contract, if there is one.

    Failing that, it raises one for a state that its shape does not describe in full.
    """
    unsound: list[CaseFailedError] = []
    result, tickets = Exploration(), count()
    # Shapes are taken in order of progress, so all ways into a shape are known by its turn.
    queue: list[tuple[object, int, Shape]] = []
    waiting: dict[Shape, dict[Spending, tuple[bytes, tuple[Pair, ...]]]] = {}

    def offer(subject: Subject, requests: tuple[Pair, ...]) -> None:
        try:
            require_links_agree(subject)
        except UnsoundError as error:
            unsound.append(CaseFailedError(Case(setup, requests), error))
        key, spending = shape(subject), Spending.of(subject)
        result.branches.update(Tally.of(subject.audit.rules).branches)
        if subject.latest_flow:
            result.iterations = max(result.iterations, subject.latest_flow.free_count // 2)
        if not spending.is_covered_by([*result.states.get(key, ()), *waiting.get(key, ())]):
            if key not in waiting:
                heappush(queue, (progress(subject), next(tickets), key))
            waiting.setdefault(key, {})[spending] = pickle.dumps(subject), requests

    offer(build(setup, "full"), ())
    pairs = list(product(setup.instance.each_process(), setup.instance.each_process()))
    while queue:
        key = heappop(queue)[-1]
        histories = waiting.pop(key)
        for spending in list(histories):
            if spending.is_covered_by([other for other in histories if other != spending]):
                del histories[spending]
        result.states.setdefault(key, []).extend(histories)
        for frozen, requests in histories.values():
            state = pickle.loads(frozen)
            for pair in {shape(state, pair): pair for pair in pairs}.values():
                try:
                    with result.meter:
                        successors = list(_successors(frozen, pair))
                except Exception as error:
                    raise CaseFailedError(Case(setup, (*requests, pair)), error) from error
                for subject in successors:
                    result.transitions += 1
                    offer(subject, (*requests, pair))
    if unsound:
        raise unsound[0]
    return result


def main() -> None:
    for name in sys.argv[1:] or MODELS:
        started, setup = time.process_time(), MODELS[name]
        found = explore(setup)
        stop = setup.stop_at or ("√k" if setup.terms.threshold else "never")
        print(
            f"| `{name}` | {setup.instance.processes} | {setup.instance.k} | {stop} "
            f"| {found.iterations} | {len(found.states):,} | {found.transitions:,} "
            f"| {time.process_time() - started:.0f} s |",
            flush=True,
        )


if __name__ == "__main__":
    main()
