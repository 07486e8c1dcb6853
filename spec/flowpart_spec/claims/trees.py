"""What makes trees of the time-expanded graph a lower bound on OPT (docs/optimum.md)."""

from collections.abc import Collection

from flowpart_spec.problem import Pair, Process
from flowpart_spec.violation import claim


@claim("Lemma 4.1, for trees")
def link_is_a_request(time: int, link: Pair, request: Pair | None) -> bool:
    """A tree joins two columns only where their processes talk."""
    return link == request


@claim("Lemma 4.1, for trees")
def tree_is_connected(reached: Collection[Process], columns: int) -> bool:
    """The links of a tree connect all its columns."""
    return len(reached) == columns


@claim("Lemma 4.1, for trees")
def column_is_unused(process: Process, entered: int, used_until: int) -> bool:
    """A tree enters a column above all that earlier trees use of it."""
    return entered > used_until
