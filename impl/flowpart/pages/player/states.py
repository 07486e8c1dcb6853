"""What the rules say of each process, server and request of an excerpt, for the script to draw."""

from bisect import bisect_right
from collections import defaultdict
from collections.abc import Hashable, Sequence
from functools import cached_property
from itertools import cycle
from typing import Any

from flowpart._core.factory import commentary_on
from flowpart.pages.labels import shortened
from flowpart.pages.player.excerpt import Excerpt
from flowpart_spec.checking.rules import Group
from flowpart_spec.problem import Path, Process, Server
from flowpart_spec.words.commentary import Moment
from flowpart_spec.words.names import Names, in_a_list, one_line

_FEW_SERVERS = 64  # so few are all shown, even if they are empty
_PALETTE = ("#a9d4f5", "#ffd08a", "#dcb9e8", "#f5ee9e", "#a6e3c9", "#f7b7a8", "#d3d3d3", "#c9dd9b")
_LONGEST_LABEL, _LONGEST_TAG = 24, 16
_BEFORE_THE_FIRST = {
    **dict.fromkeys(("pair", "events", "moved"), ()),
    "left": {},
    "outcome": "Press Next or the right arrow key to serve a request.",
}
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
        self._moves: dict[Process, list[dict[str, object]]] = {process: [] for process in shown}
        short = shortened(map(names.process, shown), _LONGEST_LABEL)
        self.short_labels = {process: short[names.process(process)] for process in shown}
        # The requests to which a reader can jump, by their kind.
        self.landmarks: defaultdict[str, list[int]] = defaultdict(list)
        self._groups: dict[Group, int] = {}
        self._qs: dict[Hashable, int] = {}
        self._drawn_qs: list[dict[str, object]] = []
        requests = excerpt.requests
        for request in range(1, requests.start):
            self._commentary.take(*excerpt.pair(request), excerpt.step(request))
        self._note_all()
        coming = {"named": excerpt.pair(requests.start) if requests else ()}
        self._frames = [self._totals() | _BEFORE_THE_FIRST | coming]
        for request in requests:
            moment = self._commentary.take(*excerpt.pair(request), excerpt.step(request))
            named = [set(event.processes()) for event in moment.events]  # by each sentence
            if moment.events:
                self._note_all()
                self._note_the_moment(moment, named)
            self._frames.append(self._totals() | self._told(moment, named))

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
        return {"cost": replay.cost, "paths": paths, "trees": trees}

    def _note_the_moment(self, moment: Moment, named: Sequence[set[Process]]) -> None:
        """Note its landmarks, and each of its moves with the sentences that name that process."""
        kinds = {event.landmark for event in moment.events} | {"move" if moment.moves else None}
        for kind in sorted(filter(None, kinds)):
            self.landmarks[kind].append(moment.request)
        server = self._names.of_server
        for process, target in moment.moves:
            self._moves[process].append(
                {
                    "at": moment.request,
                    "way": f"from {server(moment.moved_from[process])} to {server(target)}",
                    "reasons": [index for index, its in enumerate(named) if process in its],
                }
            )

    def _told(self, moment: Moment, named: Sequence[set[Process]]) -> dict[str, object]:
        leaving = defaultdict(list)
        for process, source in sorted(moment.moved_from.items()):
            leaving[source].append(self.short_labels[process])
        return {
            "pair": moment.pair,
            "events": [(event.text(self._names), event.statement) for event in moment.events],
            "outcome": moment.outcome(),
            "moved": list(moment.moved_from),
            "named": sorted(set(moment.pair).union(*named) & self._moves.keys()),
            "left": {s: f"Just left: {in_a_list(who, len(who))}." for s, who in leaving.items()},
        }

    @cached_property
    def server_names(self) -> dict[Server, dict[str, str]]:
        """How the player calls and colours each server that it mentions."""
        home = self._commentary.setup.instance.home
        colours = {*(home[p] for p in self._of_process), *(g.colour for g in self._groups)}
        labels = {
            s: self._names.server(s)
            for s in sorted(s for s in {*colours, *self._load} if s is not None)
        }
        tags = shortened(labels.values(), _LONGEST_TAG)
        return {
            server: {"label": one_line(label), "short": tags[label], "colour": colour}
            for (server, label), colour in zip(labels.items(), cycle(_PALETTE))
        }

    def as_json(self) -> dict[str, object]:
        home, names = self._commentary.setup.instance.home, self.server_names
        return {
            "processes": [
                {
                    "id": p,
                    "label": one_line(self._names.process(p)),
                    "short": self.short_labels[p],
                    "home": home[p],
                    "history": history,
                    "moves": self._moves[p],
                }
                for p, history in self._of_process.items()
            ],
            "servers": [{"id": server, "loads": loads} for server, loads in self._load.items()],
            "names": names,
            "groups": [
                kind + ("" if colour is None else f" ({names[colour]['short']})")
                for _, kind, colour in self._groups
            ],
            "qs": self._drawn_qs,
            "frames": self._frames,
            "landmarks": self.landmarks,
        }
