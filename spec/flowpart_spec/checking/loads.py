"""Follows the least and the highest load of a replay, without looking at every server."""

from collections import Counter

from flowpart_spec.checking.replay import Replay
from flowpart_spec.problem import Instance


class LoadRange:
    """`least` and `most` are the extremes of the loads. Call `update` after each step with moves.

    That takes time in proportion to the moves.
    """

    def __init__(self, instance: Instance) -> None:
        self._loads = instance.initial_loads()
        self._servers_with = Counter(self._loads)
        self.least, self.most = min(self._servers_with), max(self._servers_with)

    def update(self, replay: Replay) -> None:
        servers_with, known = self._servers_with, self._loads
        for process, source in replay.moved_from.items():
            for server in (source, replay.placement[process]):
                if (load := replay.loads[server]) != known[server]:
                    servers_with[known[server]] -= 1
                    servers_with[load] += 1
                    known[server] = load
                    if load < self.least:
                        self.least = load
                    elif load > self.most:
                        self.most = load
        while not servers_with[self.least]:
            self.least += 1
        while not servers_with[self.most]:
            self.most -= 1
