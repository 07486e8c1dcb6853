"""Draws tables whose requests are known, in the layouts that traces of this field have."""

import random
import re
import shlex
import uuid
from dataclasses import dataclass
from datetime import datetime, timedelta

from flowpart import InputError
from tests.support.tables import read

_SYLLABLES = [consonant + vowel for consonant in "bdfgklmprstz" for vowel in "aeiou"]
LABELS = {
    "from 0": str,
    "from 1": lambda n: str(n + 1),
    "from 1000": lambda n: str(1000 + 3 * n),
    "ten digits": lambda n: str(1_200_000_000 + 7919 * n),
    "numbered": "p{}".format,
    "words": lambda n: "".join(_SYLLABLES[n // 60**place % 60] for place in range(3)),
    "addresses": lambda n: f"10.0.{n // 250}.{n % 250 + 1}",
    "UUIDs": lambda n: str(uuid.UUID(int=random.Random(n).getrandbits(128))),
}
# The two ends are u and v. These layouts have only two columns once times and fractions are gone.
PLAIN = ("u v", "u v unix", "unix u v", "date u v", "u v date", "u v share", "u v share unix")
WEIGHTED = ("u v w5", "u v w100", "u v w5 unix")
OTHERS = ("t u v", "id u v", "u sport v dport", "u verb v", "uses u v", "t u v gu gv", "id u v w5")
TRAFFIC = ("uniform", "groups", "hubs", "client-server", "sorted", "sorted graph")
_KNOWN = (("src", "dst"), ("Source", "Target"), ("FROM", "TO"), ("caller", "callee"))
_NAMES = {"unix": "ts", "date": "timestamp", "t": "time", "w5": "weight", "w100": "bytes"}


@dataclass(frozen=True)
class Drawn:
    text: str
    requests: list[tuple[str, str]]
    is_ordinary: bool  # so it has to be read with no option
    kind: tuple[object, ...]


def _traffic(chance, traffic, processes, rows, to_itself):
    def one():
        if traffic == "client-server":
            return chance.randrange(processes), processes + chance.randrange(1 + processes // 10)
        u, v = chance.sample(range(processes), 2)
        if traffic == "groups":
            v = chance.choice([w for w in range(u - u % 4, u - u % 4 + 4) if w != u])
        if traffic == "hubs":
            v = chance.choice([w for w in (0, 1, v) if w != u])
        return (u, u) if chance.random() < to_itself else (u, v)

    pairs = [one() for _ in range(rows)]
    if traffic == "sorted graph":
        return sorted({(min(pair), max(pair)) for pair in pairs})
    return sorted(pairs) if traffic == "sorted" else pairs


def _fields(chance, row, u, v, step):
    return {
        "unix": 1_700_000_000 + 3 * row,
        "date": (datetime(2026, 3, 1) + timedelta(seconds=50 * row)).isoformat(),
        "t": int(row * step),
        "id": row + 1,
        "share": f"{chance.random():.3f}"[:-1] + "5",
        "w5": chance.randint(1, 5),
        "w100": chance.randint(1, 100),
        "uses": int(chance.paretovariate(1.5)),
        "sport": chance.randrange(32768, 61000),
        "dport": chance.choice((80, 443, 5432)),
        "verb": "calls",
        "gu": f"G{u % 20}",
        "gv": f"G{v % 20}",
    }


def draw(seed):
    chance = random.Random(seed)
    layout = chance.choice(chance.choice((PLAIN, WEIGHTED, OTHERS, OTHERS)))
    labels, traffic = chance.choice(list(LABELS)), chance.choice(TRAFFIC)
    processes, rows = chance.choice((8, 30, 100, 1000)), chance.choice((8, 30, 150, 600, 2500))
    to_itself, step = chance.choice((0, 0, 0, 0.02, 0.3)), chance.choice((0.05, 0.5, 3, 20))
    header = chance.choice((None, None, None, "known", "unknown", "count"))
    pairs, label = _traffic(chance, traffic, processes, rows, to_itself), LABELS[labels]
    requests, table = [(label(u), label(v)) for u, v in pairs], []
    for row, (pair, ends) in enumerate(zip(pairs, requests, strict=True)):
        fields = _fields(chance, row, *pair, step) | dict(zip("uv", ends, strict=True))
        table.append([str(fields[column]) for column in layout.split()])
    ends = dict(zip("uv", chance.choice(_KNOWN), strict=True))
    if header == "known":
        table.insert(0, [(_NAMES | ends).get(column, column) for column in layout.split()])
    elif header == "unknown":
        table.insert(0, ["wann", "wer", "wen", "wie", "wo"][: len(table[0])])
    elif header == "count":
        size = max(map(int, sum(requests, ()))) + 1 if requests[0][0].isdecimal() else processes
        table.insert(0, [str(size), str(len(requests))])
    separator = chance.choice(" ,\t;")
    text = "".join(separator.join(row) + "\n" for row in table)
    # Enough rows for each process to be seen at both ends, and for chance to show.
    is_dense = len(pairs) >= max(100, 8 * processes) and traffic in ("uniform", "groups", "sorted")
    is_ordinary = {
        "known": True,
        None: (layout in PLAIN and _is_told_apart(layout, labels, requests))
        or (layout in (*WEIGHTED, "t u v") and is_dense and not to_itself),
    }.get(header, False)
    kind = seed, layout, labels, traffic, processes, len(pairs), to_itself, header, step
    return Drawn(text, requests, is_ordinary, kind)


def _is_told_apart(layout, labels, requests):
    """Whether the first row can be no header and no count, and the labels are no times."""
    first, later = set(requests[0]), {label for pair in requests[1:] for label in pair}
    if labels == "words":
        return layout != "u v" or not first.isdisjoint(later)
    may_count = str(len(requests) - 1) in first or str((len(requests) - 1) / 2)[:-2] in first
    return not may_count and (labels != "ten digits" or "unix" not in layout)


def options_in(message):
    """Each option that a message offers, as keyword arguments."""
    for found in re.finditer(r"--columns[ =]('.*?'|[^\s,]+,[^\s;,]+)|--(no-)?(header)", message):
        yield {"columns": shlex.split(found[1])[0]} if found[1] else {"header": not found[2]}


def outcome(table, options=None):
    """Whether the table is read rightly. If it is refused, whether the advice leads there."""
    options = options or {}
    try:
        return "right" if read(table.text, **options) == table.requests else "wrong"
    except InputError as refusal:
        ways = (way for way in options_in(str(refusal)) if way.keys().isdisjoint(options))
        found = (outcome(table, options | way) in ("right", "leads there") for way in ways)
        return "leads there" if any(found) else "misleads"
