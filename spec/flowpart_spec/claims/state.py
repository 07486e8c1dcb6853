"""Claims about the clustering: free and linked processes, pieces, clusters and procedures."""

from collections.abc import Collection, Mapping, Set

from flowpart_spec.problem import Pair, Process, Server
from flowpart_spec.violation import claim


@claim("section 4.3")
def linked_keeps_its_colour(process: Process, home: Server, colour: Server | None) -> bool:
    """A linked process stays in the piece that has the colour of its home."""
    return colour == home


@claim("section 4.3")
def free_never_relinks(free_before: Set[Process], free_now: Set[Process]) -> bool:
    """A free process stays free."""
    return free_before <= free_now


@claim("section 4.3.1")
def path_frees_its_ends(ends: Pair, free: Set[Process]) -> bool:
    """A new path frees the two linked processes at its ends."""
    return ends[0] in free and ends[1] in free


@claim("section 4.3.1")
def path_recalls_the_free(free: int, special: int) -> bool:
    """After a new path, every free process of the procedure is in the special cluster."""
    return free == special


@claim("section 6.2.1")
def piece_obeys_hysteresis(linked: int, size: int, in_coloured_cluster: bool) -> bool:
    """A piece is in its coloured cluster if 3/4 or more is linked, and not if less than 1/2 is."""
    return 2 * linked >= size if in_coloured_cluster else 4 * linked < 3 * size


@claim("Lemma 6.1", limits="size")
def coloured_cluster_within_2k(colour: Server, size: int, k: int) -> bool:
    """A coloured cluster holds at most 2k processes."""
    return size <= 2 * k


@claim("sections 4.3 and 6.2.2")
def stops_at_the_threshold(free: int, threshold: int, stopped: bool) -> bool:
    """A procedure has stopped exactly if |F| ≥ Z, where |F| is `free` and ⌈Z⌉ is `threshold`."""
    return stopped == (free >= threshold)


@claim("sections 4.3.1 and 6.2")
def pieces_follow_the_rules(missing: Collection[object], unexpected: Collection[object]) -> bool:
    """The pieces, their colours and their clusters are those that the paper's rules give."""
    return not missing and not unexpected


@claim("section 6.5")
def counters_are_truthful(recomputed: Mapping[str, int], reported: Mapping[str, int]) -> bool:
    """The counts that an algorithm reports are those recomputed from its requests and moves."""
    return all(reported[name] == value for name, value in recomputed.items())


@claim("section 2")
def placement_is_truthful(misplaced: Collection[Process]) -> bool:
    """The placement that an algorithm reports is the one that its moves lead to."""
    return not misplaced
