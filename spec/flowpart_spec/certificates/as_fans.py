"""Writes paths and trees as fans of weight 1, so that one kind of file can hold any certificate."""

from collections import defaultdict
from collections.abc import Iterable

from flowpart_spec.certificates.fans import Fan
from flowpart_spec.certificates.paths import Certificate
from flowpart_spec.certificates.trees import Link, Tree
from flowpart_spec.claims.paths import Stretch
from flowpart_spec.problem import Instance, Path

_Node = tuple[int, int]


def path_as_fan(certificate: Certificate, path: Path) -> Fan:
    """A path that is valid in `certificate`. Its two ends are the marks."""
    stretches = certificate.stretches(path)
    links = [
        (time, (before[0], after[0]))
        for time, before, after in zip(path.crossings, stretches, stretches[1:], strict=False)
    ]
    return _fan(stretches, links, [(stretches[0][0], 0), (stretches[-1][0], 0)])


def tree_as_fan(instance: Instance, tree: Tree) -> Fan:
    """A tree that is worth at least 1. A crowd has k + 1 marks, and so proves exactly 1."""
    stretches = list(tree.stretches())
    if tree.rooted:
        one_of_each_home = {instance.home[p]: p for p, entered, _ in stretches if not entered}
        return _fan(stretches, tree.links, [(p, 0) for p in one_of_each_home.values()])
    members, last = sorted({p for _, pair in tree.links for p in pair}), max(tree.links)[0]
    return _fan(stretches, tree.links, [(p, last) for p in members[: instance.k + 1]])


def _fan(stretches: Iterable[Stretch], links: Iterable[Link], marks: list[_Node]) -> Fan:
    edges: list[tuple[_Node, _Node]] = [((p, low), (p, high)) for p, low, high in stretches]
    edges += (((u, time), (v, time)) for time, (u, v) in links)
    neighbours: defaultdict[_Node, list[_Node]] = defaultdict(list)
    for one, other in edges:
        neighbours[one].append(other)
        neighbours[other].append(one)
    nodes, number_of, parents = [marks[0]], {marks[0]: 0}, []
    for parent, node in enumerate(nodes):  # which grows meanwhile
        for neighbour in neighbours[node]:
            if neighbour not in number_of:
                number_of[neighbour] = len(nodes)
                nodes.append(neighbour)
                parents.append(parent)
    processes, times = map(list, zip(*nodes, strict=True))
    return Fan(1, parents, processes, times, [number_of[mark] for mark in marks])
