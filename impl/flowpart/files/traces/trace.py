"""A trace: its requests, and the instance that they run on."""

import re
from collections.abc import Hashable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import chain
from typing import Any

from flowpart.files.traces.homes import Homes
from flowpart.files.traces.reading import Reading
from flowpart.files.traces.spool import Spool
from flowpart_spec.certificates.growing import best_forest
from flowpart_spec.parameters import Setup
from flowpart_spec.problem import Instance, Pair
from flowpart_spec.words.names import Names

_INTEGER = re.compile(r"0|-?[1-9][0-9]{0,17}")


@dataclass(frozen=True, kw_only=True, repr=False)
class Trace(Homes):
    """A sequence of requests, and the instance that they run on.

    Iterating gives the requests, as often as needed.
    """

    name: str
    spool: Spool
    times: Iterable[str] | None = None  # of each request, if the file has such a column
    recorded: Setup | None = None  # if the trace is a run record
    reading: Reading | None = None  # if it comes from a file
    in_a_file: bool = True
    files: Sequence[str] = ()  # for the library: those that it was read from
    # For labels that came as Python objects: the object behind each name.
    process_objects: Mapping[str, Hashable] = field(default_factory=dict)
    server_objects: Mapping[str, Hashable] = field(default_factory=dict)
    _tree_bound: list[int] = field(default_factory=list, init=False, compare=False)

    @property
    def labels(self) -> list[Any]:
        """The label of each process, by its number."""
        return _labels(self.process_names, self.instance.processes, self.process_objects)

    @property
    def server_labels(self) -> list[Any]:
        return _labels(self.server_names, self.instance.servers, self.server_objects)

    @property
    def names(self) -> Names:
        return Names(self.process_names, self.server_names)

    def __repr__(self) -> str:
        instance = self.instance
        return (
            f"<Trace of {len(self):,} requests: {instance.processes:,} processes on "
            f"{instance.servers:,} servers, k = {instance.k:,}>"
        )

    def __len__(self) -> int:
        return self.spool.rows

    def __iter__(self) -> Iterator[Pair]:
        return chain.from_iterable(self.batches())

    def resized(self, k: int, servers: int) -> "Trace":
        """The same requests and homes, with another capacity or number of servers."""
        server_names = self.server_names if servers == self.instance.servers else None
        instance = Instance(k, servers, self.instance.home)
        return replace(self, instance=instance, server_names=server_names)

    def batches(self) -> Iterator[Iterator[Pair]]:
        return (zip(*ends, strict=True) for ends in self.spool.looked_up(self.process_of))

    @cached_property
    def never_moving_cost(self) -> int:
        """The number of requests between processes with different homes."""
        homes = list(map(self.instance.home.__getitem__, self.process_of))  # of each label
        return self.spool.count_unequal(homes)

    def tree_bound(self, within_k: bool = False) -> int:
        """A lower bound on OPT, computed once. `within_k` is as for `best_forest`."""
        if not self._tree_bound:
            self._tree_bound.append(best_forest(self.instance, self, within_k).bound)
        return self._tree_bound[0]

    def describe(self, request: int) -> str:
        """Where a request stands in the file, and its labels."""
        line, *labels = self.spool.read(request - 1, 1)
        processes = [self.process_of[label] for label in labels]
        u, v = (self.process_names[p] if self.process_names else str(p) for p in processes)
        place = f"{self.name}, line {line}" if self.in_a_file else self.name
        return f"{place}: request {request} between {u} and {v}"


def _labels(names: Sequence[str] | None, count: int, objects: Mapping[str, Hashable]) -> list[Any]:
    """The labels of processes or servers, as the library gives them.

    Labels from a file are integers if all of them are written as such, and otherwise text.
    """
    names = names or list(map(str, range(count)))
    whole = all(name in objects or _INTEGER.fullmatch(name) for name in names)
    return [
        objects.get(name, int(name) if whole and name not in objects else name) for name in names
    ]


def numbered(name: str, instance: Instance, requests: Iterable[Pair]) -> Trace:
    """A trace whose labels are the numbers of an instance's processes."""
    spool = Spool((number, u, v) for number, (u, v) in enumerate(requests, 1))
    return Trace(
        instance, "as given", range(instance.processes), name=name, spool=spool, in_a_file=False
    )
