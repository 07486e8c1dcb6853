"""Splits one line into fields."""

import csv
import re
from collections.abc import Sequence

from flowpart.files.layout import Separator
from flowpart_spec.limits import MAX_TRACE_LINE

_BLANK_FIELD = re.compile(r'"((?:[^"]|"")*)"(?=[ \t]|$)|([^ \t]+)')
_ATTRIBUTES = re.compile(r"""[ \t,;|]\{(['"]|\}$)""")


class OpenQuoteError(Exception):
    """A quoted field is still open at the end of the text."""


class BadQuoteError(Exception):
    """Text follows a closing quote."""


def split(line: str, separator: Separator, has_quotes: bool = True) -> list[str]:
    """The fields, unquoted and trimmed."""
    if separator is None:
        fields: list[str] = []
        for quoted, bare in _BLANK_FIELD.findall(line):
            if bare.startswith('"'):
                raise BadQuoteError
            if bare in ("#", "%") and len(fields) >= 2:
                break
            fields.append(bare or quoted.replace('""', '"'))
    elif not has_quotes or '"' not in line:
        fields = line.split(separator)
    elif len(separator) > 1:
        fields = [field.strip().strip('"') for field in line.split(separator)]
    else:
        fields = _split_quoted(line, separator)
    return [field.strip() for field in fields]


def filled(fields: list[str]) -> list[str]:
    """The fields without the empty ones at the end."""
    end = len(fields)
    while end and not fields[end - 1]:
        end -= 1
    return fields[:end]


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


def try_split(line: str, separator: Separator, has_quotes: bool = True) -> list[str]:
    try:
        return split(line, separator, has_quotes)
    except (OpenQuoteError, BadQuoteError):
        return []


def cut(line: str, cuts: Sequence[int]) -> list[str] | None:
    """The fields of aligned columns, unless one of them runs into the next."""
    if any(line[start - 1 : start].strip() for start in cuts[1:]):
        return None
    return [line[start:end].strip() for start, end in zip(cuts, [*cuts[1:], None], strict=True)]


def without_attributes(line: str) -> str:
    """A line without the dictionary of attributes that networkx ends each edge with."""
    found = _ATTRIBUTES.search(line := line.rstrip())
    return line[: found.start()] if found and line.endswith("}") else line
