"""Refuses labels that are more likely a flaw of the file than a process."""

import re
import unicodedata
from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence

from flowpart.files.traces.labels import Labels, without_port
from flowpart.files.traces.options import PATTERN_ADVICE
from flowpart.files.traces.reading import Rows
from flowpart.files.traces.shapes import gaps_among
from flowpart.files.traces.spool import Spool
from flowpart_spec.limits import MAX_TRACE_LINE

Doubts = Iterator[tuple[str, str]]  # a label, and what is wrong with it
_NO_TEXT = re.compile("[\n\r\0\ud800-\udfff]")
_FLOAT = re.compile(r"(\d+)(?:[.,](\d+))?(?:[eE]\+(\d\d?))?")
_THOUSANDS = re.compile(r"[1-9]\d{0,2}([,.' \xa0\u202f]\d{3})([,' \xa0\u202f]\d{3})*")
_NO_PROCESS = re.compile(
    r"\s# |[\w-](\.\.\.|…)$|^\{('.*)?\}$|^((Sub)?[Tt]otal|Sum)$|^\d{4}-\d\d-\d\d$"
)
_ROUNDED = "has been rounded, as by a spreadsheet or a float; export the labels as text"
_UNSEEN = re.compile(r"\x1b\[[\d;]*[mK]|[\0-\x1f\x7f-\x9f\xad\u200b-\u200f\u2060]| (?= )|[.,;:]$")
# A clock time, a key with its value, an arrow, three words, a lone bracket, or a final mark.
_FRAGMENT = re.compile(
    r"(?<![\da-f:])\d\d:\d\d:\d\d(?![\da-f]|:[\da-f:])|\w=[\w\"]|->|→| \S+ |^[^(\[{]*[)\]}]"
    r"|^[^)\]}]*[(\[{][^)\]}]*$|[,;:]$"
)
_CLIENT_PORT = re.compile(r"(.*\D.{0,9})[:.](?:3[3-9]|[45]\d|6[0-5])\d{3}\W?$")


def check(rows: Rows, labels: Labels, line_of: Callable[[int], int], spool: Spool | None) -> None:
    """Refuse the first doubtful label. `line_of` says where one first stands.

    Naming the columns settles whether they hold labels, but not whether those are whole and there.
    """
    file, table, names = rows.file, rows.table, labels.names
    for text, problem in _damaged(labels, file.options.keep_placeholders):
        raise file.error(line_of(labels[text]), f"{text[:80]!r} {problem}")
    if spool and spool.rows > 1 and table.may_have_a_header:
        line, *first = spool.read(0, 1)
        # pandas calls its columns 0 and 1, but many a sparse graph begins so too.
        if spool.uses(first).total() == 2 and (names[0] != "0" or spool.rows > 5 * len(names)):
            raise file.header_or_not(line, names[:2], "a header, as no other row has these labels")
    if table.has_columns and not file.wanted and not all(map(str.isdecimal, names)):
        used = _out_of_place(spool, names, bool(table.names)) if spool else ()
        for text, problem in (doubt for some in (_alike(labels), used) for doubt in some):
            advice = f"If it is right as it stands, pass {file.choosing(rows.columns, table.names)}"
            raise file.error(line_of(labels[text]), f"{text[:80]!r} {problem}. {advice}")


def _has_lost_digits(text: str) -> bool:
    """C and spreadsheets round to six digits, and floats to 53 bits. R's 1e+05 is exact."""
    whole, decimals, exponent = (
        found.groups("") if (found := _FLOAT.fullmatch(text)) else ("", "", "")
    )
    digits, length = len(whole + decimals), len(whole) + int(exponent or 0)
    is_cut = digits < length and (digits >= 6 or length > 11)
    return is_cut or float(f"0{whole}.{decimals}e{exponent or 0}") >= 2**53


def _damaged(labels: Labels, keeps_placeholders: bool) -> Doubts:
    names, joined = labels.names, "".join(labels.names)
    for text in labels.respelled:
        if _has_lost_digits(text):
            yield text, _ROUNDED
        if _THOUSANDS.fullmatch(text) and len(labels) < 2 * len(names):  # not all are written so
            yield text, "may be in thousands; remove the point, or else the zeros"
    # A spreadsheet keeps 15 digits.
    long = [name for name in names if len(name) > 16 and name.isdecimal()]
    if long[2:] and not any(n[15:].strip("0") for n in long) and any(n[14] != "0" for n in long):
        yield long[0], _ROUNDED
    for name in (name for name in names if name[0] == "0" != name and name.isdecimal()):
        if (bare := name.lstrip("0") or "0") in labels:
            yield name, f"and '{bare}' may be one label or two; spell it one way, or add a letter"
    if max(map(len, names), default=0) > MAX_TRACE_LINE:
        yield max(names, key=len), f"is above the limit of {MAX_TRACE_LINE:,} characters"
    for name in filter(_NO_TEXT.search, names if _NO_TEXT.search(joined) else ()):
        yield name, "is no label: not a number, nor one line of text"
    gaps = set() if keeps_placeholders else labels.keys() & gaps_among(names)
    for gap in sorted(gaps, key=labels.__getitem__):
        advice = "--skip-incomplete to drop such rows, or --keep-placeholders if it is a label"
        yield gap, f"may be a placeholder; pass {advice}"


def _alike(labels: Labels) -> Doubts:
    """Two labels that may be one, and one label that may be two or none."""
    plain = unicodedata.normalize("NFKC", "\n".join(labels.names)).casefold()
    seen, has_whole_numbers = dict[str, str](), any(map(str.isdecimal, labels.names))
    for name, text in zip(labels.names, plain.split("\n"), strict=True):
        if (other := seen.setdefault(_UNSEEN.sub("", text), name)) != name:
            yield name, f"differs from {other[:80]!r} only in letter case, blanks or the like"
        if _NO_PROCESS.search(name[:300]):
            yield name, "may be a remark, a total or cut short, and no process; mend its line"
        if _THOUSANDS.fullmatch(name) and ("." not in name or has_whole_numbers):
            yield name, "may be a number with a thousands separator; write it without"
        if ("," in name or ";" in name) and labels.keys() & re.split("[,;] ?", name):
            yield name, "looks like several labels in one field; keep one of them"


def _out_of_place(spool: Spool, names: Sequence[str], has_header: bool) -> Doubts:
    """Ports of clients, pieces of log lines, and words among numbers."""
    sample, partners = spool.read(0, 20_000), defaultdict(set)
    for u, v in set(zip(sample[1::3], sample[2::3], strict=True)):
        partners[u].add(v)
        partners[v].add(u)
    # A client's port is high and has one partner, a service. Each host has many such ports.
    lonely = {label for label, others in partners.items() if len(others) == 1}
    clients = (names[label] for label in sorted(lonely) if partners[label].isdisjoint(lonely))
    hosts = {name: found[1] for name in clients if (found := _CLIENT_PORT.match(name[-100:]))}
    if len(hosts) - len(set(hosts.values())) >= max(5, len(partners) // 4):
        name = next(iter(hosts))
        advice = "Pass --strip-ports to drop it" if without_port(name) != name else PATTERN_ADVICE
        yield name, f"may hold a client's port, and each port would be a process. {advice}"
    left, right = ([names[label] for label in dict.fromkeys(sample[side::3])] for side in (1, 2))
    if not has_header and set(left).isdisjoint(right):  # so nothing shows that they are processes
        is_lopsided = (" " in "".join(left)) != (" " in "".join(right))
        for name in left + right:
            if _FRAGMENT.search(name[:300]) or (is_lopsided and " " in name):
                yield name, f"looks like a piece of a line. {PATTERN_ADVICE}"
    words = [label for label, name in enumerate(names) if not name.lstrip("-").isdecimal()]
    for label, uses in spool.uses(words).items() if 2 * len(words) < len(names) else ():
        if uses == 1 and not re.fullmatch(r"[\da-fA-F]+|\d+\.\d+", names[label]):
            yield names[label], "stands once among numbers, as in a footer; mend or remove its line"
