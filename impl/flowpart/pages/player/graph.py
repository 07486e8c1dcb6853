"""The time-expanded graph of an excerpt, with its paths and trees, as lines to draw.

A *stretch* is part of a process's column, as (process, from, to), where 0 stands for its home.
A *crossing* is the edge of a request, given by the request's number.
"""

from collections import defaultdict
from collections.abc import Collection, Mapping, Sequence
from itertools import count

from flowpart.pages.player.excerpt import Excerpt
from flowpart_spec.certificates.paths import Certificate
from flowpart_spec.certificates.trees import Tree
from flowpart_spec.components import Components
from flowpart_spec.problem import Process, Server

_COLUMNS_THAT_FIT = 32
# In pixels. The margin holds the numbers of the requests.
_COLUMN, _GAP, _MARGIN, _LETTER = 26, 10, 52, 7
_LETTERS_ACROSS = 3  # a longer label of a column stands upright


def sheets(
    excerpt: Excerpt, labels: Mapping[Process, str], tags: Mapping[Server, str]
) -> list[dict[str, object]]:
    """The parts of the graph of which one is drawn at a time, for the processes with `labels`.

    A small graph is one sheet. A larger one has a sheet for each component of the excerpt.
    """
    instance = excerpt.setup.instance
    leader = Components(instance, map(excerpt.pair, excerpt.requests)).leader
    sheet_of = {p: leader[p] if len(labels) > _COLUMNS_THAT_FIT else None for p in labels}
    homes: dict[Process | None, dict[Server, list[Process]]] = {}
    for process in sorted(labels, key=instance.home.__getitem__):
        homes.setdefault(sheet_of[process], {}).setdefault(instance.home[process], []).append(
            process
        )
    rows = defaultdict(list)
    for request in excerpt.requests:
        rows[sheet_of[excerpt.pair(request)[0]]].append(request)
    return [_laid_out(its, labels, tags) | {"rows": rows[sheet]} for sheet, its in homes.items()]


def _laid_out(
    homes: Mapping[Server, Sequence[Process]],
    labels: Mapping[Process, str],
    tags: Mapping[Server, str],
) -> dict[str, object]:
    """Where the columns of a sheet stand, and the box of each home, which has room for its tag."""
    columns, boxes, left = list[tuple[Process, int]](), [], _MARGIN
    for home, processes in homes.items():
        width = max(_COLUMN * len(processes), _LETTER * (len(tags[home]) + 1))
        first = left + (width - _COLUMN * (len(processes) - 1)) // 2
        columns += zip(processes, count(first, _COLUMN))
        boxes.append((home, left, width))
        left += width + _GAP
    longest = max(len(labels[process]) for process, _ in columns)
    upright = longest > _LETTERS_ACROSS
    top = 2 * _GAP + _LETTER * (longest if upright else 1)
    return {"columns": columns, "homes": boxes, "width": left, "top": top, "upright": upright}


def paths(excerpt: Excerpt) -> list[dict[str, object]]:
    """The paths that are found in the excerpt. Each appears whole, at its request."""
    certificate, found, number = Certificate(excerpt.setup.instance), [], 0
    for request, (u, v) in enumerate(excerpt, 1):
        certificate.note(request, u, v)
        for path in excerpt.step(request).paths:
            number += 1
            if request in excerpt.requests:
                lines = {"stretches": certificate.stretches(path), "crossings": path.crossings}
                found.append({"at": request, "name": f"path {number:,}", **lines})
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
