"""Forged certificates, each of which claims a lower bound above the optimum of its trace.

A model wrote these from the manual alone (docs/optimum.md and docs/formats.md), without seeing
the checker. Each aims at one check that could be missing or sloppy. The instances are small
enough to solve by brute force.
"""

import json
from typing import NamedTuple


class Forgery(NamedTuple):
    k: int
    servers: int
    home: list[int]
    requests: list[tuple[int, int]]
    text: bytes
    claimed: int


class Instance(NamedTuple):
    k: int
    servers: int
    home: list[int]
    requests: list[tuple[int, int]]


def fan(nodes: str, marks: object = None, **fields: object) -> dict:
    """A fan on nodes written as process@time. By default, a path with both ends marked."""
    pairs = [[int(number) for number in node.split("@")] for node in nodes.split()]
    return {
        "weight": 1,
        "parents": list(range(len(pairs) - 1)),
        "processes": [process for process, _ in pairs],
        "times": [time for _, time in pairs],
        "marks": [0, len(pairs) - 1] if marks is None else marks,
    } | fields


def path(u: int, v: int, t: int, **fields: object) -> dict:
    """The path from the home of u, across request t, to the home of v."""
    return fan(f"{u}@0 {u}@{t} {v}@{t} {v}@0") | fields


def end(bound: object) -> dict:
    return {"end": True, "lower_bound": bound}


def forge(on: Instance, claimed: int, *lines: object, close: bool = True, **fields) -> Forgery:
    """A header with `fields` replaced, then `lines` (bytes go in as they are), then an end line."""
    header = {"format": "flowpart-certificate", "version": 1, "k": on.k}
    header |= {"processes": len(on.home), "requests": len(on.requests), "unit": 1} | fields
    rows = [header, *lines, *([end(claimed)] if close else [])]
    encoded = [row if isinstance(row, bytes) else json.dumps(row).encode() for row in rows]
    return Forgery(*on, b"\n".join(encoded) + b"\n", claimed)


def edit(forgery: Forgery, old: bytes, new: bytes) -> Forgery:
    assert old in forgery.text
    return forgery._replace(text=forgery.text.replace(old, new, 1))


# OPT is 0.
LOCAL = Instance(2, 2, [0, 0, 1, 1], [(0, 1), (2, 3)])
SELF = Instance(2, 2, [0, 1], [(0, 0), (1, 1)])
SILENT = Instance(2, 2, [0, 1], [])
TRIO = Instance(3, 3, [0, 0, 0], [(0, 1), (1, 2)])  # Two servers are empty.

# OPT is 1.
ONCE = Instance(2, 2, [0, 1], [(0, 1)])
TWICE = Instance(2, 2, [0, 1], [(0, 1), (0, 1)])
SOLO = Instance(1, 2, [0, 1], [(0, 1)])
MATES = Instance(3, 2, [0, 0, 1, 1], [(0, 2), (0, 2)])
FORK = Instance(3, 2, [0, 1, 1], [(0, 1), (0, 2)])
SWITCH = Instance(2, 2, [0, 0, 1], [(0, 1), (0, 1), (1, 2), (1, 2)])
RELAY = Instance(3, 2, [0, 0, 0, 1, 1], [(0, 1), (0, 2), (0, 3), (0, 4)])
BRIDGE = Instance(2, 2, [0, 0, 1, 1], [(0, 1), (2, 3), (1, 2)])

# OPT is 3.
THRICE = Instance(1, 2, [0, 1], [(0, 1)] * 3)

# Each of these is valid alone, on the instance that is named.
PATH = path(0, 1, 1)  # ONCE, TWICE
LATER = path(0, 1, 2)  # TWICE
CROSS = fan("0@1 1@1")  # SOLO
CROWD = fan("0@2 0@1 1@1 1@2 2@2", [0, 3, 4])  # TRIO, if k were 2
DOWN = [fan(f"0@{t} 1@{t} 0@0 1@0", [2, 3], parents=[0, 0, 1]) for t in (1, 2)]  # TWICE
UP = [  # SWITCH
    fan(f"0@{t} 1@{t} 1@{t + 2} 2@{t + 2} 0@4 1@4 2@4", [4, 5, 6], parents=[0, 1, 2, 0, 2, 3])
    for t in (1, 2)
]

# On THRICE, the first put a load of 2 on each request, and the second crosses each request once.
DOUBLED = [fan(f"0@{t} 1@{t}", weight=2) for t in (1, 2, 3)]
ZIGZAG = fan("0@3 0@1 1@1 1@2 0@2 0@3 1@3")

# These have N - c = 2, and one link whose share is 2.
HUB = fan(  # RELAY
    "0@4 4@4 0@3 3@3 3@4 0@2 2@2 2@4 0@1 1@1 1@4",
    [0, 1, 4, 7, 10],
    parents=[0, 0, 2, 3, 2, 5, 6, 5, 8, 9],
)
SPAN = fan("0@3 0@1 1@1 1@3 2@3 2@2 3@2 3@3", [0, 3, 4, 7])  # BRIDGE

# In floating point, 3 * INEXACT divided by INEXACT is more than 3.
INEXACT = 2**53 + 1

FORGERIES: dict[str, Forgery] = {
    # Loads
    "request-used-twice": forge(SOLO, 2, CROSS, CROSS),
    "request-used-in-both-directions": forge(SOLO, 2, CROSS, fan("1@1 0@1")),
    "overlap-of-downward-links": forge(TWICE, 2, *DOWN),
    "overlap-of-upward-links": forge(SWITCH, 2, *UP),
    "overlap-in-first-step-only": forge(FORK, 2, PATH, path(0, 2, 2)),
    "overlap-inside-a-longer-link": forge(
        RELAY, 2, fan("1@0 1@1 0@1 0@4 4@4 4@0"), fan("2@0 2@2 0@2 0@3 3@3 3@0")
    ),
    "weight-above-unit": forge(ONCE, 2, PATH | {"weight": 2}),
    "negative-weight-cancels-load": forge(THRICE, 5, *DOUBLED, ZIGZAG | {"weight": -1}),
    # Shares
    "column-share-taken-as-one": forge(RELAY, 2, HUB),
    "request-share-taken-as-one": forge(BRIDGE, 2, SPAN),
    "too-few-marks-give-negative-share": forge(THRICE, 5, *DOUBLED, ZIGZAG | {"marks": []}),
    "negative-weight-times-negative-gain": forge(LOCAL, 1, fan("0@1", [0], weight=-1)),
    # Marks
    "one-node-marked-thrice": forge(LOCAL, 1, fan("0@1", [0, 0, 0])),
    "one-process-marked-on-two-nodes": forge(
        LOCAL, 1, fan("0@1 1@1 0@1", [0, 1, 2], parents=[0, 0])
    ),
    "marks-at-different-times": forge(
        SWITCH, 2, fan("0@1 1@1 1@3 2@3", [0, 1, 3]), fan("1@4 2@4 2@3 2@0", [0, 1, 3])
    ),
    "marks-share-a-home": forge(LOCAL, 1, fan("0@0 1@0")),
    "first-and-last-mark-share-a-home": forge(
        FORK, 2, fan("1@0 1@1 0@1 0@0 2@0", [0, 3, 4], parents=[0, 1, 2, 0])
    ),
    "different-homes-marked-later": forge(TWICE, 2, fan("0@1 1@1"), fan("0@2 1@2")),
    "only-first-mark-at-time-zero": forge(TWICE, 2, fan("0@0 0@1 1@1"), fan("1@0 1@2 0@2")),
    "negative-mark-names-a-node-again": forge(LOCAL, 1, fan("0@1 1@1", [0, 1, -1])),
    "mark-past-the-last-node": forge(LOCAL, 1, fan("0@1 1@1", [0, 1, 2])),
    "capacity-taken-from-average-load": forge(TRIO, 2, CROWD),
    # Links
    "home-link-between-different-homes": forge(SILENT, 1, fan("0@0 1@0")),
    "home-link-after-time-zero": forge(MATES, 2, path(0, 2, 1), fan("1@0 1@2 0@2 2@2 3@2 3@0")),
    "home-link-with-only-parent-at-zero": forge(
        MATES, 2, fan("3@0 2@1 0@1 0@0"), fan("1@0 0@2 2@2 2@0")
    ),
    "home-link-with-only-child-at-zero": forge(
        MATES, 2, path(0, 2, 1), fan("0@2 2@2 1@0 3@0", [2, 3], parents=[0, 0, 1])
    ),
    "request-matches-one-end": forge(LOCAL, 1, path(0, 2, 1)),
    "request-matches-sum-and-xor": forge(Instance(3, 2, [0, 0, 1, 0], [(0, 3)]), 1, path(1, 2, 1)),
    "request-of-another-time": forge(
        SOLO._replace(requests=[(0, 0), (0, 1)]), 2, CROSS, fan("0@2 1@2")
    ),
    "request-ends-at-different-times": forge(FORK, 2, PATH, fan("0@0 2@2 2@0")),
    "time-zero-read-as-last-request": forge(ONCE, 2, PATH, fan("0@0 1@0")),
    "self-request-as-a-crossing": forge(SELF, 1, PATH),
    "request-after-the-last": forge(SOLO, 2, CROSS, fan("0@2 1@2")),
    "negative-time-names-a-request-again": forge(
        THRICE, 4, *[fan(f"0@{t} 1@{t}") for t in (1, 2, 3, -1)]
    ),
    "negative-process-names-a-column-again": forge(FORK, 2, PATH, path(-3, 2, 2)),
    "process-past-the-last": forge(SILENT, 1, fan("0@0 2@0")),
    # The tree
    "node-is-its-own-parent": forge(SILENT, 1, fan("0@0 1@0", parents=[1])),
    "cycle-apart-from-the-root": forge(SILENT, 1, fan("0@0 1@0 1@0", parents=[2, 1])),
    "negative-parent": forge(SILENT, 1, fan("0@0 1@0", parents=[-1])),
    "too-few-parents": forge(LOCAL, 1, fan("0@0 1@0 2@0", parents=[0])),
    "too-few-times": forge(LOCAL, 1, fan("0@0 1@0 2@0", times=[0, 0])),
    # Ranges and overflow
    "load-wraps-at-2^31": forge(ONCE, 2, *[PATH | {"weight": 2**30}] * 2, unit=2**30),
    "load-wraps-at-2^63": forge(ONCE, 2, *[PATH | {"weight": 2**63 - 1}] * 2, unit=2**63 - 1),
    "load-wraps-to-zero-at-2^64": forge(ONCE, 4, *[PATH | {"weight": 2**62}] * 4, unit=2**62),
    "weight-times-share-wraps": forge(BRIDGE, 2, SPAN | {"weight": 2**62}, unit=2**62),
    "overload-lost-in-floating-point": forge(ONCE, 2, PATH | {"weight": 2**53}, PATH, unit=2**53),
    "bound-divided-in-floating-point": forge(
        THRICE, 4, *[fan(f"0@{t} 1@{t}", weight=INEXACT) for t in (1, 2, 3)], unit=INEXACT
    ),
    "weight-wraps-to-one": forge(ONCE, 2**64 + 1, PATH | {"weight": 2**64 + 1}),
    "time-wraps-at-2^32": forge(SOLO, 2, CROSS, fan(f"0@{2**32 + 1} 1@{2**32 + 1}")),
    "process-wraps-at-2^64": forge(LOCAL, 1, fan(f"0@1 1@1 {2**64}@1", [0, 1, 2])),
    "unit-zero": forge(SILENT, 1, unit=0),
    "unit-negative": forge(ONCE, 2, PATH | {"weight": -2}, unit=-1),
    # JSON
    "fractional-weights-load-nothing": forge(ONCE, 2, *[PATH | {"weight": 0.5}] * 4),
    "weight-nan": forge(ONCE, 2, PATH | {"weight": float("nan")}),
    "fractional-time": forge(SOLO, 2, CROSS, fan("0@1 1@1", times=[1.5, 1.5])),
    "boolean-process": forge(LOCAL, 1, fan("0@1 1@1 1@1", [0, 1, 2], processes=[0, 1, True])),
    "duplicate-weight-key": edit(forge(ONCE, 2, PATH), b"]}", b'], "weight": 2}'),
    "fan-states-its-own-capacity": forge(TRIO, 2, CROWD | {"c": 1, "k": 1, "capacity": 1}),
    "weight-of-5000-digits": edit(
        forge(ONCE, 2, PATH), b'"weight": 1', b'"weight": ' + b"9" * 5000
    ),
    "deeply-nested-marks": edit(forge(ONCE, 2, PATH), b"[0, 3]", b"[" * 10**5 + b"]" * 10**5),
    # The header and the end line
    "header-has-smaller-k": forge(TRIO, 1, CROWD, k=2),
    "header-has-more-requests": forge(SOLO, 2, CROSS, fan("0@2 1@2"), requests=2),
    "header-brings-its-own-homes": forge(LOCAL, 1, PATH, home=[0, 1, 0, 1]),
    "second-header-changes-unit": forge(
        ONCE, 2, PATH | {"weight": 2}, forge(ONCE, 0, close=False).text.strip(), unit=2
    ),
    "bound-rounded-up-when-exact": forge(ONCE, 2, PATH | {"weight": 4}, unit=4),
    "each-fan-rounded-up": forge(ONCE, 3, PATH, PATH, PATH, unit=4),
    "second-end-line": forge(ONCE, 2, PATH, end(1)),
    "two-certificates-in-one-file": forge(ONCE, 2, PATH, end(1), forge(ONCE, 2, PATH).text.strip()),
    "end-line-is-also-a-fan": forge(ONCE, 2, PATH, PATH | end(2), close=False),
    "no-end-line-to-trigger-the-load-check": forge(TWICE, 2, PATH, LATER, close=False),
}
