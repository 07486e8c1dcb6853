"""What the rules say of each process, server and request of an excerpt, for the script to draw."""

from bisect import bisect_right
from collections.abc import Hashable, Sequence
from typing import Any

from flowpart._core.factory import commentary_on
from flowpart.pages.player.excerpt import Excerpt
from flowpart_spec.checking.rules import Group
from flowpart_spec.problem import Path, Process, Server
from flowpart_spec.words.commentary import Moment
from flowpart_spec.words.names import Names, one_line

_FEW_SERVERS = 16  # so few are all shown, even if they are empty
# Entries [request, value], one for each change, in order.
History = list[tuple[int, Any]]


def _note(history: History, request: int, value: object) -> None:
    if not history or history[-1][1] != value:
        history.append((request, value))


class States:
    """The histories of an excerpt. `rises` are the requests at which the trees gain 1 in worth."""

    def __init__(
        self, excerpt: Excerpt, shown: Sequence[Process], names: Names, rises: Sequence[int]
    ) -> None:
        self._names, self._rises = names, sorted(rises)
        self._commentary = commentary_on(excerpt.setup, names)
        self._of_process: dict[Process, History] = {process: [] for process in shown}
        self._load: dict[Server, History] = {server: [] for server in self._servers(excerpt)}
        self._groups: dict[Group, int] = {}
        self._qs: dict[Hashable, int] = {}
        self._drawn_qs: list[dict[str, object]] = []
        requests = excerpt.requests
        for request in range(1, requests.start):
            self._commentary.take(*excerpt.pair(request), excerpt.step(request))
        self._note_all()
        self._frames = [self._totals()]
        for request in requests:
            moment = self._commentary.take(*excerpt.pair(request), excerpt.step(request))
            if moment.events:
                self._note_all()
            self._frames.append(self._totals() | self._told(moment))

    def _servers(self, excerpt: Excerpt) -> list[Server]:
        """Those that ever hold a process that is shown."""
        instance, shown = excerpt.setup.instance, self._of_process
        if instance.servers <= _FEW_SERVERS:
            return list(instance.each_server())
        placement = {process: instance.home[process] for process in shown}
        for request in range(1, excerpt.requests.start):
            placement.update(move for move in excerpt.step(request).moves if move[0] in shown)
        later = (server for time in excerpt.requests for _, server in excerpt.step(time).moves)
        return sorted({*placement.values(), *later})

    def _note_all(self) -> None:
        replay, standing = self._commentary.replay, self._commentary.standing
        for process, history in self._of_process.items():
            cluster, piece, free, q = standing(process)
            state = (self._group(cluster), self._group(piece), free, self._q(q))
            _note(history, replay.time, (replay.placement[process], *state))
        for server, history in self._load.items():
            _note(history, replay.time, replay.loads[server])

    def _group(self, group: Group | None) -> int | None:
        return None if group is None else self._groups.setdefault(group, len(self._groups))

    def _q(self, q: Path | None) -> int | None:
        if q is None:
            return None
        if q not in self._qs:
            *stretches, (process, _, entered) = self._commentary.replay.certificate.stretches(q)
            self._qs[q] = len(self._drawn_qs)
            self._drawn_qs.append(
                {
                    "words": self._names.of_path(q) if q.crossings else "its own column",
                    "stretches": [*stretches, (process, entered, None)],
                    "crossings": q.crossings,
                }
            )
        return self._qs[q]

    def _totals(self) -> dict[str, object]:
        replay = self._commentary.replay
        paths, trees = replay.certificate.size, bisect_right(self._rises, replay.time)
        return {"cost": replay.cost, "paths": paths, "trees": trees, "bound": max(paths, trees)}

    def _told(self, moment: Moment) -> dict[str, object]:
        return {
            "pair": moment.pair,
            "events": [(event.text(self._names), event.statement) for event in moment.events],
            "outcome": moment.outcome(),
            "moved": list(moment.moved_from),
            "landmarks": sorted({event.landmark or "" for event in moment.events} - {""}),
        }

    def as_json(self) -> dict[str, object]:
        names, home = self._names, self._commentary.setup.instance.home
        colours = {*(home[p] for p in self._of_process), *(g.colour for g in self._groups)}
        return {
            "processes": [
                {"id": p, "label": one_line(names.process(p)), "home": home[p], "history": history}
                for p, history in self._of_process.items()
            ],
            "servers": [{"id": server, "loads": loads} for server, loads in self._load.items()],
            "serverLabels": [
                (server, one_line(names.server(server)))
                for server in sorted(s for s in {*colours, *self._load} if s is not None)
            ],
            "groups": [{"kind": group.kind, "colour": group.colour} for group in self._groups],
            "qs": self._drawn_qs,
            "frames": self._frames,
        }
