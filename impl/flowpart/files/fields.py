"""Splits one line into fields, and recognises the shapes of values."""

import csv
import re

from flowpart_spec.limits import MAX_TRACE_LINE

# None stands for any run of blanks.
Separator = str | None
SEPARATORS: tuple[Separator, ...] = ("\t", ";", ",", "|", None)
COMMENT_MARKS = ("#", "%")

_BLANK_FIELD = re.compile(r'"((?:[^"]|"")*)"(?=[ \t]|$)|([^ \t]+)')
_NUMBER = re.compile(r"[+-]?(\d+([.,]\d*)?|\.\d+)([eE][+-]?\d+)?", re.ASCII)
_ADDRESS = re.compile(r"\d+(\.\d+){3}(:\d+)?|[0-9a-fA-F]*(:[0-9a-fA-F.]*){2,7}")
_CLOCK = re.compile(
    r"\d{4}-\d\d-\d\d([T ].*)?|\d\d?[./]\d\d?[./]\d{4}( .*)?|\d\d?:\d\d:\d\d(\.\d+)?"
)
_EPOCH = re.compile(r"\d{9,19}(\.\d+)?|\d+\.\d+")


class OpenQuoteError(Exception):
    """A quoted field is still open at the end of the text."""


class BadQuoteError(Exception):
    """Text follows a closing quote."""


def split(line: str, separator: Separator) -> list[str]:
    """The fields, unquoted and trimmed, without empty ones at the end."""
    if separator is None:
        fields: list[str] = []
        for quoted, bare in _BLANK_FIELD.findall(line):
            if bare.startswith('"'):
                raise BadQuoteError
            if bare in COMMENT_MARKS and len(fields) >= 2:
                break
            fields.append(bare or quoted.replace('""', '"'))
    elif '"' in line:
        fields = _split_quoted(line, separator)
    else:
        fields = line.split(separator)
    fields = [field.strip() for field in fields]
    while fields and not fields[-1]:
        fields.pop()
    return fields


def _split_quoted(line: str, separator: str) -> list[str]:
    csv.field_size_limit(max(csv.field_size_limit(), 2 * MAX_TRACE_LINE))
    padded = re.sub(f'" +(?={re.escape(separator)}|$)', '"', line)
    for text in (line, padded):
        try:
            return next(csv.reader([text], delimiter=separator, skipinitialspace=True, strict=True))
        except csv.Error as error:
            if "unexpected end of data" in str(error):
                raise OpenQuoteError from None
    raise BadQuoteError


def try_split(line: str, separator: Separator) -> list[str]:
    try:
        return split(line, separator)
    except (OpenQuoteError, BadQuoteError):
        return []


def is_comment(line: str) -> bool:
    return line.lstrip(" \t").startswith(COMMENT_MARKS)


def is_number(text: str) -> bool:
    return bool(_NUMBER.fullmatch(text))


def is_number_or_address(text: str) -> bool:
    return is_number(text) or bool(_ADDRESS.fullmatch(text))


def looks_like_time(text: str) -> bool:
    return bool(_CLOCK.fullmatch(text) or _EPOCH.fullmatch(text))
