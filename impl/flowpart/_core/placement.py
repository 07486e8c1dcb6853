"""Owns which server each process is on, the loads, and the net moves of the current step.

It knows nothing of clusters or of why a process moves.
"""

from collections.abc import Iterable

from flowpart._core.lightest import Lightest
from flowpart_spec.problem import Instance, Move, Process, Server


class Placement:
    """The server of each process, the loads, and the moves of the current step."""

    def __init__(self, instance: Instance, overflow: int) -> None:
        self.server_of = list(instance.home)
        self.loads = instance.initial_loads()
        self._lightest = Lightest(self.loads)
        self.max_load = max(self.loads)
        self.migrations = 0
        self._overflow = overflow
        # Servers that passed `overflow` at some moment of the current step.
        self.overloaded: set[Server] = set()
        self.origin: dict[Process, Server] = {}  # of those that have moved in the current step

    def move(self, processes: Iterable[Process], target: Server) -> None:
        server_of, loads = self.server_of, self.loads
        for process in processes:
            source = server_of[process]
            if source != target:
                self.origin.setdefault(process, source)
                server_of[process] = target
                loads[source] -= 1
                self._lightest.lowered.add(source)
                loads[target] += 1
        if loads[target] > self._overflow:
            self.overloaded.add(target)

    def lightest(self) -> Server:
        """The server with the least load, the lowest of equals. O(log ℓ), amortised."""
        return self._lightest.one()

    def take_overloaded(self) -> list[Server]:
        """The servers that moves have taken above the limit since the last call, in order."""
        found = sorted(server for server in self.overloaded if self.loads[server] > self._overflow)
        self.overloaded.clear()
        return found

    def finish_step(self) -> tuple[Move, ...]:
        """The processes whose server differs from before the step, in ascending order."""
        server_of, loads, moves = self.server_of, self.loads, []
        for process, origin in self.origin.items():
            server = server_of[process]
            if server != origin:
                moves.append((process, server))
                if loads[server] > self.max_load:
                    self.max_load = loads[server]
        self.origin.clear()
        self.migrations += len(moves)
        moves.sort()
        return tuple(moves)
