"""Runs the offline solvers within one time limit, and lets their bounds tighten each other."""

import time
from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from functools import partial
from math import ceil
from numbers import Real

from flowpart_spec.answers import as_pairs
from flowpart_spec.certificates.growing import best_forest
from flowpart_spec.certificates.paths import Certificate
from flowpart_spec.claims.lower import optima_are_ordered, witness_has_its_cost
from flowpart_spec.components import Components
from flowpart_spec.errors import expect
from flowpart_spec.offline.programs import Epoch, EpochProgram, dynamic_epochs, fits, static_epochs
from flowpart_spec.offline.reduction import Reduction
from flowpart_spec.offline.relaxation import lp_bounds
from flowpart_spec.offline.witness import Bounds, Schedule, replay_schedule
from flowpart_spec.packing.assignment import (
    Item,
    bins_to_servers,
    nearest_packing,
    packing_cost,
    staying_put,
)
from flowpart_spec.packing.restriction import pack
from flowpart_spec.problem import Instance, Pair, Path
from flowpart_spec.violation import require

# Kept back for a solver's overrun and for replaying its witness.
_MARGIN = 0.15
_REPLAY_SECONDS_PER_REQUEST = 3e-6
# Even sorting requests into epochs takes time: this many take as long as one variable.
_REQUESTS_PER_VARIABLE = 20


@dataclass(frozen=True)
class Optima:
    """Bounds on the five offline optima of one trace.

    paths ≤ lp ≤ dynamic ≤ static ≤ learning. `learning` is None if the restriction is broken.
    """

    paths: Bounds
    lp: Bounds
    dynamic: Bounds
    static: Bounds
    learning: Bounds | None


def optima(
    instance: Instance,
    requests: Iterable[tuple[int, int]],
    paths: Iterable[Path] = (),
    seconds: float = 30,
) -> Optima:
    """Bounds on each optimum, equal where it was solved within `seconds`.

    `paths` are checked, and then count as a lower bound, as do trees. The passes over the requests
    that take linear time are always completed; the solvers share what is left.
    """
    expect(seconds, Real, "a number of seconds")
    expect(paths, Iterable, "paths as a list of Path")
    paths = list(paths)
    for path in paths:
        expect(path, Path, "each path to be a Path")
    deadline, pairs = time.monotonic() + seconds * (1 - _MARGIN), list(as_pairs(instance, requests))
    deadline -= len(pairs) * _REPLAY_SECONDS_PER_REQUEST
    _check(instance, pairs, paths)
    small = Reduction(instance, pairs)
    found = _Solver(small.instance, small.requests, deadline).run(list(map(small.path, paths)))
    return Optima(**{name: b and small.restored(b) for name, b in vars(found).items()})


def _check(instance: Instance, requests: Sequence[Pair], paths: Sequence[Path]) -> None:
    certificate = Certificate(instance)
    for number in sorted({t for path in paths for t in path.crossings}):
        if 1 <= number <= len(requests):
            certificate.note(number, *requests[number - 1])
    for path in paths:
        certificate.add(path)


class _Solver:
    def __init__(self, instance: Instance, requests: Sequence[Pair], deadline: float) -> None:
        self._deadline = deadline
        self._instance, self._requests = instance, requests
        self._components = Components(instance, requests)

    def _share(self, stages_left: int) -> float:
        now = time.monotonic()
        return now + (self._deadline - now) / stages_left

    def run(self, paths: list[Path]) -> Optima:
        instance, requests, home = self._instance, self._requests, self._instance.home
        within_k = all(len(c) <= instance.k for c in self._components.nontrivial())
        trees = best_forest(instance, requests, within_k, lambda t: requests[t - 1])
        proved = max(len(paths), trees.bound)

        learning = self._learning(proved, self._share(3))
        active = sum(map(len, self._components.nontrivial()))
        size = max(active * instance.servers, len(requests) // _REQUESTS_PER_VARIABLE)
        programs_fit = fits(size, self._deadline)
        lp_deadline = self._share(3 if programs_fit else 1)
        lp = lp_bounds(instance, requests, self._components, paths, lp_deadline)
        known = Bounds(
            max(proved, ceil(lp.lower)), sum(home[u] != home[v] for u, v in requests), {}
        )
        if learning and learning.upper is not None and learning.upper < (known.upper or 0):
            known = replace(learning, lower=known.lower)
        static = dynamic = known
        if not known.exact and programs_fit:
            static = self._improve(known, static_epochs(requests), 1, self._share(2))
            dynamic, epochs = replace(static, lower=known.lower), dynamic_epochs(requests)
            strides = sorted({len(epochs), -(-len(epochs) // 4), 1}, reverse=True)
            for done, stride in enumerate(strides):
                dynamic = self._improve(dynamic, epochs, stride, self._share(len(strides) - done))

        static = replace(static, lower=max(static.lower, dynamic.lower))
        learning = learning and replace(learning, lower=max(learning.lower, static.lower))
        lp = Bounds(lp.lower, min(b.upper for b in (lp, dynamic) if b.upper is not None))
        chain = Optima(Bounds(len(paths), len(paths)), lp, dynamic, static, learning)
        lower: float = 0
        for bounds in vars(chain).values():
            if bounds and bounds.upper is not None:
                lower = max(lower, bounds.lower)
                require(optima_are_ordered, lower, bounds.upper)
        return chain

    def _witnessed(self, lower: float, schedule: Schedule, claimed: int) -> Bounds:
        cost = replay_schedule(self._instance, self._requests, schedule).cost
        require(witness_has_its_cost, cost, claimed)
        return Bounds(lower, cost, schedule)

    def _improve(self, known: Bounds, epochs: list[Epoch], stride: int, deadline: float) -> Bounds:
        if known.exact:
            return known
        program = EpochProgram(self._instance, epochs, stride)
        attempt = program.solve(known.witness or {}, int(known.lower), deadline)
        lower = max(known.lower, attempt.lower)
        if attempt.schedule is None or attempt.cost >= (known.upper or 0):
            return replace(known, lower=lower)
        return self._witnessed(lower, attempt.schedule, attempt.cost)

    def _learning(self, proved: int, deadline: float) -> Bounds | None:
        instance, components = self._instance, self._components.all()
        items = [Item(len(c), Counter(instance.home[p] for p in c)) for c in components]
        sizes = [item.weight for item in items]
        packing = pack(sizes, instance.k, instance.servers, seconds=deadline - time.monotonic())
        if packing.verdict == "no":
            return None
        lower = sum(item.weight - max(item.present.values()) for item in items)
        lower = max(lower, proved)
        guesses = [staying_put(items, instance.servers, instance.k)]
        if packing.verdict == "yes":
            guesses.append(bins_to_servers(items, packing.bins, instance.servers))
        best = min(filter(None, guesses), key=partial(packing_cost, items), default=None)
        kinds = sum(len(item.present) > 1 for item in items) + len(set(sizes))
        if lower == 0:
            best = [next(iter(item.present)) for item in items]
        elif (best is None or packing_cost(items, best) > lower) and fits(
            kinds * instance.servers, deadline
        ):
            servers, seconds = list(instance.each_server()), deadline - time.monotonic()
            found = nearest_packing(
                items, servers, instance.k, seconds=seconds, start=best, at_least=lower
            )
            if found.infeasible:
                return None
            lower, best = max(lower, found.bound), found.servers or best
        if best is None:
            return Bounds(lower, None)
        moves = [
            (process, server)
            for component, server in zip(components, best, strict=True)
            for process in component
            if instance.home[process] != server
        ]
        return self._witnessed(lower, {1: moves}, packing_cost(items, best))
