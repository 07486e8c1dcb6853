"""What a value looks like, and which values and lines stand for nothing."""

import re
from collections.abc import Iterable
from enum import Enum, auto

from flowpart.files.labels import as_integer

_NUMBER = re.compile(r"[+-]?(\d+([.,]\d*)?|\.\d+)([eE][+-]?\d+)?", re.ASCII)
_ADDRESS = re.compile(r"\d+(\.\d+){3}(:\d+)?|[0-9a-fA-F]*(:[0-9a-fA-F.]*){2,7}")
_CLOCK = re.compile(
    r"\d{4}[-/]\d\d[-/]\d\d([T ].*)?|\d\d?[./]\d\d?[./]\d{4}( .*)?|\d\d?:\d\d:\d\d([.,]\d+)?"
)
_MISSING = "unknown unavailable undefined null none nil n/a <none> <unknown> <nil> (empty) (null)"
PLACEHOLDERS = frozenset(
    {spell(word) for word in _MISSING.split() for spell in (str.lower, str.upper, str.title)}
    | {"-", "--", "?", "(?)", "*", "...", "nan", "NaN", "NAN", "NaT", "NA", "<NA>", "#N/A", "\\N"}
)
ARROWS = ("<->", "-->", "->", "=>", "→", "--", ">")
# Under the header of psql, MySQL or Markdown, or around a block of Markdown.
RULE = re.compile(r"(?=.*(---|───))[-+=|: \t\u2500-\u257f]+|```\w*\s*")
# What database shells and pandas print below a table. Most count its rows.
SIGN_OFF = re.compile(
    r"\s*(?:\((\d{1,18}) rows?(?: affected)?\)|\[(\d{1,18}) rows x \d+ columns\]"
    r"|(\d{1,18}) (?:rows?|record\(s\)) (?:in set|selected).*|only showing top (\d{1,18}) rows?"
    r"|(?:Name: .*, )?(?:Length: (\d{1,18}), )?dtype: \S+|Time(?: taken)?: [\d.]+ (?:ms|s).*"
    r"|Total(?: \w+)?: \d+)\s*"
)
FOOTER = re.compile(r"""[\s"]*(summary|(grand )?totals?|end|eof)(?![\w.-])""", re.IGNORECASE)


class Shape(Enum):
    """The kind of value that a field looks like."""

    WHOLE = auto()
    FRACTION = auto()
    CLOCK = auto()
    ADDRESS = auto()
    WORD = auto()


NUMBERS = (Shape.WHOLE, Shape.FRACTION)


def shape_of(text: str) -> Shape:
    if _NUMBER.fullmatch(text):
        digits = text.lstrip("+-")
        is_whole = digits.isdecimal() or as_integer(digits) is not None
        return Shape.WHOLE if is_whole else Shape.FRACTION
    if text.isdecimal():
        return Shape.WHOLE
    if _CLOCK.fullmatch(text):
        return Shape.CLOCK
    return Shape.ADDRESS if _ADDRESS.fullmatch(text) else Shape.WORD


def gaps_among(labels: Iterable[str]) -> frozenset[str]:
    """The placeholders that a file with these labels may have.

    −1 is one, as for a call of MPI without a peer, unless other labels are negative too.
    """
    negative = {label for label in labels if label[:1] == "-" and label[1:].isdecimal()}
    return PLACEHOLDERS if negative - {"-1"} else PLACEHOLDERS | {"-1"}


def is_word(text: str) -> bool:
    return shape_of(text) is Shape.WORD
