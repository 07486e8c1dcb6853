"""The names that the two columns usually have."""

import re
from collections.abc import Sequence
from itertools import product

from flowpart.files.layout import PLACEMENT, TRACE, Columns, Input


def _spellings(stems: str, others: str = "") -> set[str]:
    suffixes = ("", "ip", "id", "node", "nodeid", "addr", "address", "host", "process", "name")
    names = {stem + suffix for stem in stems.split() for suffix in suffixes}
    return names | {"ip" + stem for stem in stems.split()} | set(others.split())


def _pairs(text: str) -> list[tuple[str, str]]:
    """Reads `a,b/c` as the pairs (a, c) and (b, c)."""
    sides = (entry.split("/") for entry in text.split())
    return [pair for one, other in sides for pair in product(one.split(","), other.split(","))]


# Any first name goes with any second one.
_USUAL = {
    TRACE: (
        _spellings("src source from sender caller origin", "u node1 process1 id1 idorigh"),
        _spellings(
            "dst dest destination target to receiver recipient callee",
            "v node2 process2 id2 idresph",
        ),
    ),
    PLACEMENT: (
        _spellings("process proc pid task vm pod container vertex label"),
        _spellings("server home host rack machine partition"),
    ),
}
_FURTHER = {
    TRACE: set(
        _pairs(
            "sa/da saddr/daddr sip/dip cip/sip um/dm startid/endid laddr/raddr"
            " rank/peer,dest,dst,target,partner service/peerservice"
        )
    ),
    PLACEMENT: set(
        _pairs(
            "name,pod,podname,container,task,service/node,nodename "
            "rank,name,node,nodeid,id,service/host,hostname,server,part,partition,block "
            "rank/node vertex,node,id/part,block,cluster,community"
        )
    ),
}
# Two names that differ in these parts alone, as src_rank and dst_rank do.
_ENDS = _pairs(
    "src,source/dst,dest,destination,target from/to sender/receiver,recipient send/recv "
    "caller/callee orig/resp"
)
# These could be labels too, so they count only in a row that is a header for other reasons.
_LOOSE_ENDS = _pairs(
    "client/server parent/child downstream/upstream local/remote,peer left/right head/tail "
    "1/2 a/b i/j host/peer"
)
_THINGS = re.compile(
    r"(ip(v[46])?|addr(ess)?|host|node|id|name|rank|pod|service|svc|workload|app|vm|task|pid"
    r"|proc(ess)?|vertex|user|container|instance|machine|endpoint|gpu|thread|flow|layers|ms)*"
)
_TIME = re.compile(
    r"(unix|start|frame)?(time|timestamp|ts|date|datetime|epoch)"
    r"(s|ms|us|ns|sec|utc|relative|epoch)?|t"
)
_OTHER_COLUMNS = re.compile(
    r"id|index|weight|count|bytes|size|(src)?port|protocol|latency|relation"
)
_PARENTS = ("parent", "parentid", "parentspan", "parentspanid", "references")
_TWO_SIDES = (
    re.compile(r"(user|customer|author|actor)(id)?"),
    re.compile(r"(item|movie|product|page|paper|book)(id)?"),
)


def _key(name: str) -> str:
    return re.sub(r"[\W_]", "", re.sub(r"\(.*\)|\[.*\]", "", name[:200].casefold()))


def _mirrored(keys: Sequence[str], ends: Sequence[tuple[str, str]]) -> list[Columns]:
    position = {key: index for index, key in enumerate(keys)}
    found: dict[Columns, None] = {}
    for (index, key), (one, other) in product(enumerate(keys), ends):
        for before, match, after in (key.partition(one), key.rpartition(one)):
            partner = position.get(before + other + after)
            if match and partner is not None and _THINGS.fullmatch(before + after):
                found[index, partner] = None
    return list(found)


def usual(file: Input, header: Sequence[str]) -> list[Columns]:
    """The columns with the names that the user gave, or else with those that make a header."""
    keys = list(map(_key, header))
    if wanted := file.wanted_names:
        sides = [
            [i for i, name in enumerate(header) if name == want]
            or [i for i, key in enumerate(keys) if key == _key(want)]
            for want in wanted
        ]
    else:
        sides = [[i for i, key in enumerate(keys) if key in side] for side in _USUAL[file.kind]]
    return list(product(sides[0][:9], sides[1][:9]))


def further(file: Input, header: Sequence[str]) -> list[Columns]:
    """Columns with names from flow logs, call traces and listings."""
    keys = list(map(_key, header))
    found = [
        (first, second)
        for one, other in sorted(_FURTHER[file.kind])
        for first, second in product(
            *([i for i, k in enumerate(keys) if k == n][:9] for n in (one, other))
        )
    ]
    if file.kind is TRACE:
        found += _mirrored(keys, _ENDS)
        # Nested keys, such as payload.connection.src_ip, go by their last part.
        parts = [name.rpartition(".") for name in header]
        for parent in {part[0] for part in parts} - {""}:
            found += _mirrored([_key(p[2]) if p[0] == parent else "" for p in parts], _ENDS)
    return sorted(set(found))


def loose(file: Input, header: Sequence[str]) -> list[Columns]:
    keys = list(map(_key, header)) if file.kind is TRACE else []
    left, right = ([i for i, key in enumerate(keys) if side.fullmatch(key)] for side in _TWO_SIDES)
    return _mirrored(keys, _LOOSE_ENDS) or list(product(left[:1], right[:1]))


def are_of_spans(header: Sequence[str]) -> bool:
    """Whether each row has the identifier of a span of a distributed trace, and of its parent."""
    keys = {_key(name.rpartition(".")[2]) for name in header}
    has_an_id = "spanid" in keys or keys >= {"id", "traceid"}
    return has_an_id and not keys.isdisjoint(_PARENTS)


def is_time(name: str) -> bool:
    return bool(_TIME.fullmatch(_key(name)))


def is_other_column(name: str) -> bool:
    return is_time(name) or bool(_OTHER_COLUMNS.fullmatch(_key(name)))


def are_two_sides(names: Sequence[str]) -> bool:
    """Whether two columns are of different kinds, so that user 7 is not item 7."""
    return all(any(side.fullmatch(_key(name)) for name in names) for side in _TWO_SIDES)
