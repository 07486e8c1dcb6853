"""Warns of labels that are more likely a flaw of the file than a process."""

import re
import unicodedata
from collections.abc import Callable, Sequence

from flowpart.files.labels import Labels, as_integer
from flowpart.files.layout import Input
from flowpart.files.shapes import gaps_among
from flowpart.files.spool import Spool

# Half of a bracketed pair, a number before a terminator, the rule of a drawn table, or an arrow.
_PUNCTUATED = re.compile(r"[(\[{][^)\]}]*|[^(\[{]*[)\]}][,;]?|\d+[,;:]|[-:=+]+|.*(->|→).*")
_IRREGULAR = re.compile(r"[^ -~]|  |[.,;:]$")
_THOUSANDS = re.compile(r"[1-9]\d{0,2}\.000")
_TOTAL = re.compile(r"((grand )?totals?|sum):?", re.IGNORECASE)
_COLOUR = re.compile(r"\x1b\[[\d;]*[mK]")  # as `grep --color=always` leaves it
_UNSEEN = ("Cf", "Cc")  # format and control characters
_DASHES = dict.fromkeys(map(ord, "‐‑‒–—−"), "-")


def _skeleton(label: str) -> str:
    """What is left of a label when differences that are hard to see are removed."""
    text = unicodedata.normalize("NFKC", _COLOUR.sub("", label)).translate(_DASHES)
    visible = "".join(c for c in text if c.isspace() or unicodedata.category(c) not in _UNSEEN)
    return " ".join(visible.split()).rstrip(".,;:").casefold()


def of_labels(
    file: Input, names: Sequence[str], place: Callable[[int], str], what: str = "process"
) -> None:
    """Warnings about labels that may be mistakes. `place` says where a label first stands."""
    if "".join(names).isascii() and all(map(str.isdecimal, names)):
        return
    placeholders = gaps_among(names)
    if gaps := [label for label, name in enumerate(names) if name in placeholders]:
        shown = ", ".join(f"'{names[label]}'" for label in gaps[:5])
        file.warn(
            f"{place(gaps[0])}: {'each of ' * (len(gaps) > 1)}{shown} is read as a {what}, but "
            "may be a placeholder for an unknown one; pass --skip-incomplete to drop such rows"
        )
    seen: dict[str, int] = {}
    for label, name in enumerate(names):
        skeleton = _skeleton(name) if _IRREGULAR.search(name) else name.casefold()
        if skeleton and (other := seen.setdefault(skeleton, label)) != label:
            file.warn(
                f"{place(label)}: {name!a} and {names[other]!a} are read as "
                "two labels, but differ only by letter case, a no-break space or the like; "
                "spell them alike if they are one"
            )
            return


def of_thousands(file: Input, labels: Labels) -> None:
    """A warning about numbers that may have a thousands separator.

    1.000 is read as 1, which is doubtful unless all numbers are written so.
    """
    if len(labels) > len(labels.names):
        spelled = list(filter(_THOUSANDS.fullmatch, labels))
        if spelled and sum(text.endswith(".000") for text in labels) < len(labels.names):
            label = labels[spelled[0]]
            file.warn(
                f"{file.name}: '{spelled[0]}' is read as {labels.names[label]}; remove the point "
                "if it separates thousands"
            )


def of_stray_words(
    file: Input, names: Sequence[str], place: Callable[[int], str], what: str = "process"
) -> None:
    """A warning about a few words among numeric labels.

    Among numbers, a word is more likely a flaw than a process.
    """
    placeholders = gaps_among(names)
    words = [
        label
        for label, text in enumerate(names)
        if not text.isdecimal() and text not in placeholders and as_integer(text) is None
    ]
    if punctuated := [label for label in words if _PUNCTUATED.fullmatch(names[label])]:
        file.warn(
            f"{place(punctuated[0])}: '{names[punctuated[0]]}' is read as a {what}, punctuation "
            "included; remove that from the file if it is no label"
        )
    elif 0 < 2 * len(words) < len(names):
        file.warn(
            f"{place(words[0])}: '{names[words[0]]}' is read as a {what}, though most labels are "
            f"whole numbers ({len(words)} are not)"
        )


def of_the_first_row(file: Input, spool: Spool, names: Sequence[str]) -> None:
    """A warning about a first request that may be a header.

    Two words that never return may be a header with unusual names.
    """
    if spool.rows < 2:
        return
    line, u, v = spool.read(0, 1)
    for rows in spool.batches(first_row=1):
        if min(rows[1::3]) <= max(u, v) or min(rows[2::3]) <= max(u, v):
            return
    file.remark(
        line,
        f"'{names[u]}' and '{names[v]}' are read as a request, and never occur again; pass "
        "--header if they are column names, or --no-header if not",
    )


def of_the_last_row(file: Input, spool: Spool, names: Sequence[str]) -> None:
    line, *labels = spool.read(spool.rows - 1, 1)
    for label in labels:
        if _TOTAL.fullmatch(names[label]) and spool.first_line_of(label) == line:
            file.remark(
                line, f"'{names[label]}' is read as a process; remove the line if it is a footer"
            )
