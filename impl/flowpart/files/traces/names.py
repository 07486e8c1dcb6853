"""The names that columns usually have."""

import re
from collections.abc import Sequence
from itertools import product

from flowpart.files.traces.options import Columns, Input

# In these lists, `a,b/c` stands for the pairs (a, c) and (b, c). Each name may have an addition.
_ENDS = (
    "idorigh/idresph src,source,from,sender,caller,origin,send,orig/dst,dest,destination,target,to,"
    "receiver,recipient,callee,recv,resp u/v sa/da saddr/daddr sip/dip cip/sip um/dm startid/endid "
    "laddr/raddr rank/peer,dest,dst,target,partner service/peerservice"
)
_HOMES = (
    "process,proc,pid,task,vm,pod,container,vertex,label/server,home,host,rack,machine,partition "
    "name,pod,container,task,service,rank/node rank,name,node,id,service/host,server,part,"
    "partition,block vertex,node,id/part,block,cluster,community"
)
# These could be labels too, so they count only in a row that is a header for other reasons.
_LOOSE_ENDS = (
    "client/server parent/child downstream/upstream local/remote,peer left/right tail/head "
    "1/2 a/b i/j host/peer"
)
_ADDITION = (
    r"(?:ip(?:v[46])?|addr(?:ess)?|host|node|id|name|rank|pod|service|svc|workload|app|vm|task|pid"
    r"|proc(?:ess)?|vertex|user|container|instance|machine|endpoint|gpu|thread|flow|layers|ms){0,4}"
)
_TIME = re.compile(
    r"(unix|start|frame|event)?(time|timestamp|ts|date|datetime|epoch)"
    r"(s|ms|us|ns|sec|utc|relative|epoch)?|t|when|(created|logged|received|started)(at|on)?"
)
_MEASURE = re.compile(r"weight|bytes|size|latency|duration|(src|dst|[sd])?port|proto(col)?")
_WIDEST = 1000  # columns that are searched for known names
_MOST_ALIKE = 9  # of the columns with one name, so that pairs of them stay few


def _key(name: str) -> str:
    return re.sub(r"[\W_]", "", re.sub(r"\(.*\)|\[.*\]", "", name[:200].casefold()))


def called(wanted: str, header: Sequence[str]) -> list[int]:
    """The columns with a name that the user gave, spelled exactly so or else nearly."""
    exact = [column for column, name in enumerate(header) if name == wanted]
    return exact or [c for c, name in enumerate(header) if _key(name) == (_key(wanted) or wanted)]


def _pairs(entries: str, header: Sequence[str]) -> list[Columns]:
    """The pairs of the first entry that has any. A nested key also goes by its last part."""
    keys = [f"{_key(name)} {_key(name.rpartition('.')[2])}" for name in header[:_WIDEST]]
    for entry in entries.split():
        stems = (side.replace(",", "|") for side in entry.split("/"))
        names = (re.compile(rf"\b{_ADDITION}({stem}){_ADDITION}\b") for stem in stems)
        one, other = (
            [c for c, key in enumerate(keys) if n.search(key)][:_MOST_ALIKE] for n in names
        )
        pairs = [(a, b) for a, b in product(one, other) if a != b]
        # src_ip goes with dst_ip, and not with dst_pod.
        if pairs:
            any_stem = "|".join(sorted(re.split("[,/]", entry), key=len, reverse=True))
            rests = [re.sub(any_stem, "", key) for key in keys]
            return [(a, b) for a, b in pairs if rests[a] == rests[b]] or pairs
    return []


def known(file: Input, header: Sequence[str]) -> list[Columns]:
    """The pairs of columns with the names that the user gave, or else with well-known names."""
    if file.wanted and not file.has_positions:
        first, second = (called(name, header)[:_MOST_ALIKE] for name in file.wanted)
        return list(product(first, second))
    return _pairs(_HOMES if file.is_placement else _ENDS, header)


def loose(file: Input, header: Sequence[str]) -> list[Columns]:
    named = ["" if name.isdecimal() else name for name in header]  # pandas numbers its columns
    return [] if file.is_placement else _pairs(_LOOSE_ENDS, named)


def are_of_spans(header: Sequence[str]) -> bool:
    """Whether each row has the identifier of a span of a distributed trace, and of its parent."""
    keys = {_key(name.rpartition(".")[2]) for name in header}
    has_a_parent = any(re.fullmatch(r"parent(span)?(id)?|references", key) for key in keys)
    return has_a_parent and ("spanid" in keys or keys >= {"id", "traceid"})


def is_time(name: str) -> bool:
    return bool(_TIME.fullmatch(_key(name)))


def is_count(name: str) -> bool:
    return _key(name) in ("count", "calls", "requests")


def is_no_label(name: str) -> bool:
    return is_time(name) or is_count(name) or bool(_MEASURE.fullmatch(_key(name)))
