"""Aims for an algorithm that serves any sequence.

All processes are soon one component, so these look only at the placement and the loads. They keep
to the chosen group, which for an unrestricted scenario is every process.
"""

from itertools import pairwise

from flowpart_fuzz.aims.general import Aims, Requests
from flowpart_spec.problem import Process


class UnrestrictedAims(Aims):
    """The aims for an algorithm that serves any sequence."""

    def _where(self, process: Process) -> int:
        return self.judge.replay.placement[process]

    def regroup(self, percent: int, repeats: int, afresh: bool) -> Requests:
        """Chains of one size through fresh groups. Above k/2, too many of them have no packing."""
        size = max(2, self.judge.setup.instance.k * percent // 100 + 1)
        order = self.rng.sample(self.group, len(self.group))
        if afresh:  # one chain above k ends whatever has been learned
            yield from pairwise(order[: self.judge.setup.instance.k + 1])
        for start in range(0, len(order), size):
            for pair in pairwise(order[start : start + size]):
                yield from [pair] * repeats

    def herd(self, guests: int, repeats: int) -> Requests:
        """Each process of the fullest server in turn draws a guest, until something gives way."""
        server = self.fullest()
        hosts = [process for process in self.group if self._where(process) == server]
        for host in self.rng.sample(hosts, len(hosts)) * guests:
            guest = self.some(self.group, lambda p: self._where(p) != server)
            if guest is not None:
                yield from [(host, guest)] * repeats

    def chase(self, percent: int, rounds: int) -> Requests:
        """Round a ring that may be too long for one server, asking for each link that is split."""
        length = max(3, self.judge.setup.instance.k * percent // 100)
        ring = self.rng.sample(self.group, min(length, len(self.group)))
        for u, v in pairwise(ring * rounds):
            if self._where(u) != self._where(v):
                yield u, v
