"""Rows whose fields have keys: JSON Lines, and logs of key=value."""

import json
import re
from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Sequence
from typing import Any

from flowpart.files.layout import Input
from flowpart.files.parsing.times import TimeOrder
from flowpart.files.text import has_content
from flowpart_spec.limits import MAX_TRACE_LINE

# Numbers stay as they are written, like those of a table.
decoded = json.JSONDecoder(parse_int=str, parse_float=str, parse_constant=str).decode
# Surrogates from U+DC80 to U+DCFF stand for bytes that were not UTF-8.
_NO_TEXT = re.compile("[\n\r\0\ud800-\udc7f\udd00-\udfff]")
ASSIGNMENT = re.compile(r'(?<!\S)([A-Za-z_][\w.-]*)=(?:"((?:[^"\\]|\\.)*)"|(\S*))')
Splitter = Callable[[Input, int, str], dict[str, Any]]


def assignments(file: Input, number: int, line: str) -> dict[str, Any]:
    """The keys and values of a key=value line.

    Of a key that repeats, as for the reply in conntrack, the first value counts.
    """
    found: dict[str, Any] = {}
    for key, quoted, bare in ASSIGNMENT.findall(line):
        found.setdefault(key, quoted or bare)
    return found


def _flatten(value: dict[str, Any], prefix: str, into: dict[str, Any]) -> dict[str, Any]:
    for key, item in value.items():
        if isinstance(item, dict):
            _flatten(item, f"{prefix}{key}.", into)
        else:
            into[prefix + key] = item
    return into


def json_fields(file: Input, number: int, line: str) -> dict[str, Any]:
    """The keys and values of a line of JSON.

    A nested key is named with dots, and a list's keys are its positions from 0.
    """
    try:
        value = decoded(line)
        if isinstance(value, list):
            return {str(position): item for position, item in enumerate(value)}
        if isinstance(value, dict):
            return _flatten(value, "", {})
    except json.JSONDecodeError as error:
        raise file.error(number, f"not valid JSON: {error.msg}, at column {error.colno}") from None
    except RecursionError:
        raise file.error(number, "the JSON is nested too deeply") from None
    raise file.error(number, f"expected a JSON object or list, but the line is '{line[:80]}'")


def _label(file: Input, number: int, key: str, value: object) -> str:
    if isinstance(value, str) and len(value) > MAX_TRACE_LINE:
        raise file.error(number, f"'{key}' is above the limit of {MAX_TRACE_LINE:,} characters")
    if isinstance(value, str) and not _NO_TEXT.search(value):
        return value.strip()
    if value is not None:
        raise file.error(number, f"'{key}' is no label: it must be a number, or one line of text")
    return ""


def split_lines(
    file: Input, fields_of: Splitter, lines: Iterable[str], skipped: Counter[str]
) -> Iterator[tuple[int, dict[str, Any]]]:
    """The number and the fields of each line that has content."""
    for number, line in enumerate(lines, 1):
        if has_content(line):
            yield number, fields_of(file, number, line)
        else:
            skipped["comment" if line.strip() else "blank line"] += 1


def rows(
    file: Input,
    split: Iterable[tuple[int, dict[str, Any]]],
    keys: Sequence[str],
    time: str | None,
    skipped: Counter[str],
) -> Iterator[tuple[int, str, str]]:
    times = TimeOrder(file)
    for number, found in split:
        first, second = (_label(file, number, key, found.get(key)) for key in keys)
        if first and second:
            if time and isinstance(found.get(time), str):
                times.see(number, found[time])
            yield number, first, second
        elif file.options.skip_incomplete:
            skipped["incomplete row"] += 1
        else:
            raise file.error(
                number,
                f"a {file.kind.row} needs a label at '{keys[bool(first)]}'; mend it, or pass "
                "--skip-incomplete to drop such rows",
            )
