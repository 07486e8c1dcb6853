"""What a value looks like, and which values stand for nothing."""

import re
from collections import Counter
from collections.abc import Iterable
from itertools import islice
from typing import Literal

from flowpart.files.traces.labels import as_integer

# A date may be just a time of day. Only a whole column is "empty" or holds a "Unix time".
Shape = Literal["empty", "whole", "fraction", "Unix time", "date", "address", "word"]
NUMBERS = ("whole", "fraction", "Unix time")
ARROWS = ("<->", "-->", "->", "=>", "→", "--", ">")
_NUMBER = re.compile(r"[+-]?(\d+([.,]\d*)?|[.,]\d+)([eE][+-]?\d+)?", re.ASCII)
_ADDRESS = re.compile(r"\d+(\.\d+){3}(:\d+)?|[0-9a-fA-F]*(:[0-9a-fA-F.]*){2,7}")
_MONTH = r"(jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)[a-z]{0,6}\.?"
_DATE = re.compile(
    r"(?i)(\d{4}([-/.])\d\d?\2\d\d?|\d\d?([-/.])\d\d?\3(\d{4}|\d\d)"
    rf"|([a-z]{{3,9}},? )?(\d\d?[-./ ]{{1,2}}{_MONTH}[-/ ]|{_MONTH} +\d\d?,? )\d\d(\d\d)?)"
    r"([T ,:_][-+:., \dT]{0,30}[a-z ]{0,8}[-+:\d]{0,6})?|\d\d?:\d\d:\d\d([.,]\d+)?( ?[ap]m)?"
)
# From 1989 to 2065, in seconds, or in thousandths, millionths or billionths of one.
_UNIX = re.compile(r"([6-9]\d{8}|[12]\d{9})(\d{3}){0,3}([.,]\d*)?")
_MISSING = "unknown unavailable undefined null none nil n/a <none> <unknown> <nil> (empty) (null)"
SPREADSHEET_ERRORS = ("#N/A", "#DIV/0!", "#REF!", "#VALUE!", "#NAME?", "#NUM!", "#NULL!")
PLACEHOLDERS = frozenset(
    {spell(word) for word in _MISSING.split() for spell in (str.lower, str.upper, str.title)}
    | {"-", "--", "?", "(?)", "*", "...", "nan", "NaN", "NAN", "NaT", "NA", "<NA>", "\\N"}
    | {*SPREADSHEET_ERRORS}
)


def shape_of(text: str) -> Shape:
    if text.isdecimal() or _NUMBER.fullmatch(text):
        return (
            "whole" if text.isdecimal() or as_integer(text.lstrip("+-")) is not None else "fraction"
        )
    return "date" if _DATE.fullmatch(text) else "address" if _ADDRESS.fullmatch(text) else "word"


def is_word(text: str) -> bool:
    return shape_of(text) == "word"


def shape_of_column(values: Iterable[str]) -> Shape:
    """The shape of most of its first values. Among numbers, a single fraction decides."""
    some = list(islice((value for value in values if value and value not in PLACEHOLDERS), 200))
    shapes = Counter(map(shape_of, some))
    if 2 * (shapes["whole"] + shapes["fraction"]) > len(some):
        are_times = all(map(_UNIX.fullmatch, some))
        return "Unix time" if are_times else "fraction" if shapes["fraction"] else "whole"
    return max(shapes, key=shapes.__getitem__, default="empty")


def gaps_among(labels: Iterable[str]) -> frozenset[str]:
    """The placeholders. −1 is one, as in MPI, unless other labels are negative too."""
    negative = {label for label in labels if label[:1] == "-" and label[1:].isdecimal()}
    return PLACEHOLDERS if negative - {"-1"} else PLACEHOLDERS | {"-1"}
