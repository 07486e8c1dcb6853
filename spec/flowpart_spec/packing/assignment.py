"""The packing that moves the fewest processes, as an integer program.

It serves the optimum of the standard learning model, LEARN's repack and the `repack` baseline.
Items of one weight are interchangeable, so the program only counts them server by server.
"""

from collections import Counter, defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from heapq import heapreplace
from itertools import groupby, islice

from flowpart_spec.packing.milp import Program
from flowpart_spec.problem import Server


@dataclass(frozen=True)
class Item:
    """A component: the room it takes, and how many of its processes are on which server."""

    weight: int
    present: Mapping[Server, int]

    def cost_on(self, server: Server) -> int:
        return sum(self.present.values()) - self.present.get(server, 0)


@dataclass(frozen=True)
class Assignment:
    """The result of a search for the nearest packing.

    `servers[i]` takes the i-th item, or None was found. No packing costs less than `bound`.
    """

    servers: list[Server] | None
    cost: int = 0
    bound: int = 0
    infeasible: bool = False


def nearest_packing(
    items: Sequence[Item],
    servers: Sequence[Server],
    capacity: int,
    *,
    nodes: int | None = None,
    seconds: float | None = None,
    relative_gap: float = 0,
    start: Sequence[Server] | None = None,
    at_least: int | None = None,
) -> Assignment:
    """Pack the items onto the servers. `start` and `at_least` are as for `Program.solve`."""
    # An item that is on several servers now gains differently on each, and is a kind of its own.
    kinds: defaultdict[tuple[int, int], list[int]] = defaultdict(list)
    for index, item in enumerate(items):
        kinds[item.weight, index if len(item.present) > 1 else -1].append(index)

    program = Program(constant=sum(sum(item.present.values()) for item in items))
    counts: dict[tuple[int, int], dict[Server, int]] = {}
    for kind, members in kinds.items():
        most = min(len(members), capacity // kind[0])
        counts[kind] = {server: program.variable(upper=most) for server in servers}
        program.constrain(((c, 1) for c in counts[kind].values()), len(members), len(members))
        gains: defaultdict[Server, Counter[int]] = defaultdict(Counter)
        for index in members:
            for server, present in items[index].present.items():
                gains[server][present] += 1
        for server, count in counts[kind].items():
            if server in gains:
                stay = [program.variable(n, -gain, False) for gain, n in gains[server].items()]
                program.constrain([(count, -1), *((variable, 1) for variable in stay)], upper=0)
    for server in servers:
        program.constrain(((counts[kind][server], kind[0]) for kind in kinds), upper=capacity)

    known = start and Counter(counts[kind][start[i]] for kind in kinds for i in kinds[kind])
    solution = program.solve(
        nodes=nodes,
        seconds=seconds,
        relative_gap=relative_gap,
        start=known or None,
        at_least=at_least,
    )
    if solution.values is None:
        return Assignment(None, bound=solution.bound, infeasible=solution.infeasible)
    chosen: dict[int, Server] = {}
    for kind, members in kinds.items():
        room = {server: solution.values[count] for server, count in counts[kind].items()}
        _seat(items, members, room, chosen)
    result = [chosen[index] for index in range(len(items))]
    return Assignment(result, packing_cost(items, result), solution.bound)


def useful_servers(items: Sequence[Item], servers: int) -> list[Server]:
    """The servers that the items are on, and one more for each item. No others are needed."""
    used = {server for item in items for server in item.present}
    others = (Server(server) for server in range(servers) if server not in used)
    return [*sorted(used), *islice(others, len(items))]


def _seat(
    items: Sequence[Item], members: list[int], room: dict[Server, int], chosen: dict[int, Server]
) -> None:
    """Hand out the places for one kind: first to those that gain most by staying."""
    stays = sorted((-n, index, s) for index in members for s, n in items[index].present.items())
    for _, index, server in stays:
        if index not in chosen and room.get(server):
            chosen[index] = server
            room[server] -= 1
    vacant = (server for server, places in room.items() for _ in range(places))
    chosen.update(zip([index for index in members if index not in chosen], vacant, strict=True))


def packing_cost(items: Sequence[Item], servers: Sequence[Server]) -> int:
    return sum(item.cost_on(server) for item, server in zip(items, servers, strict=True))


def bins_to_servers(items: Sequence[Item], bins: Sequence[int], servers: int) -> list[Server]:
    """Give the bins of a packing to servers, greedily by the processes that then stay."""
    overlap: Counter[tuple[int, Server]] = Counter()
    for item, index in zip(items, bins, strict=True):
        for server, present in item.present.items():
            overlap[index, server] += present
    server_of: dict[int, Server] = {}
    taken: set[Server] = set()
    for (index, server), _ in overlap.most_common():
        if index not in server_of and server not in taken:
            server_of[index] = server
            taken.add(server)
    vacant = (Server(server) for server in range(servers) if server not in taken)
    server_of.update(zip(sorted(set(bins) - server_of.keys()), vacant, strict=False))
    return [server_of[index] for index in bins]


def staying_put(items: Sequence[Item], servers: int, capacity: int) -> list[Server] | None:
    """A greedy packing, which is good if most items are small. None if it finds none.

    Largest first, each item goes where most of it is, if there is room. Those for which there is
    none then go to the server with the most room, before any smaller item is placed.
    """
    room, chosen = [capacity] * servers, dict[int, Server]()
    roomiest = [(-capacity, Server(server)) for server in range(servers)]  # a heap, with stale keys
    order = sorted(range(len(items)), key=lambda index: -items[index].weight)
    for weight, equals in groupby(order, key=lambda index: items[index].weight):
        homeless = []
        for index in equals:
            present = items[index].present
            options = [server for server in present if room[server] >= weight]
            if options:
                chosen[index] = max(options, key=present.__getitem__)
                room[chosen[index]] -= weight
            else:
                homeless.append(index)
        for index in homeless:
            while -roomiest[0][0] != room[server := roomiest[0][1]]:
                heapreplace(roomiest, (-room[server], server))
            if room[server] < weight:
                return None
            chosen[index] = server
            room[server] -= weight
    return [chosen[index] for index in range(len(items))]
