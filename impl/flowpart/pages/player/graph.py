"""The time-expanded graph of an excerpt, with its paths and trees, as lines to draw.

A *stretch* is part of a process's column, as (process, from, to), where 0 stands for its home.
A *crossing* is the edge of a request, given by the request's number.
"""

from collections.abc import Collection, Sequence

from flowpart.pages.player.excerpt import Excerpt
from flowpart_spec.certificates.paths import Certificate
from flowpart_spec.certificates.trees import Tree
from flowpart_spec.components import Components
from flowpart_spec.problem import Process

_COLUMNS_THAT_FIT = 32


def sheets(excerpt: Excerpt, shown: Sequence[Process]) -> list[dict[str, list[int]]]:
    """The parts of the graph of which one is drawn at a time, each with its columns and rows.

    A small graph is one sheet. A larger one has a sheet for each component of the excerpt.
    """
    instance = excerpt.setup.instance
    leader = Components(instance, map(excerpt.pair, excerpt.requests)).leader
    sheet_of = {p: leader[p] if len(shown) > _COLUMNS_THAT_FIT else None for p in shown}
    found: dict[Process | None, dict[str, list[int]]] = {}
    for process in sorted(shown, key=instance.home.__getitem__):
        found.setdefault(sheet_of[process], {"columns": [], "rows": []})["columns"].append(process)
    for request in excerpt.requests:
        found[sheet_of[excerpt.pair(request)[0]]]["rows"].append(request)
    return list(found.values())


def paths(excerpt: Excerpt) -> list[dict[str, object]]:
    """The paths that are found in the excerpt. Each appears whole, at its request."""
    certificate, found, number = Certificate(excerpt.setup.instance), [], 0
    for request, (u, v) in enumerate(excerpt, 1):
        certificate.note(request, u, v)
        for path in excerpt.step(request).paths:
            number += 1
            if request in excerpt.requests:
                lines = {"stretches": certificate.stretches(path), "crossings": path.crossings}
                found.append({"at": request, "number": number, **lines})
    return found


def trees(excerpt: Excerpt, grown: Sequence[Tree], shown: Collection[Process]) -> dict[str, object]:
    """The lines of all trees together. A stretch appears at its upper end."""
    requests = excerpt.requests
    return {
        "stretches": [
            stretch
            for tree in grown
            for stretch in tree.stretches()
            if stretch[0] in shown and stretch[2] in requests
        ],
        "crossings": [time for tree in grown for time, _ in tree.links if time in requests],
    }
