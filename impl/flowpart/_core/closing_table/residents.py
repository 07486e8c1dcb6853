"""What one placement of `affinity` knows of one server: who is on it, and how strongly it pulls.

The *pull* of a server on a process is the sum of the process's weights to the server's residents.
The pull on a resident is that resident's *attachment*.
"""

from collections.abc import Iterable, Mapping, Sequence
from heapq import heappop, heappush, heapreplace

from flowpart_spec.problem import Process, Server

Partners = Mapping[Process, int]  # a process's weight to each other one
_Entry = tuple[int, int, Process]  # an attachment, the time of the latest request, and the process


class Residents:
    """The processes on one server."""

    __slots__ = ("_entry_of", "_members", "_queue", "_unsure", "pulls")

    def __init__(self, members: Iterable[Process]) -> None:
        self._members = set(members)
        # The pulls that have been asked for. Whoever adds to a weight adds to these.
        self.pulls: dict[Process, int] = {}
        # A heap. The entry of a resident is never above its true values, unless it is `_unsure`.
        self._queue: list[_Entry] = []
        self._entry_of: dict[Process, _Entry] = {}
        self._unsure = set(self._members)

    def pull(self, process: Process, partners: Partners) -> int:
        """O(1) if it is known, and otherwise O(the fewer of the partners and the residents)."""
        known = self.pulls.get(process)
        if known is None:
            shared = partners.keys() & self._members
            known = self.pulls[process] = sum(map(partners.__getitem__, shared))
        return known

    def forget_pulls(self) -> None:
        self._unsure.update(self.pulls)
        self.pulls.clear()

    def hand_over(self, process: Process, partners: Partners, target: "Residents") -> None:
        """Move a resident to another server. O(the fewer of its partners and the known pulls)."""
        self._members.remove(process)
        self._entry_of.pop(process, None)
        target._members.add(process)
        target._unsure.add(process)
        if pulls := self.pulls:
            for other in partners.keys() & pulls.keys():
                pulls[other] -= partners[other]
                self._unsure.add(other)
        if pulls := target.pulls:
            for other in partners.keys() & pulls.keys():
                pulls[other] += partners[other]

    def least_attached(
        self, spared: Process, weights: Mapping[Process, Partners], seen: Sequence[int]
    ) -> _Entry | None:
        """The resident that is cheapest to evict, and of equals the one silent longest.

        O(log k) for each resident whose attachment or latest request has changed.
        """
        queue, entry_of = self._queue, self._entry_of
        if len(queue) > 4 * len(self._members):  # most entries are outdated
            queue.clear()
            self._unsure.update(self._members)
        for process in self._unsure & self._members:
            entry_of[process] = self.pulls.get(process, 0), seen[process], process
            heappush(queue, entry_of[process])
        self._unsure = {spared}
        while queue:
            process = queue[0][2]
            if process == spared or entry_of.get(process) is not queue[0]:
                heappop(queue)
                continue
            entry = self.pull(process, weights.get(process, {})), seen[process], process
            if entry == queue[0]:
                return entry
            entry_of[process] = entry
            heapreplace(queue, entry)
        return None


class ResidentsByServer(dict[Server, Residents]):
    """The residents of the servers that have been looked at. The others are as at the start."""

    def __init__(self, at_home: Sequence[list[Process]] = ()) -> None:
        super().__init__()
        self._at_home = at_home

    def __missing__(self, server: Server) -> Residents:
        self[server] = Residents(self._at_home[server])
        return self[server]
