"""Runs the offline solvers within one time limit, and lets their bounds tighten each other."""

import time
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from math import ceil
from numbers import Real

from flowpart_spec.answers import as_pairs
from flowpart_spec.certificates.as_fans import path_as_fan, tree_as_fan
from flowpart_spec.certificates.fans import Fan
from flowpart_spec.certificates.growing import best_forest
from flowpart_spec.certificates.paths import Certificate
from flowpart_spec.checking.witness import Bounds, Problem
from flowpart_spec.claims.lower import optima_are_ordered
from flowpart_spec.components import Components
from flowpart_spec.errors import InputError, expect, kind_of
from flowpart_spec.limits import checked_migration_cost
from flowpart_spec.offline.learning import learning_bounds
from flowpart_spec.offline.narrowing import Narrowing, Online, Watch
from flowpart_spec.offline.programs import Epoch, EpochProgram, dynamic_epochs, fits, static_epochs
from flowpart_spec.offline.reduction import Reduction
from flowpart_spec.offline.relaxation import lp_bounds
from flowpart_spec.problem import Instance, Pair, Path
from flowpart_spec.violation import require

# The share of the time limit that is kept back for an overrun: of a search, and of HiGHS.
_MARGIN, _MARGIN_OF_PROGRAMS = 0.03, 0.15
_REPLAY_SECONDS_PER_REQUEST = 3e-6
# Even sorting requests into epochs takes time: this many take as long as one variable.
_REQUESTS_PER_VARIABLE = 20
# The rounds of the search for fans. Before a wait of this many seconds, a brief one gives a bound.
_BRIEF_ROUNDS, _ROUNDS, _LONG_WAIT = 40, 400, 15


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
    *,
    migration_cost: int = 1,
    online: Iterable[Online] = (),
    certify: bool = False,
    watch: Watch | None = None,
) -> Optima:
    """Bounds on each optimum, equal where it was solved within `seconds`.

    `paths` are checked, and then count as a lower bound, as do trees. The passes over the requests
    that take linear time are always completed; the solvers share what is left.

    `paths` and `lp` are the paper's bounds, which count 1 for a migration. The other three count
    `migration_cost`.

    Each of `online` takes an instance and returns an algorithm that keeps to capacity k. Its run is
    then a candidate for the upper bound. With `certify`, `dynamic.proof` is the best lower bound on
    OPT that can be checked. `watch` is called with the two bounds on OPT whenever one improves.
    """
    migration_cost = checked_migration_cost(migration_cost)
    expect(seconds, Real, "a number of seconds")
    expect(paths, Iterable, "paths as a list of Path")
    paths = list(paths)
    for path in paths:
        expect(path, Path, "each path to be a Path")
    expect(online, Iterable, "online as a list of functions")
    online = list(online)
    for function in [*online, *([] if watch is None else [watch])]:
        if not callable(function):
            raise InputError(f"expected a function as watch and in online, not {kind_of(function)}")
    started, pairs = time.monotonic(), list(as_pairs(instance, requests))
    started -= len(pairs) * _REPLAY_SECONDS_PER_REQUEST
    _checked(instance, pairs, paths)
    small = Reduction(instance, pairs)
    solver = _Solver(Problem(small.instance, small.requests, migration_cost), started, seconds)
    found = solver.run(list(map(small.path, paths)), online, certify, watch)
    return Optima(**{name: b and small.restored(b) for name, b in vars(found).items()})


def _checked(instance: Instance, requests: Sequence[Pair], paths: Sequence[Path]) -> Certificate:
    certificate = Certificate(instance)
    for number in sorted({t for path in paths for t in path.crossings}):
        if 1 <= number <= len(requests):
            certificate.note(number, *requests[number - 1])
    for path in paths:
        certificate.add(path)
    return certificate


def _share(parts: float, deadline: float) -> float:
    """When the first of some equal parts of the remaining time ends."""
    now = time.monotonic()
    return now + (deadline - now) / parts


class _Solver:
    def __init__(self, problem: Problem, started: float, seconds: float) -> None:
        instance, requests = problem.instance, problem.requests
        self._problem, self._instance, self._requests = problem, instance, requests
        self._deadline = started + seconds * (1 - _MARGIN)
        self._deadline_of_programs = started + seconds * (1 - _MARGIN_OF_PROGRAMS)
        self._components = Components(instance, requests)
        self._within_k = all(len(c) <= instance.k for c in self._components.nontrivial())

    def run(
        self, paths: Sequence[Path], online: Iterable[Online], certify: bool, watch: Watch | None
    ) -> Optima:
        deadline = self._deadline
        opt = self._by_paths_and_trees(paths, certify, watch)
        static = replace(opt.bounds, proof=None)
        whole, share = self._components.all(), _share(3, self._deadline_of_programs)
        learning = learning_bounds(self._problem, whole, int(static.lower), share)
        if learning and learning.upper is not None and learning.upper < opt.upper:
            opt.take(static := replace(learning, lower=0))

        parts = 16 if self._within_k else 2  # in the first case, the programs do more with the time
        has_looked_ahead = opt.look_ahead(_share(parts, deadline))
        for algorithm in online:  # which seldom beats the heuristic, where that can be run
            opt.follow(algorithm, _share(16 if has_looked_ahead else parts, deadline))
        static = opt.static(static, _share(16, deadline))
        lp, static = self._by_programs(opt, static, paths)
        self._by_searches(opt, certify)

        dynamic = opt.bounds if certify else replace(opt.bounds, proof=None)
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

    def _by_paths_and_trees(
        self, paths: Sequence[Path], certify: bool, watch: Watch | None
    ) -> Narrowing:
        instance, requests = self._instance, self._requests
        forest = best_forest(instance, requests, self._within_k, self._problem.pair_at, certify)

        def as_fans() -> Iterator[Fan]:
            if forest.bound >= len(paths):
                return (tree_as_fan(instance, tree) for tree in forest.trees)
            certificate = _checked(instance, requests, paths)
            return (path_as_fan(certificate, path) for path in paths)

        opt = Narrowing(self._problem, max(len(paths), forest.bound), watch)
        if certify:
            opt.prove(as_fans)
        return opt

    def _by_programs(
        self, opt: Narrowing, static: Bounds, paths: Sequence[Path]
    ) -> tuple[Bounds, Bounds]:
        """Narrow OPT by the linear and integer programs. Returns `lp` and `static`."""
        instance, requests, deadline = self._instance, self._requests, self._deadline_of_programs
        active = sum(map(len, self._components.nontrivial()))
        size = max(active * instance.servers, len(requests) // _REQUESTS_PER_VARIABLE)
        programs_fit = fits(size, deadline)
        epochs = dynamic_epochs(requests) if programs_fit else []
        exact_one_fits = programs_fit and fits(EpochProgram(instance, epochs).variables, deadline)
        if not (self._within_k or exact_one_fits):
            # The relaxations hardly see that a component is above k, whereas fans do.
            deadline = _share(4, deadline)
        share = _share(3 if programs_fit else 1, deadline)
        lp = lp_bounds(instance, requests, self._components, paths, share)
        opt.take(Bounds(ceil(lp.lower), None))
        static = replace(static, lower=opt.bounds.lower)
        if programs_fit:
            static = self._improve(static, static_epochs(requests), 1, _share(2, deadline))
            opt.take(replace(static, lower=0))
            strides = sorted({len(epochs), -(-len(epochs) // 4), 1}, reverse=True)
            for done, stride in enumerate(strides):
                share = _share(len(strides) - done, deadline)
                opt.take(self._improve(opt.bounds, epochs, stride, share))
        return lp, static

    def _improve(self, known: Bounds, epochs: list[Epoch], stride: int, deadline: float) -> Bounds:
        if known.exact:
            return known
        program = EpochProgram(self._instance, epochs, stride, self._problem.migration_cost)
        attempt = program.solve(known.witness or {}, int(known.lower), deadline)
        lower = max(known.lower, attempt.lower)
        if attempt.schedule is None or attempt.cost >= (known.upper or 0):
            return replace(known, lower=lower)
        return self._problem.witnessed(lower, attempt.schedule, attempt.cost)

    def _by_searches(self, opt: Narrowing, certify: bool) -> None:
        """Spend the rest of the time on better solutions and on fans."""

        def needs_fans() -> bool:
            proof = opt.bounds.proof
            return (proof.bound if certify and proof else opt.bounds.lower) < opt.upper

        if needs_fans() and time.monotonic() + _LONG_WAIT < self._deadline:
            opt.find_fans(_share(16, self._deadline), _BRIEF_ROUNDS)
        opt.look_ahead_again(_share(3, self._deadline))
        if needs_fans():
            opt.find_fans(self._deadline, _ROUNDS)
