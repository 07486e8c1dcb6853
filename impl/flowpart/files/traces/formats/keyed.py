"""Logs, whose fields have keys: those of JSON, of key=value, or the groups of a pattern."""

import json
import re
import warnings
from collections import Counter
from collections.abc import Iterator, Sequence
from functools import cache
from itertools import islice
from typing import Any

from flowpart.files.traces import names
from flowpart.files.traces.formats.text import Lines
from flowpart.files.traces.options import Input
from flowpart.files.traces.table import NO_TEXT, Batch, Row, Table, batched, of_pairs
from flowpart_spec.errors import InputError

# Numbers stay as they are written, like those of a table.
_decoded = json.JSONDecoder(parse_int=str, parse_float=str, parse_constant=str).decode
_JSON = re.compile(r'\s*(\{\s*("|$)|\[\s*($|[\[{"]|[-\d.]+\s*,.*\]\s*$))')
_ASSIGNMENT = re.compile(r'(?<!\S)([A-Za-z_][\w.-]*)=(?:"((?:[^"\\]|\\.)*)"|(\S*))')
_MAX_KEYS = 500
_ONE_ON_EACH_LINE = (
    "JSON is read with one request on each line, as jq -c '.[]' writes those of a list. For the "
    "spans of a tracing system, see docs/traces.md"
)


def _assignments(file: Input, number: int, line: str) -> dict[str, Any]:
    """Of a key that repeats, as for the reply in conntrack, the first value counts."""
    found: dict[str, Any] = {}
    for key, quoted, bare in _ASSIGNMENT.findall(line):
        found.setdefault(key, quoted or bare)
    return found


def _flatten(value: dict[str, Any], prefix: str, into: dict[str, Any]) -> dict[str, Any]:
    for key, item in value.items():
        if isinstance(item, dict):
            _flatten(item, f"{prefix}{key}.", into)
        else:
            into[prefix + key] = item
    return into


def _json_fields(file: Input, number: int, line: str) -> dict[str, Any]:
    """A nested key is named with dots, and a list's keys are its positions from 0."""
    try:
        if isinstance(value := _decoded(line), list):
            return {str(position): item for position, item in enumerate(value)}
        return _flatten(value, "", {})
    except (ValueError, AttributeError, RecursionError):
        raise file.error(
            number, f"'{line[:80]}' is no JSON object or list. {_ONE_ON_EACH_LINE}"
        ) from None


def _text(value: object) -> str:
    return value.strip() if isinstance(value, str) else "" if value is None else NO_TEXT


def _has_assignments(file: Input, line: str) -> bool:
    """Whether a line has the two labels behind keys, or nothing but keys and values."""
    keys = [] if file.has_positions or file.options.separator else list(_assignments(file, 0, line))
    return len(keys) > 1 and bool(names.known(file, keys) or not _ASSIGNMENT.sub("", line).strip())


def table(file: Input, lines: Lines) -> Table | None:
    first_lines = [line for _, line in lines.head[:10]]
    if any(map(_JSON.match, first_lines[:1])) or any(line[:2] == '{"' for line in first_lines[:2]):
        name, fields_of = "JSON Lines", _json_fields
    elif any(_has_assignments(file, line) for line in first_lines):
        name, fields_of = "key=value", _assignments
    else:
        return None
    sample, skipped = [fields_of(file, *line) for line in lines.head], Counter[str]()
    keys, start = list({key: 0 for found in sample for key in found})[:_MAX_KEYS], lines.head[0][0]
    is_a_document = len(sample) == 1 and NO_TEXT in map(_text, sample[0].values())
    if len(keys) < 2 or (is_a_document and not names.known(file, keys)):
        raise file.error(start, f"no two labels among {', '.join(keys)[:200]}. {_ONE_ON_EACH_LINE}")

    def read(columns: Sequence[int], is_last: bool) -> Iterator[Batch]:
        wanted, content = [keys[column] for column in columns], lines.content(skipped, is_last)
        rows = (
            (n, [*map(_text, map(fields_of(file, n, line).get, wanted))]) for n, line in content
        )
        return batched(rows, range(len(wanted)))

    values = cache(lambda column: [_text(found.get(keys[column])) for found in sample])
    header = None if all(map(str.isdecimal, keys)) else keys
    return Table(name, read, skipped, len(keys), header, values, start)


def by_pattern(file: Input, pattern: str, lines: Lines) -> Table:
    """One row for each line in which the pattern is found. `time` and `count` may be groups too."""
    if (file.options.columns, file.options.header, file.options.separator) != (None, None, None):
        raise InputError("--columns, --header and --separator do not go with --pattern")
    try:
        with warnings.catch_warnings(action="ignore"):
            expression, skipped = re.compile(pattern), Counter[str]()
    except (re.error, ValueError, OverflowError, RecursionError) as error:
        advice = ". A named group is written (?P<src>…)" * ("(?<" in pattern)
        raise InputError(f"--pattern is no regular expression of Python: {error}{advice}") from None
    named = expression.groupindex
    others = {name: named[name] for name in ("time", "count") if name in named}
    ends = [named[name] for name in ("src", "dst") if name in named]
    ends = ends or [g for g in range(1, expression.groups + 1) if g not in others.values()][:2]
    if len(ends) < 2:
        raise InputError(r"--pattern needs two groups, as in '(\S+) > (\S+)', or both src and dst")

    def rows(is_last: bool) -> Iterator[Row]:
        skipped.clear()
        number, groups = 0, [*ends, *others.values()]
        for number, line in lines.numbered(is_last):
            if match := expression.search(line):
                yield number, [(text or "").strip() for text in match.group(*groups)]
            else:
                skipped["unmatched line"] += 1
        if lines.head and skipped["unmatched line"] == number:
            raise file.error(
                lines.head[0][0], f"no line matches --pattern, nor does '{lines.head[0][1][:300]}'"
            )

    sample = list(islice(rows(False), 100 * bool(others)))
    found = of_pairs("lines by --pattern", rows(True), skipped, from_one=False)
    found.width, found.names = 2 + len(others), ["src", "dst", *others]
    found.sample = lambda column: [cells[column] for _, cells in sample]
    return found
