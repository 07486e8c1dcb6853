"""The guard against taking for processes what are none, whatever the file's format.

A process comes again and again under one label. A time stamp, a client's port or the identifier of
a request does not, and a label that holds one makes a new process out of almost every line.
"""

import re
from collections import Counter, defaultdict
from collections.abc import Callable, Sequence

from flowpart.files.layout import PATTERN_ADVICE, Warn
from flowpart.files.parsing.rows import Rows
from flowpart.files.ports import without_port
from flowpart.files.spool import Spool

_ADVICE = (
    f"If these are log lines and not a table, {PATTERN_ADVICE}. In a table, choose the --columns"
)
_SAMPLE_ROWS = 20_000
_SAMPLE_LABELS = 1000
# Not inside an IPv6 or MAC address. Apache writes the time behind the year and a colon.
_CLOCK = re.compile(
    r"(?:(?<![\da-fA-F:])|(?<=/\d{4}:))([01]\d|2[0-3]):[0-5]\d:[0-5]\d(?![\da-fA-F]|:[\da-fA-F:])"
)
# Also as tcpdump writes it, behind a dot, and with other words after it.
_HIGH_PORT = re.compile(r"(.*?\D.*?)[:.]([0-9]{4,5})(\W?(?:\s.*)?)")
_LONGEST_ADDRESS = 300
_ANY_PORTS = range(1024, 65536)
_CLIENT_PORTS = range(32768, 65536)  # those that Linux and Windows hand out
_FEWEST_PORTS = 5
# Among fewer requests, any labels may fail to recur.
_FEWEST_ROWS = 30
# Somebody has numbered these, or they are addresses, so they stand for something even if rare.
_NUMBERED = re.compile(r"\D*\d+(\.\d+){0,3}(\D[^\d\s]*)?|[\da-fA-F]*(:[\da-fA-F]*){2,7}")


def doubt(
    spool: Spool,
    names: Sequence[str],
    place: Callable[[int], str],
    warn: Warn,
    guessed: Rows | None = None,
) -> bool:
    """Warn if the labels look like something other than processes, and say whether they do.

    `place` says where a label first stands. `guessed` is how they were read, unless the user
    has said where they are. Only a guess is doubted for how often its labels recur.
    """
    if all(map(str.isdecimal, names[:_SAMPLE_LABELS])):
        return False
    rows = spool.read(0, _SAMPLE_ROWS)
    requests = list(zip(rows[1::3], rows[2::3], strict=True))
    found = _clock(requests, names) or _ports(requests, names)
    if guessed and not found and spool.rows >= _FEWEST_ROWS:
        found = _rare(spool.rows, names, named=bool(guessed.names))
        if not found and guessed.may_be_sentences:
            found = _fixed_word(requests, names)
    if found:
        label, problem = found
        warn(f"{place(label)}: '{names[label][:100]}' is read as a process, but {problem}")
    return bool(found)


Requests = Sequence[tuple[int, int]]
# A label that shows it, and what is wrong.
Doubt = tuple[int, str] | None


def _clock(requests: Requests, names: Sequence[str]) -> Doubt:
    some = requests[:_SAMPLE_LABELS]
    timed = {label for pair in some for label in pair if _CLOCK.search(names[label])}
    if len(timed) < 2 or 2 * sum(u in timed or v in timed for u, v in some) <= len(some):
        return None
    return min(timed), f"it holds a clock time. {_ADVICE}"


def _ports(requests: Requests, names: Sequence[str]) -> Doubt:
    """A client's port is high and serves one connection, and a host has many of them."""
    uses = Counter(label for pair in requests for label in pair)
    host_of, partners = {}, defaultdict(set)
    for label, count in uses.items():
        if found := _HIGH_PORT.fullmatch(names[label][:_LONGEST_ADDRESS]):
            if int(found[2]) in (_ANY_PORTS if count == 1 else _CLIENT_PORTS):
                host_of[label] = found[1]
            elif int(found[2]) > _ANY_PORTS[-1]:
                return None  # these numbers are no ports
    for u, v in requests if host_of else ():
        partners[u].add(v)
        partners[v].add(u)
    # Its one partner is a service, and not another such port.
    lonely = {label for label in host_of if len(partners[label]) == 1}
    clients = [label for label in lonely if partners[label].isdisjoint(lonely)]
    hosts = {host_of[label] for label in clients}
    if len(clients) - len(hosts) < max(_FEWEST_PORTS, len(uses) // 5):
        return None
    if len(hosts) < 3 and not any(re.search(r"[.\[]", host) for host in hosts):
        return None  # such as user:1234
    label = min(clients)
    is_enough = all(without_port(names[client]) != names[client] for client in clients)
    return label, (
        "it holds a port that keeps changing, so each client port would be a process; "
        + ("pass --strip-ports" if is_enough else PATTERN_ADVICE)
    )


def _rare(rows: int, names: Sequence[str], named: bool) -> Doubt:
    """Either both ends of almost every request are new, or one is and looks like half a line."""
    if 10 * len(names) < 9 * rows:
        return None
    some = names[:_SAMPLE_LABELS]
    if 100 * len(names) >= 99 * 2 * rows:
        odd = [label for label, name in enumerate(some) if not _NUMBERED.fullmatch(name)]
    else:
        odd = (
            []
            if named
            else [
                label
                for label, name in enumerate(some)
                if name.count(" ") > 2 and re.search(r"\d", name)
            ]
        )
    if 10 * len(odd) * len(names) < 9 * rows * len(some):
        return None
    count = f"{rows:,} requests have {len(names):,} different ones"
    return odd[0], f"the labels hardly recur: {count}. {_ADVICE}"


def _fixed_word(requests: Requests, names: Sequence[str]) -> Doubt:
    """The opposite flaw: a word that is at one place of every line belongs to the log's wording."""
    for side in zip(*requests, strict=True):
        if len(set(side)) == 1 and not re.search(r"\d", names[side[0]]):
            return side[0], f"it is the same word in every line. {_ADVICE}"
    return None
