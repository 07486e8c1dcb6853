"""Checks fans, and adds up the lower bound that they prove. Coq has it as `lemma_4_1_fans`.

A fan is a weighted tree of the time-expanded graph with N marked nodes, of which no solution has
more than c on one server. So each solution cuts some of its links. Let a link's *share* be the
least of c, N − c and the number of marks on either side of it. Then the shares of the cut links add
up to at least N − c.

Every number here is a Python integer, so nothing is rounded and nothing overflows. This module
knows nothing of how the fans were found.
"""

from collections import defaultdict
from itertools import accumulate
from operator import lt
from typing import Annotated, NamedTuple

import msgspec

from flowpart_spec.certificates.trees import PairAt
from flowpart_spec.claims import fans as claims
from flowpart_spec.problem import Instance
from flowpart_spec.violation import require


class Fan(msgspec.Struct, gc=False):
    """One weighted tree.

    Node i is the process `processes[i]` at `times[i]`, where time 0 stands for its home. Every node
    but the first is linked to the earlier node `parents[i − 1]`. `marks` lists the marked nodes.
    """

    weight: Annotated[int, msgspec.Meta(ge=0, le=2**63 - 1)]
    parents: list[int]
    processes: list[int]
    times: list[int]
    marks: list[int]


class TimeExpanded(NamedTuple):
    """The graph that fans lie in. `pair_at` gives the request of each number up to `requests`."""

    instance: Instance
    requests: int
    pair_at: PairAt
    migration_cost: int = 1


class FanChecker:
    """Fans that may share edges. After a `Violation` the checker must not be used.

    A request can carry a load of `unit`, and a column that load times the cost of a migration.
    """

    def __init__(self, graph: TimeExpanded, unit: int) -> None:
        require(claims.number_is_in_range, "the unit", unit, 1, unit)
        self._instance, self._requests, self._pair_at, migration_cost = graph
        self._unit, self._column_limit = unit, unit * migration_cost
        self._request_loads = [0] * (graph.requests + 1)
        # For each column, by how much its load changes at each time.
        self._column_changes: defaultdict[int, defaultdict[int, int]] = defaultdict(
            lambda: defaultdict(int)
        )
        # What the fans are worth, by the latest time of each.
        self._worth: defaultdict[int, int] = defaultdict(int)

    def add(self, fan: Fan) -> None:
        """Check a fan by itself, and put its loads on the edges. O(size of the fan)."""
        weight, parents, processes, times = fan.weight, fan.parents, fan.processes, fan.times
        marks, room = len(fan.marks), self._room_for_the_marks(fan)
        self._worth[max(times)] += weight * (marks - room)
        load_of = [weight * min(m, marks - m, room, marks - room) for m in range(marks + 1)]
        marks_below = [0] * len(times)
        for node in fan.marks:
            marks_below[node] += 1
        home, columns = self._instance.home, self._column_changes
        for node in range(len(parents), 0, -1):
            parent = parents[node - 1]
            marks_below[parent] += marks_below[node]
            load = load_of[marks_below[node]]
            p, t, q, s = processes[node], times[node], processes[parent], times[parent]
            if p == q:
                changes, rise = columns[p], load if t < s else -load
                changes[t] += rise
                changes[s] -= rise
                continue
            request = self._pair_at(t) if t else None
            if t != s or (request != (p, q) and request != (q, p)):
                require(claims.link_is_in_the_graph, (p, q), (t, s), request, home[p] == home[q])
            self._request_loads[t] += load

    def _room_for_the_marks(self, fan: Fan) -> int:
        """Check a fan's numbers and marks. Returns c, the most marks that can share a server."""
        instance, nodes = self._instance, len(fan.times)
        require(claims.node_is_described, len(fan.parents), len(fan.processes), nodes)
        require(claims.number_is_in_range, "the weight", fan.weight, 0, max(0, fan.weight))
        for what, numbers, most in (
            ("a process", fan.processes, instance.processes - 1),
            ("a time", fan.times, self._requests),
            ("a marked node", fan.marks, nodes - 1),
        ):
            for number in (min(numbers), max(numbers)) if numbers else ():
                require(claims.number_is_in_range, what, number, 0, most)
        if min(fan.parents, default=0) < 0 or not all(map(lt, fan.parents, range(1, nodes))):
            for node, parent in enumerate(fan.parents, 1):
                require(
                    claims.number_is_in_range, f"the parent of node {node}", parent, 0, node - 1
                )
        times = sorted({fan.times[node] for node in fan.marks})
        marked = {fan.processes[node] for node in fan.marks}
        different, room = len(marked), instance.k
        if times == [0]:
            different, room = len({instance.home[process] for process in marked}), 1
        require(claims.marks_cannot_share_a_server, times, len(fan.marks), different, room)
        return room

    def finish(self) -> dict[int, int]:
        """Check the loads. Returns a lower bound on OPT for each of some prefixes, by their length.

        The last of them holds for the whole trace.
        """
        loads = self._request_loads
        loads[0] = 0  # no solution can cut a link within a home
        time = loads.index(max(loads))
        require(claims.edge_is_not_overloaded, f"request {time}", loads[time], self._unit)
        for process, changes in self._column_changes.items():
            times = sorted(changes)
            load, time = max(zip(accumulate(map(changes.__getitem__, times)), times, strict=True))
            edge = f"the column of process {process} between times {time} and {time + 1}"
            require(claims.edge_is_not_overloaded, edge, load, self._column_limit)
        times = sorted({0, *self._worth})
        totals = accumulate(self._worth[time] for time in times)
        return {time: -(-total // self._unit) for time, total in zip(times, totals, strict=True)}
