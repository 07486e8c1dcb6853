"""The aims for an algorithm that pays for a while before it moves. `general.py` says how one works.

They go by the subject's own placement, and suppose nothing of whom it moves or when.
"""

from flowpart_fuzz.aims.general import Aims, Requests
from flowpart_fuzz.aims.scenarios import Group
from flowpart_spec.problem import Process, Server

_REFUSALS = 2


class WaitingAims(Aims):
    """The aims for an algorithm that pays for a while before it moves."""

    def where(self, process: Process) -> Server:
        return self.judge.replay.placement[process]

    def insist(self, u: Process, v: Process, patience: int) -> Requests:
        for _ in range(patience):
            if self.where(u) != self.where(v):
                yield u, v

    def insist_on_a_split_pair(self, patience: int) -> Requests:
        u = self.rng.choice(self.group)
        if (v := self.some(self.group, lambda p: self.where(p) != self.where(u))) is not None:
            yield from self.insist(u, v, patience)

    def herd(self, patience: int, guest_first: bool, server: Server | None = None) -> Requests:
        """Draw every group onto one server. If the host is the one to move, swap the two."""
        hub, refusals = self.fullest() if server is None else server, 0
        for group in self.groups:
            for guest in group:
                host = next((p for p in group if self.where(p) == hub), None)
                if host is None:
                    break
                u, v = (guest, host) if guest_first else (host, guest)
                yield from self.insist(u, v, patience)
                guest_first ^= self.where(host) != hub
                refusals += self.where(guest) != self.where(host)
                if refusals == _REFUSALS:
                    return

    def shuttle(self, patience: int, trips: int, guest_first: bool) -> Requests:
        """One process is wanted on two servers in turn."""
        traveller = self.rng.choice(self.group)
        for _ in range(trips):
            if (host := self._elsewhere(self.group, traveller)) is None:
                return
            u, v = (traveller, host) if guest_first else (host, traveller)
            yield from self.insist(u, v, patience)
            if self.where(u) != self.where(v):
                return

    def _elsewhere(self, group: Group, process: Process) -> Process | None:
        """A process at home if there is one, so that the same two come up again."""
        others = [p for p in group if self.where(p) != self.where(process)]
        return max(others, key=lambda p: self.where(p) == self.home[p], default=None)
