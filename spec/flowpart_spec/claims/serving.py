"""Claims that can be judged from an algorithm's moves and paths alone."""

from collections.abc import Collection, Sequence, Set

from flowpart_spec.problem import Move, Path, Process, Server
from flowpart_spec.violation import claim


@claim("section 2")
def move_is_legal(process: int, server: int, processes: int, servers: int) -> bool:
    """A move names a known process and a known server."""
    return 0 <= process < processes and 0 <= server < servers


@claim("Lemmas 5.1 and 6.1", limits="load")
def load_within_limit(server: Server, load: int, limit: int) -> bool:
    """After a request, no server holds more processes than the augmentation allows."""
    return load <= limit


@claim("section 6.5")
def no_communication(server_of_u: Server, server_of_v: Server) -> bool:
    """The two processes of a request are on one server when it is served."""
    return server_of_u == server_of_v


@claim("section 2")
def every_request_is_learned(marked_unlearned: bool) -> bool:
    """A request that obeys the learning restriction is not set aside."""
    return not marked_unlearned


@claim("section 4.3")
def cluster_on_one_server(cluster: Collection[Process], servers: Set[Server]) -> bool:
    """The processes of a cluster are on one server."""
    return len(servers) <= 1


@claim("sections 5.1 and 6.3")
def cluster_on_its_server(cluster: Collection[Process], expected: Server, actual: Server) -> bool:
    """A cluster that the rules tie to a server, as they do a coloured one, is on that server."""
    return expected == actual


@claim("section 4.3.1")
def paths_follow_the_rules(expected: Sequence[Path], actual: Sequence[Path]) -> bool:
    """A request yields a path exactly when two coloured pieces collide: Q(p), the edge, Q(q)."""
    return list(expected) == list(actual)


@claim("sections 5.1 and 6.2")
def moves_have_a_cause(moved_without_cause: Collection[Process]) -> bool:
    """A process moves only when a rule of the algorithm moves it."""
    return not moved_without_cause


@claim("section 6.3")
def displacement_has_a_cause(
    cluster: Collection[Process],
    actual: Server,
    expected: Sequence[Server],
    loads_there: Sequence[int],
    limit: int,
) -> bool:
    """A cluster stays put, or goes to the larger one it merges with, unless that overloads."""
    return any(load > limit for load in loads_there)


@claim("section 6.3")
def eviction_ends_at_2k(server: Server, load: int, largest_evicted: int, k: int) -> bool:
    """Rebalancing evicts until the load is at most 2k, and no further."""
    return load <= 2 * k < load + largest_evicted


@claim("section 6.3")
def eviction_goes_to_a_light_server(server: Server, load_before: int, k: int) -> bool:
    """An evicted cluster goes to a server whose load is at most k."""
    return load_before <= k


@claim("section 2")
def unlearned_breaks_the_restriction(packing_exists: bool) -> bool:
    """A request is left unlearned only if the components would then not fit on the servers."""
    return not packing_exists


@claim("docs/algorithms.md")
def moves_match_the_reference(expected: Sequence[Move], actual: Sequence[Move]) -> bool:
    """Where the documented tie-breaks decide the moves, they are the reference's."""
    return sorted(expected) == sorted(actual)
