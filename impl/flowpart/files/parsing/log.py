"""Log lines, from which the user's regular expression picks the two labels."""

import re
import warnings
from collections import Counter
from collections.abc import Iterable, Iterator

from flowpart.files.layout import Input
from flowpart_spec.errors import InputError

_GROUPS = ("src", "dst")


def _compiled(pattern: str) -> tuple[re.Pattern[str], tuple[int | str, ...]]:
    """The expression, and its two groups."""
    try:
        with warnings.catch_warnings(action="ignore"):
            expression = re.compile(pattern)
    except (re.error, ValueError, OverflowError, RecursionError) as error:
        advice = ". A named group is written (?P<src>…)" * ("(?<" in pattern)
        raise InputError(f"--pattern is no regular expression of Python: {error}{advice}") from None
    named = [name for name in _GROUPS if name in expression.groupindex]
    if len(named) == 1:
        raise InputError(
            f"--pattern has a group named {named[0]}; name both src and dst, or neither"
        )
    if expression.groups < 2:
        raise InputError(
            r"--pattern needs a group in parentheses for each label, as in '(\S+) > (\S+)'"
        )
    return expression, _GROUPS if named else (1, 2)


def rows(
    file: Input, pattern: str, lines: Iterable[str], skipped: Counter[str]
) -> Iterator[tuple[int, str, str]]:
    """One request for each line in which the pattern is found."""
    expression, groups = _compiled(pattern)
    number, first_text = 0, ""
    for number, line in enumerate(lines, 1):
        if not (match := expression.search(line)):
            skipped["unmatched line"] += 1
            first_text = first_text or line.strip()
            continue
        first, second = ((match[group] or "").strip() for group in groups)
        if first and second:
            yield number, first, second
        elif file.options.skip_incomplete:
            skipped["incomplete row"] += 1
        else:
            raise file.error(
                number,
                f"--pattern matches, but leaves a label empty in '{line.strip()[:200]}'; mend the "
                "pattern, or pass --skip-incomplete to drop such lines",
            )
    if first_text and skipped["unmatched line"] == number:
        raise InputError(
            f"{file.name}: no line matches --pattern; the first is '{first_text[:300]}'"
        )
