"""Drops the servers that no optimum needs, so that idle processes cost the solvers nothing.

A server is idle if no process of it talks. Idle servers differ only in their load, and an emptier
one serves at least as well. A solution has use only for those that it moves a process to. Staying
at home bounds the moves of OPT and OPT_S, and a perfect partition needs at most two for a talker.
"""

from collections.abc import Sequence
from dataclasses import replace

from flowpart_spec.checking.witness import Bounds
from flowpart_spec.problem import Instance, Pair, Path, Process


class Reduction:
    """An instance without the servers and processes that no optimum needs.

    `instance` and `requests` have the same optima as those that were given.
    """

    def __init__(self, instance: Instance, requests: Sequence[Pair]) -> None:
        home, loads = instance.home, instance.initial_loads()
        talkers = {process for pair in requests for process in pair}
        busy = {home[process] for process in talkers}
        needed = max(1, 2 * len(talkers), sum(home[u] != home[v] for u, v in requests))
        idle = sorted((s for s in instance.each_server() if s not in busy), key=loads.__getitem__)
        self._servers = sorted([*busy, *idle[:needed]])
        numbers = {server: number for number, server in enumerate(self._servers)}
        self._processes = [p for p in instance.each_process() if home[p] in numbers]
        self._numbers = {p: Process(number) for number, p in enumerate(self._processes)}
        self.instance, self.requests, self._given = instance, requests, instance
        if len(idle) > needed:
            homes = (numbers[home[process]] for process in self._processes)
            self.instance = Instance(instance.k, len(numbers), homes)
            self.requests = [(self._numbers[u], self._numbers[v]) for u, v in requests]

    def path(self, path: Path) -> Path:
        return Path(self._numbers[path.start], path.crossings)

    def restored(self, bounds: Bounds) -> Bounds:
        """The same bounds, with a witness and a proof for the instance that was given."""
        witness = bounds.witness and {
            time: [(self._processes[p], self._servers[server]) for p, server in moves]
            for time, moves in bounds.witness.items()
        }
        proof = bounds.proof and bounds.proof.renumbered(self._processes, self._given)
        return replace(bounds, witness=witness, proof=proof)
