"""What makes weighted trees of the time-expanded graph a lower bound on OPT (docs/optimum.md)."""

from collections.abc import Collection

from flowpart_spec.problem import Pair
from flowpart_spec.violation import claim


@claim("Lemma 4.1, for fans")
def node_is_described(parents: int, processes: int, times: int) -> bool:
    """A fan must give a process and a time for each node, and a parent for each but the first."""
    return parents + 1 == processes == times


@claim("Lemma 4.1, for fans")
def number_is_in_range(what: str, number: int, least: int, most: int) -> bool:
    """A fan must name only processes, times and nodes that exist, and a parent before its child."""
    return least <= number <= most


@claim("Lemma 4.1, for fans")
def marks_cannot_share_a_server(
    times: Collection[int], marks: int, different_marks: int, fit_on_a_server: int
) -> bool:
    """The marks must be over k different processes at one time, or at time 0 different homes."""
    return len(times) == 1 and marks == different_marks > fit_on_a_server


@claim("Lemma 4.1, for fans")
def link_is_in_the_graph(
    processes: tuple[int, int], times: tuple[int, int], request: Pair | None, share_a_home: bool
) -> bool:
    """A link of two processes must cross their request, or stay within one home at time 0."""
    if times[0] != times[1]:
        return False
    return share_a_home if request is None else set(processes) == set(request)


@claim("Lemma 4.1, for fans")
def edge_is_not_overloaded(edge: str, load: int, limit: int) -> bool:
    """All fans together must not load an edge with more than a solution pays for cutting it."""
    return load <= limit
